"""The direct color sum: every pair of tensors, from the overlap functions h alone.

One row of the overlap matrix exists at a time. The orderings of an orbit are visited so that each
differs from the last by exchanging two consecutive labels, which permutes the row in a fixed way.
"""

from math import factorial
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.vector.jit import stage
from colorsum.evaluate.vector.lanes import Lanes, partwise_product, zero_like
from colorsum.evaluate.vector.machine import Machine
from colorsum.evaluate.vector.records import signed, span, unsigned
from colorsum.evaluate.vector.views import complex_view, real_view, shifted
from colorsum.evaluate.workspace import ContractionStage, Phase, Workspace, has_weight
from colorsum.tables.color.permutations import (
    all_permutations,
    insertion_rank,
    to_insertion_order,
    transposition,
)


class DirectContraction:
    """The double sum over orderings, as in Sec. II C of the paper."""

    outputs, has_single_lane = 1, True

    def __init__(self, overlap: np.ndarray, degree: int) -> None:
        """`overlap[a, b]` is the function on S_degree between two orbits."""
        self._first_rows = to_insertion_order(overlap, degree).reshape(len(overlap), -1)
        # Several groups share the work of permuting a row.
        self.groups = min(16, self._first_rows.shape[1] // 2)
        words = all_permutations(degree)
        places = insertion_rank(words)
        exchanged = np.zeros((max(1, degree - 1), 1, len(words)), np.uint32)
        for label in range(degree - 1):
            relabel = transposition(degree, label, label + 1)
            exchanged[label, 0, places] = insertion_rank(relabel[words])
        starts = factorial(degree) * np.arange(len(overlap), dtype=np.uint32)[:, None]
        self._exchanged = (exchanged + starts).reshape(len(exchanged), -1)
        self._exchanges = np.append(_plain_changes(degree), np.uint8(0))

    def prepare(self, lanes: Lanes, slots: int, size: int, machine: Machine) -> ContractionStage:
        plan = Direct(lanes, self._first_rows, self._exchanged, self._exchanges)
        phase = Phase(size, size**2 * (1.5 + slots * max(len(lanes), 2) / 4))
        return ContractionStage(plan, [phase], scratch_doubles=2 * size + 1)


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


class Direct(NamedTuple):
    """A step is one row. The scratch array keeps it, in alternate halves, and its place."""

    lanes: Lanes
    #: [orbit, tensor], the row of the orbit's identity ordering
    first_rows: np.ndarray
    #: [label, tensor], what exchanging a label with the next does
    exchanged: np.ndarray
    #: The labels to exchange, to visit every ordering.
    exchanges: np.ndarray

    @stage
    def contract(self, work: Workspace, first_step: int, end_step: int) -> int:
        size, orderings, scratch = self.first_rows.shape[1], len(self.exchanges), work.scratch
        sums = real_view(work.sums, self.lanes)
        sigma = signed(scratch[2 * size]) if first_step else 0
        for step in range(first_step, end_step):
            row, next_row = scratch[step % 2 * size :], scratch[(1 - step % 2) * size :]
            orbit, visited = divmod(step, orderings)
            if visited == 0:
                sigma = step + orderings - 1  # the identity is last in insertion order
                for place in span(0, size):
                    row[place] = self.first_rows[orbit, place]
            for slot in range(len(work.weights)):
                if not has_weight(work, slot):
                    continue
                amplitudes = shifted(complex_view(work.buffer, self.lanes), slot * size)
                # Pairs below the diagonal count twice. Two sums hide the latency of adding.
                even, odd = 0.5 * row[sigma] * amplitudes[sigma], zero_like(amplitudes[sigma])
                for tau in range(0, sigma - 1, 2):
                    even += row[unsigned(tau)] * amplitudes[tau]
                    odd += row[unsigned(tau + 1)] * amplitudes[tau + 1]
                if sigma % 2:
                    even += row[sigma - 1] * amplitudes[sigma - 1]
                product = partwise_product(amplitudes[sigma], even + odd)
                before = sums[slot] if step else zero_like(sums[slot])
                sums[slot] = before + 2 * (product.real + product.imag)
            partner = self.exchanged[self.exchanges[visited]]
            for place in span(0, size):
                next_row[place] = row[partner[place]]
            sigma = signed(partner[sigma])
        scratch[2 * size] = sigma
        return 0
