"""What can be wrong with a phase-space point: finding it in a kernel, and putting it in words."""

from math import hypot

import numpy as np

from colorsum.evaluate.process import BEAMS
from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.lanes import (
    Real,
    View,
    absolute,
    exceeds,
    if_positive,
    sqrt,
    zero_like,
)
from colorsum.evaluate.vector.three_vectors import cross, inner, spatial

#: Allowed |E - |p|| relative to the leg's energy, and imbalance relative to the total energy.
TOLERANCE = 1e-6
#: Further allowed |E - |p||, relative to the total energy, for files with fixed decimals.
_DECIMALS_TOLERANCE = 2e-8
_SOFT_FRACTION = 1e-14
_COLLINEAR_ANGLE = 1e-10
_MIN_ENERGY, _MAX_ENERGY = 1e-12, 1e14
_LARGEST_FLOAT = float(np.finfo(float).max)

GOOD, _NOT_FINITE, _NEGATIVE, _SCALE, _SOFT, _OFF_SHELL, _UNCONSERVED, _COLLINEAR = range(8)


@inline
def find_fault(p: View, legs: int, tolerance: Real) -> tuple[int, int, int]:
    """A fault of any lane of `p[4 * leg + component]`, its leg, and a second leg or component."""
    total, zero = p[0] + p[4], zero_like(p[0])
    for index in range(4 * legs):
        if exceeds(absolute(p[index]), zero + _LARGEST_FLOAT):
            return _NOT_FINITE, index // 4, 0
    for leg in range(legs):
        if exceeds(zero, p[4 * leg]):
            return _NEGATIVE, leg, 0
    if exceeds(total, zero + _MAX_ENERGY) or exceeds(zero + _MIN_ENERGY, total):
        return _SCALE, 0, 0
    for leg in range(legs):
        energy, length = p[4 * leg], sqrt(inner(spatial(p, leg), spatial(p, leg)))
        usual = TOLERANCE * energy + _DECIMALS_TOLERANCE * total
        if exceeds(absolute(energy - length), if_positive(tolerance, (tolerance * total, usual))):
            return _OFF_SHELL, leg, 0
        if exceeds(_SOFT_FRACTION * total, energy) or exceeds(_SOFT_FRACTION * total, length):
            return _SOFT, leg, 0
    for component in range(4):
        excess = -p[component] - p[4 + component]
        for leg in range(BEAMS, legs):
            excess += p[4 * leg + component]
        if exceeds(absolute(excess), if_positive(tolerance, (tolerance, zero + TOLERANCE)) * total):
            return _UNCONSERVED, 0, component
    for other in range(1, legs):
        for leg in range(other):
            along = _COLLINEAR_ANGLE * inner(spatial(p, leg), spatial(p, other))
            across = cross(spatial(p, leg), spatial(p, other))
            if exceeds(along * absolute(along), inner(across, across)):
                return _COLLINEAR, leg, other
    return GOOD, 0, 0


def explain(p: np.ndarray, fault: int, leg: int, other: int, fits_energy_last: bool) -> str:
    name, total = f"leg {leg} (counting from 0)", float(p[0, 0]) + float(p[1, 0])
    if fault == _NOT_FINITE:
        return f"{name} has a NaN or infinite component: {p[leg].tolist()}"
    if fault == _COLLINEAR:
        return f"{name} and leg {other} are exactly collinear, where the amplitude diverges"
    if fits_energy_last:
        return (
            f"{name} is not a massless momentum (E, px, py, pz), but the point fits the order "
            "(px, py, pz, E); move the energy first, as numpy.roll(momenta, 1, axis=-1) does"
        )
    if fault == _NEGATIVE:
        return (
            f"{name} has the negative energy {p[leg, 0]:.9g}; "
            "give physical momenta, the two incoming ones first"
        )
    if fault == _SCALE:
        return f"the total energy {total:.3g} is outside {_MIN_ENERGY:g} to {_MAX_ENERGY:g}"
    if fault == _SOFT:
        return f"{name} is exactly soft (E = {p[leg, 0]:.3g}), where the amplitude diverges"
    if fault == _OFF_SHELL:
        return (
            f"{name} is off shell: E = {p[leg, 0]:.10g} but |p| = {hypot(*p[leg, 1:]):.10g}; "
            f"partons must be massless to a relative {TOLERANCE:g}"
        )
    excess = p[BEAMS:, other].sum() - p[:BEAMS, other].sum()
    return (
        f"momentum is not conserved: the outgoing {('E', 'px', 'py', 'pz')[other]} differs from "
        f"that of legs 0 and 1 by {excess:.3g}, more than {TOLERANCE:g} of the energy {total:.6g}"
    )
