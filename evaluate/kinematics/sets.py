"""The legs of the rows in flight, and the momentum of every set of legs.

Sets of legs are bit masks, and all momenta are taken as outgoing. A mass m appears as
mu = m / sqrt(2), so that k+ k- = |k|^2 + mu^2.
"""

from typing import NamedTuple

from colorsum.evaluate.process import BEAMS
from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.lanes import (
    Complex,
    Real,
    add_in_order,
    make_complex,
    partwise_product,
    zero_like,
)
from colorsum.evaluate.vector.views import View, shifted

# The complex numbers of a leg: k+ + i k-; k; mu + i mu^2; the weights of outgoing helicity + and -;
# and a massive leg's reference spinor.
ALONG, ACROSS, MASS, POSITIVE, NEGATIVE, SPINOR = range(6)
LEG_SIZE = 7
#: Beam 0 has no mass, so its spinor's place holds 1/s of the beams, in the caller's unit.
UNIT = SPINOR
#: Among the masses of the legs, that of a Higgs: it is whatever its momentum has.
ANY_MASS = -1.0
# A set of outgoing legs has the first two of them, and the sums over its pairs of 2 p.q and
# over its legs of mu^2.
_PAIRS = 2
_SET_SIZE = 3


class Momentum(NamedTuple):
    plus: Real
    minus: Real
    k: Complex


def kinematics_size(legs: int) -> int:
    """How many complex numbers the legs and their sets take."""
    return LEG_SIZE * legs + _SET_SIZE * 2 ** (legs - BEAMS)


@inline
def leg_numbers(numbers: View, leg: int) -> View:
    """A leg's state as real numbers."""
    return shifted(numbers, 2 * LEG_SIZE * leg)


@inline
def absolute_square(z: Complex) -> Real:
    squares = partwise_product(z, z)
    return squares.real + squares.imag


@inline
def sum_outgoing_sets(state: View, legs: int) -> None:
    """Virtualities are sums over pairs, which do not cancel near a collinear limit."""
    sets, zero = shifted(state, LEG_SIZE * legs), zero_like(state[0])
    sets[ALONG] = sets[ACROSS] = sets[_PAIRS] = zero
    for high in range(legs - BEAMS):
        new, with_high = (
            shifted(state, LEG_SIZE * (BEAMS + high)),
            shifted(sets, _SET_SIZE << high),
        )
        x, mu_squared = new[ALONG].real, new[MASS].imag
        # `with_high` first collects the pairs that include the new leg, then all pairs.
        with_high[_PAIRS] = make_complex(zero.real, mu_squared)
        for low in range(high):
            old = shifted(state, LEG_SIZE * (BEAMS + low))
            y, masses = old[ALONG].real, x * x * old[MASS].imag
            across = absolute_square(y * new[ACROSS] - x * old[ACROSS])
            pair = 2 * (across + masses + y * y * mu_squared) / (x * y)
            for rest in range(1 << low):
                total = with_high[_SET_SIZE * rest + _PAIRS] + make_complex(pair, zero.real)
                with_high[_SET_SIZE * (rest + (1 << low)) + _PAIRS] = total
        for start in range(0, _SET_SIZE << high, _SET_SIZE):
            with_high[start + ALONG] = sets[start + ALONG] + new[ALONG]
            with_high[start + ACROSS] = sets[start + ACROSS] + new[ACROSS]
            with_high[start + _PAIRS] += sets[start + _PAIRS]


@inline
def leg_momentum(leg: View) -> Momentum:
    """The physical momentum in a leg's state."""
    return Momentum(leg[ALONG].real, leg[ALONG].imag, leg[ACROSS])


@inline
def set_momentum(state: View, legs: int, members: int, mu_squared: Real) -> tuple[Momentum, Real]:
    """The momentum of a set of legs, and its square less the squared mass 2 `mu_squared`.

    A beam enters as minus the outgoing legs that are *not* in the set, so nothing cancels,
    and k+ vanishes only for beam 1 alone and for its complement.
    """
    sets, beams = shifted(state, LEG_SIZE * legs), members & 3
    inside = shifted(sets, _SET_SIZE * (members >> BEAMS))
    outside = shifted(sets, _SET_SIZE * (((1 << legs) - 1 - members) >> BEAMS))
    if beams == 0 or beams == 3:
        side, sign = (outside, -1.0) if beams else (inside, 1.0)
        along, sums = sign * side[ALONG], side[_PAIRS]
        p = Momentum(along.real, along.imag, sign * side[ACROSS])
        return p, sums.real + 2 * add_in_order(sums.imag, -mu_squared)
    plus = -outside[ALONG].real if beams == 1 else inside[ALONG].real
    minus = -outside[ALONG].imag if beams == 2 else inside[ALONG].imag
    k = inside[ACROSS]
    return Momentum(plus, minus, k), 2 * (plus * minus - absolute_square(k) - mu_squared)
