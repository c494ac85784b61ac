"""Berends-Giele recursion for the partial amplitudes of all orderings at once."""

from typing import Any, NamedTuple

import numpy as np

from colorsum.evaluate.kinematics.sets import (
    LEG_SIZE,
    MASS,
    Momentum,
    leg_momentum,
    set_momentum,
)
from colorsum.evaluate.ordered import feynman, higgs
from colorsum.evaluate.ordered.boson import store_bosons
from colorsum.evaluate.ordered.couplings import BosonPlan
from colorsum.evaluate.ordered.feynman import Four
from colorsum.evaluate.ordered.higgs import Extra
from colorsum.evaluate.ordered.instructions import (
    AT_HIGGS,
    BEFORE_HIGGS,
    BEHIND_HIGGS,
    DIRAC,
    EXTRA,
    OF_GLUONS,
    PLUS,
    VECTOR,
    WEYL,
    WORDS_AHEAD,
    Instructions,
)
from colorsum.evaluate.ordered.parity_partners import ParityPartners, mix_terms
from colorsum.evaluate.ordered.particles import (
    COLORED_GLUON,
    U1_GLUON,
)
from colorsum.evaluate.ordered.sources import four_source, six_source, weyl_source
from colorsum.evaluate.process import BEAMS
from colorsum.evaluate.vector.jit import inline, stage
from colorsum.evaluate.vector.lanes import (
    SINGLE,
    Complex,
    Lanes,
    Real,
    add_in_order,
    add_products,
    exceeds,
    make_complex,
    rounded,
    zero_like,
)
from colorsum.evaluate.vector.records import signed, span, unsigned
from colorsum.evaluate.vector.views import (
    View,
    advanced,
    complex_view,
    prefetch,
    real_view,
    shifted,
)
from colorsum.evaluate.workspace import Workspace


class Recursion(NamedTuple):
    """The recursion of Sec. II C of the paper, with currents shared among orderings.

    Step 0 computes the short currents, and each further step one block of amplitudes.
    """

    lanes: Lanes
    #: `lanes` in the precision of the recursion
    state_lanes: Lanes
    #: As long as a stored current. Its length is compiled in, so only a Higgs pays for more.
    current: tuple[int, ...]
    instructions: Instructions
    boson: BosonPlan
    parity_partners: ParityPartners
    #: How many joins ahead their currents are fetched; 0 if they are near anyway.
    joins_ahead: int
    legs: int
    first_current: int
    #: Where in the state amplitudes add up before they are rounded; with 0 they do in the buffer.
    first_unrounded: int
    #: The factor of a U(1) gluon.
    u1_factor: float
    #: A group's amplitudes are a function on S_n for each of these signs, `size` vectors apart.
    signs: np.ndarray
    size: int
    #: Empty, or where the lanes of relabeled words belong; see `words.relabeled_places`.
    relabeled: np.ndarray

    @stage
    def fill(self, work: Workspace, group: int, first_step: int, end_step: int) -> int:
        kinematics, functions = complex_view(work.state, self.state_lanes), len(self.signs)
        currents = shifted(kinematics, self.first_current)
        results = shifted(complex_view(work.buffer, self.lanes), group * functions * self.size)
        amplitudes = complex_view(results, self.state_lanes)
        if self.first_unrounded:
            amplitudes = shifted(kinematics, self.first_unrounded)
        if first_step == 0:
            _external_currents(self, kinematics, currents)
            _short_currents(self, kinematics, currents)
        for step in span(max(first_step, 1) - 1, end_step - 1):
            block = self.instructions.blocks[step]
            for function in range(functions):
                values = shifted(amplitudes, function * self.size)
                for place in span(block.first_place, block.end_place):
                    values[place] = zero_like(values[place])
            for index in span(block.first_task, block.end_task):
                task = self.instructions.tasks[index]
                recipe = self.instructions.recipes[task.recipe]
                # A constant lets the compiler drop the other forms.
                if not _has_extra(self) and recipe.form == OF_GLUONS:
                    _meet(self, task, OF_GLUONS, recipe, currents, amplitudes)
                elif recipe.form == WEYL:
                    _meet_spinors(self, task, recipe, currents, amplitudes)
                elif not _has_extra(self):
                    _meet(self, task, recipe.form, recipe, currents, amplitudes)
                elif recipe.form == BEFORE_HIGGS:
                    _meet(self, task, BEFORE_HIGGS, recipe, currents, amplitudes)
                elif recipe.form == BEHIND_HIGGS:
                    _meet(self, task, BEHIND_HIGGS, recipe, currents, amplitudes)
                elif recipe.form == AT_HIGGS:
                    _meet(self, task, AT_HIGGS, recipe, currents, amplitudes)
                else:
                    _meet(self, task, DIRAC, recipe, currents, amplitudes)
            if not _has_extra(self) and len(self.parity_partners.mixtures):
                mix_terms(
                    self.parity_partners, self.boson, kinematics, amplitudes, self.size, block
                )
            for function in range(functions):
                first, sign = function * self.size, np.float64(self.signs[function])
                if sign < 0 or self.first_unrounded:
                    for place in span(first + block.first_place, first + block.end_place):
                        results[place] = sign * rounded(amplitudes[place])
                if len(self.relabeled):
                    _sort_lanes(self, work, first, block)
        return 0


