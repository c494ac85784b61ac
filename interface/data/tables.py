"""`open_tables`, and the look-ups that it offers."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from colorsum.data import su3
from colorsum.data.contents import contents
from colorsum.data.overlap import Overlap
from colorsum.data.symmetric import SymmetricIrrep, symmetric_irrep
from colorsum.default_tables import store_for
from colorsum.tables.bases import basis_named, checked_nc
from colorsum.tables.store import TableStore

if TYPE_CHECKING:
    from colorsum.data.bases import ColorBasis


class Tables:
    """The color data of one file, or of the shipped tables and the cache.

    SU(3) irreps are Dynkin labels `(p, q)`, or names like `8`, `"10bar"` and `"15'"`.
    """

    def __init__(self, store: TableStore) -> None:
        self._store = store

    @property
    def sections(self) -> list[str]:
        """The names of the tables that are there now."""
        return self._store.names()

    @property
    def header(self) -> dict[str, Any]:
        """The format version, conventions and build parameters of the (shipped) file."""
        return dict(self._store.file.header)

    def su3_irrep(self, label: su3.IrrepLabel) -> su3.SU3Irrep:
        """An SU(3) irrep, with its `name`, `dimension`, `casimir`, `triality` and `conjugate`.

        >>> colorsum.open_tables().su3_irrep("10bar").casimir
        Fraction(6, 1)
        """
        return su3.su3_irrep(label)

    def decompose(self, *factors: su3.IrrepLabel) -> su3.Decomposition:
        """`{irrep: multiplicity}` for a product of SU(3) irreps.

        >>> colorsum.open_tables().decompose(3, 3)
        {3bar: 1, 6: 1}
        """
        return su3.decompose(factors)

    def exchange(
        self,
        left: su3.IrrepLabel,
        right: su3.IrrepLabel,
        partons: Sequence[su3.IrrepLabel] = ("8", "8"),
    ) -> su3.ExchangeBlock:
        """The exchange of two partons on the paths from `left` to `right`.

        `partons` are each `"3"`, `"3bar"` or `"8"`, in their order before the exchange.

        >>> colorsum.open_tables().exchange(8, 8)[27, 27]
        7/40
        """
        return su3.exchange(self._store, left, right, partons)

    def exchange_blocks(self, depth: int = 5, quarks: bool = False) -> list[su3.ExchangeBlock]:
        """Every block whose left irrep is within `depth` gluons of the singlet.

        With `quarks`, every block of any two partons, within `depth` partons of any kind.

        >>> len(colorsum.open_tables().exchange_blocks(1))
        13
        """
        return su3.exchange_blocks(self._store, depth, quarks)

    def clebsch_gordan(
        self, source: su3.IrrepLabel, target: su3.IrrepLabel, parton: su3.IrrepLabel = "8"
    ) -> su3.ClebschGordan:
        """The vertices source x parton -> target, for the parton `"3"`, `"3bar"` or `"8"`.

        >>> colorsum.open_tables().clebsch_gordan(8, 27).array.shape  # copy, source, parton, target
        (1, 8, 8, 27)
        """
        return su3.clebsch_gordan(self._store, source, target, parton)

    def basis(
        self,
        process: int | str | Sequence[int] | None = None,
        kind: str | None = None,
        nc: int = 3,
        *,
        irreps: Iterable[su3.IrrepLabel] | None = None,
    ) -> ColorBasis:
        """The `"trace"`, `"adjoint"`, `"complete"` or `"multiplet"` basis of some legs, at `nc`.

        Give a process, which may have colorless particles and may be a decay. Its default kind is
        `"trace"`. Or give the `irreps` of the legs, all outgoing, among 1, 3, 3bar, 6, 6bar and 8.
        Their default kind is `"multiplet"`.

        >>> tables = colorsum.open_tables()
        >>> len(tables.basis("z > u u~ g g")), len(tables.basis(irreps=["8", "8", "6", "6bar"]))
        (2, 4)
        """
        from colorsum.data.bases import basis_of_legs  # evaluating loads no precompute

        return basis_of_legs(self._store, process, irreps, kind, nc)

    def basis_of(self, tensors: Iterable[str] | str | os.PathLike[str], nc: int = 3) -> ColorBasis:
        """Your own tensors in your own order.

        `tensors` is a list of texts, or the path of a file: one with a text on each line,
        MadGraph's `matrix.f`, or MadLoop's `ColorFlowCoefs.dat`. As in MadGraph, the texts count
        legs from 1 and have Tr(Ta Tb) = delta / 2.

        >>> colorsum.open_tables().basis_of(["T(1,2,3,4)", "I/2 f(1,2,a) T(a,3,4)"])
        <listed basis of g g q q~: 2 tensors>
        """
        from colorsum.data.bases import basis_of_texts

        return basis_of_texts(self._store, tensors, nc)

    def irrep(self, shape: Sequence[int]) -> SymmetricIrrep:
        """The irrep of the symmetric group whose Young diagram has these row lengths.

        >>> colorsum.open_tables().irrep((3, 2))((1, 0, 2, 4, 3)).shape
        (5, 5)
        """
        return symmetric_irrep(self._store, shape)

    def overlap(self, basis: str, gluons: int, nc: int = 3) -> Overlap:
        """h for the `"trace"`, `"adjoint"` or `"open-chain"` basis, with floats at `nc`.

        >>> colorsum.open_tables().overlap("adjoint", gluons=4).matrix.tolist()
        [[288.0, 144.0], [144.0, 288.0]]
        """
        chosen = basis_named(basis)
        chosen.check_gluons(gluons)
        return Overlap(self._store, chosen, int(gluons), checked_nc(nc))

    def __repr__(self) -> str:
        # Notebooks store this text, and a cache folder would put a home directory into them.
        origin = "the package and the cache" if self._store.can_build else self._store.description
        return f"<Tables of {origin}: {len(self.sections)} sections>"

    def _repr_html_(self) -> str:
        from colorsum.views.summaries import tables_html

        return tables_html(self._store, contents(self.sections))


def open_tables(path: str | os.PathLike[str] | None = None) -> Tables:
    """Open a table file. Without a path, the shipped tables and the cache build what they lack.

    >>> colorsum.open_tables().su3_irrep(27).dimension
    27
    """
    return Tables(store_for(path))
