"""The vertices R x parton -> R', over the rationals, in unnormalized Gelfand-Tsetlin bases.

A vertex embeds R' in R x parton. Its first column is a highest-weight vector, found as a null
space; lowering gives the others.

The *leading state* of a vertex is sum_a C[0, a, 0] t[a], with t[a] the vector or matrix that state
a stands for: the parton that takes the highest weight of R to that of R'. It fixes the vertex.
Sign rule: its first non-zero entry is positive.
"""

from collections import defaultdict
from collections.abc import Iterator

from sympy import QQ, sqrt
from sympy.polys.matrices import DomainMatrix

from colorsum.precompute.su3.irreps import (
    SIMPLE_ROOTS,
    Operator,
    Rational,
    Representation,
    with_norm,
)
from colorsum.precompute.su3.surds import Surd
from colorsum.tables.su3.irreps import OCTET, PARTONS, SU3Irrep, parton_between
from colorsum.tables.su3.states import DIRECTIONS

Pair = tuple[int, int]  # a state of R and a state of the parton
Column = dict[Pair, Rational]


def _entries_of(parton: Representation) -> list[list[Rational]]:
    """The entries of the vector or matrix that each unnormalized state stands for."""
    states = []
    for entries, squared_norm in zip(DIRECTIONS[parton.irrep], parton.squared_norms, strict=True):
        scale = sqrt(QQ.to_sympy(squared_norm) / sum(entry**2 for entry in entries))
        states.append([QQ.from_sympy(scale) * entry for entry in entries])
    return states


_PARTONS = {parton: Representation(parton) for parton in PARTONS}
_ENTRIES = {irrep: _entries_of(parton) for irrep, parton in _PARTONS.items()}


class VertexTensor:
    """One copy of `target` in `source` x parton. Columns are computed when first needed.

    `column(k)` is the image of state k. It is `sqrt(squared_norm)` times too long for an isometry.
    """

    def __init__(self, source: Representation, target: Representation, highest: Column) -> None:
        self.source, self.target = source, target
        self.parton = _PARTONS[parton_between(source.irrep, target.irrep)]
        self.squared_norm = sum(
            value**2 * _squared_norm(source, self.parton, pair) for pair, value in highest.items()
        )
        self._columns = {0: highest}

    def column(self, state: int) -> Column:
        if state not in self._columns:
            root, upper = self.target.parent(state)
            operators = self.source.lowering[root], self.parton.lowering[root]
            lowered = _act(*operators, self.column(upper))
            of_upper = self.target.lowering[root][upper]
            for earlier in of_upper.keys() - {state}:
                for pair, value in self.column(earlier).items():
                    lowered[pair] -= of_upper[earlier] * value
            self._columns[state] = {
                pair: value / of_upper[state] for pair, value in lowered.items() if value
            }
        return self._columns[state]

    def entries(self) -> Iterator[tuple[tuple[int, int, int], Surd]]:
        """The non-zero C[source state, parton state, target state] between normalized states."""
        for state, squared_norm in enumerate(self.target.squared_norms):
            column_norm = squared_norm * self.squared_norm
            for pair, value in sorted(self.column(state).items()):
                factor = _squared_norm(self.source, self.parton, pair) / column_norm
                yield (*pair, state), with_norm(value, factor)


class Vertices:
    """Isometries, whose products are orthonormal as in Sec. III, Eq. (8) of the paper.

    All vertices, each computed once for as long as this object lives.
    """

    def __init__(self) -> None:
        self._representations: dict[SU3Irrep, Representation] = {}
        self._copies: dict[tuple[SU3Irrep, SU3Irrep], list[VertexTensor]] = {}

    def copies(self, source: SU3Irrep, target: SU3Irrep) -> list[VertexTensor]:
        if (source, target) not in self._copies:
            ends = self._representation(source), self._representation(target)
            parton = parton_between(source, target)
            self._copies[source, target] = [
                VertexTensor(*ends, _with_sign_rule(highest, parton))
                for highest in _highest_weight_vectors(ends[0], _PARTONS[parton], target)
            ]
        return self._copies[source, target]

    def _representation(self, irrep: SU3Irrep) -> Representation:
        if irrep not in self._representations:
            self._representations[irrep] = Representation(irrep)
        return self._representations[irrep]


def _squared_norm(source: Representation, parton: Representation, pair: Pair) -> Rational:
    return source.squared_norms[pair[0]] * parton.squared_norms[pair[1]]


def _act(on_source: Operator, on_parton: Operator, column: Column) -> Column:
    """A generator on a vector of R x parton."""
    result: Column = defaultdict(int)
    for (state, a), value in column.items():
        for reached, element in on_source[state].items():
            result[reached, a] += element * value
        for reached, element in on_parton[a].items():
            result[state, reached] += element * value
    return result


def _highest_weight_vectors(
    source: Representation, parton: Representation, target: SU3Irrep
) -> list[Column]:
    """Orthogonal vectors of weight `target` in source x parton that cannot be raised."""
    pairs = [
        (state, a)
        for a, (first, second) in enumerate(parton.weights)
        for state in source.with_weight[target.p - first, target.q - second]
    ]
    equations: dict[Pair, Column] = defaultdict(dict)
    for root in SIMPLE_ROOTS:
        for pair in pairs:
            raised = _act(source.raising[root], parton.raising[root], {pair: QQ(1)})
            for reached, element in raised.items():
                equations[reached][pair] = element
    highest = list(equations.values())
    solutions = _null_space(highest, pairs)
    if len(solutions) < 2:
        return solutions

    # The action of the generators is the copy whose leading state is the highest weight itself.
    along_weight = {
        (0, gluon): target.q * (entries[0] - entries[4]) - target.p * (entries[4] - entries[8])
        for gluon, entries in enumerate(_ENTRIES[OCTET])
    }
    (generators,) = _null_space([*highest, along_weight], pairs)
    orthogonal = {
        pair: value * _squared_norm(source, parton, pair) for pair, value in generators.items()
    }
    (other,) = _null_space([*highest, orthogonal], pairs)
    return [other, generators] if target == OCTET else [generators, other]


def _null_space(equations: list[Column], pairs: list[Pair]) -> list[Column]:
    rows = [[equation.get(pair, QQ(0)) for pair in pairs] for equation in equations]
    basis = DomainMatrix(rows, (len(rows), len(pairs)), QQ).nullspace().to_list()
    return [
        {pair: value for pair, value in zip(pairs, vector, strict=True) if value}
        for vector in basis
    ]


def _with_sign_rule(highest: Column, parton: SU3Irrep) -> Column:
    """Rescale so that the first non-zero entry of the leading state is 1."""
    leading_state = (
        sum(highest.get((0, a), 0) * entry for a, entry in enumerate(entries))
        for entries in zip(*_ENTRIES[parton], strict=True)
    )
    first = next(entry for entry in leading_state if entry)
    return {pair: value / first for pair, value in highest.items()}
