"""The multiplet basis: every SU(3) singlet once, as an orthonormal path through the irreps."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from colorsum.data.bases.basis import ColorBasis
from colorsum.data.bases.labels import Labels, Multiplets
from colorsum.evaluate.algebra.batches import RowFunction, Unchanged
from colorsum.precompute.bases import exact
from colorsum.precompute.bases.embedding import embedding
from colorsum.precompute.bases.entries import Entries
from colorsum.tables.color.expansions import Expansion
from colorsum.tables.color.legs import MAX_MULTIPLET_PARTONS
from colorsum.tables.exchanges import require_exchanges
from colorsum.views import tensors as views

if TYPE_CHECKING:
    from colorsum.evaluate.algebra.charges import PathSpace
    from colorsum.evaluate.algebra.sums import ColorSum

#: Multiplets reach the complete basis through a matrix.
MAX_COMPLETED_PARTONS = 7


class MultipletBasis(ColorBasis):
    """For quarks and sextets too, as Sec. VI of the paper foresees."""

    kind = "multiplet"

    def _require_nc(self, nc: int) -> None:
        if nc != 3:
            raise ValueError(f"the multiplet basis is SU(3) only, so nc must be 3, not {nc}")

    @cached_property
    def _labels(self) -> Labels:
        return Multiplets(self._legs)

    def _name(self, label: Any) -> str:
        return views.path_text(label)

    def _latex(self, label: Any) -> str:
        return r" \to ".join(views.steps_latex(label, self._legs.irreps))

    def _table(self, labels: Sequence[Any]) -> tuple[str, str]:
        return views.path_table(labels, self._legs.irreps)

    def _between(self, dipole: tuple[int, int] | None) -> Entries:
        return exact.between_paths(self._legs, dipole, self._store)

    def _coefficients_of(self, other: ColorBasis) -> Entries | None:
        return other._in_paths()

    def _in_flows(self, others: Expansion) -> Entries | None:
        return exact.paths_in_flows(others, self._legs, self._store)

    def _in_paths(self) -> Entries:
        return self._between(None)

    @cached_property
    def _sum(self) -> ColorSum:
        from colorsum.evaluate.algebra.sums import OrthonormalSum

        return OrthonormalSum(len(self))

    @cached_property
    def _correlations(self) -> RowFunction:
        from colorsum.evaluate.algebra.charges import MultipletCorrelations

        self._legs.require_at_most(MAX_MULTIPLET_PARTONS, "color_correlated in multiplets")
        return MultipletCorrelations(self._space, self._store)

    @cached_property
    def _complete(self) -> ColorBasis:
        self._legs.require_at_most(MAX_COMPLETED_PARTONS, "completing multiplets")
        return super()._complete

    @cached_property
    def _completion(self) -> RowFunction:
        from colorsum.evaluate.algebra.projection import LeastSquares

        return LeastSquares(self._complete._projection, len(self._complete))

    @cached_property
    def _multiplets(self) -> ColorBasis:
        return self

    @cached_property
    def _projection(self) -> RowFunction:
        return Unchanged(len(self))

    @cached_property
    def _dipoles(self) -> RowFunction:
        from colorsum.evaluate.algebra.charges import MultipletDipoles

        self._legs.require_at_most(MAX_MULTIPLET_PARTONS, "apply_dipoles in multiplets")
        return MultipletDipoles(self._space, self._store)

    @cached_property
    def _larger(self) -> MultipletBasis:
        self._legs.require_at_most(MAX_MULTIPLET_PARTONS, "emit in multiplets")
        return MultipletBasis(self._store, self._legs.with_gluon(), self._nc)

    def _emission(self, leg: int) -> RowFunction:
        from colorsum.evaluate.algebra.charges import MultipletEmission

        return MultipletEmission(self._space, self._larger._space, leg, self._store)

    @cached_property
    def _space(self) -> PathSpace:
        from colorsum.evaluate.algebra.charges import PathSpace

        legs = self._legs
        require_exchanges(self._store, legs.strand_irreps)
        return PathSpace(legs, embedding(legs, (), self._store) if legs.has_sextets else None)
