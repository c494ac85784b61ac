"""A product of factors as a sum of flows, by the Fierz identity.

Each strand of each place where an index stands is at first a leg of its own. A sum then connects
the two legs of its index, and leaves them aside. Normalizations are those of `factors.py`.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from colorsum.precompute.bases.factors import Factor, chain_sum, with_determinants
from colorsum.tables.color.flows import ColorLines, connected, has_closed
from colorsum.tables.su3.irreps import ANTITRIPLET, OCTET, TRIPLET, SU3Irrep, strands_of

MAX_TERMS = 2**20
# Before equal terms are merged there may be so many. Their weights then add up within 64 bits.
_MAX_UNMERGED_TERMS, _MAX_TOTAL_WEIGHT = 8 * MAX_TERMS, 2.0**62

#: An index, and which of its strands.
_Strand = tuple[int, int]


class FlowSum(NamedTuple):
    """Each term is its weight, times Nc to its power, times its flow."""

    flows: np.ndarray
    powers: np.ndarray
    weights: np.ndarray

    def connected(self, start: int, end: int) -> FlowSum:
        powers = np.where(self.flows[:, start] == end, self.powers + 1, self.powers)
        return FlowSum(connected(self.flows, start, end), powers, self.weights)


def as_flows(factors: Sequence[Factor]) -> tuple[ColorLines, FlowSum]:
    """The lines of the product's legs, and its terms. Strands count as the legs do."""
    factors = with_determinants(factors)
    strands, irreps, bounds = list[_Strand](), list[SU3Irrep](), [0]
    for factor in factors:
        for index, irrep in zip(factor.indices, factor.irreps, strict=True):
            strands += [(index, number) for number in range(len(strands_of(irrep)))]
            irreps += strands_of(irrep)
        bounds.append(len(strands))
    kinds = TRIPLET, ANTITRIPLET, OCTET
    color_lines = ColorLines(
        *(tuple(n for n, irrep in enumerate(irreps) if irrep == kind) for kind in kinds)
    )
    waiting = [
        (factor, range(*ends)) for factor, ends in zip(factors, pairwise(bounds), strict=True)
    ]
    # Until a factor has had its turn, its lines lead to no end.
    flow = np.full((1, len(color_lines)), len(color_lines), np.uint8)
    terms, unmatched = FlowSum(flow, np.zeros(1, int), np.ones(1, np.int64)), dict[_Strand, int]()
    while waiting:
        # The factor that finishes the most sums keeps the terms few.
        factor, places = max(
            waiting, key=lambda each: sum(strands[n] in unmatched for n in each[1])
        )
        waiting.remove((factor, places))
        terms = _times(terms, color_lines, factor, places)
        for place in places:
            if (first := unmatched.setdefault(strands[place], place)) != place:
                terms = _summed(terms, color_lines, first, place)
    return _of_the_legs(terms, color_lines, strands)


def _times(terms: FlowSum, color_lines: ColorLines, factor: Factor, places: range) -> FlowSum:
    if not places:  # Tr()
        return terms._replace(powers=terms.powers + 1)
    choices, parts = chain_sum(factor), []
    _require_few(len(choices) * len(terms.flows), _MAX_UNMERGED_TERMS)
    for weight, chains in choices:
        flows = terms.flows.copy()
        for chain in chains:
            for start, end in pairwise(places[n] for n in (*chain, chain[0])):
                if start in color_lines.starts:
                    flows[:, color_lines.starts.index(start)] = color_lines.ends.index(end)
        parts.append(FlowSum(flows, terms.powers, weight * terms.weights))
    return _merged(*parts) if len(parts) > 1 else parts[0]


def _summed(terms: FlowSum, color_lines: ColorLines, first: int, second: int) -> FlowSum:
    if first not in color_lines.gluons:
        quark, antiquark = (first, second) if first in color_lines.quarks else (second, first)
        return terms.connected(color_lines.starts.index(quark), color_lines.ends.index(antiquark))
    a, b = color_lines.starts.index(first), color_lines.starts.index(second)
    exchanged = terms.connected(a, b).connected(b, a)
    exchanged.flows[:, [a, b]] = a, b  # left aside as in the other term, so that terms merge
    flows, powers, weights = terms.connected(a, a).connected(b, b)
    return _merged(exchanged, FlowSum(flows, powers - 1, -weights))


def _merged(*sums: FlowSum) -> FlowSum:
    flows, powers, weights = map(np.concatenate, zip(*sums, strict=True))
    if abs(weights).sum(dtype=float) > _MAX_TOTAL_WEIGHT:
        raise ValueError("its sums lead to coefficients beyond 2^62, which is the limit")
    keys = np.column_stack([flows, powers.astype(np.uint8)]).copy(order="C")
    keys = keys.view(f"V{keys.shape[1]}").ravel()
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    totals = np.zeros(len(firsts), np.int64)
    np.add.at(totals, which, weights)
    _require_few(len(remaining := np.flatnonzero(totals)), MAX_TERMS)
    return FlowSum(flows[firsts[remaining]], powers[firsts[remaining]], totals[remaining])


def _require_few(terms: int, most: int) -> None:
    if terms > most:
        raise ValueError(f"its sums lead to more than {MAX_TERMS:,} terms, which is the limit")


def _of_the_legs(
    terms: FlowSum, color_lines: ColorLines, strands: list[_Strand]
) -> tuple[ColorLines, FlowSum]:
    """Without the lines of the summed indices, and without the terms that have Tr(Ta)."""
    of_legs = sorted((strand, place) for place, strand in enumerate(strands) if strand[0] >= 0)
    numbers = {place: number for number, (_, place) in enumerate(of_legs)}
    starts, ends = (
        [line for line, place in enumerate(places) if place in numbers]
        for places in (color_lines.starts, color_lines.ends)
    )
    kinds = color_lines.quarks, color_lines.antiquarks, color_lines.gluons
    legs = ColorLines(*(tuple(numbers[n] for n in places if n in numbers) for places in kinds))
    flows = np.searchsorted(ends, terms.flows[:, starts]).astype(np.uint8)
    survives = ~has_closed(flows, range(len(legs.quarks), len(legs)))
    return legs, _merged(FlowSum(flows[survives], terms.powers[survives], terms.weights[survives]))
