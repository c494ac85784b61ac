"""Words of permuted gluons: which there are, and where their amplitudes lie.

A permuted gluon is a *letter*, and a letter with a helicity is a *symbol*. Amplitudes lie in
insertion order: the *place* of a word is the sum of y! over its pairs of letters x < y in which
x comes first.

One point can fill four lanes by *relabeling*: the lanes hold it with the letters 0 and 1
exchanged or not, and likewise 2 and 3. Then only the quarter of the words is computed in which
1 comes before 0, and 3 before 2.
"""

from functools import cache
from itertools import combinations, product
from math import factorial
from typing import NamedTuple

import numpy as np

from colorsum.tables.color.permutations import all_permutations, insertion_rank
from colorsum.tables.runtime.kept import kept

#: [lane, letter]
RELABELINGS = np.array([[0, 1, 2, 3], [1, 0, 2, 3], [0, 1, 3, 2], [1, 0, 3, 2]], np.uint8)
# What the pairs of those letters add to the place of a relabeled word. They number its six orders
# 3210, 3120, 3102, 1320, 1302 and 1032, and put all others past the end.
_LEFT_OUT = 2**40
_RELABELED_PAIRS = {
    (0, 2): 1,
    (0, 3): 1,
    (1, 2): 1,
    (1, 3): 2,
    (0, 1): _LEFT_OUT,
    (2, 3): _LEFT_OUT,
}


class Selections(NamedTuple):
    """Sets of symbols with different letters, sorted by their letters."""

    #: [selection, position], descending
    symbols: np.ndarray
    #: Their letters as bits, and those with helicity +.
    members: np.ndarray
    positives: np.ndarray


class Alphabet:
    def __init__(self, helicities: list[list[bool]], relabeled: bool) -> None:
        """`helicities[letter]` are those that the letter takes."""
        self.degree = len(helicities)
        symbols = [(letter, h) for letter, each in enumerate(helicities) for h in each]
        self.letters, self.positive = np.array(symbols, np.int64).reshape(-1, 2).T
        pairs = _pair_offsets(self.degree, relabeled)
        self._pair_offsets = pairs[np.ix_(self.letters, self.letters)].ravel()
        #: The number of places.
        self.size = factorial(self.degree) // (len(RELABELINGS) if relabeled else 1)
        self.selections = cache(self._selections)

    def count(self, length: int) -> int:
        return len(self.selections(length).members) * factorial(length)

    def words(self, length: int) -> np.ndarray:
        """Every ordering of every selection."""
        words = self.selections(length).symbols[:, mirror_pairs(length)]
        return words.reshape(self.count(length), length)

    def key_weights(self, positions: list[int], length: int) -> np.ndarray:
        """Its product with a word of `length` is the *key* of the symbols at `positions`:
        the number that has them as its digits."""
        weights = np.zeros(length, np.int32)
        weights[positions] = len(self.letters) ** np.arange(len(positions))
        return weights

    def index_by_key(self, length: int) -> np.ndarray:
        """Where each word stands in `words`."""
        index = np.zeros(len(self.letters) ** length, np.uint32)
        keys = self.words(length) @ self.key_weights(list(range(length)), length)
        index[keys] = np.arange(len(keys))
        return index

    def offsets(self, words: np.ndarray) -> np.ndarray:
        """What the pairs within each word add to its place; `size` or more if it is left out."""
        columns = np.ascontiguousarray(words.T, np.uint16)
        total = np.zeros(len(words), np.int64)
        for first, second in combinations(columns, 2):
            total += self._pair_offsets.take(first * len(self.letters) + second)
        return total

    def _selections(self, length: int) -> Selections:
        by_letter = [np.flatnonzero(self.letters == v).tolist() for v in range(self.degree)]
        rows = [row for some in combinations(by_letter[::-1], length) for row in product(*some)]
        symbols = np.array(rows, np.uint8).reshape(len(rows), length)
        bits = 1 << self.letters[symbols]
        members, positives = bits.sum(axis=1), bits.sum(axis=1, where=self.positive[symbols] == 1)
        order = np.argsort(members, kind="stable")
        return Selections(symbols[order], members[order], positives[order])


def _pair_offsets(degree: int, relabeled: bool) -> np.ndarray:
    """[x, y], what the letter x adds to a word's place by coming before y."""
    offsets = np.zeros((degree, degree), np.int64)
    for x, y in combinations(range(degree), 2):
        if relabeled:
            offsets[x, y] = _RELABELED_PAIRS.get((x, y), factorial(y) // len(RELABELINGS))
        else:
            offsets[x, y] = factorial(y)
    return offsets


@kept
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
    computed = words[np.argsort(alphabet.offsets(words))[: alphabet.size]]
    return np.column_stack([insertion_rank(lane[computed]) for lane in RELABELINGS]).astype(
        np.uint32
    )
