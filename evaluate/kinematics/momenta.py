"""From the caller's momenta to checked light-cone momenta in the frame of the beams.

In that frame beam 0 has only k+ = (E + pz)/sqrt(2), and beam 1 only k- = (E - pz)/sqrt(2).
A boost along the beams and a change of unit make both 1. A leg is stored as
(k+, k-, Re k, Im k), with k = (px + i py)/sqrt(2). The array of a batch is indexed
[point // 8, leg, component, point % 8], and its last point is repeated to fill it.
"""

import numpy as np

from colorsum.evaluate.arguments import kernel_array
from colorsum.evaluate.errors import PointError
from colorsum.evaluate.kinematics.faults import GOOD, explain, find_fault
from colorsum.evaluate.process import BEAMS
from colorsum.evaluate.vector.jit import inline, kernel
from colorsum.evaluate.vector.lanes import (
    FULL_WIDTH,
    SINGLE,
    WIDE,
    Real,
    View,
    absolute,
    if_positive,
    real_view,
    shifted,
    sqrt,
    zero_like,
)
from colorsum.evaluate.vector.three_vectors import cross, direction, inner, spatial


def to_light_cone(
    momenta: np.ndarray, first_point: int, tolerances: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Light-cone momenta, on shell and conserved, and each point's factor for |amplitude|^2.

    The factor restores the unit of energy, and the 1/sqrt(2) per vertex that kernels omit.
    """
    light_cone, factors, (point, fault, _, _) = _convert_batch(momenta, tolerances)
    if fault == GOOD:
        return light_cone, factors[: len(momenta)]
    # The kernel checks a vector of points at once, so find the first bad one of them.
    while _is_good(momenta[point], tolerances[point:]):
        point += 1
    p = momenta[point].astype(float)
    _, fault, leg, other = _convert_batch(p[None], tolerances[point:])[2]
    reason = explain(
        p, fault, leg, other, fits_energy_last=_is_good(np.roll(p, 1, axis=1), tolerances[point:])
    )
    raise PointError(first_point + point, reason)


def _is_good(p: np.ndarray, tolerances: np.ndarray) -> bool:
    _, fault, _, _ = _convert_batch(p[None], tolerances)[2]
    return fault == GOOD


def _convert_batch(
    momenta: np.ndarray, tolerances: np.ndarray
) -> tuple[np.ndarray, np.ndarray, tuple[int, ...]]:
    points, legs, _ = momenta.shape
    vectors = -(-points // FULL_WIDTH)
    light_cone, factors = np.empty((vectors, legs, 4, FULL_WIDTH)), np.empty(vectors * FULL_WIDTH)
    factors[:points], factors[points:] = tolerances[:points], tolerances[points - 1]
    return light_cone, factors, _convert(kernel_array(momenta), light_cone, factors)


@kernel
def _convert(
    momenta: np.ndarray, light_cone: np.ndarray, factors: np.ndarray
) -> tuple[int, int, int, int]:
    legs = momenta.shape[1]
    for vector in range(len(light_cone)):
        numbers = real_view(light_cone[vector], SINGLE)
        for lane in range(FULL_WIDTH):
            point = real_view(momenta[min(FULL_WIDTH * vector + lane, len(momenta) - 1)], SINGLE)
            for leg in range(legs):
                for component in range(4 * leg, 4 * leg + 4):
                    numbers[FULL_WIDTH * component + lane] = point[component]
        p = real_view(light_cone[vector], WIDE)
        fault, leg, other = find_fault(p, legs, real_view(factors, WIDE)[vector])
        if fault != GOOD:
            return FULL_WIDTH * vector, fault, leg, other
        _to_beam_frame(p, legs)
        real_view(factors, WIDE)[vector] = _restore_and_normalize(p, legs)
    return 0, GOOD, 0, 0


@inline
def _to_beam_frame(p: View, legs: int) -> None:
    """Transform the outgoing legs so that beam 0 is along +z and beam 1 along -z.

    Seen along the difference of their directions, the beams share one transverse velocity.
    For beams on the z axis every step is exact.
    """
    first, second = direction(spatial(p, 0)), direction(spatial(p, 1))
    difference = (first[0] - second[0], first[1] - second[1], first[2] - second[2])
    gamma, z = 2 / sqrt(inner(difference, difference)), direction(difference)
    zero = zero_like(gamma)
    near_y = if_positive(absolute(z[1]) - 0.7, (zero + 1, zero))
    x = direction(cross((near_y, 1 - near_y, zero), z))
    y = cross(z, x)
    vx, vy = (inner(first, x) + inner(second, x)) / 2, (inner(first, y) + inner(second, y)) / 2
    for leg in range(BEAMS, legs):
        q, out = spatial(p, leg), shifted(p, 4 * leg)
        energy, px, py = sqrt(inner(q, q)), inner(q, x), inner(q, y)
        along = vx * px + vy * py
        shift = gamma * (gamma / (gamma + 1) * along - energy)
        out[0], out[3] = gamma * (energy - along), inner(q, z)
        out[1], out[2] = px + shift * vx, py + shift * vy


@inline
def _restore_and_normalize(p: View, legs: int) -> Real:
    """Turn (E, px, py, pz) into exact light-cone momenta, and return the point's factor.

    The transverse imbalance goes to the legs in proportion to pT^2, which spares soft and
    forward ones. The mass shell then fixes each leg's smaller light-cone component without
    cancellation, and the beams are whatever the outgoing legs add up to.
    """
    zero = excess_x = excess_y = weight = plus = minus = zero_like(p[0])
    for leg in range(BEAMS, legs):
        px, py, _ = spatial(p, leg)
        excess_x, excess_y, weight = excess_x + px, excess_y + py, weight + px * px + py * py
    per_weight = 1 / weight
    for leg in range(BEAMS, legs):
        k, (px, py, pz) = shifted(p, 4 * leg), spatial(p, leg)
        share = (px * px + py * py) * per_weight
        px, py, large = px - share * excess_x, py - share * excess_y, k[0] + absolute(pz)
        small = (px * px + py * py) / large
        k[0], k[1] = if_positive(pz, (large, small)), if_positive(pz, (small, large))
        k[2], k[3] = px, py
        plus, minus = plus + k[0], minus + k[1]
    per_s = 1 / (plus * minus)
    per_energy, factor = sqrt(per_s), zero + 0.25
    for leg in range(BEAMS, legs):
        k = shifted(p, 4 * leg)
        k[0], k[1] = k[0] * minus * per_s, k[1] * plus * per_s
        k[2], k[3] = k[2] * per_energy, k[3] * per_energy
    for _ in range(legs - 4):
        factor *= per_s
    for index in range(4 * BEAMS):
        p[index] = zero
    p[0] = p[5] = zero + 1
    return factor
