"""Tables of integers whose columns kernels read by name."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np

from colorsum.evaluate.vector.jit import inline

#: A column, or one value for all rows.
Column = Any

#: Conversions for kernels. Numba does not test whether an unsigned index counts from the end.
signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
unsigned: Callable[[Any], int] = np.uint64  # type: ignore[assignment]


@cache
def record_type(kind: Any) -> np.dtype:
    """Only a column that is named as a sign may be negative."""
    return np.dtype(
        [(name, "i4" if name.endswith("sign") else "u4") for name in kind._fields], align=True
    )


def records(columns: Any) -> np.ndarray:
    """The structured array of a named tuple of columns."""
    table = np.empty(np.broadcast(*columns).size, record_type(columns.__class__))
    for name, column in zip(columns._fields, columns, strict=True):
        table[name] = column
    return table


def rows_as_records(kind: Any, rows: Iterable[tuple] | np.ndarray) -> np.ndarray:
    """The structured array of some named tuples of one kind."""
    plain = np.array(rows if isinstance(rows, np.ndarray) else list(rows), np.uint32, order="C")
    return plain.reshape(-1).view(record_type(kind))


@inline
def span(first: int, end: int) -> range:
    return range(unsigned(first), unsigned(end))


class Pile:
    """An array that grows by parts."""

    def __init__(self, empty: np.ndarray) -> None:
        self._parts, self.length = [empty], 0

    def add(self, part: np.ndarray) -> int:
        """Returns where the part starts."""
        self._parts.append(part.astype(self._parts[0].dtype, copy=False))
        self.length += len(part)
        return self.length - len(part)

    def joined(self) -> np.ndarray:
        """Empties the pile as it goes, so that a large one is not held twice."""
        first = self._parts[0]
        whole, end = np.empty((self.length, *first.shape[1:]), first.dtype), self.length
        while self._parts:
            part = self._parts.pop()
            whole[end - len(part) : end], end = part, end - len(part)
        return whole
