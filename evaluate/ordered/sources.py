"""The source of one word: the sum of its joins, as its recipe lists them."""

from typing import Any

import numpy as np

from colorsum.evaluate.ordered import feynman, higgs
from colorsum.evaluate.ordered.feynman import Four, Weyl
from colorsum.evaluate.ordered.higgs import Extra
from colorsum.evaluate.ordered.instructions import AT_HIGGS, BEFORE_HIGGS, DIRAC, OF_GLUONS, PLUS
from colorsum.evaluate.ordered.recipes import LEFT_SPINOR
from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.lanes import zero_like
from colorsum.evaluate.vector.records import signed, span, unsigned
from colorsum.evaluate.vector.views import View, advanced, shifted


@inline
def four_source(form: int, recipe: Any, joins: np.ndarray, first: int, currents: View) -> Four:
    """OF_GLUONS, VECTOR or DIRAC. A constant `form` lets the compiler drop the others."""
    if form == DIRAC:
        return _dirac_source(recipe, joins, first, currents)
    zero = zero_like(currents[0])
    source, start, middle = (zero, zero, zero, zero), first, first + signed(recipe.leading)
    if form == OF_GLUONS:  # most words have one join, and outside the loop it adds to no zeros
        source, start = _join_gluons(source, joins[unsigned(first)], currents), first + 1
    for index in span(start, middle):
        source = _join_gluons(source, joins[index], currents)
    if form != OF_GLUONS:
        source = _add_quark_pairs(source, joins, middle, first + signed(recipe.joins), currents)
    return source


@inline
def six_source(
    form: int, recipe: Any, joins: np.ndarray, first: int, currents: View
) -> tuple[Four, Extra]:
    """Of the forms that a Higgs brings."""
    zero = zero_like(currents[0])
    source, extra, start = (zero, zero, zero, zero), (zero, zero), first
    if form == AT_HIGGS:
        gluon, boson = _operands(joins[unsigned(first)], currents)
        (source, extra), start = higgs.join_gluon_higgs(gluon, boson), first + 1
    middle, end = start + signed(recipe.higgs_on_left), start + signed(recipe.leading)
    if form != BEFORE_HIGGS:
        for index in span(start, middle):
            left, right = _operands(joins[index], currents)
            source = _join_gluons(source, joins[index], currents)
            source = higgs.add_contact_term(source, left, right, 1.0)
    for index in span(middle, end):
        left, right = _operands(joins[index], currents)
        source = _join_gluons(source, joins[index], currents)
        if form == BEFORE_HIGGS:
            extra = higgs.add_commutator(extra, left, right)
        else:
            source = higgs.add_contact_term(source, right, left, -1.0)
    return _add_quark_pairs(source, joins, end, first + signed(recipe.joins), currents), extra


@inline
def weyl_source(recipe: Any, joins: np.ndarray, first: int, currents: View) -> Weyl:
    zero, conjugated = zero_like(currents[0]), signed(recipe.conjugated)
    source = zero, zero
    for index in span(first, first + signed(recipe.leading)):
        source = _join_boson(source, joins[index], conjugated, currents)
    for index in span(first + signed(recipe.leading), first + signed(recipe.joins)):
        spinor, gluon = _operands(joins[index], currents)
        a, b = gluon[conjugated], gluon[1 - conjugated]
        source = feynman.join_quark_gluon(source, spinor, a, b, gluon[2])
    return source


@inline
def _dirac_source(recipe: Any, joins: np.ndarray, first: int, currents: View) -> Four:
    zero, conjugated = zero_like(currents[0]), signed(recipe.conjugated)
    right = left = zero, zero
    start = first + signed(recipe.leading)
    if recipe.leading:
        right, left = _dirac_boson_source(recipe, joins, first, currents)
    for index in span(start, first + signed(recipe.joins)):
        spinor, gluon = _operands(joins[index], currents)
        a, b, u = gluon[conjugated], gluon[1 - conjugated], gluon[2]
        right = feynman.join_quark_gluon(right, spinor, a, b, u)
        left = feynman.join_quark_gluon(left, shifted(spinor, LEFT_SPINOR), b, a, u)
    return right[0], right[1], left[0], left[1]


@inline
def _dirac_boson_source(
    recipe: Any, joins: np.ndarray, first: int, currents: View
) -> tuple[Weyl, Weyl]:
    if recipe.higgs:
        spinor, boson = _operands(joins[unsigned(first)], currents)
        both = higgs.join_quark_higgs(spinor, boson)
        return (both[0], both[1]), (both[2], both[3])
    zero, conjugated = zero_like(currents[0]), signed(recipe.conjugated)
    right = left = zero, zero
    for index in range(first, first + signed(recipe.leading), 2):
        right = _join_boson(right, joins[unsigned(index)], conjugated, currents)
        left = _join_boson(left, joins[unsigned(index + 1)], 1 - conjugated, currents)
    return right, left


@inline
def _join_gluons(source: Four, join: Any, currents: View) -> Four:
    left, right = _operands(join, currents)
    x, y = left[PLUS].real, right[PLUS].real
    return feynman.join_gluons(source, feynman.load(left, 0), x, feynman.load(right, 0), y)


@inline
def _add_quark_pairs(source: Four, joins: np.ndarray, first: int, end: int, currents: View) -> Four:
    for index in span(first, end):
        left, right = _operands(joins[index], currents)
        source = feynman.join_quark_pair(source, left, right)
    return source


@inline
def _join_boson(source: Weyl, join: Any, conjugated: int, currents: View) -> Weyl:
    spinor, boson = _operands(join, currents)
    a, b = boson[conjugated], boson[1 - conjugated]
    return feynman.join_quark_boson(source, spinor, a, b, boson[2], boson[3])


@inline
def _operands(join: Any, currents: View) -> tuple[View, View]:
    return advanced(currents, join.left), advanced(currents, join.right)
