"""The paths of legs as sums of paths of their strands.

The vertex of a sextet is the symmetric combination of the paths of two quarks. That is the
eigenvector of their exchange with the eigenvalue 1, and its first entry is taken as positive.
"""

from collections.abc import Iterator
from functools import cache
from math import prod

import numpy as np

from colorsum.precompute.su3.surds import ONE, SparseMatrix, Surd, normalized
from colorsum.tables.color.legs import Legs
from colorsum.tables.exchanges import block_and_opposite, section_with
from colorsum.tables.store import TableStore
from colorsum.tables.su3.arrays import BlockLabel, read_signed_squares
from colorsum.tables.su3.irreps import ANTITRIPLET, SINGLET, TRIPLET, SU3Irrep, strands_of
from colorsum.tables.su3.paths import Partons, Path, Step, completions, steps

# The one path of three spectators is this sign times their epsilon, normalized.
_EPSILON_SIGNS = {TRIPLET: ONE, ANTITRIPLET: -ONE}

#: A path of the legs, a path of the strands, and the coefficient of the second in the first.
_Entry = tuple[int, int, Surd]


def exact_embedding(legs: Legs, spectators: Partons, store: TableStore) -> SparseMatrix:
    """[path of the legs, path of their strands and of `spectators`]. Its rows are orthonormal."""
    rows: SparseMatrix = [{} for _ in range(completions(SINGLET, legs.colored_irreps))]
    for row, column, value in _entries(legs, spectators, store):
        rows[row][column] = value
    return rows


def embedding(legs: Legs, spectators: Partons, store: TableStore) -> tuple[np.ndarray, ...]:
    """The row, the column and the float of each entry of `exact_embedding`."""
    rows, columns, values = zip(*_entries(legs, spectators, store), strict=True)
    return np.array(rows), np.array(columns), np.array(list(map(float, values)))


def _entries(legs: Legs, spectators: Partons, store: TableStore) -> list[_Entry]:
    @cache
    def onward(source: SU3Irrep, irreps: Partons) -> list[_Entry]:
        """Paths count from the first of those that start at `source`."""
        if not irreps:
            return [(0, *_epsilons(spectators))]
        strands = (*(strand for irrep in irreps for strand in strands_of(irrep)), *spectators)
        entries = []
        for step, offset in steps(source, irreps).items():
            for path, factor in _vertex(source, irreps[0], step, store):
                start = _offset(source, strands, path)
                entries += [
                    (offset + row, start + column, value if factor is ONE else factor * value)
                    for row, column, value in onward(step[0], irreps[1:])
                ]
        return entries

    return onward(SINGLET, legs.colored_irreps)


def _epsilons(spectators: Partons) -> tuple[int, Surd]:
    """The path on which each three form a singlet, and its coefficient in their epsilons."""
    firsts = spectators[::3]
    path = tuple(
        (irrep, 0)
        for first_irrep in firsts
        for irrep in (first_irrep, first_irrep.conjugate, SINGLET)
    )
    return _offset(SINGLET, spectators, path), prod(
        map(_EPSILON_SIGNS.__getitem__, firsts), start=ONE
    )


def _offset(source: SU3Irrep, partons: Partons, path: Path) -> int:
    """How many paths from `source` come before those that begin with `path`."""
    sources = [source, *(irrep for irrep, _ in path)]
    return sum(steps(sources[n], partons[n:])[step] for n, step in enumerate(path))


def _vertex(
    source: SU3Irrep, leg: SU3Irrep, step: Step, store: TableStore
) -> Iterator[tuple[Path, Surd]]:
    first, *others = strands_of(leg)
    if not others:
        yield (step,), ONE
        return
    label = BlockLabel(source, step[0], (first, first))
    section = section_with(store, label)
    block, _ = block_and_opposite(section, label)
    squares = read_signed_squares(section, block.entries)[: len(block.paths)]
    # 1 + W is twice the projector on the eigenvector, so its first row is a multiple of that.
    row = {path.middle: Surd(*square) for path, square in zip(block.paths, squares, strict=True)}
    row[block.paths[0].middle] += ONE
    for middle, value in normalized(row).items():
        yield ((middle, 0), step), value
