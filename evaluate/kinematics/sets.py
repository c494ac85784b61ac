"""Legs loaded into lanes, and the momentum of every set of legs.

A *row* is one point with one helicity configuration; each lane of a kernel holds one row.
Sets of legs are bit masks, and all momenta are taken as outgoing.
"""

from typing import NamedTuple

import numpy as np

from colorsum.evaluate.helicities import VANISHING
from colorsum.evaluate.process import BEAMS
from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.lanes import (
    FULL_WIDTH,
    SINGLE,
    Complex,
    Lanes,
    Real,
    View,
    complex_view,
    make_complex,
    partwise_product,
    real_view,
    shifted,
    zero_like,
)

# Legs and sets of outgoing legs both take three complex slots. The first two hold
# k+ + i k- and k. The third holds a leg's weights for helicity + and -, or a set's virtuality.
_SLOTS = 3


class Rows(NamedTuple):
    """Row r is point r // per_point, with configuration r modulo the number given."""

    light_cone: np.ndarray
    configurations: np.ndarray
    per_point: int


class Momentum(NamedTuple):
    plus: Real
    minus: Real
    k: Complex
    s: Real


def kinematics_slots(legs: int) -> int:
    """How many complex slots `load_rows` uses at the start of its scratch array."""
    return _SLOTS * (legs + 2 ** (legs - BEAMS))


@inline
def load_rows(
    light_cone: np.ndarray,
    configurations: np.ndarray,
    per_point: int,
    first_row: int,
    scratch: np.ndarray,
    lanes: Lanes,
) -> None:
    """Fill the lanes from `first_row` on. Lanes past the last row repeat the last point."""
    width, legs = len(lanes), light_cone.shape[1]
    # Views keep the compiler from turning the strided stores into slow scatter instructions.
    given, numbers = real_view(light_cone, SINGLE), real_view(scratch, SINGLE)
    for lane in range(width):
        row = np.uint32(first_row + lane)
        vector, place = divmod(np.int64(row // np.uint32(per_point)), FULL_WIDTH)
        point = shifted(given, 4 * legs * FULL_WIDTH * vector + place)
        configuration = np.int64(configurations[row % np.uint32(len(configurations))])
        zero = zero_like(point[0])
        alive = zero + np.float64(configuration != VANISHING)
        for leg in range(legs):
            target = shifted(numbers, 2 * width * _SLOTS * leg + lane)
            for part in range(4):
                target[part * width] = point[(4 * leg + part) * FULL_WIDTH]
            positive = zero + (configuration >> leg & 1)
            target[4 * width], target[5 * width] = positive, alive - positive
    _sum_outgoing_sets(complex_view(scratch, lanes), legs)


@inline
def _sum_outgoing_sets(slots: View, legs: int) -> None:
    """Virtualities are sums over pairs, which do not cancel near a collinear limit."""
    outgoing, sets = shifted(slots, _SLOTS * BEAMS), shifted(slots, _SLOTS * legs)
    zero = zero_like(slots[0])
    sets[0] = sets[1] = sets[2] = zero
    for high in range(legs - BEAMS):
        along, k = outgoing[_SLOTS * high], outgoing[_SLOTS * high + 1]
        with_high = shifted(sets, _SLOTS << high)
        # `with_high` first collects the pairs that include the new leg, then all pairs.
        with_high[2] = zero
        for low in range(high):
            plus, other_k = outgoing[_SLOTS * low].real, outgoing[_SLOTS * low + 1]
            pair = 2 * absolute_square(plus * k - along.real * other_k) / (plus * along.real)
            for rest in range(1 << low):
                total = with_high[_SLOTS * rest + 2] + make_complex(pair, zero.real)
                with_high[_SLOTS * (rest + (1 << low)) + 2] = total
        for slot in range(0, _SLOTS << high, _SLOTS):
            with_high[slot], with_high[slot + 1] = sets[slot] + along, sets[slot + 1] + k
            with_high[slot + 2] += sets[slot + 2]


@inline
def absolute_square(z: Complex) -> Real:
    squares = partwise_product(z, z)
    return squares.real + squares.imag


@inline
def leg_state(slots: View, leg: int) -> tuple[Momentum, Real, Real]:
    """A leg's physical momentum, and its weights for outgoing helicity + and -."""
    along, k, weights = slots[_SLOTS * leg], slots[_SLOTS * leg + 1], slots[_SLOTS * leg + 2]
    return Momentum(along.real, along.imag, k, zero_like(along.real)), weights.real, weights.imag


@inline
def set_momentum(slots: View, legs: int, members: int) -> Momentum:
    """The momentum of a set of legs.

    A beam enters as minus the outgoing legs that are *not* in the set, so nothing cancels,
    and k+ vanishes only for beam 1 alone and for its complement.
    """
    inside = shifted(slots, _SLOTS * (legs + (members >> BEAMS)))
    outside = shifted(slots, _SLOTS * (legs + (((1 << legs) - 1 - members) >> BEAMS)))
    beams = members & 3
    if beams == 0:
        return Momentum(inside[0].real, inside[0].imag, inside[1], inside[2].real)
    if beams == 3:
        return Momentum(-outside[0].real, -outside[0].imag, -outside[1], outside[2].real)
    plus = -outside[0].real if beams == 1 else inside[0].real
    minus = -outside[0].imag if beams == 2 else inside[0].imag
    return Momentum(plus, minus, inside[1], 2 * (plus * minus - absolute_square(inside[1])))
