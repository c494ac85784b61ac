"""Color and dipole matrices of sums of flows, without their scales, as polynomials in Nc."""

from collections.abc import Iterator, Sequence
from itertools import chain
from math import isqrt
from typing import NamedTuple

import numpy as np

from colorsum.tables.color.expansions import Expansion
from colorsum.tables.color.flows import ColorLines, overlaps
from colorsum.tables.color.permutations import lexicographic_rank
from colorsum.tables.runtime.progress import progress_bar

_MAX_FLOWS, _MAX_LOOP_COUNTS = 2000, 2**32
_ROWS_AT_ONCE = 128
_SECONDS_PER_LOOP_COUNT = 3.5e-8
# Up to this sum of a tensor's weights, its overlaps fit 64 bits.
_MAX_SHORT_WEIGHT = 2**18


class Polynomials(NamedTuple):
    """A matrix whose entry (a, b) is the sum of `doubled[a, b, k] / 2` times Nc to `powers[k]`."""

    powers: range
    doubled: np.ndarray


def most_flows(gluons: int) -> int:
    """For which a matrix takes no more than about a minute."""
    return min(_MAX_FLOWS, isqrt(_MAX_LOOP_COUNTS // 2**gluons))


def between_tensors(expansion: Expansion, dipoles: Sequence[tuple[int, int]] = ()) -> Polynomials:
    """<Ca|Cb> or, given pairs of colored strands, the sum of their <Ca| Ti . Tj |Cb>."""
    expansion = _with_room(expansion)
    kets = _after_dipoles(expansion, dipoles) if dipoles else expansion
    pairs, parts = len(expansion.color_lines.quarks), []
    counts = len(expansion.flows) * len(kets.flows) * 2 ** len(expansion.color_lines.gluons)
    job = f"the overlaps of {len(expansion.flows):,} color flows"
    with progress_bar(job, counts, seconds=_SECONDS_PER_LOOP_COUNT * counts) as bar:
        for first in range(0, len(expansion.flows), _ROWS_AT_ONCE):
            bras = expansion.flows[first : first + _ROWS_AT_ONCE]
            powers, coefficients = overlaps(bras, kets.flows, pairs, bar.update)
            powers, part = _summed_over_terms(kets, powers, coefficients.transpose(2, 0, 1))
            parts.append(part.transpose(2, 1, 0))
    powers, matrix = _summed_over_terms(expansion, powers, np.concatenate(parts))
    return Polynomials(powers, (matrix if dipoles else 2 * matrix).transpose(0, 2, 1))


def in_single_flows(expansion: Expansion, others: Expansion) -> Polynomials | None:
    """The coefficients in tensors that are one flow each; None if these lack a flow."""
    flows = others.flows[others.flow_numbers]
    columns = dict(zip(map(bytes, flows), others.tensors.tolist(), strict=True))
    powers = range(int(expansion.powers.min()), int(expansion.powers.max()) + 1)
    doubled = np.zeros(
        (expansion.length, others.length, len(powers)), _with_room(expansion).weights.dtype
    )
    for tensor, flow, power, weight in expansion.terms():
        if weight and expansion.scale(tensor).rational:
            if (column := columns.get(bytes(expansion.flows[flow]))) is None:
                return None
            doubled[tensor, column, power - powers.start] += 2 * weight
    return Polynomials(powers, doubled)


def _with_room(expansion: Expansion) -> Expansion:
    """With weights of a type that holds their products."""
    totals = np.bincount(expansion.tensors, abs(expansion.weights).astype(float))
    integers = np.int64 if totals.max() <= _MAX_SHORT_WEIGHT else object
    return expansion._replace(weights=expansion.weights.astype(integers))


def _summed_over_terms(
    expansion: Expansion, powers: range, of_flows: np.ndarray
) -> tuple[range, np.ndarray]:
    """[tensor, power, other] from [flow, power, other]."""
    lowest, highest = int(expansion.powers.min()), int(expansion.powers.max())
    wider = range(powers.start + lowest, powers.stop + highest)
    sums = np.zeros((expansion.length, len(wider), of_flows.shape[2]), expansion.weights.dtype)
    for tensor, flow, power, weight in expansion.terms():
        sums[tensor, power - lowest :][: len(powers)] += weight * of_flows[flow].astype(sums.dtype)
    return wider, sums


def _after_dipoles(expansion: Expansion, dipoles: Sequence[tuple[int, int]]) -> Expansion:
    """The sum of their 2 Ti . Tj on each tensor."""
    terms = (_dipole_terms(expansion.color_lines, expansion.flows, *pair) for pair in dipoles)
    signs, powers, moved = zip(*chain.from_iterable(terms), strict=True)
    flows, flow_numbers = np.concatenate(moved), expansion.flow_numbers
    _, firsts, which = np.unique(lexicographic_rank(flows), return_index=True, return_inverse=True)
    return expansion._replace(
        flows=flows[firsts],
        tensors=np.tile(expansion.tensors, len(signs)),
        flow_numbers=which.reshape(len(signs), -1)[:, flow_numbers].ravel(),
        powers=(np.array(powers)[:, flow_numbers] + expansion.powers).ravel(),
        weights=np.outer(signs, expansion.weights).ravel(),
    )


def _dipole_terms(
    color_lines: ColorLines, flows: np.ndarray, i: int, j: int
) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """Each term's factor, and what it makes of each flow: a power of Nc and another flow."""
    ones, zeros = np.ones(len(flows), int), np.zeros(len(flows), int)
    yield -color_lines.charge(i) * color_lines.charge(j), -ones, flows
    if i == j:
        yield 2 if i in color_lines.gluons else 1, ones, flows
        return
    for exchanged in color_lines.exchanges(flows, i, j):
        yield 1, zeros, exchanged
    for linked, closes_loop in color_lines.links(flows, i, j):
        yield -1, np.where(closes_loop, 1, 0), linked
