"""From the caller's momenta to light-cone momenta in the frame of the beams.

In that frame beam 0 has only k+ = (E + pz)/sqrt(2), and beam 1 only k- = (E - pz)/sqrt(2).
A boost along the beams and a change of unit make both 1. Across them, k = (px + i py)/sqrt(2).
"""

from math import sqrt as scalar_sqrt
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.kinematics.sets import (
    ANY_MASS,
    MASS,
    NEGATIVE,
    POSITIVE,
    SPINOR,
    UNIT,
    leg_numbers,
)
from colorsum.evaluate.process import BEAMS
from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.lanes import (
    Real,
    absolute,
    as_precise_as,
    exceeds,
    if_positive,
    rounded,
    sqrt,
    zero_like,
)
from colorsum.evaluate.vector.three_vectors import (
    Vector,
    cross,
    direction,
    inner,
    momentum_of,
    spatial,
)
from colorsum.evaluate.vector.views import View

FourVector = tuple[Real, Real, Real, Real]

# A leg's mass is stored last, so until then its two places are free.
_TRANSVERSE_MASS, _GIVEN_MASS = 2 * MASS, 2 * MASS + 1


class Frame(NamedTuple):
    """Three axes, and a boost across the third."""

    x: Vector
    y: Vector
    z: Vector
    vx: Real
    vy: Real
    gamma: Real
    is_given: bool


@inline
def to_light_cone(
    given: View, p: View, masses: np.ndarray, probe: int, vector: View
) -> tuple[Real, Real]:
    """Store the `given` legs in `p`, on shell and conserved, and in the precision of `p`.

    The gluon `probe`, unless it is -1, gets the polarization `vector`. Returns the factor for
    |amplitude|^2, which restores the unit of energy and the 1/sqrt(2) per vertex that kernels
    omit; and the square of the relative change that conserving momentum took.
    """
    zero = zero_like(p[0])
    frame = _beam_frame(_spatial(zero, given), _spatial(zero, momentum_of(given, 1)))
    for leg in range(BEAMS, len(masses)):
        k, q = leg_numbers(p, leg), _spatial(zero, momentum_of(given, leg))
        mass = as_precise_as(zero, masses[leg])
        if masses[leg] == ANY_MASS:
            energy = as_precise_as(zero, momentum_of(given, leg)[0])
            mass = sqrt(energy * energy - inner(q, q))
        elif masses[leg]:
            _store_reference_spinor(k, q, frame)
        k[_GIVEN_MASS] = mass
        k[0], k[1], k[2], k[3] = _seen_from(frame, sqrt(inner(q, q) + mass * mass), q)
    plus, minus, change_squared = _restore(p, len(masses))
    if probe >= 0:
        polarization = _seen_from(frame, as_precise_as(zero, vector[0]), _spatial(zero, vector))
        _polarize(leg_numbers(p, probe), probe, polarization)
    return rounded(_normalize(p, masses, plus, minus)), rounded(change_squared)


@inline
def _spatial(like: Real, k: View) -> Vector:
    return as_precise_as(like, k[1]), as_precise_as(like, k[2]), as_precise_as(like, k[3])


@inline
def _beam_frame(first: Vector, second: Vector) -> Frame:
    """The frame in which the first beam is along +z and the second along -z.

    Seen along the difference of their directions, the beams share one transverse velocity.
    """
    zero = zero_like(first[0])
    across = absolute(first[0]) + absolute(first[1]) + absolute(second[0]) + absolute(second[1])
    if not (exceeds(across, zero) or exceeds(second[2], first[2])):  # the usual case, at no cost
        one = zero + 1
        return Frame((one, zero, zero), (zero, one, zero), (zero, zero, one), zero, zero, one, True)
    first, second = direction(first), direction(second)
    apart = (first[0] - second[0], first[1] - second[1], first[2] - second[2])
    gamma, z = 2 / sqrt(inner(apart, apart)), direction(apart)
    near_y = if_positive(absolute(z[1]) - 0.7, (zero + 1, zero))
    x = direction(cross((near_y, 1 - near_y, zero), z))
    y = cross(z, x)
    vx, vy = (inner(first, x) + inner(second, x)) / 2, (inner(first, y) + inner(second, y)) / 2
    return Frame(x, y, z, vx, vy, gamma, False)


@inline
def _seen_from(frame: Frame, energy: Real, q: Vector) -> FourVector:
    if frame.is_given:
        return energy, q[0], q[1], q[2]
    px, py, gamma = inner(q, frame.x), inner(q, frame.y), frame.gamma
    along = frame.vx * px + frame.vy * py
    shift = gamma * (gamma / (gamma + 1) * along - energy)
    return gamma * (energy - along), px + shift * frame.vx, py + shift * frame.vy, inner(q, frame.z)


