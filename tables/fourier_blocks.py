"""How a section packs the Fourier blocks of an overlap: upper triangles, block after block."""

from fractions import Fraction

import numpy as np

from colorsum.tables.integers import unpack_integers
from colorsum.tables.section import Section


def symmetric_matrix(upper_triangle: np.ndarray, dimension: int) -> np.ndarray:
    """Unpack an upper triangle that is stored row by row."""
    matrix = np.empty((dimension, dimension), upper_triangle.dtype)
    upper = ~np.tri(dimension, k=-1, dtype=bool)
    matrix[upper] = matrix.T[upper] = upper_triangle
    return matrix


def triangle_slices(dimensions: np.ndarray) -> list[slice]:
    """Where each block lies along the last axis of `values`."""
    ends = np.cumsum([0, *(d * (d + 1) // 2 for d in dimensions.tolist())]).tolist()
    return [slice(*ends[index : index + 2]) for index in range(len(dimensions))]


def exact_block(section: Section, index: int) -> tuple[np.ndarray, list[Fraction], list[Fraction]]:
    """(n, a, b), with entry (i, j) of the triangle equal to n[power, entry] sqrt(a[i] b[j])."""
    dimensions, powers = section["dimensions"], len(section["powers"])
    place = triangle_slices(dimensions)[index]
    integers = unpack_integers(section["integers"][powers * place.start : powers * place.stop])
    first, count = int(dimensions[:index].sum()), int(dimensions[index])

    def scales(start: int) -> list[Fraction]:
        parts = unpack_integers(section["scales"][2 * start : 2 * (start + count)])
        return list(map(Fraction, parts[::2], parts[1::2], strict=True))

    left, right = scales(first), scales(first + int(dimensions.sum()))
    return np.array(integers, object).reshape(powers, -1), left, right


def block_values(integers: np.ndarray, left: list[Fraction], right: list[Fraction]) -> np.ndarray:
    """The floats of an exact block."""
    rows, columns = np.triu_indices(len(left))
    roots = np.sqrt(np.array(left, float))[rows] * np.sqrt(np.array(right, float))[columns]
    return integers.astype(float) * roots
