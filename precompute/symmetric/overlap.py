"""The overlap functions h of the paper's section on direct contraction, as polynomials in Nc.

h(pi) is the color sum of the tensor in the reference order, conjugated, times the tensor in
the order pi. A polynomial here is an integer array whose row p multiplies Nc^(top - 2p), with
one column per permutation in lexicographic order.
"""

from collections.abc import Callable
from itertools import permutations
from math import factorial

import numpy as np

from colorsum.tables.bases import ADJOINT, OPEN_CHAIN, TRACE, Basis, at_nc
from colorsum.tables.memory import require_memory
from colorsum.tables.permutations import all_permutations, inverses, lexicographic_rank
from colorsum.tables.progress import progress_bar
from colorsum.tables.section import Section

_WORDS_PER_CALL = 2**21  # so that Ctrl-C is seen


def overlap_section(basis: Basis, gluons: int) -> Section:
    degree = basis.degree(gluons)
    require_memory(
        factorial(degree) * (17 * (degree + 1) + 44), f"the {basis.name} overlap of {gluons} gluons"
    )
    compute = {TRACE: trace_overlap, ADJOINT: adjoint_overlap, OPEN_CHAIN: open_chain_overlap}
    coefficients = compute[basis](degree)
    powers = (degree + 2 if basis == ADJOINT else degree + 1) - 2 * np.arange(len(coefficients))
    arrays = {
        "powers": powers.astype(np.int32),
        "coefficients": coefficients,
        "values": at_nc(powers - powers[-1], coefficients, 3) / 3.0 ** -powers[-1],
    }
    attributes: dict[str, int | str] = {"basis": basis.name, "gluons": gluons, "degree": degree}
    return Section(basis.overlap_name(gluons), arrays, attributes)


def open_chain_overlap(degree: int) -> np.ndarray:
    """For (T ... T)_ij; the top power is degree + 1.

    By the Fierz identity an SU(Nc) gluon is a U(Nc) gluon minus 1/Nc times no gluon at all.
    `projected[j]` is the overlap in which the first j gluons are already SU(Nc) ones.
    """
    projected = [np.ones((1, 1), np.int32)]
    for size in range(1, degree + 1):
        words, shorter = all_permutations(size), projected
        deficit = _loop_deficits(size)
        overlap = (deficit == np.arange(size + 1)[:, None]).astype(np.int32)
        projected = []
        for gluon in range(size):
            if size < degree:
                projected.append(overlap.copy())
            without = words[words != gluon].reshape(len(words), size - 1)
            overlap[1:] -= shorter[gluon][:, lexicographic_rank(without)]
        projected.append(overlap)
    return projected[-1]


def trace_overlap(degree: int) -> np.ndarray:
    """For Tr(T ... T) with one more gluon fixed last; the top power is degree + 1.

    An open chain is a trace whose fixed gluon is a U(Nc) one. Removing that gluon leaves a
    shorter trace, which is rotated to have its own highest gluon last.
    """
    if degree == 0:
        return np.zeros((1, 1), np.int32)
    words = all_permutations(degree)
    after_highest = words.argmax(axis=1).astype(np.uint8)[:, None] + np.arange(1, degree, dtype="B")
    rotated = np.take_along_axis(words, after_highest % degree, axis=1)
    overlap = open_chain_overlap(degree)
    overlap[1:] -= trace_overlap(degree - 1)[:, lexicographic_rank(rotated)]
    return overlap


