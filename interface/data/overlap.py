"""An overlap function h and its Fourier blocks."""

import operator
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import permutations
from math import factorial
from typing import Any

import numpy as np

from colorsum.data.exports import ExactMatrix
from colorsum.data.lookup import Lookup
from colorsum.data.symmetric import letters_by_row
from colorsum.tables.bases import TRACE, Basis, at_nc, stored_shapes
from colorsum.tables.color.permutations import all_permutations, inverses, lexicographic_rank
from colorsum.tables.fourier_blocks import exact_block, symmetric_matrix, triangle_slices
from colorsum.tables.section import Section, read_only
from colorsum.tables.store import TableStore

_MAX_MATRIX_DEGREE = 7


def polynomial(powers: list[int], coefficients: Any) -> Any:
    import sympy

    nc = sympy.Symbol("Nc")
    return sympy.Add(*(c * nc**power for power, c in zip(powers, coefficients, strict=True)))


class _StoredBlocks:
    """The section that the blocks of an overlap share. A pickle names it, and does not hold it."""

    def __init__(self, store: TableStore, basis: Basis, gluons: int, nc: int) -> None:
        self._source = store, basis, gluons, nc
        self.section, self.nc = basis.fourier(store, gluons, nc).remembering(), nc

    def __reduce__(self) -> tuple[type, tuple]:
        return _StoredBlocks, self._source


class FourierBlock(ExactMatrix):
    """The sum of h(pi) rho(pi) in one irrep of S_m."""

    def __init__(self, stored: _StoredBlocks, index: int) -> None:
        self._stored, self._index = stored, index
        self._section, self._nc = stored.section, stored.nc

    def __reduce__(self) -> tuple[type, tuple]:
        return FourierBlock, (self._stored, self._index)

    @property
    def shape(self) -> tuple[int, ...]:
        """The row lengths of the Young diagram."""
        return stored_shapes(self._section)[self._index]

    @property
    def dimension(self) -> int:
        return int(self._section["dimensions"][self._index])

    @cached_property
    def matrix(self) -> np.ndarray:
        """The block at the overlap's `nc`, in floats."""
        place = triangle_slices(self._section["dimensions"])[self._index]
        values = at_nc(self._section["powers"], self._section["values"][:, place], self._nc)
        return read_only(symmetric_matrix(values, self.dimension))

    @property
    def exact(self) -> Any:
        """The block as a `sympy.Matrix` in the symbol `Nc`; beyond S_9, at the overlap's `nc`."""
        import sympy

        powers = self._section["powers"].tolist()
        integers, left, right = exact_block(self._section, self._index)

        upper = [
            sympy.sqrt(sympy.Rational(left[i] * right[j])) * polynomial(powers, entry)
            for i, j, entry in zip(*np.triu_indices(len(left)), integers.T.tolist(), strict=True)
        ]
        return sympy.Matrix(symmetric_matrix(np.array(upper, object), len(left)))

    def to_pandas(self) -> Any:
        """The block in floats, with a tableau on each row and column."""
        from colorsum.views.frames import tableau_frame

        return tableau_frame(self.matrix, self._tableaux())

    def _tableaux(self) -> list[tuple[tuple[int, ...], ...]]:
        from colorsum.precompute.symmetric.young import tableaux

        return list(map(letters_by_row, tableaux(self.shape)))

    def _exported(self) -> Any:
        from colorsum.views.exact import check_export_size

        check_export_size(self.dimension**2, "matrix or to_pandas()")
        return self.exact

    def __repr__(self) -> str:
        return f"<FourierBlock {self.shape}, {self.dimension} x {self.dimension}>"

    def _repr_html_(self) -> str:
        from colorsum.views.symmetric import fourier_block_html

        return fourier_block_html(self.shape, self._tableaux, lambda: self.exact)


class FourierBlocks(Lookup[tuple[int, ...], FourierBlock]):
    """{Young diagram: Fourier block}"""

    def _repr_html_(self) -> str:
        from colorsum.views.symmetric import fourier_blocks_html

        return fourier_blocks_html(sum(next(iter(self))))


