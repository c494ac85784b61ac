"""The bases whose tensors are sums of color flows: trace, adjoint, complete and listed."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from colorsum.data.bases.basis import ColorBasis
from colorsum.data.bases.labels import Labels, OrderingLabels, Products, Texts
from colorsum.evaluate.algebra.batches import RowFunction, Unchanged, Zeros
from colorsum.evaluate.ordered.orderings import adjoint_orderings, trace_orderings
from colorsum.precompute.bases import exact, expansions
from colorsum.precompute.bases.embedding import embedding
from colorsum.precompute.bases.entries import Entries
from colorsum.precompute.bases.matrices import most_flows
from colorsum.tables.color.expansions import Expansion
from colorsum.tables.color.flows import MAX_LINES
from colorsum.tables.color.legs import MAX_MULTIPLET_PARTONS, Legs
from colorsum.tables.store import TableStore
from colorsum.views import tensors as views

if TYPE_CHECKING:
    from colorsum.evaluate.algebra.projection import Words
    from colorsum.evaluate.algebra.sums import ColorSum

MAX_EXACT_ADJOINT_GLUONS = 7  # its matrices come from those of the 720 traces


class FlowBasis(ColorBasis):
    @cached_property
    @abstractmethod
    def _expansion(self) -> Expansion: ...

    def _check(self) -> None:
        if not self._legs.is_plain:
            raise ValueError(
                f"{self.process} has no {self.kind} basis, since its tensors need sextets or an "
                "epsilon; it has a multiplet basis, which in_multiplets leads to"
            )

    def _name(self, label: Any) -> str:
        return views.chains_text(label)

    def _latex(self, label: Any) -> str:
        return views.chains_latex(label, self._legs.irreps)

    def _table(self, labels: Sequence[Any]) -> tuple[str, str]:
        return views.tensor_table(labels, list(map(self._latex, labels)))

    def _excess(self) -> tuple[str, int] | None:
        if excess := super()._excess():
            return excess
        most, flows = most_flows(len(self._legs.color_lines.gluons)), len(self._expansion.flows)
        return (f"{most:,} products of chains and traces", flows) if flows > most else None

    def _between(self, dipole: tuple[int, int] | None) -> Entries:
        return exact.between_flows(self._expansion, self._legs, dipole)

    def _coefficients_of(self, other: ColorBasis) -> Entries | None:
        return other._in_flows(self._expansion)

    def _in_flows(self, others: Expansion) -> Entries | None:
        return exact.flows_in_flows(self._expansion, others, self._legs, self._store)

    def _in_paths(self) -> Entries:
        return exact.flows_in_paths(self._expansion, self._legs, self._store)

    @cached_property
    def _sum(self) -> ColorSum:
        return self._sum_of_flows()

    def _sum_of_flows(self) -> ColorSum:
        from colorsum.evaluate.algebra.combinations import combined_sum

        matrix = None if self._excess() else exact.RealMatrix(self._expansion)
        return combined_sum(self._expansion, self._nc, self._store, matrix)

    @cached_property
    def _correlations(self) -> RowFunction:
        from colorsum.evaluate.algebra.combinations import FlowCorrelations

        if not self._legs.strand_irreps:
            return Zeros((len(self._legs.irreps),) * 2, len(self))
        self._require_lines("color_correlated")
        return FlowCorrelations(self._expansion, self._legs, self._nc, self._store)

    @cached_property
    def _completion(self) -> RowFunction:
        from colorsum.evaluate.algebra.combinations import Completion

        return Completion(self._expansion, self._nc)

    @cached_property
    def _multiplets(self) -> ColorBasis:
        self._require_lines("in_multiplets")
        self._legs.require_at_most(MAX_MULTIPLET_PARTONS, "in_multiplets")
        return super()._multiplets

    @cached_property
    def _projection(self) -> RowFunction:
        from colorsum.evaluate.algebra.projection import Projection

        legs, store = self._legs, self._store
        of_legs = None if legs.is_plain else embedding(legs, legs.spectators, store)
        return Projection(self._words(), legs, of_legs, store)

    def _words(self) -> Words:
        from colorsum.evaluate.algebra.projection import words_of_flows

        return words_of_flows(self._expansion, self._nc)

    def _require_lines(self, purpose: str) -> None:
        if (color_line_count := len(self._legs.color_lines)) > MAX_LINES:
            plain = self._legs.is_plain
            counting = (
                "" if plain else ", with two quarks for a sextet and three lines for an epsilon"
            )
            raise ValueError(
                f"{purpose} serves up to {MAX_LINES} gluons and quark lines together, and "
                f"{self.process} has {color_line_count}{counting}"
            )


class CompleteBasis(FlowBasis):
    """Every product of chains and traces. Soft gluons never lead out of it."""

    kind = "complete"

    def _check(self) -> None:
        super()._check()
        self._require_lines("the complete basis")

    @cached_property
    def _labels(self) -> Labels:
        return Products(self._legs.color_lines)

    @cached_property
    def _expansion(self) -> Expansion:
        return expansions.complete_expansion(self._legs.color_lines)

    @cached_property
    def _complete(self) -> ColorBasis:
        return self

    @cached_property
    def _completion(self) -> RowFunction:
        return Unchanged(len(self))

    @cached_property
    def _dipoles(self) -> RowFunction:
        from colorsum.evaluate.algebra.soft import FlowDipoles

        return FlowDipoles(self._legs, self._nc)

    def _emission(self, leg: int) -> RowFunction:
        from colorsum.evaluate.algebra.soft import FlowEmission

        return FlowEmission(self._legs.color_lines, leg)


class NoSuchOperator(ValueError, AttributeError):
    """It is raised on looking the method up, so `hasattr` tells which bases have it."""


def _absent(method: str) -> Any:
    def look_up(basis: ColorBasis) -> None:
        raise NoSuchOperator(
            f"soft gluons lead out of a {basis.kind} basis, so it has no {method}; go to a basis "
            "that has it, by basis.completed(amplitudes) or basis.in_multiplets(amplitudes)"
        )

    return property(look_up)


class _PartialBasis(FlowBasis):
    """It need not span all singlets."""

    apply_dipoles, emit = _absent("apply_dipoles"), _absent("emit")


class _TreeBasis(_PartialBasis):
    _is_adjoint: ClassVar[bool]

    @cached_property
    def _labels(self) -> Labels:
        if not (color_lines := self._legs.color_lines):
            return Products(color_lines)
        orderings = (adjoint_orderings if self._is_adjoint else trace_orderings)(color_lines)
        return OrderingLabels(orderings, color_lines, has_traces=not self._is_adjoint)

    @cached_property
    def _sum(self) -> ColorSum:
        from colorsum.evaluate.algebra.combinations import tree_colors
        from colorsum.evaluate.algebra.sums import tree_sum

        if tree := tree_colors(self._legs.color_lines, self._is_adjoint):
            return tree_sum(tree, self._fft, self._nc, self._store)
        self._require_lines(f"beyond 11 partons, the color sum in the {self.kind} basis")
        return self._sum_of_flows()


class TraceBasis(_TreeBasis):
    """The single traces, or the products of open chains, that tree amplitudes multiply."""

    kind, _is_adjoint = "trace", False

    @cached_property
    def _expansion(self) -> Expansion:
        return expansions.trace_expansion(self._legs.color_lines)


class AdjointBasis(_TreeBasis):
    """The chains of F between the first two gluons."""

    kind, _is_adjoint = "adjoint", True

    def _check(self) -> None:
        super()._check()
        if self._legs.color_lines.quarks:
            raise ValueError(
                f"the adjoint basis is for gluons alone; {self.process} has a trace, a complete "
                "and a multiplet basis"
            )

    @cached_property
    def _expansion(self) -> Expansion:
        return expansions.adjoint_expansion(self._legs.color_lines)

    def _latex(self, label: Any) -> str:
        return views.adjoint_latex(label)

    def _excess(self) -> tuple[str, int] | None:
        gluons, most = len(self._legs.strand_irreps), MAX_EXACT_ADJOINT_GLUONS
        return (f"{most} gluons", gluons) if gluons > most else None

    def _words(self) -> Words:
        from colorsum.evaluate.algebra.projection import adjoint_words

        return (
            adjoint_words(len(self._legs.strand_irreps))
            if self._legs.strand_irreps
            else super()._words()
        )


class ListedBasis(_PartialBasis):
    """The caller's own tensors, whose labels are their texts."""

    kind = "listed"

    def __init__(
        self, store: TableStore, legs: Legs, nc: int, texts: Sequence[str], expansion: Expansion
    ) -> None:
        self._texts, self._given = Texts(texts), expansion
        super().__init__(store, legs, nc)

    def __reduce__(self) -> tuple[type, tuple]:
        return ListedBasis, (self._store, self._legs, self._nc, self._texts, self._given)

    def _check(self) -> None:
        self._require_nc(self._nc)

    def _require_nc(self, nc: int) -> None:
        if self._given.has_epsilon and nc != 3:
            raise ValueError(f"Epsilon and EpsilonBar are SU(3) only, so nc must be 3, not {nc}")

    @cached_property
    def _labels(self) -> Labels:
        return self._texts

    @cached_property
    def _expansion(self) -> Expansion:
        return self._given

    @property
    def _identity(self) -> tuple:
        return self._texts, self._nc

    @cached_property
    def _sizes(self) -> np.ndarray:
        return self._given.sizes_at(self._nc)

    def _name(self, label: Any) -> str:
        return str(label)

    def _latex(self, label: Any) -> str:
        return views.text_latex(label)

    def _table(self, labels: Sequence[Any]) -> tuple[str, str]:
        return views.text_table(labels)
