"""The source of one word: the sum of its joins, as its recipe lists them."""

from typing import Any

import numpy as np

from colorsum.evaluate.ordered import feynman
from colorsum.evaluate.ordered.feynman import Four, Weyl
from colorsum.evaluate.ordered.instructions import DIRAC, OF_GLUONS, PLUS
from colorsum.evaluate.ordered.recipes import SECOND_SPINOR
from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.lanes import zero_like
from colorsum.evaluate.vector.records import signed, span, unsigned
from colorsum.evaluate.vector.views import View, advanced, shifted


@inline
def four_source(form: int, recipe: Any, joins: np.ndarray, first: int, currents: View) -> Four:
    """Of any form but WEYL. A constant `form` lets the compiler drop the others."""
    if form == DIRAC:
        return _dirac_source(recipe, joins, first, currents)
    zero = zero_like(currents[0])
    source, start, middle = (zero, zero, zero, zero), first, first + signed(recipe.leading)
    if form == OF_GLUONS:  # most words have one join, and outside the loop it adds to no zeros
        source, start = _join_gluons(source, joins[unsigned(first)], currents), first + 1
    for index in span(start, middle):
        source = _join_gluons(source, joins[index], currents)
    if form != OF_GLUONS:
        for index in span(middle, first + signed(recipe.joins)):
            left, right = _operands(joins[index], currents)
            source = feynman.join_quark_pair(source, left, right)
    return source


@inline
def weyl_source(recipe: Any, joins: np.ndarray, first: int, currents: View) -> Weyl:
    zero, conjugated = zero_like(currents[0]), signed(recipe.conjugated)
    source = zero, zero
    if recipe.leading:
        source = _join_boson(joins[unsigned(first)], conjugated, currents)
    for index in span(first + signed(recipe.leading), first + signed(recipe.joins)):
        spinor, gluon = _operands(joins[index], currents)
        a, b = gluon[conjugated], gluon[1 - conjugated]
        source = feynman.join_quark_gluon(source, spinor, a, b, gluon[2])
    return source


@inline
def _dirac_source(recipe: Any, joins: np.ndarray, first: int, currents: View) -> Four:
    zero, conjugated = zero_like(currents[0]), signed(recipe.conjugated)
    right = left = zero, zero
    if recipe.leading:
        right = _join_boson(joins[unsigned(first)], conjugated, currents)
        left = _join_boson(joins[unsigned(first + 1)], 1 - conjugated, currents)
    for index in span(first + signed(recipe.leading), first + signed(recipe.joins)):
        spinor, gluon = _operands(joins[index], currents)
        a, b, u = gluon[conjugated], gluon[1 - conjugated], gluon[2]
        right = feynman.join_quark_gluon(right, spinor, a, b, u)
        left = feynman.join_quark_gluon(left, shifted(spinor, SECOND_SPINOR), b, a, u)
    return right[0], right[1], left[0], left[1]


@inline
def _join_gluons(source: Four, join: Any, currents: View) -> Four:
    left, right = _operands(join, currents)
    x, y = left[PLUS].real, right[PLUS].real
    return feynman.join_gluons(source, feynman.load(left, 0), x, feynman.load(right, 0), y)


@inline
def _join_boson(join: Any, conjugated: int, currents: View) -> Weyl:
    spinor, boson = _operands(join, currents)
    a, b = boson[conjugated], boson[1 - conjugated]
    return feynman.join_quark_boson(spinor, a, b, boson[2], boson[3])


@inline
def _operands(join: Any, currents: View) -> tuple[View, View]:
    return advanced(currents, join.left), advanced(currents, join.right)
