"""The stored currents of the recursion: those of the legs, and then the short ones."""

from typing import Any, NamedTuple

from colorsum.evaluate.kinematics.sets import (
    LEG_SIZE,
    MASS,
    Momentum,
    leg_momentum,
    set_momentum,
)
from colorsum.evaluate.ordered import feynman, higgs
from colorsum.evaluate.ordered.boson import store_bosons
from colorsum.evaluate.ordered.feynman import Four
from colorsum.evaluate.ordered.higgs import Extra
from colorsum.evaluate.ordered.instructions import (
    BEFORE_HIGGS,
    DIRAC,
    EXTRA,
    OF_GLUONS,
    PLUS,
    VECTOR,
    WEYL,
)
from colorsum.evaluate.ordered.particles import (
    COLORED_GLUON,
    U1_GLUON,
)
from colorsum.evaluate.ordered.sources import four_source, six_source, weyl_source
from colorsum.evaluate.process import BEAMS
from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.lanes import (
    Complex,
    Real,
    exceeds,
    make_complex,
    zero_like,
)
from colorsum.evaluate.vector.records import signed, span, unsigned
from colorsum.evaluate.vector.views import (
    View,
    shifted,
)

#: The plan of `recursion.py`.
Recursion = Any


@inline
def has_extra(plan: Recursion) -> bool:
    return len(plan.current) > EXTRA


@inline
def store_externals(plan: Recursion, kinematics: View, currents: View) -> None:
    for index in span(0, len(plan.instructions.externals)):
        external = plan.instructions.externals[index]
        leg, start = signed(external.leg), signed(external.start)
        leg_state = shifted(kinematics, LEG_SIZE * leg)
        positive, negative = feynman.helicity_weights(leg_state, external.helicity)
        target, particle = shifted(currents, start), signed(external.particle)
        if particle != COLORED_GLUON:
            quark = feynman.external_quark(leg_state, leg, particle, positive.real, negative.real)
            feynman.store(target, 0, quark)
            continue
        gluon, p = (
            feynman.external_gluon(leg_state, leg, positive, negative),
            leg_momentum(leg_state),
        )
        sign, zero = -1.0 if leg < BEAMS else 1.0, zero_like(positive)
        outgoing = Momentum(sign * p.plus, sign * p.minus, p.k)
        _store(
            plan, target, gluon, higgs.field_strength(gluon, (zero, zero), outgoing), outgoing.plus
        )
    if len(plan.instructions.bosons):
        store_bosons(plan.boson, plan.instructions.bosons, kinematics, currents)


class Denominators(NamedTuple):
    """Of the currents of one set of legs."""

    p: Momentum
    #: s - m^2
    virtuality: Real
    per_virtuality: Real
    per_plus: Real


@inline
def store_short_currents(plan: Recursion, kinematics: View, currents: View) -> None:
    records, index = plan.instructions.currents, 0
    while index < len(records):
        members = records[unsigned(index)].members
        mass = kinematics[LEG_SIZE * records[unsigned(index)].mass_leg + MASS]
        p, s = set_momentum(kinematics, plan.legs, members, mass.imag)
        per_both = 1 / (s * p.plus)  # dividing is slow
        shared = Denominators(p, s, per_both * p.plus, per_both * s)
        while index < len(records) and records[unsigned(index)].members == members:
            _propagate(plan, records[unsigned(index)], shared, mass, currents)
            index += 1


@inline
def _propagate(
    plan: Recursion, alike: Any, shared: Denominators, mass: Complex, currents: View
) -> None:
    recipe = plan.instructions.recipes[alike.recipe]
    if not has_extra(plan) and recipe.form == OF_GLUONS:
        _propagate_vectors(plan, alike, OF_GLUONS, recipe, shared, currents)
    elif not has_extra(plan) and recipe.form == VECTOR:
        _propagate_vectors(plan, alike, VECTOR, recipe, shared, currents)
    elif recipe.form == WEYL:
        _propagate_weyl(plan, alike, recipe, shared, currents)
    elif not has_extra(plan) or recipe.form == DIRAC:
        _propagate_dirac(plan, alike, recipe, shared, mass, currents)
    elif recipe.form == BEFORE_HIGGS:
        _propagate_vectors(plan, alike, BEFORE_HIGGS, recipe, shared, currents)
    else:
        _propagate_vectors(plan, alike, recipe.form, recipe, shared, currents)