@inline
def _store_reference_spinor(k: View, q: Vector, frame: Frame) -> None:
    """The spinor of the light ray that runs against the leg in the caller's frame.

    Spin along it is helicity in that frame, whatever boosts follow. At rest it runs along -z.
    """
    length, zero = sqrt(inner(q, q)), zero_like(k[0])
    scale = if_positive(length, (-1 / length, zero))
    ray = scale * q[0], scale * q[1], if_positive(length, (scale * q[2], zero - 1))
    energy, x, y, z = _seen_from(frame, zero + 1, ray)
    # Of the two proportional forms (r+, r) and (r*, r-), take the one that cannot vanish.
    large = energy + absolute(z)
    k[2 * SPINOR], k[2 * SPINOR + 1] = if_positive(z, (large, x)), if_positive(z, (zero, -y))
    k[2 * SPINOR + 2], k[2 * SPINOR + 3] = if_positive(z, (x, large)), if_positive(z, (y, zero))


@inline
def _restore(p: View, legs: int) -> tuple[Real, Real, Real]:
    """Turn (E, px, py, pz) into (E + pz, E - pz, px, py), without a transverse imbalance.

    Each leg keeps its rapidity, and its pT changes by one vector `shift` times its transverse mass.
    That moves all directions smoothly, so every invariant, however small, changes by a relative
    amount of the order of `shift`. The beams are then whatever the outgoing legs add up to.
    Returns the sums of E + pz and of E - pz, and the square of `shift`.
    """
    excess_x = excess_y = total = plus = minus = zero_like(p[0])
    for leg in range(BEAMS, legs):
        k = leg_numbers(p, leg)
        mass = k[_GIVEN_MASS]
        px, py, _ = spatial(k)
        k[_TRANSVERSE_MASS] = sqrt(px * px + py * py + mass * mass)
        excess_x, excess_y, total = excess_x + px, excess_y + py, total + k[_TRANSVERSE_MASS]
    per_total = 1 / total
    shift_x, shift_y = -excess_x * per_total, -excess_y * per_total
    for leg in range(BEAMS, legs):
        k = leg_numbers(p, leg)
        mass = k[_GIVEN_MASS]
        (px, py, pz), before = spatial(k), k[_TRANSVERSE_MASS]
        px, py = px + before * shift_x, py + before * shift_y
        after_squared = px * px + py * py + mass * mass
        k[0], k[1] = _at_same_rapidity(k[0], pz, before * before, after_squared)
        k[2], k[3] = px, py
        plus, minus = plus + k[0], minus + k[1]
    return plus, minus, shift_x * shift_x + shift_y * shift_y


@inline
def _at_same_rapidity(energy: Real, pz: Real, before: Real, after: Real) -> tuple[Real, Real]:
    """E + pz and E - pz once the squared transverse mass has gone from `before` to `after`.

    E + pz grows by their mean over `before`, which to first order is the root of their ratio, and
    is as smooth but quicker. The mass shell gives each small component without cancellation.
    """
    large, mean = energy + absolute(pz), (before + after) / 2
    above, below = if_positive(pz, (large * mean, mean)), if_positive(pz, (before, large))
    per_both = 1 / (above * below)  # dividing is slow
    return above * above * per_both, after * (below * below * per_both)


@inline
def _polarize(k: View, leg: int, vector: FourVector) -> None:
    """Weight a gluon's helicities so that they add up to `vector`, less its gauge part."""
    energy, x, y, z = vector
    if leg >= BEAMS:
        gauge = (energy + z) / k[0]
        x, y = x - gauge * k[2], y - gauge * k[3]
    x, y = x / scalar_sqrt(2), y / scalar_sqrt(2)
    y = -y if leg == 1 else y  # it moves along -z
    k[2 * POSITIVE], k[2 * POSITIVE + 1], k[2 * NEGATIVE], k[2 * NEGATIVE + 1] = x, y, x, -y


@inline
def _normalize(p: View, masses: np.ndarray, plus: Real, minus: Real) -> Real:
    zero, per_s = zero_like(plus), 1 / (plus * minus)
    per_energy, factor = sqrt(per_s), zero + 0.25
    p[2 * UNIT] = per_s
    for leg in range(len(masses)):
        # Kernels tell a massless quark by its mass in all lanes, which a NaN in one must not spoil.
        k = leg_numbers(p, leg)
        mu = k[_GIVEN_MASS] * per_energy if masses[leg] else zero
        k[2 * MASS], k[2 * MASS + 1] = mu, mu * mu
        if leg < BEAMS:
            k[0], k[1], k[2], k[3] = zero + (1 - leg), zero + leg, zero, zero
            continue
        k[0], k[1] = k[0] * minus * per_s, k[1] * plus * per_s
        k[2], k[3] = k[2] * per_energy, k[3] * per_energy
        if masses[leg] > 0:
            boost = minus * per_energy
            k[2 * SPINOR], k[2 * SPINOR + 1] = boost * k[2 * SPINOR], boost * k[2 * SPINOR + 1]
        if leg >= 2 * BEAMS:
            factor *= per_s
    return factor * plus * minus if len(masses) == BEAMS + 1 else factor
