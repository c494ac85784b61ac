"""Loading rows into lanes: their checked momenta, their helicities and their weights."""

from typing import NamedTuple

import numpy as np

from colorsum.evaluate.kinematics.faults import (
    GOOD,
    HELICITY,
    NOT_TRANSVERSE,
    find_fault,
    is_transverse,
)
from colorsum.evaluate.kinematics.momenta import to_light_cone
from colorsum.evaluate.kinematics.sets import NEGATIVE, POSITIVE, leg_numbers, sum_outgoing_sets
from colorsum.evaluate.process import BEAMS
from colorsum.evaluate.vector.jit import inline, stage
from colorsum.evaluate.vector.lanes import SINGLE, Lanes, Real, bit, sqrt, zero_like
from colorsum.evaluate.vector.records import signed, unsigned
from colorsum.evaluate.vector.views import View, complex_view, gathered, real_view, shifted
from colorsum.evaluate.workspace import Points, Workspace

# The real numbers that `load` keeps in the scratch array.
_TOLERANCE, _COUPLING, _ROW, _ALIVE, _FACTOR, _START, _CONFIGURATION, _VECTOR = range(8)
SCRATCH_REALS = _VECTOR + 4


@inline
def locate(row: int, points: int, per_point: int, width: int) -> tuple[int, int]:
    """A row's point, and its number among that point's rows.

    While whole vectors of points last, the lanes of a group have the same helicities.
    """
    if per_point == 1:
        return row, 0
    vector, lane = divmod(row, width)
    tile, number = divmod(vector, per_point)
    return (tile * width + lane, number) if tile < points // width else divmod(row, per_point)


class Rows(NamedTuple):
    lanes: Lanes
    #: As many lanes as a group has rows. If that is one, all `lanes` hold that row.
    row_lanes: Lanes
    #: [lane, leg], the caller's leg that stands there
    relabelings: np.ndarray
    #: [leg]
    masses: np.ndarray
    #: [configuration], whether its amplitude can differ from zero
    survives: np.ndarray
    #: [row of a point], the configurations of a helicity sum
    configurations: np.ndarray
    #: [row of a point, shared configuration], how many configurations each stands for
    weights: np.ndarray
    #: Whether the first of them stands for all Parke-Taylor amplitudes.
    parke_taylor: bool
    #: Whether the weights are for squared amplitudes.
    squared: bool

    @stage
    def load(self, work: Workspace, points: Points, first_row: int, first_slot: int) -> int:
        p, numbers = real_view(work.state, self.lanes), real_view(work.scratch, self.lanes)
        vector, legs = shifted(numbers, _VECTOR), len(self.masses)
        # All lanes are checked at once. After a fault, each is tried alone to find the first.
        for alone in range(-1, len(self.row_lanes)):
            point, leg = _gather(self, points, first_row, alone, work)
            code, other = HELICITY, 0
            if leg < 0:
                code, leg, other = find_fault(p, self.masses, numbers[_TOLERANCE])
            probed = code == GOOD and points.probe >= 0
            if probed and not is_transverse(p, points.probe, vector, numbers[_TOLERANCE]):
                code, leg = NOT_TRANSVERSE, points.probe
            if code != GOOD:
                work.fault[0], work.fault[1], work.fault[2], work.fault[3] = code, point, leg, other
            if (code == GOOD) == (alone < 0):
                break
        if alone >= 0:
            return work.fault[0]
        factor = numbers[_ALIVE] * to_light_cone(p, self.masses, points.probe, vector)
        for _ in range(legs - BEAMS):
            factor *= numbers[_COUPLING] * numbers[_COUPLING]
        sum_outgoing_sets(complex_view(work.state, self.lanes), legs)
        numbers[_FACTOR] = factor if self.squared else sqrt(factor)
        if self.parke_taylor:
            numbers[_ALIVE] = _parke_taylor_weight(p, legs)
        _weigh(self, work, first_slot)
        return GOOD


