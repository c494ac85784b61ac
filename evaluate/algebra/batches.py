"""Functions of the caller's amplitudes, over any leading axes and a few rows at a time.

Arguments that broadcast are never written out, so a call needs memory for its result alone.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from math import prod
from typing import Any, NamedTuple

import numpy as np

from colorsum.tables.runtime.memory import require_memory

#: So many amplitudes are converted to complex numbers at once.
PART_AMPLITUDES = 2**19
_FOURTH_ROOTS = np.array([1, -1, 1j, -1j])


def as_amplitudes(amplitudes: Any, length: int | None = None) -> np.ndarray:
    """With `length` entries along the last axis."""
    array = amplitudes
    if type(array) is not np.ndarray:
        if hasattr(array, "mask") and np.ma.is_masked(array):
            raise ValueError("amplitudes must have no masked entries")
        array = np.asarray(array)
    if array.dtype.kind not in "fiuc":
        raise ValueError(f"amplitudes must be numbers, not {array.dtype}")
    if length is not None and array.shape[-1:] != (length,):
        raise ValueError(
            f"the last axis of the amplitudes must have length {length}, as the basis has, but "
            f"their shape is {array.shape}"
        )
    return array


def finite(rows: np.ndarray, first_point: int = 0, name: str = "amplitude") -> np.ndarray:
    """The rows as contiguous complex numbers."""
    if not (is_finite := np.isfinite(rows)).all():
        point, index = np.argwhere(~is_finite)[0]
        raise ValueError(f"{name} {index} of point {first_point + point} is NaN or infinite")
    return np.require(rows, complex, ["C", "A"])


def overflow() -> ValueError:
    return ValueError("the result overflows; scale the amplitudes down")


class Argument(NamedTuple):
    name: str
    array: np.ndarray
    #: The shape of the batch, to which the other axes belong.
    batch: tuple[int, ...]
    #: From some rows and the number of the first, to what is computed with.
    checked: Callable[[np.ndarray, int], np.ndarray]

    def rows(self, batch: tuple[int, ...], start: int, stop: int) -> np.ndarray:
        """Of the flattened batch, to which this one broadcasts."""
        shape = self.array.shape[len(self.batch) :]
        if batch == self.batch and (self.array.flags.c_contiguous or not batch):
            return self.checked(self.array.reshape(prod(batch), *shape)[start:stop], start)
        if prod(self.batch) == 1:
            return self.checked(self.array.reshape(1, *shape), 0).repeat(stop - start, axis=0)
        places = np.unravel_index(np.arange(start, stop), batch)
        return self.checked(np.broadcast_to(self.array, batch + shape)[places], start)


def vectors(amplitudes: Any, length: int, entry: str = "amplitude") -> Argument:
    array = as_amplitudes(amplitudes, length)
    return Argument("amplitudes", array, array.shape[:-1], partial(finite, name=entry))


def dipole_weights(weights: Any, is_colored: list[bool]) -> Argument:
    """Its rows are zero but for the entries above the diagonal, of colored legs. The others may be
    given as anything, such as the logarithm of 0."""
    array, count = np.asarray(weights), len(is_colored)
    if array.dtype.kind not in "fiuc" or np.ma.is_masked(weights):
        raise ValueError(f"weights must be numbers without a mask, not {array.dtype}")
    if array.shape[-2:] != (count, count):
        raise ValueError(
            f"weights must have the shape ({count}, {count}), or one such matrix for each vector, "
            f"not {array.shape}"
        )
    colored = np.flatnonzero(is_colored)
    is_read = np.zeros((count, count), bool)
    is_read[colored[:, None], colored] = colored[:, None] < colored

    def checked(rows: np.ndarray, _first: int) -> np.ndarray:
        upper = np.where(is_read, rows, 0).astype(complex)
        if not (is_finite := np.isfinite(upper)).all():
            _, i, j = np.argwhere(~is_finite)[0]
            raise ValueError(f"the weight of the legs {i} and {j} is NaN or infinite")
        return upper

    return Argument("weights", array, array.shape[:-2], checked)


class RowFunction(ABC):
    """Any number of threads may share one."""

    #: Of the result for one row.
    shape: tuple[int, ...]
    dtype: type = complex
    rows_at_once: int

    @abstractmethod
    def of_rows(self, *rows: Any) -> np.ndarray:
        """[row, ...] for each argument's [row, ...], which it leaves as they are."""

    def __call__(self, *arguments: Argument) -> np.ndarray:
        try:
            batch = np.broadcast_shapes(*(argument.batch for argument in arguments))
        except ValueError:
            shapes = (f"{argument.name} of shape {argument.array.shape}" for argument in arguments)
            raise ValueError(" cannot be paired with ".join(shapes)) from None
        count, size = prod(batch), np.dtype(self.dtype).itemsize * prod(self.shape)
        require_memory(count * size, f"a result of shape {batch + self.shape}")
        if 0 < count <= self.rows_at_once:
            return self._part(arguments, batch, 0, count).reshape(batch + self.shape)
        values: np.ndarray = np.empty((count, *self.shape), self.dtype)
        for start in range(0, count, self.rows_at_once):
            stop = min(start + self.rows_at_once, count)
            values[start:stop] = self._part(arguments, batch, start, stop)
        return values.reshape(batch + self.shape)

    def in_parts(self, rows: np.ndarray) -> np.ndarray:
        """`of_rows`, for any number of them that need no check."""
        starts = range(0, len(rows), self.rows_at_once)
        return np.concatenate([self.of_rows(rows[n : n + self.rows_at_once]) for n in starts])

    def _part(self, arguments: tuple[Argument, ...], *rows: Any) -> np.ndarray:
        with np.errstate(over="ignore", invalid="ignore"):
            values = np.ascontiguousarray(
                self.of_rows(*(argument.rows(*rows) for argument in arguments))
            )
        if not np.isfinite(values).all():
            raise overflow()
        return values


