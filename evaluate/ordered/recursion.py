"""Berends-Giele recursion for the partial amplitudes of all orderings at once."""

from typing import Any, NamedTuple

import numpy as np

from colorsum.evaluate.ordered import feynman
from colorsum.evaluate.ordered.couplings import BosonPlan
from colorsum.evaluate.ordered.currents import (
    has_extra,
    source_of,
    store_externals,
    store_short_currents,
)
from colorsum.evaluate.ordered.feynman import Four
from colorsum.evaluate.ordered.higgs import Extra
from colorsum.evaluate.ordered.instructions import (
    AT_HIGGS,
    BEFORE_HIGGS,
    BEHIND_HIGGS,
    DIRAC,
    EXTRA,
    OF_GLUONS,
    WEYL,
    WORDS_AHEAD,
    Instructions,
)
from colorsum.evaluate.ordered.parity_partners import ParityPartners, mix_terms
from colorsum.evaluate.ordered.sources import weyl_source
from colorsum.evaluate.vector.jit import inline, stage
from colorsum.evaluate.vector.lanes import (
    SINGLE,
    Complex,
    Lanes,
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
            store_externals(self, kinematics, currents)
            store_short_currents(self, kinematics, currents)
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
                if not has_extra(self) and recipe.form == OF_GLUONS:
                    _meet(self, task, OF_GLUONS, recipe, currents, amplitudes)
                elif recipe.form == WEYL:
                    _meet_spinors(self, task, recipe, currents, amplitudes)
                elif not has_extra(self):
                    _meet(self, task, recipe.form, recipe, currents, amplitudes)
                elif recipe.form == BEFORE_HIGGS:
                    _meet(self, task, BEFORE_HIGGS, recipe, currents, amplitudes)
                elif recipe.form == BEHIND_HIGGS:
                    _meet(self, task, BEHIND_HIGGS, recipe, currents, amplitudes)
                elif recipe.form == AT_HIGGS:
                    _meet(self, task, AT_HIGGS, recipe, currents, amplitudes)
                else:
                    _meet(self, task, DIRAC, recipe, currents, amplitudes)
            if not has_extra(self) and len(self.parity_partners.mixtures):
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
def _dot(plan: Recursion, form: int, partner: View, source: Four, extra: Extra) -> Complex:
    product = feynman.dot(feynman.load(partner, 0), source)
    if has_extra(plan) and form in (BEFORE_HIGGS, AT_HIGGS):
        more = partner[EXTRA], extra[0], partner[EXTRA + 1], extra[1]
        return add_in_order(product, add_products(zero_like(product), more))
    return product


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
        source, extra = source_of(plan, form, recipe, join, currents)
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
