"""The spin tensor of a gluon or photon, from any contraction Q of single slots.

A row computes the amplitudes a and b of the leg's helicities + and - side by side. Then

    T = Q(a) + Q(b) = (Q(a + b) + Q(a - b)) / 2,
    C = 2 <a|Q|b>   = (Q(a + b) - Q(a - b)) / 2 + i (T - Q(a + i b)).

So one stage mixes each such pair into three slots, and another adds their sums up to the tensor.
"""

from dataclasses import dataclass
from math import isfinite
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.errors import GOOD, OVERFLOW
from colorsum.evaluate.kinematics.rows import axes_across, locate, parke_taylor_term
from colorsum.evaluate.kinematics.sets import LEG_SIZE, POSITIVE, absolute_square
from colorsum.evaluate.process import BEAMS
from colorsum.evaluate.process.helicities import HelicitySum, Sharing
from colorsum.evaluate.vector.jit import inline, stage
from colorsum.evaluate.vector.lanes import (
    SINGLE,
    Complex,
    Lanes,
    Real,
    add_in_order,
    conjugate,
    make_complex,
    rounded,
    zero_like,
)
from colorsum.evaluate.vector.machine import Machine
from colorsum.evaluate.vector.records import signed, span, unsigned
from colorsum.evaluate.vector.three_vectors import momentum_of, spatial
from colorsum.evaluate.vector.views import complex_view, real_view, shifted
from colorsum.evaluate.workspace import (
    Contraction,
    ContractionStage,
    Points,
    Workspace,
    has_weight,
)

_COMPONENTS = 4


@dataclass(frozen=True)
class SpinTensor:
    """Of the call's probe. Q is the sum of the outputs of `inner`, each times its factor."""

    inner: Contraction
    factors: tuple[float, ...]
    outputs, groups, has_single_lane = _COMPONENTS**2, 1, False

    def prepare(self, lanes: Lanes, slots: int, size: int, machine: Machine) -> ContractionStage:
        return self.inner.prepare(lanes, slots, size, machine)


def with_both_helicities(sharing: Sharing, leg: int) -> Sharing:
    """First all configurations with the leg's helicity -, and then all with +."""
    positive = (configuration | 1 << leg for configuration in sharing.configurations)
    return sharing._replace(
        legs=sharing.legs | 1 << leg, configurations=(*sharing.configurations, *positive)
    )


def slot_weights(terms: HelicitySum) -> np.ndarray:
    """[row, slot]: three slots for each pair, and one more for the Parke-Taylor amplitudes."""
    weights = np.tile(terms.weights, 3)
    if not terms.parke_taylor:
        return weights
    # These stand for their parity partners too.
    return np.column_stack([weights, np.where(np.arange(len(weights)), 0.0, 2.0)])


def parke_taylor_slot(terms: HelicitySum, leg: int) -> int:
    """Of the first pair, that in which the beams have one helicity and all others the other."""
    if not terms.parke_taylor:
        return -1
    beams = (terms.rows[0] | terms.sharing.configurations[0]) >> (1 if leg == 0 else 0) & 1
    return int(beams if leg < BEAMS else 1 - beams) * len(terms.sharing.configurations)


