"""Which currents the ordered recursion computes, and how they meet in the middle.

The legs stand on a circle: the head (if the basis has one), the permuted gluons, the tail.
A *word* is an arc of that circle with gluons filled in. Every planar tree has one central
vertex whose three branches hold at most half of the permuted gluons each. So only currents of
such *short* words are stored. An amplitude is the sum, over the arcs that can be the heaviest
branch, of that branch's current dotted with the join of the other two, the *long* word.

Amplitudes lie in insertion order, in which the place of an ordering is the sum of an offset
of the short word and an offset of the long one. All short and long words of complementary
sets of legs therefore combine freely, and a long word is joined once for all its partners.
"""

from dataclasses import dataclass
from itertools import combinations
from math import factorial
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.ordered.feynman import ANTIQUARK, GLUON, QUARK, VERTICES
from colorsum.tables.permutations import all_permutations, insertion_rank

#: A stored current is its four components and its k+.
CURRENT_SLOTS = 5

_FREE, _HEAD, _TAIL = ".", "H", "T"

# The ends have one place each, so they weigh next to nothing: just enough to break ties.
_WEIGHTS = {_FREE: 8, _HEAD: 1, _TAIL: 2}


def _weight(arc: str) -> int:
    return sum(_WEIGHTS[place] for place in arc)


@dataclass(frozen=True)
class Circle:
    """The legs that are permuted, and those that stay at the ends."""

    permuted: tuple[int, ...]
    head: int | None
    tail: int
    quark_line: bool

    @property
    def pattern(self) -> str:
        return _HEAD * (self.head is not None) + _FREE * len(self.permuted) + _TAIL

    def arcs(self, length: int) -> list[str]:
        twice = self.pattern * 2
        return sorted({twice[start : start + length] for start in range(len(self.pattern))})

    def particle(self, arc: str) -> int:
        if not self.quark_line or (_HEAD in arc) == (_TAIL in arc):
            return GLUON
        return QUARK if _HEAD in arc else ANTIQUARK


class RecursionPlan(NamedTuple):
    """Index arrays for the kernel. Short words come first, and word i < legs is leg i."""

    #: [leg]
    particles: np.ndarray
    #: [set] = legs as bits, particle, first word, end word, first join, joins per word
    sets: np.ndarray
    #: [join] = slot of the left current, slot of the right one
    joins: np.ndarray
    #: [join]
    vertices: np.ndarray
    #: [word]
    offsets: np.ndarray
    #: [task] = first short word, end, first long word, end, first join, joins per word,
    #: and the first and end amplitude to clear before it, if it opens a block
    tasks: np.ndarray


class _Words(NamedTuple):
    """Words of one length, sorted by their set of legs and then by offset."""

    members: np.ndarray
    offsets: np.ndarray
    joins: np.ndarray
    vertices: np.ndarray


def plan_recursion(circle: Circle, block_size: int) -> RecursionPlan:
    """Tasks finish `block_size` amplitudes, a factorial, at a time.

    Small blocks stay in the cache, but long words are then joined anew for each block.
    """
    legs, planner = len(circle.pattern), _Planner(circle)
    particles, sets, tasks = np.zeros(legs, np.uint8), [], []
    short, total = {}, _weight(circle.pattern)
    for length in range(1, legs - 1):
        arcs = [arc for arc in circle.arcs(length) if 2 * _weight(arc) < total]
        if not arcs:
            break
        words, first_word, first_join = planner.add(arcs, list(range(1, length)), stored=True)
        short[length] = words, first_word
        for start, stop in _runs(words.members).tolist():
            members = int(words.members[start])
            particle, joins = planner.particle(members), length - 1
            if length == 1:
                particles[start] = particle
            else:
                places = first_word + start, first_word + stop, first_join + start * joins
                sets.append((members, particle, *places, joins))

    for length, (words, first_short) in short.items():
        for arc in circle.arcs(legs - length):
            # Of two equally heavy branches, the first in color order counts as the heavier.
            heaviest = total - _weight(arc)
            splits = [
                cut
                for cut in range(1, len(arc))
                if _weight(arc[:cut]) <= heaviest and _weight(arc[cut:]) < heaviest
            ]
            if splits and 2 * heaviest < total:
                long, first_long, first_join = planner.add([arc], splits, stored=False)
                found = _pair_up(words, long, legs, block_size)
                first_joins = first_join + found[:, 2] * len(splits)
                found += np.repeat([first_short, first_long], 2)
                counts = np.full(len(found), len(splits))
                tasks.append(np.column_stack([found, first_joins, counts]))

    offsets = np.concatenate([words.offsets for words in planner.lists])
    every_task = np.concatenate(tasks)
    block = (offsets[every_task[:, 0]] + offsets[every_task[:, 2]]) // block_size
    order = np.argsort(block, kind="stable")
    start, opens = block[order] * block_size, np.diff(block[order], prepend=-1) > 0
    end = np.minimum(start + opens * block_size, factorial(len(circle.permuted)))
    return RecursionPlan(
        particles,
        np.array(sets, np.uint32),
        np.concatenate([words.joins.reshape(-1, 2) for words in planner.lists]),
        np.concatenate([words.vertices.ravel() for words in planner.lists]),
        offsets,
        np.column_stack([every_task[order], start, end]).astype(np.uint32),
    )


