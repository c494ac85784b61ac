"""The labels of bases, which are made when asked for, and the number of a given label."""

from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cached_property
from math import factorial
from numbers import Integral
from typing import Any

import numpy as np

from colorsum.data.su3.irreps import SU3Irrep
from colorsum.evaluate.ordered.orderings import Orderings
from colorsum.tables.color.flows import Chains, ColorLines, complete_flows, complete_size
from colorsum.tables.color.legs import Legs
from colorsum.tables.color.permutations import lexicographic_rank
from colorsum.tables.su3.irreps import SINGLET, MultipletLabel
from colorsum.tables.su3.paths import Path, SingletPaths, steps


class Labels(Sequence[Any]):
    @abstractmethod
    def find(self, label: Any) -> int | None:
        """The number of the tensor that `label` names, in any of its spellings."""


class Texts(tuple[str, ...], Labels):
    def find(self, label: Any) -> int | None:
        return self.index(label) if isinstance(label, str) and label in self else None


class OrderingLabels(Labels):
    """Of a tree basis, whose tensors may be traces."""

    def __init__(self, orderings: Orderings, color_lines: ColorLines, has_traces: bool) -> None:
        self._orderings, self._color_lines, self._has_traces = orderings, color_lines, has_traces

    def __len__(self) -> int:
        return len(self._orderings)

    def __iter__(self) -> Iterator[tuple]:
        return iter(self._orderings)

    def __getitem__(self, index: Any) -> Any:
        return self._orderings[index]

    def find(self, label: Any) -> int | None:
        if (chains := _as_chains(label, self._color_lines)) is None:
            return None
        if self._color_lines.quarks:
            chains = self._color_lines.chains(self._color_lines.flow(chains))
        elif self._has_traces and self._color_lines.gluons[1] in chains[0]:
            cut = 1 + chains[0].index(self._color_lines.gluons[1])
            chains = (chains[0][cut:] + chains[0][:cut], *chains[1:])
        word = [leg for chain in chains for leg in chain if leg in self._orderings.permuted]
        rank, wanted = int(lexicographic_rank(np.array([word]))[0]), chains[1:] and chains
        candidates = range(rank, len(self), factorial(len(word)))
        return next((n for n in candidates if self[n] == (wanted or chains[0])), None)


class Products(Labels):
    """Of chains and traces. There may be a million."""

    def __init__(self, color_lines: ColorLines) -> None:
        self._color_lines, self._counts = (
            color_lines,
            (len(color_lines.quarks), len(color_lines.gluons)),
        )

    def __len__(self) -> int:
        return complete_size(*self._counts)

    def __iter__(self) -> Iterator[tuple]:
        return (self._color_lines.chains(flow.tolist()) for flow in self._flows)

    def __getitem__(self, index: Any) -> Any:
        ranks = range(len(self._flows))[index]
        if isinstance(ranks, range):
            return [self[rank] for rank in ranks]
        return self._color_lines.chains(self._flows[ranks].tolist())

    def find(self, label: Any) -> int | None:
        if (chains := _as_chains(label, self._color_lines)) is None:
            return None
        flow = self._color_lines.flow(chains)
        number = bisect_left(self._flows, flow, key=np.ndarray.tolist)
        return number if self._flows[number : number + 1].tolist() == [flow] else None

    @cached_property
    def _flows(self) -> Any:
        return complete_flows(*self._counts)


def _as_chains(label: Any, color_lines: ColorLines) -> Chains | None:
    """None unless it is chains and traces, or one alone, with each colored leg once."""
    if not isinstance(label, tuple | list):
        return None
    chains = [label] if label and isinstance(label[0], Integral) else label
    if not all(isinstance(chain, tuple | list) and chain for chain in chains):
        return None
    legs = [leg for chain in chains for leg in chain]
    if not all(isinstance(leg, Integral) for leg in legs):
        return None
    if sorted(legs) != sorted(color_lines.quarks + color_lines.ends):
        return None
    for chain in chains:
        is_open = chain[0] in color_lines.quarks and chain[-1] in color_lines.antiquarks
        if not set(chain[1:-1] if is_open else chain) <= set(color_lines.gluons):
            return None
    return tuple(map(tuple, chains))


class Multiplets(Labels):
    """Paths with a step for each leg. A colorless leg leaves the irrep as it is."""

    def __init__(self, legs: Legs) -> None:
        self._legs, self._paths = legs, SingletPaths(legs.colored_irreps)

    def __len__(self) -> int:
        return len(self._paths)

    def __iter__(self) -> Iterator[tuple]:
        return map(self._label, self._paths)

    def __getitem__(self, index: Any) -> Any:
        chosen = self._paths[index]
        return list(map(self._label, chosen)) if isinstance(index, slice) else self._label(chosen)

    def find(self, label: Any) -> int | None:
        if not (isinstance(label, tuple | list) and len(label) == len(self._legs.irreps)):
            return None
        path = [step for step, leg in zip(label, self._legs.irreps, strict=True) if leg != SINGLET]
        number, source = 0, SINGLET
        for position, step in enumerate(path):
            choices = steps(source, self._legs.colored_irreps[position:])
            if (choice := next((choice for choice in choices if choice == step), None)) is None:
                return None
            number, source = number + choices[choice], choice[0]
        return number if self[number] == tuple(label) else None

    def _label(self, path: Path) -> tuple:
        colored_steps, irrep, label = iter(path), SINGLET, []
        for leg in self._legs.irreps:
            irrep, copy = (irrep, 0) if leg == SINGLET else next(colored_steps)
            label.append((SU3Irrep(*irrep), copy))
        return MultipletLabel(label)
