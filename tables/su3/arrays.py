"""Reading the arrays of the SU(3) sections.

Every tabulated number is sign * sqrt(rational). It is stored as a float in `values`, and exactly
as its *signed square* x * |x| in `numerators` and `denominators`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from colorsum.tables.integers import unpack_integers
from colorsum.tables.section import Section, TableError, read_only
from colorsum.tables.su3.irreps import OCTET, SU3Irrep, irrep_depth

TWO_GLUONS = (OCTET, OCTET)


class ExchangePath(NamedTuple):
    """From a left irrep to `middle` and on to a right one, with the copy of each vertex.

    Copies count from 0. The fields call them multiplicities, and programs rely on that.
    """

    middle: SU3Irrep
    left_multiplicity: int
    right_multiplicity: int

    @property
    def left_copy(self) -> int:
        return self.left_multiplicity

    @property
    def right_copy(self) -> int:
        return self.right_multiplicity

    def __repr__(self) -> str:
        return (
            f"ExchangePath(middle={self.middle!r}, "
            f"left_copy={self.left_copy}, right_copy={self.right_copy})"
        )


class BlockLabel(NamedTuple):
    """The ends of an exchange, and its partons in their order before it."""

    left: SU3Irrep
    right: SU3Irrep
    partons: tuple[SU3Irrep, SU3Irrep] = TWO_GLUONS

    @property
    def opposite(self) -> BlockLabel:
        """The exchange that undoes this one. Its paths are this one's columns."""
        return self._replace(partons=self.partons[::-1])

    def __str__(self) -> str:
        suffix = "" if self.partons == TWO_GLUONS else "; {}, {}".format(*self.partons)
        return f"W({self.left}, {self.right}{suffix})"


@dataclass(frozen=True, eq=False)
class StoredBlock:
    """A block in floats. `entries` locates it, row by row, in the value arrays."""

    left: SU3Irrep
    right: SU3Irrep
    paths: tuple[ExchangePath, ...]
    matrix: np.ndarray
    entries: slice


def read_labelled_blocks(section: Section) -> dict[BlockLabel, StoredBlock]:
    """The blocks of an exchange section.

    `blocks` has a row (left p, q, right p, q, size) for each block, and `partons`, in a section
    with quarks, a row (first p, q, second p, q). Block after block, `paths` has `size` rows
    (middle p, q, left copy, right copy) and `values` has `size**2` entries.
    """
    layout, values = section["blocks"].tolist(), section["values"]
    paths = [ExchangePath(SU3Irrep(p, q), *copies) for p, q, *copies in section["paths"].tolist()]
    partons = [TWO_GLUONS] * len(layout)
    if "partons" in section.arrays:
        partons = [(SU3Irrep(*row[:2]), SU3Irrep(*row[2:])) for row in section["partons"].tolist()]
    sizes = [row[4] for row in layout]
    lengths = len(sizes), sum(sizes), sum(size**2 for size in sizes)
    if (len(partons), len(paths), len(values)) != lengths:
        raise TableError(f"{section.name}: the arrays do not have the lengths that `blocks` gives")
    blocks = {}
    first_path = first_entry = 0
    for (left_p, left_q, right_p, right_q, size), pair in zip(layout, partons, strict=True):
        left, right = SU3Irrep(left_p, left_q), SU3Irrep(right_p, right_q)
        entries = slice(first_entry, first_entry + size**2)
        own_paths = tuple(paths[first_path : first_path + size])
        matrix = read_only(values[entries].reshape(size, size))
        blocks[BlockLabel(left, right, pair)] = StoredBlock(left, right, own_paths, matrix, entries)
        first_path += size
        first_entry += size**2
    return blocks


def read_blocks(
    section: Section, depth: int | None = None
) -> dict[tuple[SU3Irrep, SU3Irrep], StoredBlock]:
    """The exchanges of two gluons by (left, right); with `depth`, only those within it."""
    return {
        (left, right): block
        for (left, right, partons), block in read_labelled_blocks(section).items()
        if partons == TWO_GLUONS and (depth is None or irrep_depth(left) <= depth)
    }


def read_vertices(section: Section) -> dict[tuple[SU3Irrep, int], slice]:
    """Where each vertex (target, copy) of a Clebsch-Gordan section lies in its arrays.

    `vertices` has a row (target p, q, copy, count) for each vertex. Vertex after vertex, `indices`
    has `count` rows (source state, parton state, target state), one for each non-zero value.
    """
    vertices = {}
    first = 0
    for p, q, copy, count in section["vertices"].tolist():
        vertices[SU3Irrep(p, q), copy] = slice(first, first + count)
        first += count
    if not first == len(section["indices"]) == len(section["values"]):
        raise TableError(
            f"{section.name}: the arrays do not have the lengths that `vertices` gives"
        )
    return vertices


def read_signed_squares(section: Section, entries: slice = slice(None)) -> list[tuple[int, int]]:
    """The exact values x, as the numerator and denominator of x * |x|."""
    numerators = unpack_integers(section["numerators"][entries])
    denominators = unpack_integers(section["denominators"][entries])
    if len(numerators) != len(denominators) or min(denominators, default=1) <= 0:
        raise TableError(f"{section.name}: the exact values are not fractions")
    return list(zip(numerators, denominators, strict=True))
