"""The current of the photon or the lepton pair, as it arrives at a quark line.

It has the components (a, b, A-, A+), and holds the coupling to one flavor and one Weyl half. So
the recursion joins it like any other current, and knows nothing of charges.
"""

from math import sqrt as scalar_sqrt
from typing import Any, NamedTuple

import numpy as np

from colorsum.evaluate.kinematics.sets import LEG_SIZE, UNIT, absolute_square, set_momentum
from colorsum.evaluate.ordered import feynman
from colorsum.evaluate.ordered.feynman import Four
from colorsum.evaluate.ordered.particles import ANTIQUARK, FIRST, QUARK
from colorsum.evaluate.process.boson import LEFT_HANDED, RIGHT_HANDED, Boson
from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.lanes import Complex, Real, make_complex, sqrt, zero_like
from colorsum.evaluate.vector.records import signed
from colorsum.evaluate.vector.views import View, shifted


class BosonPlan(NamedTuple):
    #: The legs of the leptons, as bits, and that of the antilepton. A photon has no leptons.
    leptons: int
    antilepton: int
    #: [flavor, the quark's chirality, the lepton's, pole], as in `Boson.couplings`
    couplings: np.ndarray
    mass: float
    width: float
    #: As in `Sharing`.
    averages_couplings: bool

    def without_couplings(self) -> BosonPlan:
        """With the photon's propagator alone."""
        return self._replace(couplings=np.ones_like(self.couplings) * [1.0, 0.0])


def plan_boson(boson: Boson | None, flavors: list[int], averages_couplings: bool) -> BosonPlan:
    """`flavors` are the PDG codes of the skeleton's flavors."""
    if boson is None:
        return BosonPlan(0, 0, np.zeros((0, 2, 2, 2)), 0.0, 0.0, False)
    # Each vertex of the kernels has a gluon's 1/sqrt(2). The sign keeps the rule for the phase of
    # an amplitude (docs/conventions.md) that of the partons alone.
    factor = -scalar_sqrt(2) if boson.is_photon else -2.0
    couplings = factor * np.array([boson.couplings(flavor) for flavor in flavors])
    leptons = 0 if boson.is_photon else sum(1 << leg for leg in boson.legs)
    return BosonPlan(leptons, boson.legs[-1], couplings, *boson.mass_and_width, averages_couplings)


@inline
def boson_current(
    plan: BosonPlan, external: Any, kinematics: View, legs: int, positive: Real, negative: Real
) -> Four:
    """For these weights of the outgoing helicities + and - of the photon or the lepton."""
    leg, flavor, zero = signed(external.leg), signed(external.flavor), zero_like(positive)
    hand = RIGHT_HANDED if external.half == FIRST else LEFT_HANDED
    leg_state = shifted(kinematics, LEG_SIZE * leg)
    if not plan.leptons:
        plus, minus = make_complex(positive, zero), make_complex(negative, zero)
        a, b, u, _ = feynman.external_gluon(leg_state, leg, plus, minus)
        return feynman.scaled(plan.couplings[flavor, hand, 0, 0], (a, b, u, zero_like(u)))
    other = plan.antilepton
    lepton = feynman.external_quark(leg_state, leg, QUARK, positive, negative)
    other_state = shifted(kinematics, LEG_SIZE * other)
    antilepton = feynman.external_quark(other_state, other, ANTIQUARK, negative, positive)
    s, pole = heavy_propagator(plan, kinematics, legs)
    right = _coupling(plan, flavor, hand, RIGHT_HANDED, s, pole)
    left = _coupling(plan, flavor, hand, LEFT_HANDED, s, pole)
    coupled = right * lepton[0], right * lepton[1], left * lepton[2], left * lepton[3]
    return feynman.fermion_current(coupled, antilepton)


@inline
def heavy_propagator(plan: BosonPlan, kinematics: View, legs: int) -> tuple[Real, Complex]:
    """The leptons' s, and 1/(s - M^2 + i M Gamma) of the Z or the W."""
    unit = kinematics[UNIT].real
    _, s = set_momentum(kinematics, legs, plan.leptons, zero_like(unit))
    mass = 2 * plan.mass * unit  # the beams have s = 2 in the kernels' unit
    real, imaginary = s - plan.mass * mass, plan.width * mass
    return s, make_complex(real, -imaginary) * (1 / (real * real + imaginary * imaginary))


@inline
def _coupling(
    plan: BosonPlan, flavor: int, quark_hand: int, lepton_hand: int, s: Real, pole: Complex
) -> Complex:
    own = _both_poles(plan, flavor, quark_hand, lepton_hand, s, pole)
    if not plan.averages_couplings:
        return own
    image = _both_poles(plan, flavor, 1 - quark_hand, 1 - lepton_hand, s, pole)
    return make_complex(sqrt((absolute_square(own) + absolute_square(image)) / 2), zero_like(s))


@inline
def _both_poles(
    plan: BosonPlan, flavor: int, quark_hand: int, lepton_hand: int, s: Real, pole: Complex
) -> Complex:
    """The vertices times the propagators, where `pole` is that of the Z or the W."""
    photon = plan.couplings[flavor, quark_hand, lepton_hand, 0]
    heavy = plan.couplings[flavor, quark_hand, lepton_hand, 1] * pole
    # Without a photon, the pair may have s = 0.
    return heavy + make_complex(photon / s, zero_like(s)) if photon else heavy
