"""The tensors of a basis as sums of flows. `precompute` finds them, and `evaluate` uses them."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import log10, sqrt
from typing import NamedTuple

import numpy as np

from colorsum.tables.color.flows import ColorLines

_MOST_DIGITS = 150


class Scale(NamedTuple):
    """A rational number, times the square root of `radicand`, times i to the power `turns`."""

    rational: Fraction
    radicand: Fraction | int = 1
    turns: int = 0

    def times(self, other: Scale) -> Scale:
        return Scale(
            self.rational * other.rational, self.radicand * other.radicand, self.turns + other.turns
        )

    def conjugate(self) -> Scale:
        return self._replace(turns=-self.turns)

    def inverse(self) -> Scale:
        return Scale(1 / self.rational, 1 / Fraction(self.radicand), -self.turns)

    def irrational_part(self) -> Scale:
        return self._replace(rational=Fraction(1))

    def __complex__(self) -> complex:
        return float(self.rational) * sqrt(self.radicand) * 1j ** (self.turns % 4)


UNIT, IMAGINARY_UNIT = Scale(Fraction(1)), Scale(Fraction(1), turns=1)


class Expansion(NamedTuple):
    """A tensor is its scale times the sum of its terms: a weight, a power of Nc and a flow."""

    color_lines: ColorLines
    length: int
    #: No two are equal.
    flows: np.ndarray
    #: For each term. Every tensor has one, even if of weight 0. Weights are integers of any size.
    tensors: np.ndarray
    flow_numbers: np.ndarray
    powers: np.ndarray
    weights: np.ndarray
    #: Whether each term has a further factor i. It is None if no term has.
    is_imaginary: np.ndarray | None = None
    #: Empty if all are 1.
    scales: Sequence[Scale] = ()
    #: Whether every tensor is a sum of trees of f, and so of adjoint chains.
    is_adjoint: bool = False
    #: Whether it holds for three colors only.
    has_epsilon: bool = False

    def scale(self, tensor: int) -> Scale:
        return self.scales[tensor] if self.scales else UNIT

    def every_scale(self) -> Sequence[Scale]:
        return self.scales or [UNIT] * self.length

    def in_real_parts(self) -> Expansion:
        """Without imaginary terms. If there are any, tensor n is the sum of 2n and 2n + 1."""
        if self.is_imaginary is None:
            return self
        return self._replace(
            length=2 * self.length,
            tensors=2 * self.tensors + self.is_imaginary,
            is_imaginary=None,
            scales=[
                scale.times(phase) for scale in self.scales for phase in (UNIT, IMAGINARY_UNIT)
            ],
        )

    def terms(self) -> Iterator[tuple[int, int, int, int]]:
        columns = self.tensors, self.flow_numbers, self.powers, self.weights
        return zip(*(column.tolist() for column in columns), strict=True)

    def factors_at(self, nc: int) -> np.ndarray:
        """Of each term's flow, with its tensor's scale."""
        self.require_floats(nc)
        factors = self.weights.astype(float) * float(nc) ** self.powers.astype(float)
        if not self.scales:
            return factors
        parts = self.in_real_parts()
        return factors * np.array(list(map(complex, parts.scales)))[parts.tensors]

    def require_floats(self, nc: int) -> None:
        """The square of each tensor's largest factor must be an ordinary float, or be zero."""
        if not self.scales:
            return
        with np.errstate(divide="ignore"):
            of_terms = np.log10(abs(self.weights.astype(float))) + log10(nc) * self.powers
            of_scales = np.log10([abs(complex(scale)) for scale in self.scales])
        exponents = np.full(self.length, -np.inf)
        np.maximum.at(exponents, self.tensors, of_terms)
        is_zero = np.isinf(exponents + of_scales)
        if (abs(np.stack([exponents, exponents + of_scales])[:, ~is_zero]) > _MOST_DIGITS).any():
            raise beyond_floats(nc)

    def sizes_at(self, nc: int) -> np.ndarray:
        """Each tensor's largest factor. All flows have about the same norm."""
        sizes = np.zeros(self.length)
        np.maximum.at(sizes, self.tensors, abs(self.factors_at(nc)))
        return sizes


def beyond_floats(nc: int) -> ValueError:
    return ValueError(
        f"at nc={nc} the color factors of these tensors are too large or too small for "
        "floating-point numbers; take powers of Nc out of them, or use a matrix's `exact` form"
    )
