"""SU(3) irreps and their products, which show themselves."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from colorsum.tables.su3 import irreps, products

IrrepLabel = tuple[int, int] | str | int


class SU3Irrep(irreps.SU3Irrep):
    """An irrep of SU(3), by its Dynkin labels. It equals the plain tuple `(p, q)`."""

    __slots__ = ()

    @property
    def conjugate(self) -> SU3Irrep:
        return SU3Irrep(*super().conjugate)

    def _repr_html_(self) -> str:
        from colorsum.views.su3 import irrep_html

        return irrep_html(self)


class Decomposition(dict[SU3Irrep, int]):
    """{irrep: multiplicity} for a product. Any name of an irrep serves as its key."""

    def __init__(self, factors: Sequence[SU3Irrep]) -> None:
        super().__init__((SU3Irrep(*key), n) for key, n in products.decompose(factors).items())
        self._factors = factors

    def __missing__(self, label: IrrepLabel) -> int:
        return super().get(su3_irrep(label), 0)

    def __contains__(self, label: Any) -> bool:
        with suppress(ValueError):
            return super().__contains__(su3_irrep(label))
        return False

    def get(self, label: Any, default: Any = None) -> Any:
        return super().get(su3_irrep(label), default)

    def to_latex(self) -> str:
        """The product as a sum of irreps, for use in math mode."""
        from colorsum.views.labels import product_latex, sum_terms

        return f"{product_latex(self._factors)} = {' '.join(sum_terms(self))}"

    def __repr__(self) -> str:
        return "{" + ", ".join(f"{irrep}: {copies}" for irrep, copies in self.items()) + "}"

    def _repr_html_(self) -> str:
        from colorsum.views.su3 import decomposition_html

        return decomposition_html(self._factors, self)


def su3_irrep(label: IrrepLabel) -> SU3Irrep:
    return SU3Irrep(*irreps.parse_irrep(label))


def decompose(labels: Sequence[IrrepLabel]) -> Decomposition:
    return Decomposition(list(map(su3_irrep, labels)))
