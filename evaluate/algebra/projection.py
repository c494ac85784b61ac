"""Amplitudes of flows, taken into the multiplet basis without a matrix.

Written chain after chain, a flow is a *word* of partons, and in that order it is a few paths
(`tables/su3/bonds.py`). Words that end alike are summed first, as in a Fourier transform. So after
k partons there is one vector for each ending, over the paths of its first k partons in sorted
order. The next parton is appended to it and exchanged into its place, and the result is added to
the vector of the shorter ending.

Partons are sorted as quarks, gluons, antiquarks, which leaves few different orders. A vector whose
paths end in a triplet or an octet is held as if one more parton led them to the singlet.
"""

from collections.abc import Iterator
from math import copysign, sqrt
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.algebra.batches import RowFunction, rows_fitting
from colorsum.evaluate.algebra.paths import Exchange, SparseMap, after, exchanges_along, vertices_at
from colorsum.tables.color.expansions import Expansion
from colorsum.tables.color.legs import Legs
from colorsum.tables.color.permutations import all_permutations
from colorsum.tables.exchanges import require_exchanges
from colorsum.tables.runtime.kept import kept
from colorsum.tables.runtime.memory import require_memory
from colorsum.tables.runtime.progress import announce
from colorsum.tables.store import TableStore
from colorsum.tables.su3.bonds import (
    BONDS,
    CLOSED,
    IN_ADJOINT,
    IN_CHAIN,
    IN_TRACE,
    Vertex,
    vertex_squares,
)
from colorsum.tables.su3.irreps import ANTITRIPLET, OCTET, SINGLET, TRIPLET, SU3Irrep
from colorsum.tables.su3.paths import Partons, SingletPaths, sorting

_PLANNING_SECONDS_PER_WORD, _PLANNING_BYTES_PER_WORD = 2e-6, 200


class Words(NamedTuple):
    #: [position, word], the number of the parton in sorted order
    letters: np.ndarray
    #: [position, word], the bond before it
    bonds: np.ndarray
    #: From the amplitudes to the coefficients of the words.
    coefficients: SparseMap


def words_of_flows(expansion: Expansion, nc: int) -> Words:
    flows, color_line_count, pairs = (
        expansion.flows,
        len(expansion.color_lines),
        len(expansion.color_lines.quarks),
    )
    count, every = len(flows), np.arange(len(flows))
    require_memory(_PLANNING_BYTES_PER_WORD * count, f"sorting {count:,} flows into multiplets")
    announce("planning the way into multiplets", _PLANNING_SECONDS_PER_WORD * count)
    # An antiquark leads to the first quark, which is never new.
    following = np.pad(
        np.where(flows < pairs, flows + np.uint8(color_line_count), flows), ((0, 0), (0, pairs))
    )
    masks = np.arange(2 ** (color_line_count + pairs))
    lowest_new = np.bitwise_count(masks & ~(masks + 1))
    letters, bonds = np.zeros((2, color_line_count + pairs, count), np.uint8)
    seen = np.ones(count, np.int32)
    for position in range(1, color_line_count + pairs):
        letter = following[every, letters[position - 1]]
        goes_on = (seen >> letter) & 1 == 0
        opened = np.where(letters[position - 1] < pairs, IN_CHAIN, IN_TRACE)
        before = bonds[position - 1]
        bonds[position] = np.where(goes_on, np.where(before == CLOSED, opened, before), CLOSED)
        letters[position] = np.where(goes_on, letter, lowest_new[seen])
        seen |= np.int32(1) << letters[position]
    terms = expansion.tensors, expansion.flow_numbers, expansion.factors_at(nc)
    return Words(letters, bonds, SparseMap(*terms, count))


def adjoint_words(gluons: int) -> Words:
    """A chain of F is one word, where it would be 2^(N - 2) traces."""
    inner = all_permutations(gluons - 2).T + np.uint8(2)
    letters = np.pad(inner, ((1, 1), (0, 0)))
    letters[-1] = 1
    bonds, every = np.full_like(letters, IN_ADJOINT), np.arange(letters.shape[1])
    bonds[0] = CLOSED
    return Words(letters, bonds, SparseMap(every, every, 1, len(every)))


