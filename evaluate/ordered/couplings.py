"""What kernels know of a process's boson, and its couplings at a point, with its propagators."""

from math import sqrt as scalar_sqrt
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.kinematics.sets import (
    LEG_SIZE,
    MASS,
    UNIT,
    Momentum,
    absolute_square,
    leg_momentum,
    set_momentum,
)
from colorsum.evaluate.process import Process
from colorsum.evaluate.process.boson import BosonKind
from colorsum.evaluate.process.electroweak import Chirality
from colorsum.evaluate.process.helicities import Sharing
from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.lanes import (
    Complex,
    Real,
    make_complex,
    sqrt,
    zero_like,
)
from colorsum.evaluate.vector.views import View, shifted

# Kernels take plain numbers.
PHOTON, UNDECAYED, LEPTON_PAIR, HIGGS_ON_QUARKS, HIGGS_ON_GLUONS = map(int, BosonKind)
#: The states of a W, a Z or a lepton pair. A right-handed lepton makes helicity +.
RIGHT, LEFT, LONGITUDINAL = *map(int, Chirality), len(Chirality)
#: What a current is multiplied by: its coupling; the root mean square of that and its parity
#: partner's; or nothing, where `parity_partners.py` applies the couplings afterwards.
OWN_COUPLING, MEAN_COUPLING, NO_COUPLING = range(3)


class BosonPlan(NamedTuple):
    kind: int
    legs: int
    #: The lepton and the antilepton, or else the boson's leg twice.
    first: int
    second: int
    #: [flavor, the parton's chirality, the lepton's, pole], as in `Boson.couplings`
    couplings: np.ndarray
    #: [flavor], whether its quarks see the part of a vector that lies along its momentum
    sees_momentum: np.ndarray
    mass: float
    width: float
    applied_coupling: int
    #: As in `Sharing`.
    pair_as_vector: bool


class Exchange(NamedTuple):
    """What passes between the quarks and a lepton pair."""

    momentum: Momentum
    s: Real
    #: 1/s of the photon, and 1/(s - M^2 + i M Gamma) of the Z or the W
    per_s: Real
    pole: Complex
    #: Of the leptons in the pair's rest frame, if it is taken as a vector: beta and 1/gamma.
    velocity: Real
    mass_share: Real


def plan_boson(
    process: Process, flavors: list[int], sharing: Sharing, mixes_parity: bool, nc: int
) -> BosonPlan:
    """`flavors` are the PDG codes of the skeleton's flavors."""
    if (boson := process.boson) is None:
        nothing = np.zeros((0, 2, 2, 2)), np.zeros(0, bool)
        return BosonPlan(0, 0, 0, 0, *nothing, 0.0, 0.0, OWN_COUPLING, False)
    masses = list(map(process.mass_of, flavors))
    couplings = np.array(list(map(boson.couplings, flavors, masses, strict=True)))
    # Each vertex of the kernels has a gluon's 1/sqrt(2). The sign keeps the rule for the phase of
    # an amplitude (docs/conventions.md) that of the partons alone.
    if not boson.is_higgs:
        couplings *= -2.0 if boson.kind is BosonKind.LEPTON_PAIR else -scalar_sqrt(2)
    if boson.kind is BosonKind.HIGGS_ON_GLUONS:
        # A U(1) gluon has one factor 1/Nc, though the Higgs cuts its propagator in two.
        couplings[1:] *= nc
    applied = MEAN_COUPLING if sharing.averages_couplings else OWN_COUPLING
    is_massive = any(process.masses[leg] for leg in boson.legs)
    return BosonPlan(
        int(boson.kind),
        process.legs,
        boson.legs[0],
        boson.legs[-1],
        couplings,
        (np.array(masses) > 0) & is_massive,
        *boson.mass_and_width,
        NO_COUPLING if mixes_parity else applied,
        sharing.pair_as_vector,
    )


@inline
def exchange_of(plan: BosonPlan, kinematics: View) -> Exchange:
    unit = kinematics[UNIT].real
    zero, members = zero_like(unit), 1 << plan.first | 1 << plan.second
    q, s = set_momentum(kinematics, plan.legs, members, zero)
    if plan.kind == UNDECAYED:
        return Exchange(q, s, zero, make_complex(zero, zero), zero, zero)
    mass = 2 * plan.mass * unit  # the beams have s = 2 in the kernels' unit
    real, imaginary = s - plan.mass * mass, plan.width * mass
    pole = make_complex(real, -imaginary) * (1 / (real * real + imaginary * imaginary))
    if not plan.pair_as_vector:
        return Exchange(q, s, 1 / s, pole, zero, zero)
    first, second = lepton_momenta(plan, kinematics)
    x, y, mu_squared = first.plus, second.plus, kinematics[LEG_SIZE * plan.first + MASS].imag
    # This is s - 4 m^2 as a sum of squares, which keeps its digits at the threshold.
    excess = absolute_square(y * first.k - x * second.k) + mu_squared * (x - y) * (x - y)
    return Exchange(q, s, 1 / s, pole, sqrt(2 * excess / (x * y * s)), sqrt(8 * mu_squared / s))


@inline
def coupling_of(plan: BosonPlan, flavor: int, hand: int, state: int, exchange: Exchange) -> Complex:
    """Of a quark to one state of a W, a Z or a lepton pair, with the propagators to the pair."""
    if plan.kind == UNDECAYED:
        zero = zero_like(exchange.s)
        return make_complex(zero + plan.couplings[flavor, hand, 0, 0], zero)
    if not plan.pair_as_vector:
        return _both_poles(plan.couplings[flavor, hand, state], exchange)
    right = _both_poles(plan.couplings[flavor, hand, RIGHT], exchange)
    left = _both_poles(plan.couplings[flavor, hand, LEFT], exchange)
    if state == LONGITUDINAL:
        return (right + left) * (exchange.mass_share / 2)
    velocity = exchange.velocity if state == RIGHT else -exchange.velocity
    return right * ((1 + velocity) / 2) + left * ((1 - velocity) / 2)


@inline
def reversed_state(state: int) -> int:
    """What parity makes of a state or a chirality."""
    return state if state == LONGITUDINAL else RIGHT + LEFT - state


@inline
def coupling_to_apply(
    plan: BosonPlan, flavor: int, hand: int, state: int, exchange: Exchange
) -> Complex:
    zero = zero_like(exchange.s)
    if plan.applied_coupling == NO_COUPLING:
        return make_complex(zero + 1, zero)
    coupling = coupling_of(plan, flavor, hand, state, exchange)
    if plan.applied_coupling == OWN_COUPLING:
        return coupling
    partner = coupling_of(plan, flavor, reversed_state(hand), reversed_state(state), exchange)
    return make_complex(sqrt((absolute_square(coupling) + absolute_square(partner)) / 2), zero)


@inline
def _both_poles(vertices: np.ndarray, exchange: Exchange) -> Complex:
    photon, heavy = vertices[0], vertices[1] * exchange.pole
    # Without a photon, the pair may have s = 0.
    return heavy + make_complex(photon * exchange.per_s, zero_like(exchange.s)) if photon else heavy


@inline
def lepton_momenta(plan: BosonPlan, kinematics: View) -> tuple[Momentum, Momentum]:
    first = leg_momentum(shifted(kinematics, LEG_SIZE * plan.first))
    return first, leg_momentum(shifted(kinematics, LEG_SIZE * plan.second))
