"""What can be wrong with a phase-space point: finding it in a kernel, and putting it in words."""

from math import atan2, hypot
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.errors import (
    ALONG_BEAMS,
    COLLINEAR,
    COLLINEAR_WITH_PAIR,
    GOOD,
    NEGATIVE_ENERGY,
    NOT_FINITE,
    NOT_TRANSVERSE,
    OFF_SHELL,
    ON_POLE,
    OVERFLOW,
    SCALE,
    SOFT,
    UNCONSERVED,
)
from colorsum.evaluate.kinematics.misfits import off_shell, unconserved
from colorsum.evaluate.kinematics.sets import ANY_MASS
from colorsum.evaluate.kinematics.singular import (
    COLLINEAR_ANGLE,
    PAIR_ANGLE,
    POLE_DISTANCE,
    Singularities,
    find_collinear,
    may_diverge,
)
from colorsum.evaluate.kinematics.tolerances import TOLERANCE, usual_energy_error
from colorsum.evaluate.process import BEAMS, LegKind, Process
from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.lanes import Real, absolute, exceeds, if_positive, sqrt, zero_like
from colorsum.evaluate.vector.three_vectors import inner, momentum_of, spatial
from colorsum.evaluate.vector.views import View

SOFT_FRACTION = 1e-14
_MIN_ENERGY, _MAX_ENERGY = 1e-12, 1e14
# |p|^2 may be so much of E^2 for a leg of any mass. More could be a rounded spacelike momentum.
_TIMELIKE = 1 - 1e-14
_LARGEST_FLOAT = float(np.finfo(float).max)
# Conserving momentum may change transverse momenta by this fraction, or by so many tolerances.
_MOST_CHANGE, _MOST_CHANGE_IN_TOLERANCES = 0.01, 10
_usual_energy_error = inline(usual_energy_error)


class Fault(NamedTuple):
    code: int
    point: int
    leg: int
    #: A second leg, or a component.
    other: int


def required_masses(process: Process) -> np.ndarray:
    """[leg], as kernels take them."""
    return np.where([kind is LegKind.HIGGS for kind in process.kinds], ANY_MASS, process.masses)


@inline
def find_fault(
    p: View,
    masses: np.ndarray,
    singular: Singularities,
    tolerance: Real,
    change_squared: Real,
    watched: int,
) -> tuple[int, int, int, int]:
    """The first check that fails in the `watched` lanes: its code, leg, `other` and those lanes.

    Lanes are bits. A `tolerance` other than 0 is the allowed error relative to the total energy.
    `change_squared` is from `to_light_cone`.
    """
    misfit = _find_misfit(p, masses, singular, tolerance, change_squared, watched)
    if misfit[0] == GOOD:
        return misfit
    # These two always cause a misfit as well, so good points are spared looking for them.
    zero = zero_like(p[0])
    for leg in range(len(masses)):
        k = momentum_of(p, leg)
        size = absolute(k[0]) / 4 + absolute(k[1]) / 4 + absolute(k[2]) / 4 + absolute(k[3]) / 4
        lanes = watched & exceeds(size, zero + _LARGEST_FLOAT)
        if lanes:
            return NOT_FINITE, leg, 0, lanes
    for leg in range(len(masses)):
        lanes = watched & exceeds(zero, momentum_of(p, leg)[0])
        if lanes:
            return NEGATIVE_ENERGY, leg, 0, lanes
    return misfit


@inline
def _find_misfit(
    p: View,
    masses: np.ndarray,
    singular: Singularities,
    tolerance: Real,
    change_squared: Real,
    watched: int,
) -> tuple[int, int, int, int]:
    legs, total, zero = len(masses), _total_energy(p), zero_like(p[0])
    lanes = watched & (exceeds(total, zero + _MAX_ENERGY) | exceeds(zero + _MIN_ENERGY, total))
    if lanes:
        return SCALE, 0, 0, lanes
    soft = SOFT_FRACTION * total
    for leg in range(legs):
        k = momentum_of(p, leg)
        # Energies are compared by their squares, since roots are slow.
        on_shell = inner(spatial(k), spatial(k)) + masses[leg] * masses[leg]
        error = _allowed_error(k[0], total, tolerance)
        low, high = k[0] - error, k[0] + error
        lanes = watched & (exceeds(low * absolute(low), on_shell) | exceeds(on_shell, high * high))
        if masses[leg] == ANY_MASS:
            on_shell = k[0] * absolute(k[0])
            lanes = watched & exceeds(inner(spatial(k), spatial(k)), _TIMELIKE * on_shell)
        if lanes:
            return OFF_SHELL, leg, 0, lanes
        lanes = watched & (exceeds(soft, k[0]) | exceeds(soft * soft, on_shell))
        if lanes:
            return SOFT, leg, 0, lanes
    imbalance = if_positive(tolerance, (tolerance, zero + TOLERANCE)) * total
    for component in range(4):
        excess = -p[component] - momentum_of(p, 1)[component]
        for leg in range(BEAMS, legs):
            excess += momentum_of(p, leg)[component]
        lanes = watched & exceeds(absolute(excess), imbalance)
        if lanes:
            return UNCONSERVED, 0, component, lanes
    collinear = find_collinear(p, masses, singular, total, watched)
    if collinear[0] != GOOD:
        return collinear
    most = _MOST_CHANGE_IN_TOLERANCES * tolerance
    most = if_positive(most - _MOST_CHANGE, (most, zero + _MOST_CHANGE))
    lanes = watched & exceeds(change_squared, most * most)
    if lanes:
        return ALONG_BEAMS, 0, 0, lanes
    return GOOD, 0, 0, 0


