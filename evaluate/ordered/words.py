"""Words of permuted gluons: which there are, and where their amplitudes lie.

A gluon is a *letter*, and a letter with a helicity is a *symbol*. Amplitudes lie in insertion
order, in which the place of a word is a sum over its pairs of letters.

One point can fill four lanes by *relabeling*: the lanes hold it with the letters 0 and 1
exchanged or not, and likewise 2 and 3. Then only the quarter of the words is computed in which
1 comes before 0, and 3 before 2.
"""

from functools import cache
from itertools import combinations, product
from math import factorial
from typing import NamedTuple

import numpy as np

from colorsum.tables.permutations import all_permutations, insertion_rank

#: [lane, letter]
RELABELINGS = np.array([[0, 1, 2, 3], [1, 0, 2, 3], [0, 1, 3, 2], [1, 0, 3, 2]], np.uint8)
# What a pair that a relabeled word must not have adds to its place.
_FORBIDDEN = 2**40


class Selections(NamedTuple):
    """Sets of symbols with different letters, sorted by their letters."""

    #: [selection, place], descending
    symbols: np.ndarray
    #: Their letters as bits, and those with helicity +.
    members: np.ndarray
    positives: np.ndarray


class Alphabet:
    def __init__(self, helicities: list[list[bool]], relabeled: bool) -> None:
        """`helicities[letter]` are those that the letter takes."""
        self.degree, self.relabeled = len(helicities), relabeled
        symbols = [(letter, h) for letter, each in enumerate(helicities) for h in each]
        self.letters, self.positive = np.array(symbols, np.int64).reshape(-1, 2).T
        weights = np.triu(np.tile([factorial(v) for v in range(self.degree)], (self.degree, 1)), 1)
        if relabeled:
            weights //= len(RELABELINGS)
            weights[:3, 1:4] = [[_FORBIDDEN, 1, 1], [0, 1, 2], [0, 0, _FORBIDDEN]]
        self._pair_weights = weights[np.ix_(self.letters, self.letters)].astype(np.int64).ravel()
        self.size = factorial(self.degree) // (len(RELABELINGS) if relabeled else 1)
        self.selections = cache(self._selections)

    def count(self, length: int) -> int:
        return len(self.selections(length).members) * factorial(length)

    def words(self, length: int) -> np.ndarray:
        """Every ordering of every selection."""
        words = self.selections(length).symbols[:, mirror_pairs(length)]
        return words.reshape(self.count(length), length)

    def codes(self, places: list[int], length: int) -> np.ndarray:
        """The vector whose product with a word of `length` numbers the symbols at `places`."""
        vector = np.zeros(length, np.int32)
        vector[places] = len(self.letters) ** np.arange(len(places))
        return vector

    def index_by_code(self, length: int) -> np.ndarray:
        """Where each word stands in `words`."""
        index = np.zeros(len(self.letters) ** length, np.uint32)
        codes = self.words(length) @ self.codes(list(range(length)), length)
        index[codes] = np.arange(len(codes))
        return index

    def offsets(self, words: np.ndarray) -> np.ndarray:
        """What the pairs within each word add to its place; `size` or more if it is left out."""
        columns = np.ascontiguousarray(words.T, np.uint16)
        total = np.zeros(len(words), np.int64)
        for first, second in combinations(columns, 2):
            total += self._pair_weights.take(first * len(self.letters) + second)
        return total

    def _selections(self, length: int) -> Selections:
        by_letter = [np.flatnonzero(self.letters == v).tolist() for v in range(self.degree)]
        rows = [row for some in combinations(by_letter[::-1], length) for row in product(*some)]
        symbols = np.array(rows, np.uint8).reshape(len(rows), length)
        bits = 1 << self.letters[symbols]
        members, positives = bits.sum(axis=1), (bits * self.positive[symbols]).sum(axis=1)
        order = np.argsort(members, kind="stable")
        return Selections(symbols[order], members[order], positives[order])


@cache
def mirror_pairs(length: int) -> np.ndarray:
    """All permutations, each even row followed by its reverse."""
    every = all_permutations(length)
    if length < 2:
        return every
    half = every[every[:, 0] < every[:, -1]]
    return np.stack([half, half[:, ::-1]], axis=1).reshape(-1, length)


def relabeled_places() -> np.ndarray:
    """[word, lane], the place among the 24 orderings of the lowest letters that a lane holds."""
    alphabet, words = Alphabet([[False]] * 4, relabeled=True), all_permutations(4)
    kept = words[np.argsort(alphabet.offsets(words))[: alphabet.size]]
    return np.column_stack([insertion_rank(lane[kept]) for lane in RELABELINGS]).astype(np.uint32)
