"""The tensors of each kind of basis as sums of flows, which are those of the complete basis."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from math import gcd, lcm
from typing import NamedTuple

import numpy as np

from colorsum.precompute.bases.factors import Factor, is_epsilon, normalization
from colorsum.precompute.bases.fierz import FlowSum, as_flows
from colorsum.precompute.bases.texts import Product
from colorsum.tables.color.chains import color_flows
from colorsum.tables.color.expansions import Expansion, Scale
from colorsum.tables.color.flows import ColorLines, complete_flows
from colorsum.tables.color.legs import Legs
from colorsum.tables.color.permutations import all_permutations, lexicographic_rank, transposition

MAX_TERMS = 2**24


class TensorError(ValueError):
    def __init__(self, tensor: int, cause: str) -> None:
        super().__init__(cause)
        self.tensor = tensor


class _Use(NamedTuple):
    """One product in one tensor, as a multiple of that tensor's scale."""

    tensor: int
    strands: list[int]
    multiple: int
    is_imaginary: bool
    nc_power: int


class _Alike(NamedTuple):
    """One product, each time with other legs."""

    color_lines: ColorLines
    terms: FlowSum
    #: An array for each field of `_Use`.
    uses: Sequence[np.ndarray]


def complete_expansion(color_lines: ColorLines) -> Expansion:
    return _one_flow_each(
        color_lines, complete_flows(len(color_lines.quarks), len(color_lines.gluons))
    )


def trace_expansion(color_lines: ColorLines) -> Expansion:
    if color_lines.quarks:
        return _one_flow_each(
            color_lines, color_flows(len(color_lines.quarks), len(color_lines.gluons))
        )
    if not color_lines.gluons:
        return complete_expansion(color_lines)
    # A trace is an open chain whose two ends are the second gluon.
    swap = transposition(len(color_lines), 0, 1)
    return _one_flow_each(color_lines, swap[color_flows(1, len(color_lines) - 1)][:, swap])


def adjoint_expansion(color_lines: ColorLines) -> Expansion:
    if len(color_lines) <= 2:
        return trace_expansion(color_lines)
    first, last, *inner = color_lines.gluons
    links = [0, *range(-1, -len(inner), -1), len(inner) + 1]
    chain = [Factor("f", (links[n], n + 1, links[n + 1])) for n in range(len(inner))]
    words = np.array(inner)[all_permutations(len(inner))]
    strands = np.column_stack([np.full(len(words), first), words, np.full(len(words), last)])
    ones = np.ones(len(words), int)
    uses = np.arange(len(words)), strands, ones, ones == 0, 0 * ones
    return _combined(color_lines, len(words), [_Alike(*as_flows(chain), uses)])._replace(
        is_adjoint=True
    )


def listed_expansion(legs: Legs, tensors: Sequence[Sequence[Product]]) -> Expansion:
    """Of tensors that are sums of products."""
    uses, scales, color_lines = dict[tuple[Factor, ...], list[_Use]](), [], legs.color_lines
    common_scale = cache(_common_scale)
    for number, products in enumerate(tensors):
        scale, multiples = common_scale(*((term.coefficient, term.factors) for term in products))
        scales.append(scale)
        for product, multiple in zip(products, multiples, strict=True):
            strands = [strand for leg in product.legs for strand in legs.strands[leg]]
            use = _Use(number, [*strands, *legs.spectator_strands], *multiple, product.nc_power)
            uses.setdefault(product.factors, []).append(use)
    groups, count = [], 0
    for factors, of_product in uses.items():
        try:
            lines_of_product, terms = as_flows(factors)
        except ValueError as error:
            raise TensorError(of_product[0].tensor, str(error)) from None
        if not len(terms.flows):
            flows = np.roll(np.arange(len(color_lines), dtype=np.uint8), 1)[None]
            terms = FlowSum(flows, np.zeros(1, int), np.zeros(1, np.int64))
        _require_few(count := count + len(of_product) * len(terms.flows))
        columns = zip(zip(*of_product, strict=True), (int, int, object, bool, int), strict=True)
        groups.append(_Alike(lines_of_product, terms, [np.array(*each) for each in columns]))
    expansion = _combined(color_lines, len(tensors), groups)._replace(
        scales=scales,
        is_adjoint=all(_is_tree_of_f(factors, len(color_lines)) for factors in uses),
        has_epsilon=any(is_epsilon(factor) for factors in uses for factor in factors),
    )
    return _merged(expansion) if any(len(products) > 1 for products in tensors) else expansion


