"""Large rational arrays as integers with one rational scale per row."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm

import numpy as np

_INT64_LIMIT = 2**63


@dataclass(frozen=True)
class RationalRows:
    """Row i is `integers[i] * scales[i]`.

    The integers are int64 while a bound proves that they fit, and Python's own beyond.
    """

    integers: np.ndarray
    scales: np.ndarray

    def __getitem__(self, rows: slice) -> "RationalRows":
        return RationalRows(self.integers[rows], self.scales[rows])

    def __rmul__(self, factor: Fraction) -> "RationalRows":
        return RationalRows(self.integers, self.scales * factor)


def add(terms: Sequence[RationalRows]) -> RationalRows:
    parts, scales = on_common_scales(terms)
    return RationalRows(sum(parts[1:], parts[0]), scales)


def stack(blocks: Sequence[RationalRows]) -> RationalRows:
    integers = np.concatenate([block.integers for block in blocks])
    return RationalRows(integers, np.concatenate([block.scales for block in blocks]))


def on_common_scales(terms: Sequence[RationalRows]) -> tuple[list[np.ndarray], np.ndarray]:
    """The terms' integers over one scale per row, in a type that also holds their sum."""
    scales, multipliers = [], []
    for row in zip(*(term.scales for term in terms), strict=True):
        top = gcd(*(scale.numerator for scale in row))
        bottom = lcm(*(scale.denominator for scale in row))
        scales.append(Fraction(top, bottom))
        multipliers.append([s.numerator // top * (bottom // s.denominator) for s in row])
    factors = np.array(multipliers, object).T
    fits = (
        all(term.integers.dtype != object for term in terms)
        and sum(
            max(1, _largest(term.integers)) * _largest(factor)
            for term, factor in zip(terms, factors, strict=True)
        )
        < _INT64_LIMIT
    )
    factors = factors.astype(np.int64) if fits else factors
    parts = [
        term.integers * factor.reshape(-1, *[1] * (term.integers.ndim - 1))
        for term, factor in zip(terms, factors, strict=True)
    ]
    return parts, np.array(scales, object)


def pull_out_common_factors(integers: np.ndarray, axis: int) -> np.ndarray:
    """Divide each slice along `axis` by its gcd, in place, and return the divisors."""
    divisors = []
    for part in np.moveaxis(integers, axis, 0):
        divisors.append(gcd(*part.ravel().tolist()) or 1)
        if divisors[-1] > 1:
            part //= divisors[-1]
    return np.array(divisors, object)


def narrowed(integers: np.ndarray) -> np.ndarray:
    return integers.astype(np.int64) if _largest(integers) < _INT64_LIMIT else integers


def _largest(integers: np.ndarray) -> int:
    return max(int(integers.max()), -int(integers.min()))
