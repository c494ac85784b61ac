"""What every color basis offers. Each kind is a subclass, which says how.

Kernels and exports are imported where they are first needed, so that labels and exact matrices do
not wait for numba, nor sums for sympy.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from numbers import Integral
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from colorsum.data.bases.labels import Labels
from colorsum.data.bases.matrix import Axis, BasisMatrix
from colorsum.data.su3.irreps import SU3Irrep
from colorsum.evaluate.algebra.batches import (
    Argument,
    Interference,
    RowFunction,
    dipole_weights,
    vectors,
)
from colorsum.precompute.bases.entries import Entries, integer_entries
from colorsum.tables.color.expansions import Expansion
from colorsum.tables.color.legs import Legs
from colorsum.tables.store import TableStore
from colorsum.tables.su3.irreps import SINGLET
from colorsum.views.tensors import SHOWN_TENSORS, basis_html

if TYPE_CHECKING:
    from colorsum.evaluate.algebra.sums import ColorSum

#: Of an exact matrix.
MAX_TENSORS = 1000
_SECOND = "the second vector's amplitude"
# The class of each kind. They lead to one another, so none can import the others.
_CLASSES: dict[str, type[ColorBasis]] = {}


class ColorBasis(Sequence[Any]):
    """The color tensors that some amplitudes multiply, and all that color does with these.

    Get one from `Evaluator.basis`, `open_tables().basis` or `open_tables().basis_of`. It is the
    sequence of its tensors' labels. Amplitudes have the shape `(..., len(basis))`, and the leading
    axes of all arguments broadcast. Arguments and results count legs from 0, even where the labels
    are texts, which count from 1.

    >>> basis = colorsum.open_tables().basis("g g > t t~")
    >>> round(basis.color_sum([1, 1j]), 4)
    42.6667
    """

    #: `"trace"`, `"adjoint"`, `"complete"`, `"multiplet"` or `"listed"`.
    kind: ClassVar[str]

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            _CLASSES[cls.kind] = cls

    def __init__(
        self, store: TableStore, legs: Legs, nc: int, threads: int = 1, fft: bool = True
    ) -> None:
        """`threads` and `fft` are for the color sum, as an evaluator chose them."""
        self._store, self._legs, self._nc, self._threads, self._fft = store, legs, nc, threads, fft
        self._check()

    def __reduce__(self) -> tuple[type, tuple]:
        """Without its plans, which hold addresses."""
        return type(self), (self._store, self._legs, self._nc, self._threads, self._fft)

    @property
    def process(self) -> str:
        """Without a process, what each leg is: g, q, q~, an irrep, or 1 if it is colorless."""
        return self._legs.process

    @property
    def nc(self) -> int:
        """The number of colors."""
        return self._nc

    @property
    def partons(self) -> tuple[SU3Irrep, ...]:
        """The irrep of each leg, all taken as outgoing."""
        return tuple(SU3Irrep(*irrep) for irrep in self._legs.irreps)

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, Integral) and not -len(self) <= int(index) < len(self):
            raise IndexError(f"this basis has {len(self):,} tensors, so none is number {index}")
        labels = self._labels[index]
        return list(labels) if isinstance(index, slice) else labels

    def __iter__(self) -> Iterator[Any]:
        return iter(self._labels)

    def __contains__(self, label: Any) -> bool:
        return self._labels.find(label) is not None

    def index(self, label: Any, start: int = 0, stop: int | None = None) -> int:
        """The number of a tensor. Traces may be rotated, and factors may stand in any order.

        >>> colorsum.open_tables().basis(4, "complete").index(((3, 2), (1, 0)))
        0
        """
        if (number := self._labels.find(label)) is None:
            raise ValueError(
                f"{label!r} is no tensor of the {self.kind} basis of {self.process}, whose labels "
                f"are such as {self[-1]!r}"
            )
        if number in (allowed := range(len(self))[start:stop]):
            return number
        for later in allowed:  # a list may have a text twice
            if self[later] == self[number]:
                return later
        raise ValueError(f"{label!r} is tensor {number}, which is not in {allowed}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ColorBasis) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def color_sum(self, amplitudes: ArrayLike, others: ArrayLike | None = None) -> Any:
        """The real a* G a, where G is the color matrix. With a second vector, the complex a* G b.

        The result has the leading axes of the amplitudes, or is a plain number.

        >>> basis = colorsum.open_tables().basis("z > u u~")
        >>> tree, loop = [1], [0.5j]
        >>> print(f"{basis.color_sum(tree):.1f} {basis.color_sum(tree, loop).imag:.1f}")
        3.0 1.5
        """
        if others is None:
            return self._sum(amplitudes, self._threads)
        values = self._interference(self._vectors(amplitudes), self._vectors(others, _SECOND))
        return values if values.ndim else values.item()

    def color_correlated(
        self, amplitudes: ArrayLike, others: ArrayLike | None = None
    ) -> np.ndarray:
        """The real <a| Ti . Tj |a> or, with a second vector, the complex <a| Ti . Tj |b>.

        The result has the shape `(..., legs, legs)`. It is symmetric, each row adds up to zero,
        and the row of a colorless leg is zero.

        >>> colorsum.open_tables().basis("z > u u~").color_correlated([1])[1].round(12)
        array([ 0.,  4., -4.])
        """
        if others is None:
            return self._correlations(self._vectors(amplitudes))
        between = self._correlated_interference
        return between(self._vectors(amplitudes), self._vectors(others, _SECOND))

    def completed(self, amplitudes: ArrayLike) -> tuple[ColorBasis, np.ndarray]:
        """The complete basis of the same legs, and the same vectors in it.

        >>> complete, c = colorsum.open_tables().basis("g g > t t~").completed([1, 2])
        >>> list(complete), c.real
        ([((2, 3), (0, 1)), ((2, 0, 1, 3),), ((2, 1, 0, 3),)], array([0., 1., 2.]))
        """
        complete, given = self._complete, self._vectors(amplitudes)
        return complete, self._completion(given)

    def in_multiplets(self, amplitudes: ArrayLike) -> tuple[ColorBasis, np.ndarray]:
        """The orthonormal multiplet basis of the same legs, and the same vectors in it.

        >>> multiplets, c = colorsum.open_tables().basis("g g > t t~").in_multiplets([1, 1j])
        >>> len(multiplets), float((abs(c) ** 2).sum().round(4))
        (3, 42.6667)
        """
        multiplets, given = self._multiplets, self._vectors(amplitudes)
        return multiplets, self._projection(given)

    def apply_dipoles(self, amplitudes: ArrayLike, weights: ArrayLike) -> np.ndarray:
        """The sum over i < j of `weights[..., i, j]` Ti . Tj on each vector.

        It needs a complete or a multiplet basis. `weights` may be complex, and has the shape
        `(..., legs, legs)`. Its entries with i >= j, or with a colorless leg, are not read.

        >>> basis = colorsum.open_tables().basis("z > u u~", "multiplet")
        >>> basis.apply_dipoles([3], np.ones((3, 3))).round(12)
        array([-4.+0.j])
        """
        is_colored = [irrep != SINGLET for irrep in self._legs.irreps]
        return self._dipoles(self._vectors(amplitudes), dipole_weights(weights, is_colored))

    def emit(self, amplitudes: ArrayLike, leg: int) -> tuple[ColorBasis, np.ndarray]:
        """The basis with a new gluon as its last leg, and T_leg on each vector in it.

        It needs a complete or a multiplet basis, and returns one of the same kind.

        >>> larger, d = colorsum.open_tables().basis("z > u u~", "multiplet").emit([3], 1)
        >>> larger.process, round(larger.color_sum(d), 12)
        ('z > u u~ g', 12.0)
        """
        leg, larger, given = self._checked(leg), self._larger, self._vectors(amplitudes)
        return larger, self._emission(leg)(given)

    def color_matrix(self) -> BasisMatrix:
        """The exact <Ca|Cb>, summed over all colors: G in Sec. I, Eq. (3) of the paper.

        >>> colorsum.open_tables().basis("u d > u d").color_matrix().exact
        Matrix([
        [Nc**2,    Nc],
        [   Nc, Nc**2]])
        """
        self._require_small()
        return self._matrix(self._between(None), self, "color matrix")

    def dipole(self, i: int, j: int) -> BasisMatrix:
        """<Ca| Ti . Tj |Cb> for two legs, as an exact matrix. Ti . Ti is the leg's Casimir.

        >>> colorsum.open_tables().basis("z > u u~", "multiplet").dipole(1, 2).exact
        Matrix([[-4/3]])
        """
        legs = self._checked(i), self._checked(j)
        self._require_small()
        if any(self._legs.irreps[leg] == SINGLET for leg in legs):
            return self._matrix(integer_entries(np.zeros((len(self), len(self)))), self, legs)
        return self._matrix(self._between(legs), self, legs)

    def in_terms_of(self, other: ColorBasis) -> BasisMatrix:
        """An exact matrix whose row a holds the coefficients of Ca in `other`.

        That basis must span this one. Amplitudes change as `a @ basis.in_terms_of(other).matrix`.
        Coefficients that are not unique are those with the smallest sum of squares.

        >>> tables = colorsum.open_tables()
        >>> tables.basis(3, "adjoint").in_terms_of(tables.basis(3, "trace")).exact
        Matrix([[1, -1]])
        """
        if not isinstance(other, ColorBasis):
            raise ValueError(f"in_terms_of takes what tables.basis returns, not {other!r}")
        if other._colors != self._colors:
            raise ValueError(f"{self.process} and {other.process} do not have the same colors")
        for one, two in ((self, other), (other, self)):
            one._require_nc(two.nc)
            one._require_small()
        if (entries := other._coefficients_of(self)) is None:
            raise ValueError(
                f"the {len(other)} {other.kind} tensors of {self.process} do not span its "
                f"{len(self)} {self.kind} tensors; the complete and the multiplet basis span all"
            )
        return self._matrix(entries, other, "coefficients")

    def to_latex(self) -> str:
        r"""An equation for each tensor, for use in math mode.

        >>> r"\delta_{i_{1} j_{2}}" in colorsum.open_tables().basis("z > u u~").to_latex()
        True
        """
        from colorsum.views.exact import aligned

        tensors = map(self._latex, self._exported())
        return aligned((f"C_{{{number}}}", tensor) for number, tensor in enumerate(tensors))

    def to_mathematica(self) -> str:
        """The labels as nested lists. Legs and copies count from 0, as they do here.

        >>> print(colorsum.open_tables().basis("z > u u~").to_mathematica())
        {{1, 2}}
        """
        from colorsum.views.exact import mathematica_lists

        return mathematica_lists(self._exported())

    def to_pandas(self) -> Any:
        """A row for each tensor: its label, its name in the frames of matrices, and its LaTeX.

        >>> list(colorsum.open_tables().basis("g g > t t~").to_pandas()["name"])
        ['(2 0 1 3)', '(2 1 0 3)']
        """
        from colorsum.views.frames import pandas

        rows = [(label, self._name(label), self._latex(label)) for label in self._exported()]
        return pandas().DataFrame(rows, columns=["label", "name", "latex"])

    def __repr__(self) -> str:
        return f"<{self.kind} basis of {self.process}: {len(self):,} tensors>"

    def _repr_html_(self) -> str:
        return basis_html(self.kind, self.process, len(self), *self._table(self[:SHOWN_TENSORS]))

    # What each kind has of its own: labels and their display, exact entries, and plans.

    def _check(self) -> None:
        """Raises if there is no such basis."""
        self._require_nc(self._nc)

    def _require_nc(self, nc: int) -> None:
        """Raises if the tensors have no meaning for this number of colors."""

    @cached_property
    @abstractmethod
    def _labels(self) -> Labels: ...

    @abstractmethod
    def _name(self, label: Any) -> str: ...

    @abstractmethod
    def _latex(self, label: Any) -> str: ...

    @abstractmethod
    def _table(self, labels: Sequence[Any]) -> tuple[str, str]:
        """In HTML, with its legend."""

    def _excess(self) -> tuple[str, int] | None:
        """The limit of exact matrices that it passes, and its own size."""
        return (f"{MAX_TENSORS:,} tensors", len(self)) if len(self) > MAX_TENSORS else None

    @abstractmethod
    def _between(self, dipole: tuple[int, int] | None) -> Entries: ...

    @abstractmethod
    def _coefficients_of(self, other: ColorBasis) -> Entries | None:
        """One of the other's `_in_flows` and `_in_paths`. None if this basis does not span it."""

    @abstractmethod
    def _in_flows(self, others: Expansion) -> Entries | None: ...

    @abstractmethod
    def _in_paths(self) -> Entries: ...

    @cached_property
    @abstractmethod
    def _sum(self) -> ColorSum: ...

    @cached_property
    def _sizes(self) -> np.ndarray:
        """Roughly the norm of each tensor up to a common factor, or one number if all are alike."""
        return np.ones(1)

    @cached_property
    @abstractmethod
    def _correlations(self) -> RowFunction: ...

    @cached_property
    @abstractmethod
    def _completion(self) -> RowFunction: ...

    @cached_property
    @abstractmethod
    def _projection(self) -> RowFunction: ...

    @cached_property
    def _dipoles(self) -> RowFunction:
        raise NotImplementedError

    def _emission(self, leg: int) -> RowFunction:
        raise NotImplementedError

    # What all kinds share.

    @cached_property
    def _length(self) -> int:
        return len(self._labels)

    @property
    def _identity(self) -> tuple:
        return self.kind, self._legs.irreps, self._nc

    @property
    def _colors(self) -> dict[int, Any]:
        return {leg: irrep for leg, irrep in enumerate(self._legs.irreps) if irrep != SINGLET}

    @cached_property
    def _complete(self) -> ColorBasis:
        return _CLASSES["complete"](self._store, self._legs, self._nc)

    @cached_property
    def _multiplets(self) -> ColorBasis:
        return _CLASSES["multiplet"](self._store, self._legs, self._nc)

    @cached_property
    def _larger(self) -> ColorBasis:
        return type(self)(self._store, self._legs.with_gluon(), self._nc)

    @cached_property
    def _interference(self) -> RowFunction:
        return Interference(partial(self._sum, threads=self._threads), (), len(self), self._sizes)

    @cached_property
    def _correlated_interference(self) -> RowFunction:
        form = self._correlations
        return Interference(form.in_parts, form.shape, len(self), self._sizes)

    def _vectors(self, amplitudes: ArrayLike, entry: str = "amplitude") -> Argument:
        return vectors(amplitudes, len(self), entry)

    def _checked(self, leg: Any) -> int:
        count = len(self._legs.irreps)
        if isinstance(leg, bool) or not (isinstance(leg, Integral) and 0 <= int(leg) < count):
            known = f"are 0 to {count - 1}" if count else "have no numbers"
            raise ValueError(f"the legs of {self.process} {known}, not {leg!r}")
        return int(leg)

    def _require_small(self) -> None:
        if excess := self._excess():
            raise ValueError(
                f"exact matrices of the {self.kind} basis are made for up to {excess[0]}, and "
                f"{self.process} has {excess[1]:,}; color_sum and color_correlated need no matrix"
            )

    def _matrix(self, entries: Entries, other: ColorBasis, operator: Any) -> BasisMatrix:
        rows, columns = (
            Axis(basis.kind, basis._labels, tuple(map(basis._name, basis)))
            for basis in (self, other)
        )
        return BasisMatrix(entries, (rows, columns), self.process, self.nc, operator)

    def _exported(self) -> list[Any]:
        from colorsum.views.exact import check_export_size

        check_export_size(len(self) * len(self.partons), "a slice, such as basis[:100]")
        return list(self)