class _Planner:
    """Numbers the words, and remembers where the current of each stored one is."""

    def __init__(self, circle: Circle) -> None:
        self.circle, self.degree = circle, len(circle.permuted)
        self.lists: list[_Words] = []
        self._slots: dict[str, np.ndarray] = {}
        self._fixed = {_TAIL: circle.tail} | ({} if circle.head is None else {_HEAD: circle.head})

    def particle(self, members: int) -> int:
        ends = "".join(end for end, leg in self._fixed.items() if members >> leg & 1)
        return self.circle.particle(ends)

    def add(self, arcs: list[str], splits: list[int], stored: bool) -> tuple[_Words, int, int]:
        """Append all words of `arcs`; return them, and where their words and joins start."""
        first_word = sum(len(words.offsets) for words in self.lists)
        first_join = sum(words.vertices.size for words in self.lists)
        fillings = [_arrangements(self.degree, arc.count(_FREE)) for arc in arcs]
        parts = [self._words(*both, splits) for both in zip(arcs, fillings, strict=True)]
        unsorted = _Words(*map(np.concatenate, zip(*parts, strict=True)))
        del parts
        order = np.lexsort([unsorted.offsets, unsorted.members])
        self.lists.append(_Words(*(array[order] for array in unsorted)))
        if stored:
            slots = (first_word + np.argsort(order)) * CURRENT_SLOTS
            for arc, letters in zip(arcs, fillings, strict=True):
                self._slots[arc] = np.zeros(self.degree ** letters.shape[1], np.uint32)
                self._slots[arc][self._code(letters)] = slots[: len(letters)]
                slots = slots[len(letters) :]
        return self.lists[-1], first_word, first_join

    def _words(self, arc: str, letters: np.ndarray, splits: list[int]) -> _Words:
        bits = (1 << np.array(self.circle.permuted)).astype(np.uint16)
        ends = sum(1 << leg for end, leg in self._fixed.items() if end in arc)
        joins = np.empty((len(letters), len(splits), 2), np.uint32)
        vertices = np.empty((len(letters), len(splits)), np.uint8)
        for index, split in enumerate(splits):
            left, right = arc[:split], arc[split:]
            cut = left.count(_FREE)
            joins[:, index, 0] = self._slots[left][self._code(letters[:, :cut])]
            joins[:, index, 1] = self._slots[right][self._code(letters[:, cut:])]
            vertices[:, index] = VERTICES[self.circle.particle(left), self.circle.particle(right)]
        members = bits[letters].sum(axis=1, dtype=np.uint16) + np.uint16(ends)
        return _Words(members, self._offsets(arc, letters).astype(np.uint32), joins, vertices)

    def _offsets(self, arc: str, letters: np.ndarray) -> np.ndarray:
        """Each word counts the pairs of gluons inside it, and the word with the tail also
        counts those that it shares with its complement."""
        if _TAIL not in arc:
            return insertion_rank(letters)
        cut = arc.index(_TAIL)
        last, first = letters[:, :cut], letters[:, cut:]
        absent = np.ones((len(letters), self.degree), bool)
        np.put_along_axis(absent, letters, False, axis=1)
        # Descending letters add nothing among themselves.
        descending = np.arange(self.degree, dtype=np.uint8)[::-1]
        middle = np.broadcast_to(descending, absent.shape)[absent[:, ::-1]]
        return insertion_rank(np.hstack([first, middle.reshape(len(letters), -1), last]))

    def _code(self, letters: np.ndarray) -> np.ndarray:
        code = np.zeros(len(letters), np.uint32)
        for letter in letters.T:
            code = code * self.degree + letter
        return code


def _arrangements(degree: int, length: int) -> np.ndarray:
    """Every row of `length` distinct letters below `degree`."""
    if length == 0:
        return np.zeros((1, 0), np.uint8)
    chosen = np.array(list(combinations(range(degree), length)), np.uint8)
    return chosen[:, all_permutations(length)].reshape(-1, length)


def _runs(*keys: np.ndarray) -> np.ndarray:
    """The (start, stop) of each stretch over which all `keys` are constant."""
    changes = np.flatnonzero(np.logical_or.reduce([key[1:] != key[:-1] for key in keys])) + 1
    return np.column_stack([np.append(0, changes), np.append(changes, len(keys[0]))])


def _pair_up(short: _Words, long: _Words, legs: int, block_size: int) -> np.ndarray:
    """Each run of short words with each run of their complements; a pair fills one block."""
    short_runs = _runs(short.members, short.offsets // block_size)
    long_runs = _runs(long.members, long.offsets // block_size)
    short_members, wanted = (
        short.members[short_runs[:, 0]],
        2**legs - 1 - long.members[long_runs[:, 0]],
    )
    first = np.searchsorted(short_members, wanted)
    counts = np.searchsorted(short_members, wanted, side="right") - first
    partners = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts - first, counts)
    return np.hstack([short_runs[partners], np.repeat(long_runs, counts, axis=0)])