@inline
def _propagate_vectors(
    plan: Recursion, alike: Any, form: int, recipe: Any, shared: Denominators, currents: View
) -> None:
    p, target = shared.p, shifted(currents, alike.start)
    join, sign = signed(alike.first_join), alike.mirror_sign
    for _ in span(0, alike.words):
        source, extra = source_of(plan, form, recipe, join, currents)
        join += recipe.joins
        if form != OF_GLUONS and alike.particle == U1_GLUON:
            source, extra = _scaled(plan.u1_factor, source, extra)
        if has_extra(plan) and form != BEFORE_HIGGS:
            source = higgs.with_curl(source, extra, p)
        current = feynman.propagate_gluon(source, p, shared.per_virtuality, shared.per_plus)
        if form == BEFORE_HIGGS:
            extra = higgs.field_strength(current, extra, p)
        target = _store(plan, target, current, extra, p.plus)
        if form != VECTOR and sign:
            current, extra = _scaled(sign, current, extra)
            target = _store(plan, target, current, extra, p.plus)


@inline
def _propagate_weyl(
    plan: Recursion, alike: Any, recipe: Any, shared: Denominators, currents: View
) -> None:
    propagator = _quark_propagator(alike, recipe, shared, shared.virtuality / 2)
    join, target = signed(alike.first_join), shifted(currents, alike.start)
    for _ in span(0, alike.words):
        source = weyl_source(recipe, plan.instructions.joins, join, currents)
        target[0], target[1] = feynman.propagate_weyl(source, propagator)
        join, target = join + recipe.joins, shifted(target, len(plan.current))


@inline
def _propagate_dirac(
    plan: Recursion, alike: Any, recipe: Any, shared: Denominators, mass: Complex, currents: View
) -> None:
    propagator = _quark_propagator(alike, recipe, shared, shared.virtuality / 2 + mass.imag)
    mass_term = 2 * mass.real * shared.per_virtuality
    is_massive = exceeds(mass.real, zero_like(mass_term))
    join, target = signed(alike.first_join), shifted(currents, alike.start)
    for _ in span(0, alike.words):
        source = four_source(DIRAC, recipe, plan.instructions.joins, join, currents)
        if is_massive:
            feynman.store(target, 0, feynman.propagate_dirac(source, propagator, mass_term))
        else:
            feynman.store(target, 0, feynman.propagate_both(source, propagator))
        join, target = join + recipe.joins, shifted(target, len(plan.current))


@inline
def _quark_propagator(
    alike: Any, recipe: Any, shared: Denominators, determinant: Real
) -> feynman.WeylPropagator:
    p, _, per_virtuality, per_plus = shared
    is_conjugated = recipe.conjugated != 0
    return feynman.weyl_propagator(
        alike.particle, is_conjugated, p, determinant, per_virtuality, per_plus
    )


@inline
def source_of(
    plan: Recursion, form: int, recipe: Any, join: int, currents: View
) -> tuple[Four, Extra]:
    """Of any form but WEYL."""
    if has_extra(plan) and form != DIRAC:
        return six_source(form, recipe, plan.instructions.joins, join, currents)
    zero = zero_like(currents[0])
    return four_source(form, recipe, plan.instructions.joins, join, currents), (zero, zero)


@inline
def _scaled(factor: float, four: Four, extra: Extra) -> tuple[Four, Extra]:
    return feynman.scaled(factor, four), (factor * extra[0], factor * extra[1])


@inline
def _store(plan: Recursion, target: View, current: Four, extra: Extra, plus: Real) -> View:
    """Returns where the next current goes."""
    feynman.store(target, 0, current)
    target[PLUS] = make_complex(plus, plus)
    if has_extra(plan):
        target[EXTRA], target[EXTRA + 1] = extra
    return shifted(target, len(plan.current))
