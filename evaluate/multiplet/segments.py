"""The plan of exchanging two neighbors in a vector over paths, whichever graph these walk on.

Paths are in lexicographic order. All that share their first steps are therefore contiguous, and
begin at the *base* of that prefix. An exchange mixes a few equally long runs behind each base, in
a way that depends only on where the prefix ends.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.vector.records import Column, Pile, rows_as_records

# An exchange finishes about this many neighboring paths, which fit the cache, at a time.
_TILE = 2**12


class Mixing(NamedTuple):
    """The runs at `target_rows` are `matrix` times those at `rows`. Rows count from a base."""

    matrix: np.ndarray
    rows: Sequence[int]
    target_rows: Sequence[int]
    run: int


class Segment(NamedTuple):
    """One matrix, which mixes `size` runs of paths behind each of some bases."""

    first_base: Column
    end_base: Column
    run: Column
    first_row: Column
    first_target_row: Column
    first_entry: Column
    size: Column


class Exchanges(NamedTuple):
    segments: np.ndarray
    bases: np.ndarray
    #: How far behind a base the run of each row of a matrix starts.
    rows: np.ndarray
    entries: np.ndarray


class ExchangePlanner:
    """Collects the segments of any number of exchanges."""

    def __init__(self) -> None:
        self._segments: list[tuple[int, ...]] = []
        self._bases, self._entries = Pile(np.zeros(0, np.uint32)), Pile(np.zeros(0))
        self._rows: list[int] = []
        self._first_entries: dict[bytes, int] = {}

    def add(self, groups: Iterable[tuple[np.ndarray, Sequence[Mixing]]]) -> tuple[int, int]:
        """From ascending bases with what is mixed behind each. Returns the range of segments."""
        tiled = []
        for bases, mixings in groups:
            tiles, firsts = np.unique(bases // _TILE, return_index=True)
            bounds = (self._bases.add(bases) + np.append(firsts, len(bases))).tolist()
            for action in map(self._action, mixings):
                tiled += [
                    (tile, bounds[index], bounds[index + 1], *action)
                    for index, tile in enumerate(tiles.tolist())
                ]
        self._segments += [segment[1:] for segment in sorted(tiled)]
        return len(self._segments) - len(tiled), len(self._segments)

    def plan(self) -> Exchanges:
        segments, rows = rows_as_records(Segment, self._segments), np.array(self._rows, np.uint32)
        return Exchanges(segments, self._bases.joined(), rows, self._entries.joined())

    def _action(self, mixing: Mixing) -> tuple[int, ...]:
        """The fields of a segment that follow its bases."""
        first, size, key = len(self._rows), len(mixing.rows), mixing.matrix.tobytes()
        self._rows += [*mixing.rows, *mixing.target_rows]
        if key not in self._first_entries:
            self._first_entries[key] = self._entries.add(mixing.matrix.ravel())
        return mixing.run, first, first + size, self._first_entries[key], size
