"""Loading rows into lanes: their checked momenta, their helicities and their weights."""

from typing import NamedTuple

import numpy as np

from colorsum.evaluate.errors import GOOD, HELICITY, NOT_TRANSVERSE, ON_POLE
from colorsum.evaluate.kinematics.faults import find_fault, lanes_not_transverse
from colorsum.evaluate.kinematics.momenta import to_light_cone
from colorsum.evaluate.kinematics.sets import (
    ANY_MASS,
    NEGATIVE,
    POSITIVE,
    leg_numbers,
    sum_outgoing_sets,
)
from colorsum.evaluate.kinematics.singular import Singularities, lanes_on_pole
from colorsum.evaluate.process import BEAMS
from colorsum.evaluate.vector.jit import inline, stage
from colorsum.evaluate.vector.lanes import (
    SINGLE,
    Lanes,
    Real,
    absolute,
    as_precise_as,
    bit,
    if_positive,
    rounded,
    sqrt,
    zero_like,
)
from colorsum.evaluate.vector.records import signed, unsigned
from colorsum.evaluate.vector.three_vectors import Vector, cross, direction, momentum_of, spatial
from colorsum.evaluate.vector.views import View, complex_view, gathered, real_view, shifted
from colorsum.evaluate.workspace import Points, Workspace
from colorsum.tables.bases import ADJOINT

# The real numbers that `load` keeps in the scratch array. The last two are four-vectors.
_TOLERANCE, _COUPLING, _ROW, _SURVIVES, _START, _CONFIGURATION, _FACTOR, _PAIRS, _VECTOR = range(9)
_MOMENTA = _VECTOR + 4
SCRATCH_REALS = _MOMENTA + 4 * ADJOINT.max_gluons
# Crossing a beam into the final state reverses its helicity.
_CROSSED = 2**BEAMS - 1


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


@inline
def axes_across(momentum: Vector) -> tuple[Vector, Vector]:
    """Unit vectors x and y, with x cross y along the momentum."""
    z = direction(momentum)
    zero = zero_like(z[0])
    near_y = if_positive(absolute(z[1]) - 0.7, (zero + 1, zero))
    x = direction(cross((near_y, 1 - near_y, zero), z))
    return x, cross(z, x)


class Rows(NamedTuple):
    lanes: Lanes
    #: As many lanes as a group has rows. If that is one, all `lanes` hold that row.
    row_lanes: Lanes
    #: `lanes` in the precision of the amplitude stage
    state_lanes: Lanes
    #: [lane, leg], the caller's leg that stands there
    relabelings: np.ndarray
    #: [leg], where a Higgs has ANY_MASS
    masses: np.ndarray
    #: The leg of a W or Z, or else -1.
    vector_leg: int
    singular: Singularities
    #: The power of g_s in an amplitude.
    strong_vertices: int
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
        p, numbers = real_view(work.state, self.state_lanes), real_view(work.scratch, self.lanes)
        given, vector, legs = (
            shifted(numbers, _MOMENTA),
            shifted(numbers, _VECTOR),
            len(self.masses),
        )
        refused = _gather_rows(self, work, points, first_row)
        _gather_legs(self, work, points)
        if points.probe >= 0 and not len(points.vectors):
            x, _ = axes_across(spatial(momentum_of(given, points.probe)))
            vector[0], vector[1], vector[2], vector[3] = zero_like(x[0]), x[0], x[1], x[2]
        # Lanes do not mix, so one with a fault may compute nonsense beside the others.
        factor, change_squared = to_light_cone(given, p, self.masses, points.probe, vector)
        refused = _check(self, work, points, first_row, change_squared, refused)
        if refused and not points.skips_faults:
            return work.fault[0]
        factor *= numbers[_SURVIVES]
        for _ in range(self.strong_vertices):
            factor *= numbers[_COUPLING] * numbers[_COUPLING]
        sum_outgoing_sets(complex_view(work.state, self.state_lanes), legs)
        numbers[_FACTOR] = factor
        if not self.squared:
            numbers[_FACTOR] = sqrt(factor)
        if refused:
            for lane in range(len(self.lanes)):
                if refused >> lane & 1:
                    work.scratch[_FACTOR * len(self.lanes) + lane % len(self.row_lanes)] = np.nan
        if self.parke_taylor:
            numbers[_PAIRS] = rounded(_parke_taylor_weight(p, legs))
        _weigh(self, work, first_slot)
        return GOOD


