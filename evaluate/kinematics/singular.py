"""Where a denominator of a process vanishes, and finding the points that are too close to that.

Apart from soft legs, the propagator of a set of legs diverges only if they are all collinear and
light, or on a boson's pole. So it is enough to watch the smallest sets that have a propagator: two
partons, a quark with a boson, two charged leptons, and a quark with a lepton pair.
"""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.errors import COLLINEAR, COLLINEAR_WITH_PAIR, GOOD
from colorsum.evaluate.kinematics.sets import UNIT, set_momentum, sum_outgoing_sets
from colorsum.evaluate.process import BEAMS, LegKind, Process
from colorsum.evaluate.process.boson import BosonKind
from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.lanes import Real, absolute, exceeds, zero_like
from colorsum.evaluate.vector.three_vectors import cross, inner, momentum_of, spatial
from colorsum.evaluate.vector.views import View

# Each of these leaves about six digits.
COLLINEAR_ANGLE = 1e-10
#: Of a quark and both leptons, whose current cancels to the square of their angle.
PAIR_ANGLE = 1e-4
#: The least |s - M^2 + i M Gamma| / M^2.
POLE_DISTANCE = 1e-9


class Singularities(NamedTuple):
    #: [leg], as bits the other legs that it must not be collinear with
    kept_apart: np.ndarray
    #: The legs of a lepton pair; and as bits, the quarks that must not be collinear with both.
    lepton: int
    antilepton: int
    quarks: int
    pair_angle: float
    #: Of the pair's Z or W. The mass is 0 if its width keeps every point away from the pole.
    mass: float
    width: float


def singularities_of(process: Process, is_double_double: bool) -> Singularities:
    """No light leg may lie along a beam either, since its light-cone momenta would vanish."""
    kept_apart, boson = np.zeros(process.legs, np.uint16), process.boson
    for leg, other in permutations(range(process.legs), 2):
        has_higgs = LegKind.HIGGS in (process.kinds[leg], process.kinds[other])
        if not has_higgs and (min(leg, other) < BEAMS or may_diverge(process, leg, other)):
            kept_apart[leg] |= 1 << other
    if boson is None or boson.kind is not BosonKind.LEPTON_PAIR:
        return Singularities(kept_apart, 0, 0, 0, 0.0, 0.0, 0.0)
    coupled = [leg for leg in process.quark_legs if _couples(process, leg)]
    quarks = sum(1 << leg for leg in coupled if min(leg, *boson.legs) >= BEAMS)
    (lepton, antilepton), (mass, width) = boson.legs, boson.mass_and_width
    angle = COLLINEAR_ANGLE if is_double_double else PAIR_ANGLE
    narrow_mass = mass if width < POLE_DISTANCE * mass else 0.0
    return Singularities(kept_apart, lepton, antilepton, quarks, angle, narrow_mass, width)


def may_diverge(process: Process, leg: int, other: int) -> bool:
    """Whether amplitudes can diverge where these two legs are collinear and light."""
    boson = process.boson
    colored_legs = [each for each in (leg, other) if not (boson and each in boson.legs)]
    if boson is None or len(colored_legs) == 2:
        return True
    if boson.kind is BosonKind.LEPTON_PAIR:  # the photon's pole
        return not colored_legs and not boson.has_neutrino
    return bool(colored_legs) and _couples(process, colored_legs[0])


def _couples(process: Process, leg: int) -> bool:
    assert process.boson is not None
    return bool(process.boson.couplings(abs(process.codes[leg]), process.masses[leg]).any())


@inline
def find_collinear(
    p: View, masses: np.ndarray, singular: Singularities, total: Real, watched: int
) -> tuple[int, int, int, int]:
    """As `find_fault`, for the caller's momenta, which have this `total` energy."""
    bound = 4 * COLLINEAR_ANGLE * total * total
    for other in range(1, len(masses)):
        for leg in range(other):
            a, b = momentum_of(p, leg), momentum_of(p, other)
            # One component of the cross product clears nearly every pair.
            if not watched & exceeds(bound, absolute(a[2] * b[3] - a[3] * b[2])):
                continue
            lanes = watched & _within(p, leg, other, COLLINEAR_ANGLE)
            if lanes and singular.kept_apart[leg] >> other & 1:
                lanes &= _light(p, masses, leg, COLLINEAR_ANGLE)
                lanes &= _light(p, masses, other, COLLINEAR_ANGLE)
                if lanes:
                    return COLLINEAR, leg, other, lanes
    lepton, angle = singular.lepton, singular.pair_angle
    of_pair = watched & _within(p, lepton, singular.antilepton, angle) if singular.quarks else 0
    for quark in range(len(masses) if of_pair else 0):
        lanes = of_pair & _within(p, quark, lepton, angle) & _light(p, masses, quark, angle)
        lanes &= _light(p, masses, lepton, angle) & _light(p, masses, singular.antilepton, angle)
        if lanes and singular.quarks >> quark & 1:
            return COLLINEAR_WITH_PAIR, quark, lepton, lanes
    return GOOD, 0, 0, 0


@inline
def lanes_on_pole(state: View, legs: int, singular: Singularities) -> int:
    """For the momenta as the recursion takes them."""
    unit, members = state[UNIT].real, 1 << singular.lepton | 1 << singular.antilepton
    sum_outgoing_sets(state, legs)
    _, s = set_momentum(state, legs, members, zero_like(unit))
    offset = s / (2 * singular.mass * singular.mass * unit) - 1  # the beams have s = 2 there
    width = singular.width / singular.mass
    return exceeds(zero_like(s) + (POLE_DISTANCE**2 - width * width), offset * offset)


@inline
def _within(p: View, leg: int, other: int, angle: float) -> int:
    a, b = spatial(momentum_of(p, leg)), spatial(momentum_of(p, other))
    along, across = angle * inner(a, b), cross(a, b)
    return exceeds(along * absolute(along), inner(across, across))


@inline
def _light(p: View, masses: np.ndarray, leg: int, angle: float) -> int:
    """The lanes in which a leg's mass does not screen that angle."""
    energy = momentum_of(p, leg)[0]
    return exceeds(angle * energy, zero_like(energy) + masses[leg])