def adjoint_overlap(degree: int) -> np.ndarray:
    """For Tr(T [T, [T, ... [T, T]]]), the chain of F's; the top power is degree + 2.

    Both chains are expanded into traces, in which U(1) gluons drop out.
    """
    size = degree + 1
    rows = (degree + 3) // 2
    with progress_bar(f"adjoint overlap, {degree + 2} gluons", 3 + rows) as bar:
        deficit = _loop_deficits(size)
        bar.update()
        inverse = _over_words(_inverse_rank, size, np.int32)
        bar.update()
        rotations = [_over_words(_rotated_rank, n, np.int32) for n in range(size, 1, -1)]
        # Rotating moves the first letter last, and the last block of words has the highest first.
        highest_last = rotations[0][-factorial(degree) :]
        bar.update()
        overlap = np.empty((rows, factorial(degree)), np.int32)
        first, second = np.empty((2, len(deficit)), np.int32)
        for row in range(rows):
            np.equal(deficit, row, out=first)
            _expand_commutators(first, rotations, spare=second)
            _gather(first, inverse, out=second)
            _expand_commutators(second, rotations, spare=first)
            overlap[row] = second[highest_last]
            bar.update()
    return overlap[overlap.any(axis=1)]


def _expand_commutators(
    function: np.ndarray, rotations: list[np.ndarray], spare: np.ndarray
) -> None:
    """Turn f(w1 w2 ... wn) into f([w1, [w2, ... wn]]) in place, from the outermost bracket in."""
    for rotation in rotations:
        _gather(function, rotation, out=spare)
        function -= spare


def _gather(function: np.ndarray, index: np.ndarray, out: np.ndarray) -> None:
    """Permute each block of len(index) values."""
    blocks, gathered = function.reshape(-1, len(index)), out.reshape(-1, len(index))
    together = max(1, _WORDS_PER_CALL // len(index))
    for start in range(0, len(index), _WORDS_PER_CALL):
        part = slice(start, start + _WORDS_PER_CALL)
        places = index[part].astype(np.intp)
        for first in range(0, len(blocks), together):
            rows = slice(first, first + together)
            np.take(blocks[rows], places, axis=1, out=gathered[rows, part], mode="clip")


def _loop_deficits(size: int) -> np.ndarray:
    """For U(Nc) traces of size + 1 gluons, the overlap is Nc^(size + 1 - 2 deficit)."""
    return _over_words(_loop_deficit, size, np.uint8)


def _over_words(function: Callable[..., np.ndarray], size: int, dtype: type) -> np.ndarray:
    """Apply `function` to all words, a few million at a time, since they may not fit at once."""
    varied = min(size, 9)
    endings = all_permutations(varied)
    results: np.ndarray = np.empty((factorial(size) // len(endings), len(endings)), dtype)
    for result, start in zip(results, permutations(range(size), size - varied), strict=True):
        rest = np.array([letter for letter in range(size) if letter not in start], np.uint8)
        words = np.empty((size, len(endings)), np.uint8)
        words[: len(start)] = np.array(start, np.uint8)[:, None]
        words[len(start) :] = rest[endings.T]
        result[:] = function(words.T)
    return results.reshape(-1)


def _inverse_rank(words: np.ndarray) -> np.ndarray:
    return lexicographic_rank(inverses(words))


def _rotated_rank(words: np.ndarray) -> np.ndarray:
    return lexicographic_rank(np.roll(words.T, -1, axis=0).T)


def _loop_deficit(words: np.ndarray) -> np.ndarray:
    """Count the index loops between the trace (0 1 ... size) and the trace (word, size)."""
    size = words.shape[1]
    closed = np.vstack([words.T, np.full(len(words), size, np.uint8)])
    # A loop steps forward along one trace and backward along the other.
    previous = np.where(closed == 0, np.uint8(size), closed - np.uint8(1))
    step = np.zeros_like(closed)
    for letter in range(size + 1):
        for place in range(size + 1):
            step[letter] += (closed[place - 1] == letter) * previous[place]
    loops = np.zeros(len(words), np.uint8)
    for letter in range(size, -1, -1):  # cut each letter out; a loop ends where it is fixed
        loops += step[letter] == letter
        step[:letter] += (step[:letter] == letter) * (step[letter] - np.uint8(letter))
    return (size + 1 - loops) // 2
