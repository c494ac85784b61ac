"""The direct color sum: every pair of orderings, from the overlap function h alone.

One row of the overlap matrix exists at a time. The orderings are visited so that each differs
from the last by exchanging two consecutive labels, which permutes the row in a fixed way.
"""

from math import factorial

import numpy as np

from colorsum.evaluate.stages import Work, pieces
from colorsum.evaluate.vector.jit import kernel
from colorsum.evaluate.vector.lanes import (
    Lanes,
    complex_view,
    partwise_product,
    real_view,
    shifted,
    zero_like,
)
from colorsum.tables.permutations import all_permutations, insertion_rank, to_insertion_order


class DirectContraction:
    outputs = 1

    def __init__(self, overlap: np.ndarray, degree: int) -> None:
        size = factorial(degree)
        self.cost = 0.5 * size**2
        self._overlap = to_insertion_order(overlap, degree)
        words = all_permutations(degree)
        places = insertion_rank(words)
        self._exchanged = np.empty((degree - 1, size), np.uint32)
        for label, exchanged in enumerate(self._exchanged):
            relabel = np.arange(degree, dtype=np.uint8)
            relabel[[label, label + 1]] = label + 1, label
            exchanged[places] = insertion_rank(relabel[words])
        self._exchanges = np.append(_plain_changes(degree), np.uint8(0))

    def scratch_doubles(self, width: int) -> int:
        return 2 * len(self._overlap) + 1

    def contract(self, work: Work, out: np.ndarray) -> None:
        for start, stop in pieces(len(self._overlap), self.cost, work):
            _contract(
                self._overlap, self._exchanged, self._exchanges, start, stop,
                work.groups, work.buffer, work.scratch, out, work.lanes,
            )  # fmt: skip


def _plain_changes(degree: int) -> np.ndarray:
    """The neighbor exchanges by which Steinhaus, Johnson and Trotter visit all of S_degree."""
    changes = np.zeros(0, np.uint8)
    for size in range(2, degree + 1):
        sweeps = np.zeros((len(changes) + 1, size), np.uint8)
        sweeps[0::2, :-1], sweeps[1::2, :-1] = np.arange(size - 1)[::-1], np.arange(size - 1)
        sweeps[:-1, -1] = changes
        sweeps[0::2, -1] += 1  # the swept letter stands in front of the others
        changes = sweeps.ravel()[:-1]
    return changes


@kernel
def _contract(
    overlap: np.ndarray,
    exchanged: np.ndarray,
    exchanges: np.ndarray,
    first_step: int,
    end_step: int,
    groups: int,
    buffer: np.ndarray,
    scratch: np.ndarray,
    out: np.ndarray,
    lanes: Lanes,
) -> None:
    # Between calls `scratch` keeps the current row, in alternate halves, and its ordering.
    size, sums = len(overlap), real_view(out, lanes)
    if first_step == 0:
        for place in range(size):
            scratch[place] = overlap[place]
        scratch[2 * size] = size - 1  # the identity is last in insertion order
    sigma = np.int64(scratch[2 * size])
    for step in range(first_step, end_step):
        row, next_row = scratch[step % 2 * size :], scratch[(1 - step % 2) * size :]
        for group in range(groups):
            amplitudes = shifted(complex_view(buffer, lanes), group * size)
            # Pairs below the diagonal count twice. Two sums hide the latency of adding.
            even, odd = 0.5 * row[sigma] * amplitudes[sigma], zero_like(amplitudes[sigma])
            for tau in range(0, sigma - 1, 2):
                even += row[np.uint64(tau)] * amplitudes[tau]
                odd += row[np.uint64(tau + 1)] * amplitudes[tau + 1]
            if sigma % 2:
                even += row[sigma - 1] * amplitudes[sigma - 1]
            product = partwise_product(amplitudes[sigma], even + odd)
            sums[group] += 2 * (product.real + product.imag)
        partner = exchanged[exchanges[step]]
        for place in range(size):
            next_row[place] = row[partner[place]]
        sigma = np.int64(partner[sigma])
    scratch[2 * size] = sigma
