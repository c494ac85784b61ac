"""A color basis: its labels, its exact matrices, and what it computes from amplitudes."""

from collections.abc import Iterator, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from colorsum.data.bases import exact
from colorsum.data.bases.entries import Entries
from colorsum.data.bases.legs import Legs, parse_legs
from colorsum.data.bases.listed import read_list
from colorsum.data.bases.matrix import Axis, BasisMatrix
from colorsum.data.bases.tensors import ListedTensors, Tensors
from colorsum.data.su3.irreps import SU3Irrep
from colorsum.tables.bases import checked_nc
from colorsum.tables.lazy import cached_property
from colorsum.tables.store import TableStore

if TYPE_CHECKING:
    from colorsum.data.bases.computing import Computer


def basis_of_process(store: TableStore, process: Any, kind: str, nc: int) -> "ColorBasis":
    tensors = Tensors(parse_legs(process), kind)
    return (CompleteBasis if kind == "complete" else ColorBasis)(store, tensors, checked_nc(nc))


def basis_of_texts(store: TableStore, tensors: Any, nc: int) -> "ColorBasis":
    nc = checked_nc(nc)
    return ColorBasis(store, ListedTensors(*read_list(tensors)), nc)


class ColorBasis(Sequence[Any]):
    """The labels of some color tensors Ca, their exact matrices, and sums over their amplitudes.

    Amplitudes lie along the last axis of an array. Arguments and results count legs from 0, even
    where the labels are texts, which count from 1.
    """

    def __init__(self, store: TableStore, tensors: Tensors, nc: int) -> None:
        self._store, self._tensors, self._legs, self._nc = store, tensors, tensors.legs, nc
        if tensors.kind == "multiplet":
            self._check_three_colors()

    def __reduce__(self) -> tuple[type, tuple]:
        """Without its plans, which hold addresses."""
        return type(self), (self._store, self._tensors, self._nc)

    @property
    def process(self) -> str:
        """For listed tensors, what each leg is: g, q, q~, or 1 if it is colorless."""
        return self._legs.process

    @property
    def kind(self) -> str:
        return self._tensors.kind

    @property
    def nc(self) -> int:
        return self._nc

    @property
    def partons(self) -> tuple[SU3Irrep, ...]:
        """The irrep of each leg, all taken as outgoing."""
        return tuple(SU3Irrep(*parton) for parton in self._legs.partons)

    def __len__(self) -> int:
        return len(self._tensors)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, Integral) and not -len(self) <= int(index) < len(self):
            raise IndexError(f"this basis has {len(self):,} tensors, so none is number {index}")
        return self._tensors.labels[index]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._tensors.labels)

    def color_sum(self, amplitudes: ArrayLike, others: ArrayLike | None = None) -> Any:
        """The real a* G a or, with a second vector, the complex a* G b: a tree times a loop."""
        if others is None:
            return self._computer.color_sum(amplitudes)
        return self._computer.color_sum.interference(amplitudes, others)

    def color_correlated(self, amplitudes: ArrayLike) -> np.ndarray:
        """<a| Ti . Tj |a> with shape `(..., legs, legs)`. It is zero for a colorless leg."""
        return self._computer.color_correlated(amplitudes)

    def completed(self, amplitudes: ArrayLike) -> tuple["CompleteBasis", np.ndarray]:
        """The complete basis of the same legs, and the same vectors in it."""
        complete = self._complete
        return complete, self._computer.completed(amplitudes, len(complete))

    def color_matrix(self) -> BasisMatrix:
        """<Ca|Cb>, summed over all colors."""
        return self._matrix(exact.between(self._tensors, None, self._store), self, "color matrix")

    def dipole(self, i: int, j: int) -> BasisMatrix:
        """<Ca| Ti . Tj |Cb> for two legs, with Ti . Ti the Casimir C_A or C_F."""
        legs = self._legs.checked(i), self._legs.checked(j)
        return self._matrix(exact.between(self._tensors, legs, self._store), self, legs)

    def in_terms_of(self, other: "ColorBasis") -> BasisMatrix:
        """Row a holds the coefficients of Ca in `other`, which must span this basis.

        Where they are not unique, they are those with the smallest sum of squares.
        """
        if not isinstance(other, ColorBasis):
            raise ValueError(f"in_terms_of takes what tables.basis returns, not {other!r}")
        if other._legs.lines != self._legs.lines:
            raise ValueError(f"{self.process} and {other.process} do not have the same colors")
        if "multiplet" in (self.kind, other.kind):
            self._check_three_colors()
            other._check_three_colors()
        entries = exact.coefficients(self._tensors, other._tensors, self._store)
        return self._matrix(entries, other, "coefficients")

    @cached_property
    def _computer(self) -> "Computer":
        from colorsum.data.bases.computing import Computer  # it loads numba

        return Computer(self._tensors, self._nc, self._store)

    @cached_property
    def _complete(self) -> "CompleteBasis":
        return self if isinstance(self, CompleteBasis) else self._complete_of(self._legs)

    def _complete_of(self, legs: Legs) -> "CompleteBasis":
        return CompleteBasis(self._store, Tensors(legs, "complete"), self._nc)

    def _matrix(self, entries: Entries, other: "ColorBasis", operator: Any) -> BasisMatrix:
        rows, columns = (Axis(own.kind, tuple(own)) for own in (self, other))
        return BasisMatrix(entries, (rows, columns), self.process, self.nc, operator)

    def _check_three_colors(self) -> None:
        if self.nc != 3:
            raise ValueError(f"the multiplet basis is SU(3) only, so nc must be 3, not {self.nc}")

    def to_latex(self) -> str:
        """An equation for each tensor, for use in math mode."""
        from colorsum.views.exact import aligned
        from colorsum.views.tensors import tensor_latex

        tensors = (tensor_latex(self.kind, label, self.partons) for label in self._exported())
        return aligned((f"C_{{{number}}}", tensor) for number, tensor in enumerate(tensors))

    def to_mathematica(self) -> str:
        """The labels as nested lists. Legs and copies count from 0, as they do here."""
        from colorsum.views.exact import mathematica_lists

        return mathematica_lists(self._exported())

    def to_pandas(self) -> Any:
        """A row for each tensor: its label, its name in the frames of matrices, and its LaTeX."""
        from colorsum.views.frames import pandas
        from colorsum.views.tensors import tensor_latex, tensor_text

        kind, partons = self.kind, self.partons
        rows = [
            (label, tensor_text(kind, label), tensor_latex(kind, label, partons))
            for label in self._exported()
        ]
        return pandas().DataFrame(rows, columns=["label", "name", "latex"])

    def _exported(self) -> list[Any]:
        from colorsum.views.exact import check_export_size

        check_export_size(len(self) * len(self.partons), "a slice, such as basis[:100]")
        return list(self)

    def __repr__(self) -> str:
        return f"<{self.kind} basis of {self.process}: {len(self):,} tensors>"

    def _repr_html_(self) -> str:
        from colorsum.views.bases import basis_html

        return basis_html(self.kind, self.process, self.partons, self._tensors.labels)


class CompleteBasis(ColorBasis):
    """Every product of chains and traces. Soft gluons never lead out of it."""

    def apply_dipoles(self, amplitudes: ArrayLike, weights: ArrayLike) -> np.ndarray:
        """The coefficients of the sum over i < j of `weights[..., i, j]` Ti . Tj on each vector."""
        return self._computer.apply_dipoles(amplitudes, weights)

    def emit(self, amplitudes: ArrayLike, leg: int) -> tuple["CompleteBasis", np.ndarray]:
        """The complete basis with a new gluon as its last leg, and T_leg on each vector in it."""
        leg, larger = self._legs.checked(leg), self._larger
        return larger, self._computer.emit(amplitudes, leg)

    @cached_property
    def _larger(self) -> "CompleteBasis":
        return self._complete_of(self._legs.with_gluon())