@inline
def _row_in_lane(rows: Rows, points: Points, first_row: int, lane: int) -> tuple[int, int]:
    """Its point, and its number among that point's rows. Spare lanes repeat the last row."""
    count, per_point, width = len(points.inputs), len(rows.configurations), len(rows.row_lanes)
    return locate(min(first_row + lane % width, count * per_point - 1), count, per_point, width)


@inline
def _gather_rows(rows: Rows, work: Workspace, points: Points, first_row: int) -> int:
    """Copy all but the momenta into the lanes. Returns those, as bits, with a bad helicity."""
    width, legs, is_summed = len(rows.lanes), len(rows.masses), len(points.helicities) == 0
    # Views keep the compiler from turning the strided stores into slow scatter instructions.
    scratch = real_view(work.scratch, SINGLE)
    zero, point, configuration, refused = zero_like(scratch[0]), 0, 0, 0
    inputs = max(len(points.helicities), len(points.couplings), len(points.tolerances))
    are_alike = inputs == len(rows.configurations) == 1 and points.probe < 0
    for lane in range(1 if are_alike else width):
        point, number = _row_in_lane(rows, points, first_row, lane)
        if is_summed:
            configuration = signed(rows.configurations[unsigned(number)])
        elif lane == 0 or len(points.helicities) > 1:
            configuration, bad_leg = _read_helicities(rows, points, point)
            if bad_leg >= 0:
                if not refused:
                    _report(work, HELICITY, point, bad_leg, 0)
                refused |= 1 << lane
        numbers = shifted(scratch, lane)
        survives = is_summed or rows.survives[unsigned(configuration)]
        if points.probe >= 0:
            survives |= rows.survives[configuration ^ (1 << points.probe)]
        if len(points.vectors):
            vector = points.vectors[_entry(points.vectors, point)]
            for part in range(4):
                numbers[(_VECTOR + part) * width] = zero + vector[part]
        numbers[_SURVIVES * width] = zero + (1.0 if survives else 0.0)
        numbers[_TOLERANCE * width] = zero + points.tolerances[_entry(points.tolerances, point)]
        numbers[_COUPLING * width] = zero + points.couplings[_entry(points.couplings, point)]
        numbers[_ROW * width], numbers[_START * width] = zero + number, zero + 4 * legs * point
        numbers[_CONFIGURATION * width] = zero + configuration
    if are_alike:  # then only the point differs from the first lane
        vectors = real_view(scratch, rows.lanes)
        for part in range(_FACTOR):
            vectors[part] = zero_like(vectors[0]) + work.scratch[part * width]
        last = len(points.inputs) - 1
        for lane in range(len(rows.row_lanes)):
            scratch[_START * width + lane] = zero + 4 * legs * min(point + lane, last)
    return refused


@inline
def _read_helicities(rows: Rows, points: Points, point: int) -> tuple[int, int]:
    """A point's configuration, and a leg whose helicity is bad or else -1."""
    signs, physical = points.helicities[_entry(points.helicities, point)], 0
    for leg in range(len(rows.masses)):
        sign = signs[unsigned(leg)]
        size = 0 if rows.masses[unsigned(leg)] == ANY_MASS else 1
        if abs(sign) != size and leg != points.probe and not (sign == 0 and leg == rows.vector_leg):
            return 0, leg
        physical |= (1 << leg) if sign > 0 else 0
    if rows.vector_leg >= 0 and signs[unsigned(rows.vector_leg)] < 0:
        physical |= 1 << len(rows.masses)
    return physical ^ _CROSSED, -1


