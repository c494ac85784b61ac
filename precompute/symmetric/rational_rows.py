"""Large rational arrays as integers with one rational scale per row."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm

import numpy as np

_INT64_LIMIT = 2**63


@dataclass(frozen=True)
class RationalRows:
    """Row i is `integers[i] * weights[i] * unit`.

    The integers are int64 while a bound proves that they fit, and Python's own beyond.
    The weights are always Python's.
    """

    integers: np.ndarray
    weights: np.ndarray
    unit: Fraction

    def __getitem__(self, rows: slice) -> RationalRows:
        return RationalRows(self.integers[rows], self.weights[rows], self.unit)

    def __rmul__(self, factor: Fraction) -> RationalRows:
        return RationalRows(self.integers, self.weights, self.unit * factor)


def add(terms: Sequence[RationalRows]) -> RationalRows:
    (total, *parts), weights, unit = _on_common_scales(terms)
    for part in parts:
        total += part
    return RationalRows(total, weights, unit)


def stack(blocks: Sequence[RationalRows]) -> RationalRows:
    if len(blocks) == 1:
        return blocks[0]
    weights, unit = _on_common_unit(blocks)
    integers = np.concatenate([block.integers for block in blocks])
    return RationalRows(integers, np.concatenate(weights), unit)


def side_by_side(blocks: Sequence[RationalRows]) -> RationalRows:
    """The blocks' columns joined, with no common factor left in any row."""
    parts, weights, unit = _on_common_scales(blocks)
    integers = np.concatenate(parts, axis=1)
    weights *= pull_out_common_factors(integers, axis=0)
    common = gcd(*weights)
    return RationalRows(narrowed(integers), weights // common, unit * common)


def pull_out_common_factors(integers: np.ndarray, axis: int) -> np.ndarray:
    """Divide each slice along `axis` by its gcd, in place, and return the divisors."""
    divisors = []
    for part in np.moveaxis(integers, axis, 0):
        divisors.append(_gcd(part.ravel()) or 1)
        if divisors[-1] > 1:
            part //= divisors[-1]
    return np.array(divisors, object)


def narrowed(integers: np.ndarray) -> np.ndarray:
    fits = _largest(integers) < _INT64_LIMIT
    return integers.astype(np.int64, copy=False) if fits else integers


def _gcd(integers: np.ndarray) -> int:
    """Guess from a few, and mend the guess with those that it does not divide."""
    if integers.dtype == object:
        return gcd(*integers.tolist())
    divisor, doubtful = 0, integers
    while len(doubtful) and divisor != 1:
        divisor = gcd(divisor, *doubtful[:: len(doubtful) // 32 + 1].tolist())
        if divisor != 1:  # numpy divides by one number much faster than it takes remainders
            doubtful = doubtful[doubtful // (divisor or 1) * divisor != doubtful]
    return divisor


def _on_common_unit(terms: Sequence[RationalRows]) -> tuple[list[np.ndarray], Fraction]:
    ratios = [term.unit.as_integer_ratio() for term in terms]
    top, bottom = gcd(*(n for n, _ in ratios)), lcm(*(d for _, d in ratios))
    weights = [
        term.weights * (n // top * (bottom // d))
        for term, (n, d) in zip(terms, ratios, strict=True)
    ]
    return weights, Fraction(top, bottom)


def _on_common_scales(
    terms: Sequence[RationalRows],
) -> tuple[list[np.ndarray], np.ndarray, Fraction]:
    """The terms' integers over one scale per row, in a type that also holds their sum."""
    weights, unit = _on_common_unit(terms)
    common = np.array(list(map(gcd, *weights, strict=True)), object)
    factors = np.array(weights) // common
    if all(term.integers.dtype != object for term in terms):
        sizes = [np.abs(term.integers).max(axis=(1, 2), initial=1) for term in terms]
        if (np.abs(factors) * sizes).sum(axis=0).max() < _INT64_LIMIT:
            factors = factors.astype(np.int64)
    parts = [t.integers * factor[:, None, None] for t, factor in zip(terms, factors, strict=True)]
    return parts, common, unit


def _largest(integers: np.ndarray) -> int:
    return max(int(integers.max()), -int(integers.min()))
