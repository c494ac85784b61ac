"""From the splits of a pattern to the joins that the kernel runs, sorted by their Feynman rule."""

from typing import NamedTuple

from colorsum.evaluate.ordered.instructions import DIRAC, OF_GLUONS, VECTOR, WEYL, Recipe
from colorsum.evaluate.ordered.particles import (
    ANTIQUARK,
    ANTIQUARK_QUARK,
    BOSON_ANTIQUARK,
    BOTH,
    FIRST,
    GLUON_GLUON,
    QUARK,
    QUARK_BOSON,
    SECOND,
)
from colorsum.evaluate.ordered.patterns import CurrentKind, Pattern, Split

#: Where in a stored current its second Weyl spinor is.
SECOND_SPINOR = 2


class Operand(NamedTuple):
    pattern: Pattern
    #: Where its letters stand in the joined word.
    positions: list[int]
    #: The first of its components that the join reads.
    component: int = 0


def first_component(kind: CurrentKind) -> int:
    """A quark of known helicity has only one of its two spinors."""
    is_spinor = kind.particle in (QUARK, ANTIQUARK)
    return SECOND_SPINOR if is_spinor and kind.halves == SECOND else 0


def recipe_for(kind: CurrentKind, splits: list[Split]) -> tuple[Recipe, list[Operand]]:
    """How to make a source of this kind, and the two operands of each of its joins in turn."""
    if kind.particle in (QUARK, ANTIQUARK):
        return _spinor_recipe(kind, splits)
    of_gluons = [split for split in splits if split.vertex == GLUON_GLUON]
    operands = [operand for split in of_gluons for operand in _operands(split)]
    for split in splits:
        antiquark, quark = _operands(split)
        if split.vertex == ANTIQUARK_QUARK and split.halves & FIRST:
            operands += quark, antiquark
        if split.vertex == ANTIQUARK_QUARK and split.halves & SECOND:
            operands += (each._replace(component=SECOND_SPINOR) for each in (antiquark, quark))
    form = OF_GLUONS if len(of_gluons) == len(splits) else VECTOR
    return Recipe(form, len(operands) // 2, len(of_gluons), 0), operands


def _spinor_recipe(kind: CurrentKind, splits: list[Split]) -> tuple[Recipe, list[Operand]]:
    of_boson = [split for split in splits if split.vertex in (QUARK_BOSON, BOSON_ANTIQUARK)]
    of_boson.sort(key=lambda split: split.halves)
    operands: list[Operand] = []
    for split in of_boson + [split for split in splits if split not in of_boson]:
        left, right = _operands(split)
        spinor, vector = (left, right) if kind.particle == QUARK else (right, left)
        component = first_component(kind._replace(halves=split.halves))
        operands += spinor._replace(component=component), vector
    is_conjugated = (kind.particle == QUARK) == (kind.halves == SECOND)
    form = DIRAC if kind.halves == BOTH else WEYL
    return Recipe(form, len(splits), len(of_boson), int(is_conjugated)), operands


def _operands(split: Split) -> tuple[Operand, Operand]:
    positions = sorted(range(len(split.origins)), key=split.origins.__getitem__)
    cut = split.left.gluons
    return Operand(split.left, positions[:cut]), Operand(split.right, positions[cut:])