def _common_scale(
    *products: tuple[Scale, tuple[Factor, ...]],
) -> tuple[Scale, list[tuple[int, bool]]]:
    """Each product is a whole multiple of it, perhaps times i. Equal legs give equal radicands."""
    scales = [coefficient.times(normalization(factors)) for coefficient, factors in products]
    numerators, denominators = zip(
        *(term_scale.rational.as_integer_ratio() for term_scale in scales), strict=True
    )
    unit = Fraction(gcd(*numerators), lcm(*denominators)) * (-1 if numerators[0] < 0 else 1)
    multiples = []
    for term_scale in scales:
        half_turns, is_imaginary = divmod((term_scale.turns - scales[0].turns) % 4, 2)
        multiple = int(term_scale.rational / unit) if unit else 1
        multiples.append((-multiple if half_turns else multiple, bool(is_imaginary)))
    return scales[0]._replace(rational=unit), multiples


def _is_tree_of_f(factors: Sequence[Factor], legs: int) -> bool:
    if len(factors) != legs - 2 or any(factor.name != "f" for factor in factors) or not factors:
        return False
    reached = set(factors[0].indices)
    for _ in factors:
        reached.update(
            *(other.indices for other in factors if not reached.isdisjoint(other.indices))
        )
    return all(reached.issuperset(factor.indices) for factor in factors)


def _one_flow_each(color_lines: ColorLines, flows: np.ndarray) -> Expansion:
    every, ones = np.arange(len(flows), dtype=np.uint32), np.ones(len(flows), np.int8)
    return Expansion(color_lines, len(flows), flows, every, every, np.zeros_like(ones), ones)


def _require_few(terms: int) -> None:
    if terms > MAX_TERMS:
        raise ValueError(
            f"as products of chains and traces these tensors have more than {MAX_TERMS:,} terms, "
            "which is the limit"
        )


def _combined(color_lines: ColorLines, length: int, groups: Sequence[_Alike]) -> Expansion:
    _require_few(sum(len(group.uses[0]) * len(group.terms.flows) for group in groups))
    parts = zip(*(_terms_of(color_lines, group) for group in groups), strict=True)
    flows, tensors, powers, weights, is_imaginary = map(np.concatenate, parts)
    _, firsts, which = np.unique(lexicographic_rank(flows), return_index=True, return_inverse=True)
    terms = tensors, which.astype(np.uint32), powers, weights
    return Expansion(
        color_lines, length, flows[firsts], *terms, is_imaginary if is_imaginary.any() else None
    )


def _terms_of(color_lines: ColorLines, group: _Alike) -> tuple[np.ndarray, ...]:
    """Use after use, each term's flow, tensor, power and weight, and whether it is imaginary."""
    (tensors, strands, multiples, is_imaginary, nc_powers), terms = group.uses, group.terms
    line_of = np.zeros(1 + max(color_lines.starts + color_lines.ends, default=0), np.uint8)
    line_of[list(color_lines.starts)] = line_of[list(color_lines.ends)] = np.arange(
        len(color_lines)
    )
    starts, ends = (
        line_of[strands[:, side]] for side in (group.color_lines.starts, group.color_lines.ends)
    )
    flows = np.empty((len(starts), *terms.flows.shape), np.uint8)
    np.put_along_axis(flows, starts[:, None], ends[:, terms.flows], axis=2)
    largest = int(abs(multiples).max()) * max(1, int(abs(terms.weights).max()))
    integers = np.int32 if largest < 2**31 else object
    return (
        flows.reshape(len(tensors) * len(terms.flows), len(color_lines)),
        np.repeat(tensors.astype(np.uint32), len(terms.flows)),
        np.add.outer(nc_powers.astype(np.int16), terms.powers.astype(np.int16)).ravel(),
        np.outer(multiples.astype(integers), terms.weights.astype(integers)).ravel(),
        np.repeat(is_imaginary, len(terms.flows)),
    )


def _merged(expansion: Expansion) -> Expansion:
    """The products of a tensor may share flows, and these may cancel."""
    parts, powers = expansion.in_real_parts(), expansion.powers - expansion.powers.min()
    sizes = parts.length, len(expansion.flows), int(powers.max()) + 1
    keys = np.ravel_multi_index((parts.tensors, expansion.flow_numbers, powers), sizes)
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    weights = np.zeros(len(firsts), np.result_type(expansion.weights, np.int64))
    np.add.at(weights, which, expansion.weights)
    return expansion._replace(
        tensors=expansion.tensors[firsts],
        flow_numbers=expansion.flow_numbers[firsts],
        powers=expansion.powers[firsts],
        weights=weights,
        is_imaginary=None if expansion.is_imaginary is None else expansion.is_imaginary[firsts],
    )
