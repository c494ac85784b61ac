"""An exact matrix between the tensors of color bases."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from colorsum.data.bases.labels import Labels
from colorsum.data.exports import ExactMatrix
from colorsum.data.lookup import AbsentKey
from colorsum.precompute.bases.entries import Entries
from colorsum.tables.section import read_only


class Axis(NamedTuple):
    """The kind of a basis, its labels, and their names in data frames."""

    kind: str
    labels: Labels
    names: tuple[str, ...]


class BasisMatrix(ExactMatrix):
    """A color matrix, a dipole or a change of basis.

    `matrix[a, b]` is one exact entry, where a and b are labels or their numbers.
    """

    __iter__ = None  # indexing takes two keys, so Python must not count through it

    def __init__(
        self,
        entries: Entries,
        axes: tuple[Axis, Axis],
        process: str,
        nc: int,
        operator: tuple[int, int] | str,
    ) -> None:
        """`operator` is the legs of a dipole, or else the matrix's name."""
        self._entries, self._axes, self._process = entries, axes, process
        self._nc, self._operator = nc, operator
        self._converted: dict[int, Any] = {}

    @property
    def shape(self) -> tuple[int, int]:
        return len(self._axes[0].names), len(self._axes[1].names)

    @cached_property
    def rows(self) -> Sequence[tuple]:
        """The label of each row."""
        return tuple(self._axes[0].labels)

    @cached_property
    def columns(self) -> Sequence[tuple]:
        """The label of each column."""
        return tuple(self._axes[1].labels)

    @cached_property
    def matrix(self) -> np.ndarray:
        """The matrix at the basis's `nc`, read-only. It is complex only where it has to be."""
        return read_only(self._entries.at(self._nc))

    def __reduce__(self) -> tuple[type, tuple]:
        """Without its floats, which would arrive writable."""
        return BasisMatrix, (self._entries, self._axes, self._process, self._nc, self._operator)

    @property
    def exact(self) -> Any:
        """The matrix as a new `sympy.Matrix`, in the symbol `Nc` unless it is for SU(3) only."""
        import sympy

        return sympy.Matrix(*self.shape, self._exact_entries(self._entries.which))

    def __getitem__(self, key: tuple[Any, Any]) -> Any:
        if not (isinstance(key, tuple) and len(key) == 2):
            raise AbsentKey(f"an entry takes two labels or numbers, as in m[0, 1], not {key!r}")
        (entry,) = self._exact_entries(
            self._entries.which[tuple(map(_index, self._axes, key, strict=True))]
        )
        return entry

    def _exact_entries(self, which: np.ndarray) -> list[Any]:
        for number in set(np.unique(which).tolist()) - self._converted.keys():
            self._converted[number] = self._entries.distinct[number].exact()
        return [self._converted[number] for number in np.ravel(which).tolist()]

    def to_pandas(self) -> Any:
        """The matrix in floats, with a tensor's name on each row and column."""
        from colorsum.views.frames import matrix_frame

        rows, columns = (list(axis.names) for axis in self._axes)
        return matrix_frame(self.matrix, rows, columns, [axis.kind for axis in self._axes])

    def _exported(self) -> Any:
        from colorsum.views.exact import check_export_size

        check_export_size(self._entries.which.size, "matrix or to_pandas()")
        return self.exact

    def __repr__(self) -> str:
        name = self._operator
        name = name if isinstance(name, str) else "dipole T{} . T{}".format(*name)
        kinds = " in ".join(dict.fromkeys(axis.kind for axis in self._axes))
        return f"<{name} of {self._process}, {kinds} basis, {len(self.rows)} x {len(self.columns)}>"

    def _repr_html_(self) -> str:
        from colorsum.views.basis_matrices import matrix_html

        return matrix_html(
            self._operator,
            self._process,
            [axis.kind for axis in self._axes],
            self._entries.which,
            self._entries.are_overlaps_in_nc,
            self._exact_entries,
        )


def _index(axis: Axis, key: Any) -> int:
    size = len(axis.labels)
    if isinstance(key, Integral) and -size <= int(key) < size:
        return int(key)
    if (number := axis.labels.find(key)) is not None:
        return number
    raise AbsentKey(
        f"{key!r} is no tensor of this {axis.kind} basis; give a number below {size}, "
        f"or a label such as {axis.labels[0]!r}"
    )