@inline
def lanes_not_transverse(p: View, leg: int, vector: View, tolerance: Real) -> int:
    """As far as the rounding that `find_fault` admits can tell."""
    k = momentum_of(p, leg)
    size = absolute(vector[0]) + sqrt(inner(spatial(vector), spatial(vector)))
    product = vector[0] * k[0] - inner(spatial(vector), spatial(k))
    return exceeds(absolute(product), size * _allowed_error(k[0], _total_energy(p), tolerance))


@inline
def _total_energy(p: View) -> Real:
    return p[0] + momentum_of(p, 1)[0]


@inline
def _allowed_error(energy: Real, total: Real, tolerance: Real) -> Real:
    return if_positive(tolerance, (tolerance * total, _usual_energy_error(energy, total)))


def explain(
    fault: Fault, process: Process, p: np.ndarray, tolerance: float, fits_energy_last: bool
) -> str:
    """The cause of a fault in the momenta `p`."""
    code, _, leg, other = fault
    name, total = f"leg {leg} (counting from 0)", float(p[0, 0]) + float(p[1, 0])
    allowed = f"{tolerance or TOLERANCE:g}"
    if code == OVERFLOW:
        return "the result overflows; the point is too close to a soft or collinear limit"
    if code == NOT_TRANSVERSE:
        return f"the vector is not transverse to the momentum of {name}, {p[leg].tolist()}"
    if code == NOT_FINITE:
        return f"{name} has a NaN or infinite component: {p[leg].tolist()}"
    if code == COLLINEAR:
        a, b = p[leg, 1:], p[other, 1:]
        cause = "where the amplitude diverges"
        if not may_diverge(process, leg, other):
            cause = "and no massless leg may lie along a beam"
        return (
            f"{name} and leg {other} are collinear, {cause}: they are "
            f"{atan2(hypot(*np.cross(a, b)), a @ b):.3g} rad apart, and the least is "
            f"{COLLINEAR_ANGLE:g}"
        )
    if code == COLLINEAR_WITH_PAIR:
        return (
            f"{name} is collinear with both leptons, where its propagator diverges: they must not "
            f"lie within {PAIR_ANGLE:g} rad, or in double-double {COLLINEAR_ANGLE:g}"
        )
    if code == ON_POLE:
        return (
            f"{name} and leg {other} are on the pole of their boson, to a relative "
            f"{POLE_DISTANCE:g}, where the amplitude diverges; give the boson a width"
        )
    if code == ALONG_BEAMS:
        return (
            "the outgoing legs are so close to the beams that the imbalance across them is over "
            f"{max(_MOST_CHANGE, _MOST_CHANGE_IN_TOLERANCES * tolerance):.0%} of their transverse "
            "momenta, which leaves their angles undetermined"
        )
    if fits_energy_last:
        return (
            f"{name} is not a momentum (E, px, py, pz) on its mass shell, but the point fits the "
            "order (px, py, pz, E); move the energy first, as numpy.roll(momenta, 1, axis=-1) does"
        )
    if code == NEGATIVE_ENERGY:
        return (
            f"{name} has the negative energy {p[leg, 0]:.9g}; "
            "give physical momenta, the two incoming ones first"
        )
    if code == SCALE:
        return f"the total energy {total:.3g} is outside {_MIN_ENERGY:g} to {_MAX_ENERGY:g}"
    if code == SOFT:
        energy = min(float(p[leg, 0]), hypot(*p[leg, 1:], process.masses[leg]))
        return (
            f"{name} is soft, where the amplitude diverges: it has {energy / total:.3g} of the "
            f"total energy, and the least is {SOFT_FRACTION:g}"
        )
    if code == OFF_SHELL and process.kinds[leg] is LegKind.HIGGS:
        return off_shell(process, leg, p, process.masses[leg])
    if code == OFF_SHELL:
        return f"{off_shell(process, leg, p, process.masses[leg])} to a relative {allowed}"
    return f"{unconserved(p, other)}, more than {allowed} of the energy {total:.6g}"
