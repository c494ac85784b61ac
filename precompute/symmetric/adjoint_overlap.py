"""The overlap of two chains of F's, Tr(a [1, [2, ... [m, b]]]) and the same in the order pi.

It takes two steps, each of which undoes one commutator at a time for all orders at once.

1. The reference chain is contracted with products of traces. By the Fierz identity its first
   commutator merges the gluons a and 1 into one, and splits or joins the traces that hold them.
   That leaves a shorter chain, whose contractions are in a table.
2. The other chain is expanded into single traces, which the first step has contracted.

A product of traces is a permutation: the successor of each gluon. The gluon b is left out of
it, and stands instead in a *slot*, behind one of the others. So one permutation, ranked once,
serves every place of b. Gluons are numbered downward from a, which makes them leave in order.
"""

from functools import cache
from itertools import permutations
from math import factorial

import numpy as np

from colorsum.tables.color.permutations import all_permutations, lexicographic_rank
from colorsum.tables.runtime.progress import progress_bar

# A polynomial is the last axis. Its powers of Nc are all even or all odd, and so stay apart
# modulo 7. An eighth, empty entry makes it 16 bytes long, which numpy moves fastest.
_PERIOD, _ENTRIES = 7, 8
# The slot of b in a trace of its own, which vanishes. Slot g + 1 is behind gluon g.
_ALONE = 0
# As much as fits the processor's cache.
_LETTERS_AT_ONCE, _WORDS_AT_ONCE, _POLYNOMIALS_AT_ONCE = 8, 2**13, 2**16


def adjoint_overlap(degree: int) -> np.ndarray:
    """Row p multiplies Nc^(degree + 2 - 2p)."""
    powers = np.arange(degree, -1, -2)
    overlap = np.zeros((len(powers) + 1, degree, factorial(degree - 1)), np.int32)
    with progress_bar(f"adjoint overlap, {degree + 2} gluons", degree) as bar:
        table = _contraction_table(max(degree - 1, 1))
        for first in range(degree):
            chains = _expanded(_single_traces(table, degree, first)[:, None], 2**degree)
            polynomials = chains[:, powers % _PERIOD].T
            overlap[:-1, first] = polynomials  # times the Nc^2 - 1 that the tables leave out
            overlap[1:, first] -= polynomials
            bar.update()
    while not overlap[-1].any():
        overlap = overlap[:-1]
    return overlap.reshape(len(overlap), -1)


def _contraction_table(gluons: int) -> np.ndarray:
    """[permutation, slot]: the chain of `gluons` and b, contracted, over Nc^2 - 1.

    Each commutator at most doubles a coefficient, so 16 bits hold them.
    """
    table = np.zeros((1, 2, _ENTRIES), np.int16)
    table[0, 1, 0] = 1
    for size in range(2, gluons + 1):
        shorter, products = table, all_permutations(size).T
        table = np.zeros((factorial(size), size + 1, _ENTRIES), np.int16)
        for start in range(0, len(table), _WORDS_AT_ONCE):
            successors = products[:, start : start + _WORDS_AT_ONCE]
            slots = np.indices(successors.shape, np.uint8)[0] + np.uint8(1)
            contracted = _contracted(shorter, successors, slots)
            table[start : start + _WORDS_AT_ONCE, 1:] = contracted.swapaxes(0, 1)
    return table


