"""Color charges in the multiplet basis: dipoles, their expectation values, and an emitted gluon.

The Casimir of the partons that stand first is diagonal, for it is that of the irrep that they lead
to. Let C(i, j) be the Casimir of parton 0 together with the partons i to j. Then

    2 Ti . Tj = C(i, j) - C(i + 1, j) - C(i, j - 1) + C(i + 1, j - 1),

and the last parton's charge is minus the sum of the others. Reversing the partons between the two
ends brings each such group to the front once, so (N - 2) (N - 3) / 2 exchanges give all dipoles.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.algebra.batches import RowFunction, rows_fitting
from colorsum.evaluate.algebra.paths import (
    Exchange,
    SparseMap,
    after,
    exchange_of,
    exchanges_along,
    vertices_at,
)
from colorsum.evaluate.vector.jit import kernel
from colorsum.evaluate.vector.records import span
from colorsum.tables.color.legs import Legs
from colorsum.tables.runtime.kept import kept
from colorsum.tables.runtime.memory import require_memory
from colorsum.tables.store import TableStore
from colorsum.tables.su3.irreps import OCTET
from colorsum.tables.su3.paths import Partons, SingletPaths, exchanged

# Vectors are worked on together while they have so many entries, and so fit the cache.
_ENTRIES_AT_ONCE = 2**13
# The peak of planning and of applying dipoles, and that of emitting, for each path.
_BYTES_PER_PATH, _BYTES_PER_EMITTED_PATH = 120, 60


class PathSpace:
    """The vectors of some legs, and the same vectors over the paths of their strands."""

    def __init__(self, legs: Legs, embedding: tuple[np.ndarray, ...] | None) -> None:
        """Sextets need an `embedding`: a path, a path of the strands and a factor for each term."""
        self.legs, self.size = legs, len(SingletPaths(legs.colored_irreps))
        self.strand_size, self._maps = len(SingletPaths(legs.strand_irreps)), []
        if embedding:
            of_legs, of_strands, factors = embedding
            self._maps.append(SparseMap(of_legs, of_strands, factors, self.strand_size))
            self._maps.append(SparseMap(of_strands, of_legs, factors, self.size))

    def of_strands(self, rows: np.ndarray) -> np.ndarray:
        """A new [path, row]."""
        return self._maps[0](rows.T) if self._maps else rows.T.copy()

    def of_legs(self, vectors: np.ndarray) -> np.ndarray:
        """[row, path]"""
        return (self._maps[1](vectors) if self._maps else vectors).T


class _Stop(NamedTuple):
    """After these exchanges, three times the Casimir of one group is `thirds[path]`."""

    exchanges: list[Exchange]
    thirds: np.ndarray


class _Reversal:
    def __init__(self, legs: Legs, store: TableStore) -> None:
        order, self.stops, self.way_back = legs.strand_irreps, list[_Stop](), list[Exchange]()
        require_memory(_BYTES_PER_PATH * len(SingletPaths(order)), f"the dipoles of {legs.process}")
        groups = [(1, 0)] if order else []
        groups += [(i, j) for j in range(1, len(order) - 1) for i in range(1, j + 1)]
        for i, j in groups:
            position, exchanges = j - i + 1, []
            if i > 1:  # parton j moves ahead of parton i - 1
                exchanges.append(exchange_of(order, position, store))
                order = exchanged(order, position)
                self.way_back.insert(0, exchange_of(order, position, store))
            self.stops.append(_Stop(exchanges, _thirds(order, position)))
        membership = legs.membership(legs.colored)
        of_strands = _dipoles_of_groups(legs.strand_irreps, groups)
        #: [stop, (leg, leg)]: Ti . Tj is the sum over stops of this times `thirds`.
        self.dipoles = (membership @ of_strands @ membership.T).reshape(
            len(groups), len(membership) ** 2
        ) / 3


def _dipoles_of_groups(partons: Partons, groups: list[tuple[int, int]]) -> np.ndarray:
    """[group, i, j]. The group (1, 0) is parton 0 alone, so its Casimir is a constant."""
    dipoles, last = np.zeros((len(groups), len(partons), len(partons))), len(partons) - 1
    units = dict(zip(groups, np.eye(len(groups)), strict=True))

    def casimir(i: int, j: int) -> np.ndarray:
        return units[(i, j) if i <= j else (1, 0)]

    for j in range(last):
        dipoles[:, j, j] = leg_casimir = float(partons[j].casimir / partons[0].casimir) * casimir(
            1, 0
        )
        if j:
            dipoles[:, 0, j] = dipoles[:, j, 0] = (casimir(j, j) - casimir(1, 0) - leg_casimir) / 2
        for i in range(1, j):
            twice = casimir(i, j) - casimir(i + 1, j) - casimir(i, j - 1) + casimir(i + 1, j - 1)
            dipoles[:, i, j] = dipoles[:, j, i] = twice / 2
    if partons:
        dipoles[:, last] = dipoles[:, :, last] = -dipoles.sum(axis=1)
        dipoles[:, last, last] = float(partons[last].casimir / partons[0].casimir) * casimir(1, 0)
    return dipoles


@kept
def _thirds(partons: Partons, position: int) -> np.ndarray:
    vertices, which = vertices_at(partons, position)
    return np.array([int(3 * target.casimir) for _, target, _ in vertices], np.uint8)[which]


@kept
def _reversal(legs: Legs, store: TableStore) -> _Reversal:
    return _Reversal(legs, store)


class MultipletCorrelations(RowFunction):
    dtype = float

    def __init__(self, space: PathSpace, store: TableStore) -> None:
        self._space, self._reversal = space, _reversal(space.legs, store)
        self.shape = (len(space.legs.irreps),) * 2
        self.rows_at_once = rows_fitting(space.strand_size, 2 * _ENTRIES_AT_ONCE)

    def of_rows(self, *rows: np.ndarray) -> np.ndarray:
        vectors, stops = self._space.of_strands(rows[0]), self._reversal.stops
        casimirs = np.zeros((len(stops), vectors.shape[1]))
        for of_group, (exchanges, thirds) in zip(casimirs, stops, strict=True):
            vectors = after(exchanges, vectors)
            _add_weighted_squares(vectors, thirds, of_group)
        return (casimirs.T @ self._reversal.dipoles).reshape(len(rows[0]), *self.shape)


class MultipletDipoles(RowFunction):
    """A vector and its growing result pass the exchanges together, and the result returns alone."""

    def __init__(self, space: PathSpace, store: TableStore) -> None:
        self._space, self._reversal = space, _reversal(space.legs, store)
        self.shape = (space.size,)
        self.rows_at_once = rows_fitting(space.strand_size, _ENTRIES_AT_ONCE)

    def of_rows(self, *rows: np.ndarray) -> np.ndarray:
        (amplitudes, weights), reversal = rows, self._reversal
        both = np.zeros((self._space.strand_size, 2, len(amplitudes)), complex)
        both[:, 0] = self._space.of_strands(amplitudes)
        factors = reversal.dipoles @ weights.reshape(len(weights), reversal.dipoles.shape[1]).T
        for of_group, (exchanges, thirds) in zip(factors, reversal.stops, strict=True):
            both = after(exchanges, both)
            _add_weighted(both, thirds, of_group)
        return self._space.of_legs(after(reversal.way_back, both[:, 1].copy()))


class MultipletEmission(RowFunction):
    """T of a leg is that of the partons up to it, less that of the partons before it. Each of the
    two puts the new gluon on one irrep of the path, and exchanges then take it to the end."""

    def __init__(self, smaller: PathSpace, larger: PathSpace, leg: int, store: TableStore) -> None:
        require_memory(_BYTES_PER_EMITTED_PATH * larger.strand_size, larger.legs.process)
        self._smaller, self._larger, self.shape = smaller, larger, (larger.size,)
        self.rows_at_once = rows_fitting(larger.strand_size, 2 * _ENTRIES_AT_ONCE)
        strand_irreps, places = smaller.legs.strand_irreps, smaller.legs.places(leg)
        # On a quark the stored gluon matrices act transposed.
        sign = -1 if set(strand_irreps) == {OCTET} else 1
        moves = (places.start, places.stop, -sign), (places.stop, len(strand_irreps), sign)
        self._insertions = [
            (
                _insertion(strand_irreps, start, factor),
                exchanges_along(_with_gluon(strand_irreps, start), range(start, end), store),
            )
            for start, end, factor in moves
            if places
            and 0 < start < len(strand_irreps)  # the charge of all partons, or none, is zero
        ]

    def of_rows(self, *rows: np.ndarray) -> np.ndarray:
        vectors = self._smaller.of_strands(rows[0])
        emitted = np.zeros((self._larger.strand_size, vectors.shape[1]), complex)
        for insertion, exchanges in self._insertions:
            insertion.add(vectors, emitted)
            emitted = after(exchanges, emitted)
        return self._larger.of_legs(emitted)


def _with_gluon(partons: Partons, position: int) -> Partons:
    return (*partons[:position], OCTET, *partons[position:])


@kept
def _insertion(partons: Partons, position: int, sign: int) -> SparseMap:
    """The paths on which the new gluon acts as a generator are the old ones, in their order, but
    for those that have the singlet there."""
    vertices, which = vertices_at(partons, position)
    roots = np.array([sqrt(source.casimir) for source, _, _ in vertices])[which]
    vertices, which = vertices_at(_with_gluon(partons, position), position)
    is_generator = [
        source == target and copy == (1 if source == OCTET else 0)
        for source, target, copy in vertices
    ]
    sources, targets = np.flatnonzero(roots), np.flatnonzero(np.array(is_generator)[which])
    return SparseMap(sources, targets, sign * roots[sources], len(which))


@kernel
def _add_weighted(both: np.ndarray, thirds: np.ndarray, factors: np.ndarray) -> None:
    """For [path, vector or result, row]."""
    for row in span(0, len(factors)):
        factor = factors[row]
        for path in span(0, len(thirds)):
            both[path, 1, row] += (
                complex(factor.real * thirds[path], factor.imag * thirds[path]) * both[path, 0, row]
            )


@kernel
def _add_weighted_squares(vectors: np.ndarray, thirds: np.ndarray, sums: np.ndarray) -> None:
    for row in span(0, len(sums)):
        total = 0.0
        for path in span(0, len(thirds)):
            entry = vectors[path, row]
            total += thirds[path] * (entry.real**2 + entry.imag**2)
        sums[row] += total