@inline
def _gather(
    rows: Rows, points: Points, first_row: int, alone: int, work: Workspace
) -> tuple[int, int]:
    """Copy a group, or only its row `alone`, into the lanes. Spare lanes repeat the last row.

    Returns the last point read, and a leg whose helicity is bad or -1.
    """
    width, legs, per_point = len(rows.lanes), len(rows.masses), len(rows.configurations)
    count, is_relabeled = len(points.momenta), len(rows.row_lanes) < width and alone < 0
    # Views keep the compiler from turning the strided stores into slow scatter instructions.
    scratch = real_view(work.scratch, SINGLE)
    zero, point, configuration = zero_like(scratch[0]), 0, 0
    most = max(len(points.helicities), len(points.couplings), len(points.tolerances), per_point)
    are_alike = most == 1 and points.probe < 0
    for lane in range(1 if are_alike else width):
        row = first_row + (lane % len(rows.row_lanes) if alone < 0 else alone)
        row = min(row, count * per_point - 1)
        point, number = locate(row, count, per_point, len(rows.row_lanes))
        if not len(points.helicities):
            configuration = signed(rows.configurations[unsigned(number)])
        elif lane == 0 or len(points.helicities) > 1:
            signs, configuration = points.helicities[_entry(points.helicities, point)], 2**BEAMS - 1
            for leg in range(legs):
                if abs(signs[unsigned(leg)]) != 1 and leg != points.probe:
                    return point, leg
                configuration ^= (signs[unsigned(leg)] > 0) << leg
        numbers, alive = shifted(scratch, lane), rows.survives[unsigned(configuration)]
        if points.probe >= 0:
            alive |= rows.survives[configuration ^ (1 << points.probe)]
            for part in range(4):
                numbers[(_VECTOR + part) * width] = (
                    zero + points.vectors[_entry(points.vectors, point), part]
                )
        numbers[_ALIVE * width] = zero + np.float64(alive or not len(points.helicities))
        numbers[_TOLERANCE * width] = zero + points.tolerances[_entry(points.tolerances, point)]
        numbers[_COUPLING * width] = zero + points.couplings[_entry(points.couplings, point)]
        numbers[_ROW * width], numbers[_START * width] = zero + number, zero + 4 * legs * point
        numbers[_CONFIGURATION * width] = zero + configuration
    if are_alike:  # then only the point differs from the first lane
        vectors = real_view(scratch, rows.lanes)
        for part in range(_VECTOR):
            vectors[part] = zero_like(vectors[0]) + work.scratch[part * width]
        for lane in range(len(rows.row_lanes) if alone < 0 else 0):
            scratch[_START * width + lane] = zero + 4 * legs * min(point + lane, count - 1)
    momenta, starts = real_view(points.momenta, SINGLE), shifted(scratch, _START * width)
    configurations = shifted(scratch, _CONFIGURATION * width)
    for leg in range(legs):
        for lane in range(width if is_relabeled else 0):  # as if each lane had its own point
            given = signed(rows.relabelings[lane, leg])
            starts[lane] = zero + 4 * (legs * point + given - leg)
            configurations[lane] = zero + ((configuration >> given & 1) << leg)
        k = leg_numbers(real_view(work.state, rows.lanes), leg)
        k[0], k[1], k[2], k[3] = gathered(shifted(momenta, 4 * leg), starts, rows.lanes)
        positive = bit(real_view(configurations, rows.lanes)[0], leg)
        k[2 * POSITIVE], k[2 * NEGATIVE] = positive, 1 - positive
        k[2 * POSITIVE + 1] = k[2 * NEGATIVE + 1] = zero_like(positive)
    return point, -1


@inline
def _entry(values: np.ndarray, point: int) -> int:
    """A point's own entry, or the one for all points."""
    return unsigned(min(point, len(values) - 1))


@inline
def _weigh(rows: Rows, work: Workspace, first_slot: int) -> None:
    width, shared = len(rows.lanes), rows.weights.shape[1]
    if len(rows.weights) == 1 and not rows.parke_taylor:
        factors, weights = (
            shifted(real_view(work.scratch, SINGLE), _FACTOR * width),
            real_view(work.weights, rows.row_lanes),
        )
        for slot in range(shared):
            weights[first_slot + slot] = (
                rows.weights[0, slot] * real_view(factors, rows.row_lanes)[0]
            )
        return
    for lane in range(len(rows.row_lanes)):
        number, factor = (
            unsigned(work.scratch[_ROW * width + lane]),
            work.scratch[_FACTOR * width + lane],
        )
        for slot in range(shared):
            work.weights[first_slot + slot, lane] = factor * rows.weights[number, slot]
        if rows.parke_taylor and number == 0:
            work.weights[first_slot, lane] *= work.scratch[_ALIVE * width + lane]


@inline
def _parke_taylor_weight(p: View, legs: int) -> Real:
    """The sum over pairs of (s_ij / s_01)^4."""
    total = zero_like(p[0])
    for j in range(legs):
        for i in range(j):
            a, b = leg_numbers(p, i), leg_numbers(p, j)
            ratio = a[0] * b[1] + a[1] * b[0] - 2 * (a[2] * b[2] + a[3] * b[3])
            total += (ratio * ratio) * (ratio * ratio)
    return total
