"""Young diagrams, in the order in which the tables list them. A shape is a tuple of row lengths."""

from collections.abc import Sequence
from functools import cache

import numpy as np

Shape = tuple[int, ...]

#: No shape of up to MAX_BOXES boxes has more than MAX_CHILDREN children.
MAX_BOXES, MAX_CHILDREN = 14, 5


def children(shape: Shape) -> list[Shape]:
    """The shapes with one more box, the box's row ascending."""
    rows = (*shape, 0)
    return [
        (*shape[:row], length + 1, *shape[row + 1 :])
        for row, length in enumerate(rows)
        if row == 0 or rows[row - 1] > length
    ]


def parents(shape: Shape) -> list[Shape]:
    """The shapes with one box less, the box's row descending."""
    rows = (*shape, 0)
    return [
        tuple(filter(None, (*shape[:row], shape[row] - 1, *shape[row + 1 :])))
        for row in reversed(range(len(shape)))
        if rows[row] > rows[row + 1]
    ]


@cache
def partitions(boxes: int) -> tuple[Shape, ...]:
    """In descending order."""
    if boxes == 0:
        return ((),)
    larger = {child for shape in partitions(boxes - 1) for child in children(shape)}
    return tuple(sorted(larger, reverse=True))


def shapes_up_to(boxes: int) -> list[Shape]:
    return [shape for level in range(boxes + 1) for shape in partitions(level)]


@cache
def dimension(shape: Shape) -> int:
    """The number of ways to build a shape box by box: d in Sec. IV, Eq. (11) of the paper."""
    return sum(map(dimension, parents(shape))) if shape else 1


def padded(shapes: Sequence[Shape], degree: int) -> np.ndarray:
    return np.array([shape + (0,) * (degree - len(shape)) for shape in shapes], np.uint8)
