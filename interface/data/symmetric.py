"""An irrep of the symmetric group, in Young's orthogonal form."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np

from colorsum.tables.bases import ADJOINT, irreps_name, stored_shapes
from colorsum.tables.section import Section
from colorsum.tables.store import TableStore

MAX_DEGREE = ADJOINT.degree(ADJOINT.max_gluons)


def letters_by_row(rows: Sequence[int]) -> tuple[tuple[int, ...], ...]:
    """The tableau that has letter i in row `rows[i]`."""
    return tuple(
        tuple(letter for letter, letter_row in enumerate(rows) if letter_row == row)
        for row in range(max(rows) + 1)
    )


class SymmetricIrrep:
    """Call it on a permutation of 0 .. m - 1 to get its matrix; `exact` gives it in sympy.

    With (p * q)[i] = p[q[i]], the matrices obey rho(p * q) = rho(p) rho(q).
    """

    def __init__(self, section: Section, shape: tuple[int, ...]) -> None:
        index, dimensions = stored_shapes(section).index(shape), section["dimensions"]
        rows = slice(dimensions[:index].sum(), dimensions[: index + 1].sum())
        self._shape = shape
        self._arrays = {
            name: section[name][rows]
            for name in ("tableaux", "axial_distances", "partners", "diagonal", "off_diagonal")
        }

    @property
    def shape(self) -> tuple[int, ...]:
        """The row lengths of the Young diagram."""
        return self._shape

    @property
    def degree(self) -> int:
        return sum(self._shape)

    @property
    def dimension(self) -> int:
        return len(self._arrays["tableaux"])

    @property
    def tableaux(self) -> tuple[tuple[tuple[int, ...], ...], ...]:
        """The standard tableau of each basis vector, as rows of the letters 0 .. m - 1."""
        return tuple(map(letters_by_row, self._arrays["tableaux"].tolist()))

    def __call__(self, permutation: Sequence[int]) -> np.ndarray:
        arrays = self._arrays
        return self._product(
            permutation, np.eye(self.dimension), arrays["diagonal"], arrays["off_diagonal"]
        )

    def exact(self, permutation: Sequence[int]) -> Any:
        """The matrix of a permutation as a `sympy.Matrix`."""
        import sympy

        diagonal = sympy.S.One / self._arrays["axial_distances"].astype(object)
        off_diagonal = np.frompyfunc(sympy.sqrt, 1, 1)(1 - diagonal**2)
        identity = np.eye(self.dimension, dtype=int).astype(object)
        return sympy.Matrix(self._product(permutation, identity, diagonal, off_diagonal))

    def to_latex(self, permutation: Sequence[int]) -> str:
        """The exact matrix of a permutation in LaTeX, for use in math mode."""
        from colorsum.views.exact import latex

        return latex(self._exported(permutation))

    def to_mathematica(self, permutation: Sequence[int]) -> str:
        """The exact matrix of a permutation in Mathematica's syntax."""
        from colorsum.views.exact import mathematica

        return mathematica(self._exported(permutation))

    def to_pandas(self, permutation: Sequence[int]) -> Any:
        """The matrix of a permutation in floats, with a tableau on each row and column."""
        from colorsum.views.frames import tableau_frame

        return tableau_frame(self(permutation), self.tableaux)

    def _exported(self, permutation: Sequence[int]) -> Any:
        from colorsum.views.exact import check_export_size

        check_export_size(self.dimension**2, "to_pandas(permutation)")
        return self.exact(permutation)

    def _product(
        self, permutation: Any, matrix: np.ndarray, diagonal: np.ndarray, off_diagonal: np.ndarray
    ) -> np.ndarray:
        word = np.asarray(permutation).tolist()
        if not isinstance(word, list) or sorted(word) != list(range(self.degree)):
            raise ValueError(f"{permutation!r} is not a permutation of 0 .. {self.degree - 1}")
        # Bubble sort peels neighbor exchanges off the right of the permutation.
        for end in reversed(range(self.degree)):
            for i in range(end):
                if word[i] > word[i + 1]:
                    word[i], word[i + 1] = word[i + 1], word[i]
                    partners = matrix[self._arrays["partners"][:, i]]
                    matrix = diagonal[:, i, None] * matrix + off_diagonal[:, i, None] * partners
        return matrix

    def __repr__(self) -> str:
        return f"<SymmetricIrrep {self._shape} of S_{self.degree}, dimension {self.dimension}>"

    def _repr_html_(self) -> str:
        from colorsum.views.symmetric import irrep_html

        return irrep_html(self.shape, lambda: self.tableaux, self.exact)


def symmetric_irrep(store: TableStore, shape: Sequence[int]) -> SymmetricIrrep:
    rows = tuple(shape) if isinstance(shape, Sequence | np.ndarray) else ()
    whole = rows and all(isinstance(length, Integral) and length > 0 for length in rows)
    if not whole or list(rows) != sorted(rows, reverse=True):
        raise ValueError(
            f"a Young diagram is row lengths that never grow, like (3, 2), not {shape!r}"
        )
    degree = int(sum(rows))
    if degree > MAX_DEGREE:
        raise ValueError(
            f"irreps are tabulated up to S_{MAX_DEGREE}, and {rows} has {degree} boxes"
        )
    section = store.section(irreps_name(degree), f"--gluons {max(degree + 2, 4)}")
    return SymmetricIrrep(section, tuple(map(int, rows)))
