"""The two orders in which functions on S_m are laid out.

Tables and users see the lexicographic order of `itertools.permutations`. Transforms work in
*insertion order*: a word sits at the sum over its letters v of v! times the number of smaller
letters before v, so that every coset along S_1 < S_2 < ... < S_m is contiguous.

There are millions of words, so these functions count and select by adding and multiplying masks of
bytes. Assigning through a mask takes several times as long.
"""

from math import factorial

import numpy as np


def all_permutations(degree: int) -> np.ndarray:
    """Every word of the letters 0 .. degree - 1, one per row, in lexicographic order."""
    letters = np.zeros((0, 1), np.uint8)
    for size in range(1, degree + 1):
        first = np.repeat(np.arange(size, dtype=np.uint8), letters.shape[1])
        rest = np.tile(letters, size)
        rest += rest >= first  # the letters from the first one on move up
        letters = np.vstack([first, rest])
    return letters.T


def inverses(words: np.ndarray) -> np.ndarray:
    """The inverse of each row. Products with comparisons run on whole vectors; masks would not."""
    inverse = np.zeros(words.shape[::-1], np.uint8)
    for letter, places in enumerate(inverse):
        for place, letters in enumerate(words.T):
            places += (letters == letter) * np.uint8(place)
    return inverse.T


def cycle_counts(words: np.ndarray) -> np.ndarray:
    """How many cycles each row has. As in `inverses`, comparisons are used as numbers for speed."""
    steps, cycles = np.array(words.T, np.uint8, order="C"), np.zeros(len(words), np.uint8)
    for letter in reversed(range(len(steps))):  # cut letters out; a cycle ends at a fixed one
        cycles += steps[letter] == letter
        steps[:letter] += (steps[:letter] == letter) * (steps[letter] - np.uint8(letter))
    return cycles


def transposition(degree: int, first: int, second: int) -> np.ndarray:
    word = np.arange(degree, dtype=np.uint8)
    word[[first, second]] = second, first
    return word


def lexicographic_rank(words: np.ndarray) -> np.ndarray:
    """The rank of each row among the orderings of its own letters."""
    letters = np.ascontiguousarray(words.T)
    rank = np.zeros(len(words), np.int64)
    for place, letter in enumerate(letters):
        rank *= len(letters) - place
        rank += (letters[place + 1 :] < letter).sum(axis=0, dtype=np.uint8)
    return rank


def insertion_rank(words: np.ndarray) -> np.ndarray:
    """The place of each row in insertion order. Rows may lack some letters."""
    letters = np.ascontiguousarray(words.T)
    weights = np.array([factorial(letter) for letter in range(letters.max(initial=0) + 1)])
    rank = np.zeros(len(words), np.int64)
    for place, letter in enumerate(letters):
        rank += weights[letter] * (letters[:place] < letter).sum(axis=0, dtype=np.uint8)
    return rank


def to_insertion_order(function: np.ndarray, degree: int) -> np.ndarray:
    """Reorder the last axis from lexicographic to insertion order."""
    reordered = np.empty_like(function)
    reordered[..., insertion_rank(all_permutations(degree))] = function
    return reordered