class SpinMixing(NamedTuple):
    """Of n pairs, pair j has its amplitudes in the slots j and n + j, and also uses 2 n + j."""

    lanes: Lanes
    state_lanes: Lanes
    leg: int
    rows_per_point: int
    #: Amplitudes in a slot.
    size: int
    #: [pair], -1 where the amplitudes are conjugated, which exchanges the helicities, and else 1
    signs: np.ndarray
    #: The amplitudes that also go to the last slot as they are, or -1. They stand for those of
    #: Parke and Taylor that vanish once the leg is flipped, and so are in no pair.
    parke_taylor_slot: int
    factors: np.ndarray

    @stage
    def mix(self, work: Workspace) -> int:
        buffer, pairs = complex_view(work.buffer, self.lanes), len(self.signs)
        apart = pairs * self.size
        if self.parke_taylor_slot >= 0:
            for place in range(self.size):
                buffer[3 * apart + place] = buffer[self.parke_taylor_slot * self.size + place]
        for pair in range(pairs):
            if not has_weight(work, pair):
                continue
            for place in range(pair * self.size, (pair + 1) * self.size):
                b, a = buffer[place], buffer[apart + place]
                buffer[place], buffer[apart + place] = a + b, a - b
                buffer[2 * apart + place] = a + make_complex(-b.imag, b.real)
        return 0

    @stage
    def add_up(self, work: Workspace, points: Points, first_row: int, rows: int) -> int:
        """B = (T (x x + y y) + Re C (x x - y y) + Im C (x y + y x)) / 2, for C along the axis x."""
        trace, interference = _trace_and_interference(self, work, points.inputs.shape[1])
        results, width = real_view(work.scratch, self.lanes), len(self.lanes)
        results[0], results[1], results[2] = trace, interference.real, interference.imag
        numbers, count, values = real_view(work.scratch, SINGLE), len(points.inputs), points.values
        tensor = shifted(numbers, 3 * width)
        for lane in range(rows):
            point, number = locate(first_row + lane, count, self.rows_per_point, width)
            momenta = real_view(points.inputs[unsigned(point)], SINGLE)
            x, y = axes_across(spatial(momentum_of(momenta, self.leg)))
            total, real, imag = numbers[lane], numbers[width + lane], numbers[2 * width + lane]
            xx, yy, xy = (total + real) / 2, (total - real) / 2, imag / 2
            for i in range(3):
                with_x, with_y = xx * x[i] + xy * y[i], xy * x[i] + yy * y[i]
                for j in range(i + 1):
                    tensor[3 * i + j] = tensor[3 * j + i] = with_x * x[j] + with_y * y[j]
            term = (point * self.rows_per_point + number) * len(work.weights)
            entries, size = values[unsigned(term if len(values) > count else point)], 0.0
            for i in span(0, 3):
                for j in span(0, 3):
                    place = _COMPONENTS * (signed(i) + 1) + signed(j) + 1
                    entry = work.scratch[unsigned(3 * (width + signed(i)) + signed(j))]
                    entries[unsigned(place)] = add_in_order(entries[unsigned(place)], entry)
                    size += abs(entries[unsigned(place)])
            if not (isfinite(size) or points.skips_faults):
                work.fault[0], work.fault[1] = OVERFLOW, point
                return OVERFLOW
        return GOOD


@inline
def _trace_and_interference(plan: SpinMixing, work: Workspace, legs: int) -> tuple[Real, Complex]:
    trace = real = imag = zero_like(real_view(work.weights, plan.lanes)[0])
    pairs = len(plan.signs)
    for pair in range(pairs):
        if has_weight(work, pair):
            plus, minus = _weighted(plan, work, pair), _weighted(plan, work, pairs + pair)
            trace, real = trace + (plus + minus) / 2, real + (plus - minus) / 2
            turned = (plus + minus) / 2 - _weighted(plan, work, 2 * pairs + pair)
            imag += plan.signs[unsigned(pair)] * turned
    if plan.parke_taylor_slot >= 0 and has_weight(work, 3 * pairs):
        p, each = real_view(work.state, plan.state_lanes), _weighted(plan, work, 3 * pairs)
        for other in range(legs):
            trace += each * rounded(parke_taylor_term(p, plan.leg, other))
    # Loading has polarized the leg along x, which gave its helicity + this weight.
    weight = rounded(complex_view(work.state, plan.state_lanes)[LEG_SIZE * plan.leg + POSITIVE])
    turn = conjugate(weight * weight) * (1 / absolute_square(weight))
    return trace, turn * make_complex(real, imag)


@inline
def _weighted(plan: SpinMixing, work: Workspace, slot: int) -> Real:
    _, pieces, outputs, _ = work.sums.shape
    sums = shifted(real_view(work.sums, plan.lanes), slot * pieces * outputs)
    total = zero_like(sums[0])
    for piece in range(pieces):
        for output in range(outputs):
            total += plan.factors[unsigned(output)] * sums[piece * outputs + output]
    return total * real_view(work.weights, plan.lanes)[slot]
