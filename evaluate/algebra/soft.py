"""Soft gluons in the complete basis: exchanging one between two legs, and emitting one.

Both only reconnect flows. A flow in which a gluon comes to be closed vanishes, and is dropped.
"""

from itertools import combinations
from math import sqrt

import numpy as np

from colorsum.evaluate.algebra.batches import RowFunction, rows_fitting
from colorsum.evaluate.vector.jit import kernel
from colorsum.evaluate.vector.records import span
from colorsum.tables.color.flows import ColorLines, complete_flows, complete_size, place_finder
from colorsum.tables.color.legs import Legs
from colorsum.tables.color.permutations import transposition
from colorsum.tables.runtime.kept import kept
from colorsum.tables.runtime.memory import require_memory
from colorsum.tables.runtime.progress import announce

_SECONDS_PER_NEIGHBOR = 6e-8


class FlowDipoles(RowFunction):
    """Every reconnection in Ti . Tj swaps the ends of two lines, so each flow has one neighbor for
    each pair of lines, and all the dipoles that lead to it are applied at once."""

    def __init__(self, legs: Legs, nc: int) -> None:
        color_lines, self._nc = legs.color_lines, nc
        self._neighbors = _neighbors(len(color_lines.quarks), len(color_lines.gluons))
        self._starts, self._ends = (
            np.array(color_lines.starts, int),
            np.array(color_lines.ends, int),
        )
        self._charges = np.array([color_lines.charge(leg) for leg in range(len(legs.irreps))])
        self.shape = (len(self._neighbors.flows),)
        self.rows_at_once = rows_fitting(max(*self.shape, len(legs.irreps) ** 2))

    def of_rows(self, *rows: np.ndarray) -> np.ndarray:
        (amplitudes, upper), starts, ends = rows, self._starts, self._ends
        weights = upper + upper.swapaxes(1, 2)
        blocks = (starts, starts), (ends, ends), (starts, ends)
        halves = np.stack([weights[:, i[:, None], j] for i, j in blocks], axis=1) / 2
        constants = -(weights @ self._charges @ self._charges) / (4 * self._nc)
        # Behind the flows stands a zero, for the neighbors that vanish.
        padded = np.zeros((len(amplitudes), amplitudes.shape[1] + 1), complex)
        padded[:, :-1], result = amplitudes, np.empty_like(amplitudes)
        arguments = np.ascontiguousarray(halves), constants, float(self._nc), padded, result
        _apply_dipoles(self._neighbors.flows, self._neighbors.numbers, *arguments)
        return result


class _Neighbors:
    def __init__(self, pairs: int, gluons: int) -> None:
        swaps, size = list(combinations(range(pairs + gluons), 2)), complete_size(pairs, gluons)
        require_memory(8 * len(swaps) * size, f"the dipoles of {size:,} tensors")
        announce("planning the dipoles", _SECONDS_PER_NEIGHBOR * len(swaps) * size)
        flows = complete_flows(pairs, gluons)
        numbers, find = np.empty((len(swaps), size), np.uint32), place_finder(flows)
        for neighbors, swap in zip(numbers, swaps, strict=True):
            neighbors[:] = find(flows.T[transposition(pairs + gluons, *swap)].T)
        self.flows, self.numbers = np.ascontiguousarray(flows), numbers.T.copy()


@kept
def _neighbors(pairs: int, gluons: int) -> _Neighbors:
    return _Neighbors(pairs, gluons)


@kernel
def _apply_dipoles(
    flows: np.ndarray,
    neighbors: np.ndarray,
    halves: np.ndarray,
    constants: np.ndarray,
    nc: float,
    rows: np.ndarray,
    result: np.ndarray,
) -> None:
    color_line_count = flows.shape[1]
    for row in range(len(rows)):
        of_starts, of_ends, of_links = halves[row, 0], halves[row, 1], halves[row, 2]
        for number in span(0, len(flows)):
            flow, diagonal, total, swap = flows[number], constants[row], 0j, 0
            for first in span(0, color_line_count):
                first_link = of_links[first, flow[first]]
                diagonal -= nc * first_link
                for second in span(first + 1, color_line_count):
                    exchanges = of_starts[first, second] + of_ends[flow[first], flow[second]]
                    links = first_link + of_links[second, flow[second]]
                    total += (exchanges - links) * rows[row, neighbors[number, swap]]
                    swap += 1
            result[row, number] = total + diagonal * rows[row, number]


class FlowEmission(RowFunction):
    """The new gluon stands directly after the leg's start, less directly before its end."""

    def __init__(self, color_lines: ColorLines, leg: int) -> None:
        counts, self._color_lines, self._leg = (
            (len(color_lines.quarks), len(color_lines.gluons)),
            color_lines,
            leg,
        )
        self._after_start, self._before_end = _insertions(*counts)
        self.shape = (complete_size(counts[0], counts[1] + 1),)
        self.rows_at_once = rows_fitting(*self.shape)

    def of_rows(self, *rows: np.ndarray) -> np.ndarray:
        color_lines, leg, result = (
            self._color_lines,
            self._leg,
            np.zeros((len(rows[0]), *self.shape), complex),
        )
        scaled = rows[0] / sqrt(2)  # the generators of a color charge have Tr(Ta Tb) = delta / 2
        if leg in color_lines.starts:
            result[:, self._after_start[color_lines.starts.index(leg)]] += scaled
        if leg in color_lines.ends:
            result[:, self._before_end[color_lines.ends.index(leg)]] -= scaled
        return result


@kept
def _insertions(pairs: int, gluons: int) -> tuple[np.ndarray, np.ndarray]:
    """[start, flow] and [end, flow]: the flow that has a new gluon on that line."""
    flows, new = complete_flows(pairs, gluons), pairs + gluons
    find = place_finder(complete_flows(pairs, gluons + 1))
    with_closed = np.insert(flows, new, new, axis=1)
    swaps = [transposition(new + 1, line, new) for line in range(new)]
    return (
        np.array([find(with_closed[:, swap]) for swap in swaps]),
        np.array([find(swap[with_closed]) for swap in swaps]),
    )