class _Space(NamedTuple):
    """The paths of sorted partons that end in one irrep, before the endings with one bond."""

    partons: Partons
    bond: int
    irrep: SU3Irrep

    @property
    def closed(self) -> Partons:
        return self.partons if self.irrep == SINGLET else (*self.partons, self.irrep.conjugate)


_START = _Space((), CLOSED, SINGLET)


class _Endings:
    """What is left of the words after `done` partons. One word stands for each ending.

    Endings of one *kind* follow the same sorted partons and the same bond, so their vectors lie
    side by side, as the columns of an array.
    """

    def __init__(self, letters: np.ndarray, bonds: np.ndarray, done: int, pairs: int) -> None:
        """Words that end alike must be neighbors. `bonds` has a row for the end of the words."""
        self._letters, self._bonds, self._done, self._pairs = letters, bonds, done, pairs
        self._quarks = (letters[:done] < pairs).sum(axis=0)
        self._antiquarks = (letters[:done] >= len(letters) - pairs).sum(axis=0)
        self.kinds = (self._quarks * (pairs + 1) + self._antiquarks) * len(BONDS) + bonds[done]
        self.columns, self.counts = np.empty(len(self.kinds), np.uint32), np.bincount(self.kinds)
        for members in _grouped(self.kinds):
            self.columns[members] = np.arange(len(members))

    @staticmethod
    def of(words: Words, pairs: int) -> _Endings:
        bonds = np.pad(words.bonds, ((0, 1), (0, 0)), constant_values=CLOSED)
        order = np.lexsort([bonds[-1], *(words.letters * np.uint8(len(BONDS)) + words.bonds)])
        endings = _Endings(words.letters[:, order], bonds[:, order], 0, pairs)
        endings.columns = order.astype(np.uint32)
        return endings

    def space(self, ending: int) -> _Space:
        """With the singlet for its irrep."""
        quarks, antiquarks = int(self._quarks[ending]), int(self._antiquarks[ending])
        partons = _sorted_partons(quarks, self._done - quarks - antiquarks, antiquarks)
        return _Space(partons, int(self._bonds[self._done, ending]), SINGLET)

    def next_places(self) -> np.ndarray:
        """Where each one's first parton belongs among those before it."""
        return (self._letters[: self._done] < self._letters[self._done]).sum(axis=0)

    def shortened(self) -> tuple[_Endings, np.ndarray]:
        """The endings without their first parton, and which of them each of these becomes."""
        done = self._done + 1
        differs = np.diff(self._letters[done:]).any(axis=0) | np.diff(self._bonds[done:]).any(
            axis=0
        )
        is_new = np.append(True, differs)
        shorter = _Endings(self._letters[:, is_new], self._bonds[:, is_new], done, self._pairs)
        return shorter, is_new.cumsum() - 1


class _Step(NamedTuple):
    """One parton, for the endings of one kind in which it has the same bond and the same place."""

    appendings: list[tuple[_Space, SparseMap]]
    exchanges: list[Exchange]
    target: _Space
    #: Those of the endings, with that parton and without it.
    columns: np.ndarray
    target_columns: np.ndarray


class _Level(NamedTuple):
    steps: list[_Step]
    #: The paths and the columns of each space that the steps fill.
    shapes: dict[_Space, tuple[int, int]]


