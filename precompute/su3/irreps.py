"""An irrep in the unnormalized Gelfand-Tsetlin basis, where every matrix element is rational.

The states are orthogonal and the first, the highest weight, has norm 1. Dividing each by its norm
gives the basis of the stored tensors, in which the simple root operators have no negative entry.
"""

from collections import defaultdict
from typing import Any

from sympy import QQ

from colorsum.precompute.su3.surds import Surd
from colorsum.tables.su3.irreps import SU3Irrep
from colorsum.tables.su3.states import irrep_states, state_weight

Rational = Any  # an element of sympy's QQ
Operator = list[dict[int, Rational]]  # the image of each state

SIMPLE_ROOTS = (0, 1)  # raised by E12 and E23, lowered by E21 and E32


class Representation:
    """The states of an irrep, their squared norms and the simple root operators."""

    def __init__(self, irrep: SU3Irrep) -> None:
        self.irrep = irrep
        self.states = irrep_states(irrep)
        self.weights = [state_weight(irrep, state) for state in self.states]
        self.with_weight: dict[tuple[int, int], list[int]] = defaultdict(list)
        for state, weight in enumerate(self.weights):
            self.with_weight[weight].append(state)
        self.raising: list[Operator] = [[{} for _ in self.states] for _ in SIMPLE_ROOTS]
        self.lowering: list[Operator] = [[{} for _ in self.states] for _ in SIMPLE_ROOTS]
        self._fill_operators()

        # Raising and lowering are adjoint, which carries the norms down from the highest weight.
        self.squared_norms = [QQ(1)]
        for state in range(1, len(self.states)):
            root, upper = self.parent(state)
            ratio = self.raising[root][state][upper] / self.lowering[root][upper][state]
            self.squared_norms.append(self.squared_norms[upper] * ratio)

    def _fill_operators(self) -> None:
        """The formulas of Gelfand and Tsetlin, for the pattern (a, b, c) = (m12, m22, m11)."""
        top, center = self.irrep.p + self.irrep.q, self.irrep.q
        index = {pattern: state for state, pattern in enumerate(self.states)}
        for (a, b, c), state in index.items():
            gap = a - b + 1
            for operator, reached, numerator, denominator in (
                (self.raising[0], (a, b, c + 1), (a - c) * (c - b + 1), 1),
                (self.raising[1], (a + 1, b, c), (top - a) * (a - center + 1) * (a + 2), gap),
                (self.raising[1], (a, b + 1, c), (top - b + 1) * (center - b) * (b + 1), gap),
                (self.lowering[0], (a, b, c - 1), 1, 1),
                (self.lowering[1], (a - 1, b, c), a - c, gap),
                (self.lowering[1], (a, b - 1, c), c - b + 1, gap),
            ):
                if reached in index:
                    operator[state][index[reached]] = QQ(numerator, denominator)

    def parent(self, state: int) -> tuple[int, int]:
        """A root, and a state that it lowers to `state` plus earlier states only."""
        root = 0 if self.raising[0][state] else 1
        return root, min(self.raising[root][state])

    def orthonormal_lowering(self, root: int) -> list[dict[int, Surd]]:
        """The lowering operator between normalized states; its transpose raises."""
        return [
            {
                lower: with_norm(value, self.squared_norms[lower] / self.squared_norms[upper])
                for lower, value in of_upper.items()
            }
            for upper, of_upper in enumerate(self.lowering[root])
        ]


def with_norm(value: Rational, squared_factor: Rational) -> Surd:
    """value * sqrt(squared_factor): the one square root that a rational computation ends in."""
    numerator, denominator = int(value.numerator), int(value.denominator)
    return Surd(
        numerator * abs(numerator) * int(squared_factor.numerator),
        denominator**2 * int(squared_factor.denominator),
    )