@inline
def _has_extra(plan: Recursion) -> bool:
    return len(plan.current) > EXTRA


@inline
def _external_currents(plan: Recursion, kinematics: View, currents: View) -> None:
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
def _short_currents(plan: Recursion, kinematics: View, currents: View) -> None:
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
    if not _has_extra(plan) and recipe.form == OF_GLUONS:
        _propagate_vectors(plan, alike, OF_GLUONS, recipe, shared, currents)
    elif not _has_extra(plan) and recipe.form == VECTOR:
        _propagate_vectors(plan, alike, VECTOR, recipe, shared, currents)
    elif recipe.form == WEYL:
        _propagate_weyl(plan, alike, recipe, shared, currents)
    elif not _has_extra(plan) or recipe.form == DIRAC:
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
        source, extra = _source(plan, form, recipe, join, currents)
        join += recipe.joins
        if form != OF_GLUONS and alike.particle == U1_GLUON:
            source, extra = _scaled(plan.u1_factor, source, extra)
        if _has_extra(plan) and form != BEFORE_HIGGS:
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
def _source(
    plan: Recursion, form: int, recipe: Any, join: int, currents: View
) -> tuple[Four, Extra]:
    """Of any form but WEYL."""
    if _has_extra(plan) and form != DIRAC:
        return six_source(form, recipe, plan.instructions.joins, join, currents)
    zero = zero_like(currents[0])
    return four_source(form, recipe, plan.instructions.joins, join, currents), (zero, zero)


@inline
def _scaled(factor: float, four: Four, extra: Extra) -> tuple[Four, Extra]:
    return feynman.scaled(factor, four), (factor * extra[0], factor * extra[1])


@inline
def _dot(plan: Recursion, form: int, partner: View, source: Four, extra: Extra) -> Complex:
    product = feynman.dot(feynman.load(partner, 0), source)
    if _has_extra(plan) and form in (BEFORE_HIGGS, AT_HIGGS):
        more = partner[EXTRA], extra[0], partner[EXTRA + 1], extra[1]
        return add_in_order(product, add_products(zero_like(product), more))
    return product


@inline
def _store(plan: Recursion, target: View, current: Four, extra: Extra, plus: Real) -> View:
    """Returns where the next current goes."""
    feynman.store(target, 0, current)
    target[PLUS] = make_complex(plus, plus)
    if _has_extra(plan):
        target[EXTRA], target[EXTRA + 1] = extra
    return shifted(target, len(plan.current))