def rows_fitting(numbers_per_row: int, numbers: int | None = None) -> int:
    return max(1, (numbers or PART_AMPLITUDES) // max(1, numbers_per_row))


class Unchanged(RowFunction):
    def __init__(self, length: int) -> None:
        self.shape, self.rows_at_once = (length,), rows_fitting(length)

    def of_rows(self, *rows: np.ndarray) -> np.ndarray:
        return rows[0].copy()


class Zeros(RowFunction):
    dtype = float

    def __init__(self, shape: tuple[int, ...], length: int) -> None:
        self.shape, self.rows_at_once = shape, rows_fitting(length)

    def of_rows(self, *rows: np.ndarray) -> np.ndarray:
        return np.zeros((len(rows[0]), *self.shape))


class Interference(RowFunction):
    """<a|X|b> for Hermitian X, as the sum of w* <a + w b|X|a + w b> / 4 over the roots w^4 = 1."""

    def __init__(
        self,
        form: Callable[[np.ndarray], np.ndarray],
        shape: tuple[int, ...],
        length: int,
        sizes: np.ndarray,
    ) -> None:
        """`form` gives <a|X|a> for rows. `sizes` are the tensors' norms, or one for all."""
        self._form, self.shape = form, shape
        self._part_sizes = np.repeat(sizes / (sizes.max() or 1), 2) if len(sizes) > 1 else 1.0
        self.rows_at_once = rows_fitting(16 * max(length, prod(shape)))

    def of_rows(self, *rows: np.ndarray) -> np.ndarray:
        # Were one much the smaller, it would be lost in the other's rounding.
        (a, a_size), (b, b_size) = map(self._of_unit_size, rows)
        sums = (a + _FOURTH_ROOTS[:, None, None] * b).reshape(-1, a.shape[1])
        plus, minus, plus_i, minus_i = self._form(sums).reshape(4, len(a), *self.shape)
        factors = (a_size * b_size / 4).reshape(-1, *(1 for _ in self.shape))
        return ((plus - minus) - 1j * (plus_i - minus_i)) * factors

    def _of_unit_size(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each row over the size of its largest term, and that size."""
        parts = rows.view(float)
        sizes = abs(parts * self._part_sizes).max(axis=1)
        return (parts / np.where(sizes > 0, sizes, np.inf)[:, None]).view(complex), sizes
