"""Berends-Giele recursion for the partial amplitudes of all orderings at once."""

from typing import Any, NamedTuple

import numpy as np

from colorsum.evaluate.kinematics.sets import (
    ALONG,
    LEG_SIZE,
    MASS,
    NEGATIVE,
    POSITIVE,
    set_momentum,
)
from colorsum.evaluate.ordered import feynman
from colorsum.evaluate.ordered.boson import BosonPlan, boson_current, heavy_propagator
from colorsum.evaluate.ordered.feynman import Four
from colorsum.evaluate.ordered.instructions import (
    CURRENT_SIZE,
    DIRAC,
    FROM_ROW,
    OF_GLUONS,
    PLUS,
    VECTOR,
    WEYL,
    WORDS_AHEAD,
    Instructions,
)
from colorsum.evaluate.ordered.parity_images import ParityImages, mix_terms
from colorsum.evaluate.ordered.particles import (
    BOSON,
    COLORED_GLUON,
    COLORLESS_GLUON,
)
from colorsum.evaluate.ordered.sources import four_source, weyl_source
from colorsum.evaluate.process import BEAMS
from colorsum.evaluate.vector.jit import inline, stage
from colorsum.evaluate.vector.lanes import (
    SINGLE,
    Lanes,
    Real,
    add_in_order,
    add_products,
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
    instructions: Instructions
    boson: BosonPlan
    images: ParityImages
    #: How many joins ahead their currents are fetched; 0 if they are near anyway.
    joins_ahead: int
    legs: int
    first_current: int
    #: Where in the state amplitudes add up before they are rounded; with 0 they do in the buffer.
    first_unrounded: int
    #: The factor of a colorless gluon.
    colorless: float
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
                if recipe.form == OF_GLUONS:  # a constant lets the compiler drop the other forms
                    _meet(self, task, OF_GLUONS, recipe, currents, amplitudes)
                elif recipe.form == WEYL:
                    _meet_spinors(self, task, recipe, currents, amplitudes)
                else:
                    _meet(self, task, recipe.form, recipe, currents, amplitudes)
            if len(self.images.first_functions):
                s, pole = heavy_propagator(self.boson, kinematics, self.legs)
                mix_terms(self.images, amplitudes, self.size, block, s * pole)
            for function in range(functions):
                first, sign = function * self.size, np.float64(self.signs[function])
                if sign < 0 or self.first_unrounded:
                    for place in span(first + block.first_place, first + block.end_place):
                        results[place] = sign * rounded(amplitudes[place])
                if len(self.relabeled):
                    _sort_lanes(self, work, first, block)
        return 0


@inline
def _external_currents(plan: Recursion, kinematics: View, currents: View) -> None:
    for index in span(0, len(plan.instructions.externals)):
        external = plan.instructions.externals[index]
        leg, start = signed(external.leg), signed(external.start)
        leg_state = shifted(kinematics, LEG_SIZE * leg)
        positive, negative, plus = leg_state[POSITIVE], leg_state[NEGATIVE], leg_state[ALONG].real
        if external.helicity != FROM_ROW:
            zero = zero_like(plus)
            positive = make_complex(zero + external.helicity, zero)
            negative = make_complex(1 - positive.real, zero)
        if external.particle == COLORED_GLUON:
            current = feynman.external_gluon(leg_state, leg, positive, negative)
        elif external.particle == BOSON:
            current = boson_current(
                plan.boson, external, kinematics, plan.legs, positive.real, negative.real
            )
        else:
            particle = signed(external.particle)
            current = feynman.external_quark(leg_state, leg, particle, positive.real, negative.real)
        _store(shifted(currents, start), current, -plus if leg < BEAMS else plus)


@inline
def _short_currents(plan: Recursion, kinematics: View, currents: View) -> None:
    for index in span(0, len(plan.instructions.currents)):
        alike = plan.instructions.currents[index]
        recipe = plan.instructions.recipes[alike.recipe]
        if recipe.form == OF_GLUONS:
            _propagate_vectors(plan, alike, OF_GLUONS, recipe, kinematics, currents)
        elif recipe.form == VECTOR:
            _propagate_vectors(plan, alike, VECTOR, recipe, kinematics, currents)
        elif recipe.form == WEYL:
            _propagate_weyl(plan, alike, recipe, kinematics, currents)
        else:
            _propagate_dirac(plan, alike, recipe, kinematics, currents)


@inline
def _propagate_vectors(
    plan: Recursion, alike: Any, form: int, recipe: Any, kinematics: View, currents: View
) -> None:
    p, s = set_momentum(kinematics, plan.legs, alike.members, zero_like(currents[0].real))
    per_both = 1 / (s * p.plus)  # dividing is slow
    per_s, per_plus, target = per_both * p.plus, per_both * s, shifted(currents, alike.start)
    join, sign = signed(alike.first_join), alike.mirror_sign
    for _ in span(0, alike.words):
        source = four_source(form, recipe, plan.instructions.joins, join, currents)
        join += recipe.joins
        if form != OF_GLUONS and alike.particle == COLORLESS_GLUON:
            source = feynman.scaled(plan.colorless, source)
        current = feynman.propagate_gluon(source, p, per_s, per_plus)
        target = _store(target, current, p.plus)
        if form == OF_GLUONS and sign:
            target = _store(target, feynman.scaled(sign, current), p.plus)


@inline
def _propagate_weyl(
    plan: Recursion, alike: Any, recipe: Any, kinematics: View, currents: View
) -> None:
    p, s = set_momentum(kinematics, plan.legs, alike.members, zero_like(currents[0].real))
    propagator = feynman.weyl_propagator(alike.particle, recipe.conjugated != 0, p, 1 / s)
    join, target = signed(alike.first_join), shifted(currents, alike.start)
    for _ in span(0, alike.words):
        source = weyl_source(recipe, plan.instructions.joins, join, currents)
        target[0], target[1] = feynman.propagate_weyl(source, propagator)
        join, target = join + recipe.joins, shifted(target, CURRENT_SIZE)


@inline
def _propagate_dirac(
    plan: Recursion, alike: Any, recipe: Any, kinematics: View, currents: View
) -> None:
    mass = kinematics[LEG_SIZE * alike.mass_leg + MASS]
    p, s = set_momentum(kinematics, plan.legs, alike.members, mass.imag)
    per_s, join, target = 1 / s, signed(alike.first_join), shifted(currents, alike.start)
    for _ in span(0, alike.words):
        source = four_source(DIRAC, recipe, plan.instructions.joins, join, currents)
        current = feynman.propagate_dirac(alike.particle, source, p, mass.real, per_s)
        feynman.store(target, 0, current)
        join, target = join + recipe.joins, shifted(target, CURRENT_SIZE)


@inline
def _store(target: View, current: Four, plus: Real) -> View:
    """Returns where the next current goes."""
    feynman.store(target, 0, current)
    target[PLUS] = make_complex(plus, plus)
    return shifted(target, CURRENT_SIZE)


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
            _prefetch_currents(instructions.joins, join + plan.joins_ahead, recipe.joins, currents)
        source = four_source(form, recipe, instructions.joins, join, currents)
        join += recipe.joins
        word = instructions.long_words[index]
        later = instructions.long_words[index + unsigned(WORDS_AHEAD)]
        values, upcoming = advanced(amplitudes, word.offset), advanced(amplitudes, later.offset)
        for number in span(first, middle):
            partner = partners[number]
            value = advanced(values, partner.offset)
            prefetch(advanced(upcoming, partner.offset))
            product = feynman.dot(feynman.load(advanced(currents, partner.current), 0), source)
            value[0] = add_in_order(value[0], product)
        mirrors = advanced(amplitudes, word.mirror)
        upcoming_mirrors = advanced(amplitudes, later.mirror)
        for number in span(middle, end):
            partner = partners[number]
            value, mirror = advanced(values, partner.offset), advanced(mirrors, partner.mirror)
            prefetch(advanced(upcoming, partner.offset))
            prefetch(advanced(upcoming_mirrors, partner.mirror))
            product = feynman.dot(feynman.load(advanced(currents, partner.current), 0), source)
            value[0] = add_in_order(value[0], product)
            mirror[0] += sign * product


@inline
def _prefetch_currents(joins: np.ndarray, first: int, count: int, currents: View) -> None:
    for index in span(first, first + count):
        for part in range(CURRENT_SIZE):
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
            _prefetch_currents(instructions.joins, join + plan.joins_ahead, recipe.joins, currents)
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
