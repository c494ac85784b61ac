"""The tensors of each kind of basis: their labels, and what they are in flows or in multiplets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from colorsum.data.bases.legs import Legs
from colorsum.data.su3.blocks import signed_squares
from colorsum.data.su3.irreps import SU3Irrep
from colorsum.evaluate.ordered.orderings import adjoint_orderings, trace_orderings
from colorsum.precompute.bases.expansions import (
    Expansion,
    adjoint_expansion,
    complete_expansion,
    trace_expansion,
)
from colorsum.precompute.bases.multiplets import Recoupling
from colorsum.precompute.bases.paths import Path, SingletPaths
from colorsum.tables.flows import MAX_LINES, Lines, complete_flows, complete_size
from colorsum.tables.lazy import cached_property
from colorsum.tables.store import TableStore
from colorsum.tables.su3.irreps import SINGLET, MultipletLabel

KINDS = ("trace", "adjoint", "complete", "multiplet")
#: The kind of the caller's own tensors.
LISTED = "listed"

_EXPANSIONS = {
    "trace": trace_expansion,
    "adjoint": adjoint_expansion,
    "complete": complete_expansion,
}


class Tensors:
    def __init__(self, legs: Legs, kind: str) -> None:
        if not isinstance(kind, str) or kind not in KINDS:
            raise ValueError(f"unknown kind of basis {kind!r}; choose from {', '.join(KINDS)}")
        if kind == "adjoint" and legs.lines.quarks:
            raise ValueError(
                f"the adjoint basis is for gluons alone; {legs.process} has a trace, a complete "
                "and a multiplet basis"
            )
        self.legs, self.kind = legs, kind
        self.labels: Sequence[Any]
        if kind == "complete":
            self.require_lines("the complete basis")
            self.labels = _Products(legs.lines)
        elif kind == "multiplet":
            self.labels = _Multiplets(legs)
        else:
            self.labels = (trace_orderings if kind == "trace" else adjoint_orderings)(legs.lines)

    def __reduce__(self) -> tuple[Any, tuple]:
        return Tensors, (self.legs, self.kind)

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def expansion(self) -> Expansion:
        """Of any kind but multiplets."""
        return _EXPANSIONS[self.kind](self.legs.lines)

    def recoupling(self, store: TableStore) -> Recoupling:
        """It knows the colored legs alone, and numbers them from 0."""
        partons = tuple(self.legs.partons[leg] for leg in self.legs.colored)
        return Recoupling(partons, partial(signed_squares, store))

    def require_lines(self, purpose: str) -> None:
        if (lines := len(self.legs.lines)) > MAX_LINES:
            raise ValueError(
                f"{purpose} serves up to {MAX_LINES} gluons and quark lines together, and "
                f"{self.legs.process} has {lines}"
            )


class ListedTensors(Tensors):
    def __init__(self, texts: list[str], legs: Legs, expansion: Expansion) -> None:
        self.legs, self.kind, self.labels, self.expansion = legs, LISTED, texts, expansion

    def __reduce__(self) -> tuple[Any, tuple]:
        return ListedTensors, (self.labels, self.legs, self.expansion)


class _Products(Sequence[tuple]):
    """Of chains and traces. There may be a million, so they are made when asked for."""

    def __init__(self, lines: Lines) -> None:
        self._lines, self._counts = lines, (len(lines.quarks), len(lines.gluons))

    def __len__(self) -> int:
        return complete_size(*self._counts)

    def __iter__(self) -> Iterator[tuple]:
        return (self._lines.chains(flow.tolist()) for flow in self._flows)

    def __getitem__(self, index: Any) -> Any:
        ranks = range(len(self._flows))[index]
        if isinstance(ranks, range):
            return [self[rank] for rank in ranks]
        return self._lines.chains(self._flows[ranks].tolist())

    @cached_property
    def _flows(self) -> Any:
        return complete_flows(*self._counts)


@dataclass(frozen=True)
class _Multiplets(Sequence[tuple]):
    """Paths with a step for each leg. A colorless leg leaves the irrep as it is."""

    legs: Legs

    def __len__(self) -> int:
        return len(self._paths)

    def __iter__(self) -> Iterator[tuple]:
        return map(self._label, self._paths)

    def __getitem__(self, index: Any) -> Any:
        chosen = self._paths[index]
        return list(map(self._label, chosen)) if isinstance(index, slice) else self._label(chosen)

    @cached_property
    def _paths(self) -> SingletPaths:
        return SingletPaths(tuple(self.legs.partons[leg] for leg in self.legs.colored))

    def _label(self, path: Path) -> tuple:
        steps, irrep, label = iter(path), SINGLET, []
        for parton in self.legs.partons:
            irrep, copy = (irrep, 0) if parton == SINGLET else next(steps)
            label.append((SU3Irrep(*irrep), copy))
        return MultipletLabel(label)