@inline
def _meet(
    plan: Recursion, task: Any, form: int, recipe: Any, currents: View, amplitudes: View
) -> None:
    """The loop in which most time is spent. It fetches what the next long word will add to.

    An amplitude may still be on its way, so it is added last and no product waits for it.
    """
    instructions, partners = plan.instructions, plan.instructions.partners
    join, sign = signed(task.first_join), np.float64(task.mirror_sign)
    first, middle, end = task.first_partner, task.first_mirrored, task.end_partner
    for index in span(task.first_word, task.end_word):
        if plan.joins_ahead:
            _prefetch_currents(plan, join + plan.joins_ahead, recipe.joins, currents)
        source, extra = _source(plan, form, recipe, join, currents)
        join += recipe.joins
        word = instructions.long_words[index]
        later = instructions.long_words[index + unsigned(WORDS_AHEAD)]
        values, upcoming = advanced(amplitudes, word.offset), advanced(amplitudes, later.offset)
        for number in span(first, middle):
            partner = partners[number]
            value = advanced(values, partner.offset)
            prefetch(advanced(upcoming, partner.offset))
            product = _dot(plan, form, advanced(currents, partner.current), source, extra)
            value[0] = add_in_order(value[0], product)
        mirrors = advanced(amplitudes, word.mirror)
        upcoming_mirrors = advanced(amplitudes, later.mirror)
        for number in span(middle, end):
            partner = partners[number]
            value, mirror = advanced(values, partner.offset), advanced(mirrors, partner.mirror)
            prefetch(advanced(upcoming, partner.offset))
            prefetch(advanced(upcoming_mirrors, partner.mirror))
            product = _dot(plan, form, advanced(currents, partner.current), source, extra)
            value[0] = add_in_order(value[0], product)
            mirror[0] += sign * product


@inline
def _prefetch_currents(plan: Recursion, first: int, count: int, currents: View) -> None:
    joins = plan.instructions.joins
    for index in span(first, first + count):
        for part in range(len(plan.current)):
            prefetch(shifted(advanced(currents, joins[index].left), part))
            prefetch(shifted(advanced(currents, joins[index].right), part))


@inline
def _meet_spinors(
    plan: Recursion, task: Any, recipe: Any, currents: View, amplitudes: View
) -> None:
    """As `_meet`, for a massless quark of known helicity."""
    instructions, join = plan.instructions, signed(task.first_join)
    for index in span(task.first_word, task.end_word):
        if plan.joins_ahead:
            _prefetch_currents(plan, join + plan.joins_ahead, recipe.joins, currents)
        up, down = weyl_source(recipe, instructions.joins, join, currents)
        join += recipe.joins
        values = advanced(amplitudes, instructions.long_words[index].offset)
        later = instructions.long_words[index + unsigned(WORDS_AHEAD)]
        upcoming = advanced(amplitudes, later.offset)
        for number in span(task.first_partner, task.end_partner):
            partner = instructions.partners[number]
            value, spinor = advanced(values, partner.offset), advanced(currents, partner.current)
            prefetch(advanced(upcoming, partner.offset))
            product = add_products(zero_like(up), (spinor[0], up, spinor[1], down))
            value[0] = add_in_order(value[0], product)


@inline
def _sort_lanes(plan: Recursion, work: Workspace, first: int, block: Any) -> None:
    """Put a block of relabeled words into insertion order on one lane, which is as long."""
    (words, width), numbers = plan.relabeled.shape, real_view(work.scratch, SINGLE)
    vectors, copies = complex_view(work.buffer, plan.lanes), complex_view(work.scratch, plan.lanes)
    for start in range(first + block.first_place, first + block.end_place, words):
        for word in range(words):
            copies[word] = vectors[start + word]
        values = shifted(complex_view(work.buffer, SINGLE), start * width)
        for word in range(words):
            for lane in range(width):
                parts = shifted(numbers, 2 * width * word + lane)
                values[plan.relabeled[word, lane]] = make_complex(parts[0], parts[width])
