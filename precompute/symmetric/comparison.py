"""Whether two sections on the symmetric group hold the same numbers, however they store them."""

from collections.abc import Iterator

import numpy as np

from colorsum.tables.fourier_blocks import exact_block
from colorsum.tables.section import Section


def have_same_numbers(first: Section, second: Section) -> bool:
    """Both must have the structure that their common name calls for."""
    differing = {key for key in second.arrays if not _are_equal(first[key], second[key])}
    # An entry n sqrt(a b) of a Fourier block can be split into n, a and b in many ways.
    if differing and differing <= {"integers", "scales"}:
        return all(
            map(np.array_equal, _signed_squares(first), _signed_squares(second), strict=True)
        )
    return not differing


def _are_equal(first: np.ndarray, second: np.ndarray) -> bool:
    if first.shape != second.shape or second.dtype.kind != "f":
        return np.array_equal(first, second)
    return np.allclose(first, second, rtol=1e-13, atol=1e-15 * abs(second).max(initial=0))


def _signed_squares(section: Section) -> Iterator[np.ndarray]:
    """x |x| for each entry x, block after block."""
    for index in range(len(section["dimensions"])):
        integers, left, right = exact_block(section, index)
        rows, columns = np.triu_indices(len(left))
        scales = np.array(left, object)[rows] * np.array(right, object)[columns]
        yield integers * abs(integers) * scales