@inline
def _gather_legs(rows: Rows, work: Workspace, points: Points) -> None:
    """Copy the momenta to the scratch array, and the helicities to the state."""
    width, scratch = len(rows.lanes), real_view(work.scratch, SINGLE)
    starts, zero = shifted(scratch, _START * width), zero_like(scratch[0])
    configurations = shifted(scratch, _CONFIGURATION * width)
    start, configuration = (
        work.scratch[_START * width],
        signed(work.scratch[_CONFIGURATION * width]),
    )
    second_bit = configuration & 1 << len(rows.masses)
    for leg in range(len(rows.masses)):
        if len(rows.row_lanes) < width:  # each lane takes another leg of the one row for this one
            for lane in range(width):
                taken = signed(rows.relabelings[lane, leg])
                starts[lane] = zero + (start + 4 * (taken - leg))
                configurations[lane] = zero + (second_bit | (configuration >> taken & 1) << leg)
        k = momentum_of(shifted(real_view(work.scratch, rows.lanes), _MOMENTA), leg)
        source = momentum_of(real_view(points.inputs, SINGLE), leg)
        k[0], k[1], k[2], k[3] = gathered(source, starts, rows.lanes)
        is_positive = bit(real_view(configurations, rows.lanes)[0], leg)
        stored = leg_numbers(real_view(work.state, rows.state_lanes), leg)
        stored[2 * POSITIVE] = as_precise_as(stored[0], is_positive)
        stored[2 * NEGATIVE] = as_precise_as(stored[0], 1 - is_positive)
        stored[2 * POSITIVE + 1] = stored[2 * NEGATIVE + 1] = zero_like(stored[0])
    if rows.vector_leg >= 0:
        is_negative = bit(real_view(configurations, rows.lanes)[0], len(rows.masses))
        stored = leg_numbers(real_view(work.state, rows.state_lanes), rows.vector_leg)
        stored[2 * NEGATIVE] = as_precise_as(stored[0], is_negative)


@inline
def _check(
    rows: Rows, work: Workspace, points: Points, first_row: int, change_squared: Real, refused: int
) -> int:
    """Add to the lanes that are `refused`, and leave the first fault of the lowest in `work`."""
    numbers, every = real_view(work.scratch, rows.lanes), (1 << len(rows.lanes)) - 1
    given, tolerance = shifted(numbers, _MOMENTA), numbers[_TOLERANCE]
    while refused != every:
        watched = every & ~refused
        code, leg, other, lanes = find_fault(
            given, rows.masses, rows.singular, tolerance, change_squared, watched
        )
        if not lanes and points.probe >= 0:
            code, leg, vector = NOT_TRANSVERSE, points.probe, shifted(numbers, _VECTOR)
            lanes = watched & lanes_not_transverse(given, leg, vector, tolerance)
        if not lanes and rows.singular.mass:
            code, leg, other = ON_POLE, rows.singular.lepton, rows.singular.antilepton
            state = complex_view(work.state, rows.state_lanes)
            lanes = watched & lanes_on_pole(state, len(rows.masses), rows.singular)
        if not lanes:
            break
        if not refused or _lowest(lanes) < _lowest(refused):
            point, _ = _row_in_lane(rows, points, first_row, _lowest(lanes))
            _report(work, code, point, leg, other)
        refused |= lanes
    return refused


@inline
def _lowest(lanes: int) -> int:
    lane = 0
    while not lanes >> lane & 1:
        lane += 1
    return lane


@inline
def _report(work: Workspace, code: int, point: int, leg: int, other: int) -> None:
    work.fault[0], work.fault[1], work.fault[2], work.fault[3] = code, point, leg, other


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
            work.weights[first_slot, lane] *= work.scratch[_PAIRS * width + lane]


@inline
def _parke_taylor_weight(p: View, legs: int) -> Real:
    """The sum over pairs of (s_ij / s_01)^4."""
    total = zero_like(p[0])
    for j in range(legs):
        for i in range(j):
            total += parke_taylor_term(p, i, j)
    return total


@inline
def parke_taylor_term(p: View, i: int, j: int) -> Real:
    a, b = leg_numbers(p, i), leg_numbers(p, j)
    ratio = a[0] * b[1] + a[1] * b[0] - 2 * (a[2] * b[2] + a[3] * b[3])
    return (ratio * ratio) * (ratio * ratio)
