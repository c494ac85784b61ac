"""Where the paths of a vector lie, and the stored exchange matrices as they act there.

Paths are in lexicographic order, so those with one prefix begin at its *base* (`segments.py`).
"""

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.multiplet.segments import ExchangePlanner, Exchanges, Mixing
from colorsum.evaluate.vector.records import Column, rows_as_records
from colorsum.tables.multiplet import (
    ONE_GLUON,
    VACUUM,
    Link,
    Node,
    VertexLabel,
    completions,
    links,
    vector_size,
)
from colorsum.tables.section import TableError
from colorsum.tables.su3 import ExchangePath, StoredBlock, SU3Irrep

Blocks = Mapping[tuple[SU3Irrep, SU3Irrep], StoredBlock]


class Seam(NamedTuple):
    first_base: Column
    end_base: Column
    #: The paths behind each base.
    run: Column


class Segments(NamedTuple):
    first: Column
    end: Column


class Seams(NamedTuple):
    """Where concatenated paths go: behind each prefix that ends in one gluon's octet."""

    #: [gluons, position], records of `Seam`
    ranges: np.ndarray
    bases: np.ndarray


class FoldedExchanges(NamedTuple):
    #: [gluons, position], records of `Segments`
    ranges: np.ndarray
    plan: Exchanges


class Unfolding(NamedTuple):
    """A sparse isometry from the folded paths to the paths of the basis."""

    paths: np.ndarray
    folded: np.ndarray
    weights: np.ndarray


def _branches(node: Node, gluons: int) -> Iterator[tuple[Link, int]]:
    """The links that can reach the vacuum with `gluons` gluons, and where their paths start."""
    offset = 0
    for link in links(node):
        if count := completions(link.target, gluons - 1):
            yield link, offset
            offset += count


def _prefixes(gluons: int) -> Iterator[tuple[int, dict[Node, np.ndarray]]]:
    """For each length of prefix, the ascending bases of those that end in each node."""
    bases = {VACUUM: np.zeros(1, np.uint32)}
    for position in range(gluons):
        yield position, bases
        longer: dict[Node, list[np.ndarray]] = {}
        for node, starts in bases.items():
            for link, offset in _branches(node, gluons - position):
                longer.setdefault(link.target, []).append(starts + offset)
        bases = {node: np.sort(np.concatenate(parts)) for node, parts in longer.items()}


def find_seams(most_gluons: int) -> Seams:
    ranges, parts, end = np.zeros((most_gluons + 1, most_gluons, 3), np.int64), [], 0
    for gluons in range(2, most_gluons + 1):
        for position, bases in _prefixes(gluons):
            if position:
                parts.append(bases[ONE_GLUON])
                first, end = end, end + len(parts[-1])
                ranges[gluons, position] = first, end, completions(ONE_GLUON, gluons - position)
    return Seams(rows_as_records(Seam, ranges).reshape(ranges.shape[:2]), np.concatenate(parts))


def _fold(blocks: Blocks, pairs: list[tuple[Link, Link]]) -> np.ndarray:
    """The exchange matrix between folded two-gluon paths that share their ends."""
    isometries: dict[StoredBlock, np.ndarray] = {}
    for column, (first, second) in enumerate(pairs):
        for (one, x), (two, y) in product(first.vertices, second.vertices):
            # A path that ends in a conjugate irrep only mirrors the one that is kept.
            if one.target == two.source and two.target == second.target.irrep:
                block = blocks.get((one.source, two.target))
                path = ExchangePath(one.target, one.copy, two.copy)
                if block is None or path not in block.paths:
                    raise TableError(
                        f"the tables lack {path} of the exchange W({one.source}, {two.target}). "
                        "`colorsum tables verify` names the file that is wrong."
                    )
                isometry = isometries.setdefault(block, np.zeros((len(block.paths), len(pairs))))
                isometry[block.paths.index(path), column] = x * y
    return np.sum([v.T @ block.matrix @ v for block, v in isometries.items()], axis=0)


def _runs(left: Node, gluons: int) -> dict[Node, list[int]]:
    """Where the two-gluon paths from `left` to each node start, with `gluons` gluons to go."""
    starts: dict[Node, list[int]] = {}
    for first, offset in _branches(left, gluons):
        for second, further in _branches(first.target, gluons - 1):
            starts.setdefault(second.target, []).append(offset + further)
    return starts


def find_exchanges(most_gluons: int, blocks: Blocks) -> FoldedExchanges:
    ranges, planner = np.zeros((most_gluons + 1, most_gluons, 2), np.int64), ExchangePlanner()

    @cache
    def matrix(left: Node, right: Node) -> np.ndarray:
        pairs = [(x, y) for x in links(left) for y in links(x.target) if y.target == right]
        return _fold(blocks, pairs)

    def mixings(left: Node, gluons: int) -> list[Mixing]:
        return [
            Mixing(matrix(left, right), starts, starts, completions(right, gluons - 2))
            for right, starts in _runs(left, gluons).items()
            if matrix(left, right).tolist() != [[1]]
        ]

    for gluons in range(2, most_gluons + 1):
        for position, prefixes in islice(_prefixes(gluons), gluons - 1):
            ranges[gluons, position] = planner.add(
                (bases, mixings(left, gluons - position)) for left, bases in prefixes.items()
            )
    return FoldedExchanges(
        rows_as_records(Segments, ranges).reshape(ranges.shape[:2]), planner.plan()
    )


def find_unfolding(vertices: list[VertexLabel], paths: np.ndarray) -> Unfolding:
    """Follow every path through the folded graph; it forks on leaving a complex irrep."""
    gluons, number = paths.shape[1], {vertex: index for index, vertex in enumerate(vertices)}
    path = np.arange(len(paths), dtype=np.uint32)
    folded, node, weight = np.zeros_like(path), np.zeros_like(path), np.ones(len(path))
    nodes = {VACUUM: 0}
    for position in range(gluons):
        shape = len(nodes), len(vertices), 2
        targets, offsets = np.zeros((2, *shape), np.uint32)
        factors, reached = np.zeros(shape), dict[Node, int]()
        for source, index in nodes.items():
            for link, offset in _branches(source, gluons - position):
                for vertex, factor in link.vertices:
                    side_of_fork = 1 if link.target.parity < 0 else 0
                    at = index, number[vertex], side_of_fork
                    targets[at] = reached.setdefault(link.target, len(reached))
                    offsets[at], factors[at] = offset, factor
        choice = node * len(vertices) + paths[path, position]
        alive, fork = np.nonzero((factors != 0).reshape(-1, 2).take(choice, axis=0))
        choice = 2 * choice[alive] + fork
        path, node, nodes = path[alive], targets.take(choice), reached
        folded, weight = folded[alive] + offsets.take(choice), weight[alive] * factors.take(choice)
    return Unfolding(path, folded, weight)


def vector_sizes(most_gluons: int) -> np.ndarray:
    return np.array([vector_size(gluons) for gluons in range(most_gluons + 1)])
