"""From the splits of a pattern to the joins that the kernel runs, sorted by their Feynman rule."""

from typing import NamedTuple

from colorsum.evaluate.ordered.instructions import (
    AT_HIGGS,
    BEFORE_HIGGS,
    BEHIND_HIGGS,
    DIRAC,
    OF_GLUONS,
    VECTOR,
    WEYL,
    Recipe,
)
from colorsum.evaluate.ordered.particles import (
    ANTIQUARK,
    ANTIQUARK_QUARK,
    BOSON_ANTIQUARK,
    BOTH,
    GLUON_GLUON,
    GLUON_HIGGS,
    ONLY_LEFT,
    ONLY_RIGHT,
    QUARK,
    QUARK_BOSON,
)
from colorsum.evaluate.ordered.patterns import CurrentKind, Pattern, Rules, Split
from colorsum.evaluate.process.boson import BosonKind

#: Where in a stored current its left-handed Weyl spinor is.
LEFT_SPINOR = 2


class Operand(NamedTuple):
    pattern: Pattern
    #: Where its letters stand in the joined word.
    positions: list[int]
    #: The first of its components that the join reads.
    component: int = 0


def first_component(kind: CurrentKind) -> int:
    """A quark of known helicity has only one of its two spinors."""
    is_spinor = kind.particle in (QUARK, ANTIQUARK)
    return LEFT_SPINOR if is_spinor and kind.halves == ONLY_LEFT else 0


def recipe_for(rules: Rules, pattern: Pattern, splits: list[Split]) -> tuple[Recipe, list[Operand]]:
    """How to make the source of a pattern, and the two operands of each of its joins in turn."""
    kind = rules.kind(pattern)
    if kind.particle in (QUARK, ANTIQUARK):
        return _spinor_recipe(kind, splits, rules.skeleton.boson_kind is BosonKind.HIGGS_ON_QUARKS)
    higgs = rules.skeleton.higgs_on_gluons
    of_higgs = [split for split in splits if split.vertex == GLUON_HIGGS]
    of_gluons = [split for split in splits if split.vertex == GLUON_GLUON]
    on_left = [split for split in of_gluons if split.left.members & higgs]
    in_order = of_higgs + on_left + [split for split in of_gluons if split not in on_left]
    operands = [operand for split in in_order for operand in _operands(split)]
    for split in splits:
        antiquark, quark = _operands(split)
        if split.vertex == ANTIQUARK_QUARK and split.halves & ONLY_RIGHT:
            operands += quark, antiquark
        if split.vertex == ANTIQUARK_QUARK and split.halves & ONLY_LEFT:
            operands += (each._replace(component=LEFT_SPINOR) for each in (antiquark, quark))
    form = OF_GLUONS if len(of_gluons) == len(splits) else VECTOR
    if higgs:
        form = AT_HIGGS if of_higgs else BEHIND_HIGGS if pattern.members & higgs else BEFORE_HIGGS
    recipe = Recipe(form, len(operands) // 2, len(of_gluons), higgs_on_left=len(on_left))
    return recipe, operands


def _spinor_recipe(
    kind: CurrentKind, splits: list[Split], is_scalar: bool
) -> tuple[Recipe, list[Operand]]:
    of_boson = [split for split in splits if split.vertex in (QUARK_BOSON, BOSON_ANTIQUARK)]
    of_boson.sort(key=lambda split: (split.left.members, split.halves))
    operands: list[Operand] = []
    for split in of_boson + [split for split in splits if split not in of_boson]:
        left, right = _operands(split)
        spinor, vector = (left, right) if kind.particle == QUARK else (right, left)
        component = first_component(kind._replace(halves=split.halves))
        operands += spinor._replace(component=component), vector
    is_conjugated = (kind.particle == QUARK) == (kind.halves == ONLY_LEFT)
    form = DIRAC if kind.halves == BOTH else WEYL
    return Recipe(form, len(splits), len(of_boson), int(is_conjugated), int(is_scalar)), operands


def _operands(split: Split) -> tuple[Operand, Operand]:
    positions = sorted(range(len(split.origins)), key=split.origins.__getitem__)
    cut = split.left.gluons
    return Operand(split.left, positions[:cut]), Operand(split.right, positions[cut:])