class Projection(RowFunction):
    def __init__(
        self, words: Words, legs: Legs, embedding: tuple[np.ndarray, ...] | None, store: TableStore
    ) -> None:
        """Legs that are not plain need the `embedding` of their paths, with spectators."""
        require_exchanges(store, legs.strand_irreps)
        color_lines, self._store = legs.color_lines, store
        self._partons = _sorted_partons(
            len(color_lines.quarks), len(color_lines.gluons), len(color_lines.quarks)
        )
        self._coefficients, size = words.coefficients, len(SingletPaths(legs.colored_irreps))
        self._levels = list(self._plan(words))
        strands = color_lines.quarks + color_lines.gluons + color_lines.antiquarks
        self._exchanges = exchanges_along(self._partons, sorting(strands), store)
        self._onto_legs = embedding and SparseMap(embedding[1], embedding[0], embedding[2], size)
        sizes = (sum(a * b for a, b in level.shapes.values()) for level in self._levels)
        largest = max([words.coefficients.size, *sizes])
        require_memory(3 * 16 * largest, f"the way into the multiplets of {legs.process}")
        self.shape, self.rows_at_once = (size,), rows_fitting(largest, 2**16)

    def of_rows(self, *rows: np.ndarray) -> np.ndarray:
        count = len(rows[0])
        vectors = {_START: self._coefficients(rows[0].T)[None]}
        for steps, shapes in self._levels:
            sums = {space: np.zeros((*shape, count), complex) for space, shape in shapes.items()}
            for step in steps:
                total, every = sums[step.target], np.arange(len(step.columns), dtype=np.uint32)
                partial_sums = np.zeros((len(total), len(every), count), complex)
                for source, appending in step.appendings:
                    appending.add_columns(vectors[source], step.columns, partial_sums, every)
                partial_sums = after(step.exchanges, partial_sums)
                _identity(len(total)).add_columns(partial_sums, every, total, step.target_columns)
            vectors = sums
        (result,) = (
            after(self._exchanges, partial_sums[:, 0]) for partial_sums in vectors.values()
        )
        return (self._onto_legs(result) if self._onto_legs else result).T

    def _plan(self, words: Words) -> Iterator[_Level]:
        endings, filled = _Endings.of(words, self._partons.count(TRIPLET)), {_START}
        for _ in self._partons:
            (shorter, becomes), places = endings.shortened(), endings.next_places()
            level, pairs = (
                _Level([], {}),
                endings.kinds * len(shorter.counts) + shorter.kinds[becomes],
            )
            for members in _grouped(pairs * len(self._partons) + places):
                one, other = members[0], becomes[members[0]]
                columns = endings.columns[members], shorter.columns[becomes[members]]
                for appendings, exchanges, target in self._appended(
                    endings.space(one), shorter.space(other), int(places[one]), filled
                ):
                    level.steps.append(_Step(appendings, exchanges, target, *columns))
                    paths = len(SingletPaths(target.closed))
                    level.shapes[target] = paths, int(shorter.counts[shorter.kinds[other]])
            yield level
            endings, filled = shorter, set(level.shapes)

    def _appended(
        self, before: _Space, longer: _Space, place: int, filled: set[_Space]
    ) -> Iterator[tuple[list[tuple[_Space, SparseMap]], list[Exchange], _Space]]:
        """For each irrep that the new parton may lead to."""
        squares = vertex_squares(before.bond, longer.bond, TRIPLET in self._partons)
        unsorted = (*before.partons, longer.partons[place])
        for irrep in dict.fromkeys(target for _, target, _ in squares):
            partons = _Space(unsorted, longer.bond, irrep).closed
            appendings = [
                (
                    source,
                    _appending(partons, len(before.partons), vertex, copysign(sqrt(abs(x)), x)),
                )
                for vertex, x in squares.items()
                if vertex[1] == irrep and (source := before._replace(irrep=vertex[0])) in filled
            ]
            if appendings:
                positions = reversed(range(place, len(before.partons)))
                exchanges = exchanges_along(partons, positions, self._store)
                yield appendings, exchanges, longer._replace(irrep=irrep)


def _sorted_partons(quarks: int, gluons: int, antiquarks: int) -> Partons:
    return (TRIPLET,) * quarks + (OCTET,) * gluons + (ANTITRIPLET,) * antiquarks


def _grouped(keys: np.ndarray) -> list[np.ndarray]:
    """The ascending places of each key."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)


@kept
def _appending(partons: Partons, position: int, vertex: Vertex, factor: float) -> SparseMap:
    """The paths that have this vertex are those before it, in their order."""
    vertices, which = vertices_at(partons, position)
    targets = np.flatnonzero(which == vertices.index(vertex))
    return SparseMap(np.arange(len(targets)), targets, factor, len(which))


@kept
def _identity(size: int) -> SparseMap:
    return SparseMap(np.arange(size), np.arange(size), 1, size)


class LeastSquares(RowFunction):
    """The way back: the smallest amplitudes that a projection takes to given multiplets."""

    def __init__(self, projection: RowFunction, length: int) -> None:
        matrix = projection.in_parts(np.eye(length, dtype=complex)).real
        self._inverse = np.linalg.solve(matrix.T @ matrix, matrix.T)
        self.shape, self.rows_at_once = (length,), rows_fitting(length)

    def of_rows(self, *rows: np.ndarray) -> np.ndarray:
        return rows[0] @ self._inverse