def _single_traces(table: np.ndarray, degree: int, first: int) -> np.ndarray:
    """[place of b, word]: the reference chain times Tr(a, first, word), with b behind `first`."""
    others = [letter for letter in range(degree) if letter != first]
    endings = all_permutations(min(degree - 1, _LETTERS_AT_ONCE)).T
    traces = np.empty((degree, factorial(degree - 1), _ENTRIES), np.int16)
    done = 0
    for middle in permutations(others, len(others) - len(endings)):
        rest = np.array([letter for letter in others if letter not in middle], np.uint8)
        words = np.empty((degree, endings.shape[1]), np.uint8)
        words[: 1 + len(middle)] = np.array([first, *middle], np.uint8)[:, None]
        words[1 + len(middle) :] = rest[endings]
        for gluons in np.array_split(degree - 1 - words, -(-words.shape[1] // _WORDS_AT_ONCE), 1):
            count = gluons.shape[1]
            successors = np.full((degree + 1, count), degree, np.uint8)
            np.put_along_axis(successors, gluons[:-1], gluons[1:], axis=0)
            successors[degree] = gluons[0]
            traces[:, done : done + count] = _contracted(table, successors, gluons + np.uint8(1))
            done += count
    return traces


def _contracted(table: np.ndarray, successors: np.ndarray, slots: np.ndarray) -> np.ndarray:
    """[slot, product]: the chain times the products of traces `successors[gluon, product]`."""
    if len(successors) < table.shape[1]:
        places = lexicographic_rank(successors.T) * table.shape[1] + slots
        return table.reshape(-1, _ENTRIES).take(places, axis=0, mode="clip")
    a, one = len(successors) - 1, len(successors) - 2
    # The two orders of the commutator swap what precedes a and 1, or what follows them.
    contracted = _without_last(table, _swapped(successors, one), slots)
    contracted -= _without_last(table, successors[[*range(one), a, one]], _swapped(slots, one + 1))
    return contracted


def _without_last(table: np.ndarray, successors: np.ndarray, slots: np.ndarray) -> np.ndarray:
    """Contract once the highest gluon is taken out of its trace. An emptied trace is Nc."""
    last = np.uint8(len(successors) - 1)
    precedes = (successors[:-1] == last).view(np.uint8)
    slot_before = (precedes * np.arange(1, last + 1, dtype=np.uint8)[:, None]).sum(0, np.uint8)
    contracted = _contracted(
        table,
        successors[:-1] + precedes * (successors[-1] - last),
        slots + (slots == last + 1).view(np.uint8) * (slot_before - last - 1),
    )
    emptied = np.flatnonzero(slot_before == _ALONE)
    times_nc = [_PERIOD - 1, *range(_PERIOD - 1), _PERIOD]
    contracted[:, emptied] = contracted.take(emptied, axis=1)[..., times_nc]
    return contracted


def _swapped(letters: np.ndarray, low: int) -> np.ndarray:
    """Exchange the two highest values, `low` and `low + 1`."""
    return letters ^ (letters >= low).view(np.uint8) * np.uint8(low ^ (low + 1))


def _expanded(traces: np.ndarray, bound: int) -> np.ndarray:
    """From f(X x w) at [place of b in w, X x, w] to f of the whole chain, for every order.

    X is a commutator of the gluons before x. The next one is [X, x], and the reference chain
    does not tell Tr(x X w) from Tr(X x w) with w reversed, up to a sign. No entry exceeds `bound`.
    """
    places, prefixes = traces.shape[:2]
    if places == 1:
        return 2 * traces.reshape(-1, _ENTRIES).astype(np.int32)
    combine = np.add if places % 2 else np.subtract
    wide_enough = np.int16 if 2 * bound < 2**15 else np.int32
    bracket: np.ndarray = np.empty(traces[1:].shape, wide_enough)
    for place in range(1, places):  # b is the last to join, so it is never next
        mirrored = traces[-1 - place].take(_reversal(places - 1), axis=1, mode="clip")
        combine(traces[place], mirrored, out=bracket[place - 1], dtype=bracket.dtype)
    bracket = bracket.reshape(places - 1, prefixes * (places - 1), -1, _ENTRIES)
    together = max(1, _POLYNOMIALS_AT_ONCE // bracket[:, 0, :, 0].size)
    starts = range(0, bracket.shape[1], together)
    return np.concatenate([_expanded(bracket[:, at : at + together], 2 * bound) for at in starts])


@cache
def _reversal(letters: int) -> np.ndarray:
    return lexicographic_rank(all_permutations(letters)[:, ::-1])
