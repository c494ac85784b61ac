"""The external current of a colorless boson or a lepton pair, as it arrives at a parton.

A vector has the components (a, b, A-, A+), and a Higgs only the first. The current holds the
coupling to one flavor and one Weyl half. So the recursion joins it like any other current, and
knows nothing of charges.
"""

from typing import Any

import numpy as np

from colorsum.evaluate.kinematics.sets import (
    LEG_SIZE,
    NEGATIVE,
    POSITIVE,
    SPINOR,
    UNIT,
    Momentum,
    leg_momentum,
)
from colorsum.evaluate.ordered import feynman
from colorsum.evaluate.ordered.couplings import (
    HIGGS_ON_GLUONS,
    LEFT,
    LEPTON_PAIR,
    LONGITUDINAL,
    PHOTON,
    RIGHT,
    UNDECAYED,
    BosonPlan,
    Exchange,
    coupling_to_apply,
    exchange_of,
    lepton_momenta,
)
from colorsum.evaluate.ordered.feynman import Four, Weyl
from colorsum.evaluate.ordered.instructions import FROM_ROW, PLUS
from colorsum.evaluate.ordered.particles import ANTIQUARK, ONLY_RIGHT, QUARK
from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.lanes import (
    Complex,
    Real,
    add_products,
    conjugate,
    if_positive,
    make_complex,
    sqrt,
    zero_like,
)
from colorsum.evaluate.vector.records import signed, span
from colorsum.evaluate.vector.views import View, shifted

# Slower leptons have no axis, and need none.
_LEAST_VELOCITY = 1e-14


@inline
def store_bosons(plan: BosonPlan, externals: np.ndarray, kinematics: View, currents: View) -> None:
    if plan.kind in (UNDECAYED, LEPTON_PAIR):
        exchange = exchange_of(plan, kinematics)
        for index in span(0, len(externals)):
            _store_chiral(plan, externals[index], kinematics, exchange, currents)
        return
    for index in span(0, len(externals)):
        external = externals[index]
        state, target = (
            shifted(kinematics, LEG_SIZE * external.leg),
            shifted(currents, external.start),
        )
        coupling, p = plan.couplings[external.flavor, RIGHT, 0, 0], leg_momentum(state)
        if plan.kind == PHOTON:
            positive, negative = feynman.helicity_weights(state, external.helicity)
            photon = feynman.external_photon(p, coupling * positive, coupling * negative)
            feynman.store(target, 0, photon)
            continue
        zero = zero_like(p.plus)
        # To gluons, the coupling is an inverse mass.
        unit = sqrt(kinematics[UNIT].real) if plan.kind == HIGGS_ON_GLUONS else zero + 1
        target[0], target[PLUS] = make_complex(coupling / unit, zero), make_complex(p.plus, p.plus)


@inline
def _store_chiral(
    plan: BosonPlan, external: Any, kinematics: View, exchange: Exchange, currents: View
) -> None:
    flavor, hand = signed(external.flavor), RIGHT if external.half == ONLY_RIGHT else LEFT
    state, zero = shifted(kinematics, LEG_SIZE * plan.first), zero_like(exchange.s)
    # The weights of its two bits of helicity.
    first, second = zero + (signed(external.helicity) & 1), zero + (signed(external.helicity) >> 1)
    if external.helicity == FROM_ROW:
        slot = NEGATIVE if plan.kind == UNDECAYED else POSITIVE
        first, second = state[POSITIVE].real, kinematics[LEG_SIZE * plan.second + slot].real
    right = coupling_to_apply(plan, flavor, hand, RIGHT, exchange)
    left = coupling_to_apply(plan, flavor, hand, LEFT, exchange)
    target, sees_momentum = shifted(currents, external.start), plan.sees_momentum[flavor]
    if plan.kind == LEPTON_PAIR and not plan.pair_as_vector:
        feynman.store(target, 0, _lepton_current(plan, kinematics, first, second, right, left))
        if sees_momentum:
            _subtract_momentum_term(plan, kinematics, exchange.momentum, target)
        return
    norm, ray = zero + 1, (state[SPINOR], state[SPINOR + 1])
    if plan.pair_as_vector:
        norm, ray = sqrt(2 * exchange.s), _antilepton_ray(plan, kinematics, exchange)
    longitudinal = coupling_to_apply(plan, flavor, hand, LONGITUDINAL, exchange)
    weights = (
        norm * first * (1 - second) * right,
        norm * (1 - first) * second * left,
        norm * (1 - first) * (1 - second) * longitudinal,
    )
    vector = feynman.external_vector(exchange.momentum, exchange.s, ray, weights, sees_momentum)
    feynman.store(target, 0, vector)


@inline
def _lepton_current(
    plan: BosonPlan, kinematics: View, first: Real, second: Real, right: Complex, left: Complex
) -> Four:
    """`first` and `second` are the weights of helicity + of the lepton and the antilepton."""
    state = shifted(kinematics, LEG_SIZE * plan.first)
    lepton = feynman.external_quark(state, plan.first, QUARK, first, 1 - first)
    state = shifted(kinematics, LEG_SIZE * plan.second)
    antilepton = feynman.external_quark(state, plan.second, ANTIQUARK, second, 1 - second)
    coupled = right * lepton[0], right * lepton[1], left * lepton[2], left * lepton[3]
    return feynman.fermion_current(coupled, antilepton)


@inline
def _subtract_momentum_term(plan: BosonPlan, kinematics: View, q: Momentum, current: View) -> None:
    """The term q q / M^2 of the propagator. The photon's part of the current adds nothing to it."""
    a, b, u, w = feynman.load(current, 0)
    along = add_products(q.plus * u + q.minus * w, (-conjugate(q.k), a, -q.k, b))
    along = along * (1 / (2 * plan.mass * plan.mass * kinematics[UNIT].real))
    current[0], current[1] = a - along * q.k, b - along * conjugate(q.k)
    current[2], current[3] = u - along * q.minus, w - along * q.plus


@inline
def _antilepton_ray(plan: BosonPlan, kinematics: View, exchange: Exchange) -> Weyl:
    """The spinor of the light ray that runs with the antilepton in the pair's rest frame."""
    first, second = lepton_momenta(plan, kinematics)
    x, y, zero = exchange.velocity - 1, exchange.velocity + 1, zero_like(exchange.s)
    plus, minus = x * first.plus + y * second.plus, x * first.minus + y * second.minus
    k = x * first.k + y * second.k
    plus = if_positive(exchange.velocity - _LEAST_VELOCITY, (plus, zero + 1))
    return feynman.ray_spinor(Momentum(plus, minus, k))