class Overlap(ExactMatrix):
    """h(pi), the overlap of a color tensor with the one whose gluons are permuted by pi.

    Permutations are in the order of `itertools.permutations`. Call it on two orderings to get
    the exact overlap of their tensors.
    """

    def __init__(self, store: TableStore, basis: Basis, gluons: int, nc: int) -> None:
        self._store, self._basis, self._gluons, self._nc = store, basis, gluons, nc
        if not store.can_build:  # a file's gap is reported now; building waits until it is needed
            basis.overlap(store, gluons)

    def __reduce__(self) -> tuple[type, tuple]:
        return Overlap, (self._store, self._basis, self._gluons, self._nc)

    @property
    def _section(self) -> Section:
        return self._basis.overlap(self._store, self._gluons)

    @property
    def basis(self) -> str:
        return self._basis.name

    @property
    def gluons(self) -> int:
        return self._gluons

    @property
    def nc(self) -> int:
        return self._nc

    @property
    def degree(self) -> int:
        """The m of S_m."""
        return self._basis.degree(self._gluons)

    @cached_property
    def coefficients(self) -> Mapping[int, np.ndarray]:
        """{power of Nc: its integer coefficient in each h(pi)}"""
        powers, rows = self._section["powers"].tolist(), self._section["coefficients"]
        return Lookup("power of Nc", dict(zip(powers, rows, strict=True)))

    @cached_property
    def values(self) -> np.ndarray:
        """h at `nc`, in floats."""
        return read_only(at_nc(self._section["powers"], self._section["coefficients"], self._nc))

    @cached_property
    def exact(self) -> tuple[Any, ...]:
        """h as sympy expressions in the symbol `Nc`."""
        rows = np.column_stack(list(self.coefficients.values()))
        whole_rows = rows.view(f"V{rows[0].nbytes}").ravel()
        _, firsts, which = np.unique(whole_rows, return_index=True, return_inverse=True)
        distinct = [polynomial(list(self.coefficients), row) for row in rows[firsts].tolist()]
        return tuple(np.array(distinct, object)[which])

    def __call__(self, first: Sequence[int], second: Sequence[int]) -> Any:
        """The overlap of two orderings, as a sympy expression in the symbol `Nc`.

        An ordering lists the permuted gluons, or all legs as in `Evaluator.basis`.
        """
        one, other = self._permuted_gluons(first, second)
        (rank,) = lexicographic_rank(np.array([list(map(one.index, other))]))
        row = [int(coefficient[rank]) for coefficient in self.coefficients.values()]
        return polynomial(list(self.coefficients), row)

    def _permuted_gluons(self, *orderings: Any) -> tuple[list[int], list[int]]:
        legs = self.degree + (1 if self._basis == TRACE else 2)
        try:
            one, other = (list(map(operator.index, ordering)) for ordering in orderings)
        except TypeError:
            one, other = [], []
        same_legs = sorted(set(one)) == sorted(one) == sorted(other)
        if not (same_legs and len(one) in (self.degree, legs)):
            raise ValueError(
                f"give two orderings of the same {self.degree} permuted gluons, or of the same "
                f"{legs} legs, not {orderings[0]!r} and {orderings[1]!r}"
            )
        if len(one) == self.degree:
            return one, other
        if self._basis == TRACE:  # a trace may start anywhere
            fixed = other.index(one[-1])
            return one[:-1], other[fixed + 1 :] + other[:fixed]
        if (one[0], one[-1]) != (other[0], other[-1]):
            raise ValueError(f"the chains {tuple(one)} and {tuple(other)} must have the same ends")
        return one[1:-1], other[1:-1]

    @property
    def matrix(self) -> np.ndarray:
        """The overlap matrix G[sigma, tau] = h(sigma^-1 tau) at `nc`, for up to 5040 orderings."""
        if self.degree > _MAX_MATRIX_DEGREE:
            raise ValueError(
                f"the overlap matrix is made for up to {factorial(_MAX_MATRIX_DEGREE)} orderings, "
                f"not {factorial(self.degree)}; `values` and `blocks` hold the same information"
            )
        words = all_permutations(self.degree)
        return np.array([self.values[lexicographic_rank(row[words])] for row in inverses(words)])

    @cached_property
    def blocks(self) -> Mapping[tuple[int, ...], FourierBlock]:
        """{Young diagram: Fourier block}"""
        stored = _StoredBlocks(self._store, self._basis, self._gluons, self._nc)
        shapes = enumerate(stored_shapes(stored.section))
        blocks = {shape: FourierBlock(stored, index) for index, shape in shapes}
        return FourierBlocks("Young diagram", blocks)

    def to_latex(self) -> str:
        """An equation for each h(pi), for use in math mode."""
        from colorsum.views.exact import aligned, latex

        values = self._exported()
        written = {value: latex(value) for value in set(values)}
        words = permutations(range(self.degree))
        return aligned(
            (f"h{word}", written[value]) for word, value in zip(words, values, strict=True)
        )

    def to_pandas(self) -> Any:
        """A row for each permutation: h at `nc`, and its coefficient for each power of Nc."""
        from colorsum.views.frames import pandas

        library = pandas()
        names = [f"pi({place})" for place in range(self.degree)]
        index = library.MultiIndex.from_arrays(all_permutations(self.degree).T, names=names)
        powers = {f"Nc^{power}": row.astype(np.int64) for power, row in self.coefficients.items()}
        return library.DataFrame({"value": self.values} | powers, index=index)

    def _exported(self) -> Any:
        from colorsum.views.exact import check_export_size

        check_export_size(factorial(self.degree), "coefficients or values")
        return list(self.exact)

    def __repr__(self) -> str:
        return (
            f"<Overlap of the {self.basis} basis, {self.gluons} gluons: "
            f"{factorial(self.degree)} orderings, nc={self.nc}>"
        )

    def _repr_html_(self) -> str:
        from colorsum.views.symmetric import overlap_html

        return overlap_html(
            self.basis, self.gluons, self.degree, self.nc, lambda: (self.exact, self.values)
        )
