"""Vectors over the paths of any partons: exchanging two neighbors, and maps to other paths.

Vectors lie side by side, as [path, ...]. The exchange is that of the multiplet recursion, on the
whole fusion graph: the caller's amplitudes need not be even under charge conjugation.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from colorsum.evaluate.multiplet.exchange import exchange
from colorsum.evaluate.multiplet.segments import ExchangePlanner, Exchanges, Mixing
from colorsum.evaluate.vector.jit import kernel
from colorsum.evaluate.vector.lanes import SINGLE, Lanes
from colorsum.evaluate.vector.machine import HOST
from colorsum.evaluate.vector.records import signed, span
from colorsum.evaluate.vector.views import complex_view, shifted
from colorsum.tables.exchanges import block_and_opposite, section_with
from colorsum.tables.runtime.kept import kept
from colorsum.tables.section import TableError
from colorsum.tables.store import TableStore
from colorsum.tables.su3.arrays import BlockLabel, ExchangePath
from colorsum.tables.su3.bonds import Vertex
from colorsum.tables.su3.irreps import SINGLET, SU3Irrep
from colorsum.tables.su3.paths import Partons, completions, exchanged, steps

_ONE_COLUMN = np.zeros(1, np.uint32)


class _Prefixes(NamedTuple):
    """The first steps of the paths, in lexicographic order."""

    vertices: list[Vertex]
    #: The number of each prefix's last vertex.
    which: np.ndarray
    #: For each vertex, how many paths go on from it.
    runs: np.ndarray


def _prefixes(partons: Partons, length: int) -> _Prefixes:
    vertices, which = [(SINGLET, SINGLET, 0)], np.zeros(1, np.int32)
    for position in range(length):
        following, ranges = list[Vertex](), dict[SU3Irrep, tuple[int, int]]()
        for source in dict.fromkeys(target for _, target, _ in vertices):
            continuations = [(source, *step) for step in steps(source, partons[position:])]
            ranges[source] = len(following), len(continuations)
            following += continuations
        firsts, counts = np.array([ranges[target] for _, target, _ in vertices], np.int32).T
        counts, vertices = counts[which], following
        which = np.repeat(firsts[which] + counts - counts.cumsum(dtype=np.int32), counts)
        which += np.arange(len(which), dtype=np.int32)
    runs = [completions(target, partons[length:]) for _, target, _ in vertices]
    return _Prefixes(vertices, which, np.array(runs, np.int32))


def vertices_at(partons: Partons, position: int) -> tuple[list[Vertex], np.ndarray]:
    """The vertices of the parton at `position`, and for each path the number of its own."""
    vertices, which, runs = _prefixes(partons, position + 1)
    return vertices, np.repeat(which.astype(np.uint16), runs[which])


class Exchange:
    def __init__(self, partons: Partons, position: int, store: TableStore) -> None:
        # Unlike partons lead through other irreps, so their runs move.
        self._is_in_place = partons[position] == partons[position + 1]
        vertices, which, runs = _prefixes(partons, position)
        bases, planner = runs[which].cumsum() - runs[which], ExchangePlanner()
        ends = np.array([target for _, target, _ in vertices])
        planner.add(
            (
                bases[(ends == left).all(axis=1)[which]],
                self._mixings(left, partons[position:], store),
            )
            for left in dict.fromkeys(target for _, target, _ in vertices)
        )
        self._plan = planner.plan()

    def __call__(self, vectors: np.ndarray) -> np.ndarray:
        """It may overwrite `vectors`, which are complex and contiguous."""
        result = vectors if self._is_in_place else np.empty_like(vectors)
        source = vectors.reshape(-1).view(float)
        target = None if self._is_in_place else result.reshape(-1).view(float)
        _exchange(source, target, len(source) // len(vectors), self._plan, HOST.lanes)
        return result

    def _mixings(self, left: SU3Irrep, partons: Partons, store: TableStore) -> list[Mixing]:
        before, after, mixings = _runs(left, partons), _runs(left, exchanged(partons, 0)), []
        for right, rows in before.items():
            label = BlockLabel(left, right, (partons[0], partons[1]))
            block, opposite = block_and_opposite(section_with(store, label), label)
            if (block.paths, opposite.paths) != (tuple(rows), tuple(after[right])):
                raise TableError(
                    f"the tables have other paths for the exchange {label}. "
                    "`colorsum tables verify` names the file that is wrong."
                )
            if not (self._is_in_place and block.matrix.tolist() == [[1]]):
                starts = list(rows.values()), list(after[right].values())
                mixings.append(Mixing(block.matrix.T, *starts, completions(right, partons[2:])))
        return mixings


def _runs(left: SU3Irrep, partons: Partons) -> dict[SU3Irrep, dict[ExchangePath, int]]:
    """Where the paths of the first two partons start, by the irrep that they lead to."""
    starts: dict[SU3Irrep, dict[ExchangePath, int]] = {}
    for (middle, left_copy), offset in steps(left, partons).items():
        for (right, right_copy), further in steps(middle, partons[1:]).items():
            path = ExchangePath(middle, left_copy, right_copy)
            starts.setdefault(right, {})[path] = offset + further
    return starts


@kept
def exchange_of(partons: Partons, position: int, store: TableStore) -> Exchange:
    return Exchange(partons, position, store)


def exchanges_along(
    partons: Partons, positions: Iterable[int], store: TableStore
) -> list[Exchange]:
    """One after the other, starting from this order of the partons."""
    found = []
    for position in positions:
        found.append(exchange_of(partons, position, store))
        partons = exchanged(partons, position)
    return found


def after(exchanges: Iterable[Exchange], vectors: np.ndarray) -> np.ndarray:
    for step in exchanges:
        vectors = step(vectors)
    return vectors


@kernel
def _exchange(
    source: np.ndarray, target: np.ndarray | None, doubles: int, plan: Exchanges, lanes: Lanes
) -> None:
    exchange(source, target, doubles, plan, 0, len(plan.segments), lanes)


class SparseMap:
    """Each term adds its factor times one entry of a vector to one of a vector of `size`."""

    def __init__(self, sources: np.ndarray, targets: np.ndarray, factors: Any, size: int) -> None:
        self._sources, self._targets = (
            np.array(indices, np.uint32) for indices in (sources, targets)
        )
        self._factors, self.size = (
            np.full(len(sources), factors, complex),
            size,
        )

    def __call__(self, vectors: np.ndarray) -> np.ndarray:
        """For [entry, vector]."""
        result = np.zeros((self.size, vectors.shape[1]), complex)
        self.add(vectors, result)
        return result

    def add(self, vectors: np.ndarray, result: np.ndarray) -> None:
        source = np.require(vectors, complex, ["C", "A", "W"])[:, None]
        self.add_columns(source, _ONE_COLUMN, result[:, None], _ONE_COLUMN)

    def add_columns(
        self, source: np.ndarray, columns: np.ndarray, target: np.ndarray, into: np.ndarray
    ) -> None:
        """For [entry, column, vector], from each of `columns` to the same one of `into`."""
        _add(source, self._sources, columns, target, self._targets, into, self._factors)


@kernel
def _add(
    source: np.ndarray,
    sources: np.ndarray,
    source_columns: np.ndarray,
    target: np.ndarray,
    targets: np.ndarray,
    target_columns: np.ndarray,
    factors: np.ndarray,
) -> None:
    given, totals = complex_view(source, SINGLE), complex_view(target, SINGLE)
    (_, width, count), target_width = source.shape, target.shape[1]
    for term in span(0, len(factors)):
        row = shifted(given, signed(sources[term]) * width * count)
        total = shifted(totals, signed(targets[term]) * target_width * count)
        factor = complex_view(factors, SINGLE)[term]
        for index in span(0, len(source_columns)):
            start, into = (
                signed(source_columns[index]) * count,
                signed(target_columns[index]) * count,
            )
            total[into] += factor * row[start]
            for vector in range(1, count):
                total[into + vector] += factor * row[start + vector]
