"""The fusion graph: which irreps one more parton leads to, and the paths through two partons."""

from collections import defaultdict
from collections.abc import Iterator

import networkx as nx

from colorsum.tables.su3.arrays import BlockLabel, ExchangePath
from colorsum.tables.su3.irreps import (
    OCTET,
    PARTONS,
    SINGLET,
    SU3Irrep,
    irrep_order,
    parton_between,
)
from colorsum.tables.su3.products import add_parton

Layout = dict[BlockLabel, tuple[ExchangePath, ...]]


def vertices_from(source: SU3Irrep, quarks: bool) -> Iterator[tuple[SU3Irrep, int]]:
    """The target and copy of each vertex with a gluon or, with `quarks`, any parton."""
    for parton in PARTONS if quarks else (OCTET,):
        for target, multiplicity in add_parton(source, parton).items():
            yield from ((target, copy) for copy in range(multiplicity))


def fusion_graph(depth: int, quarks: bool = False) -> nx.MultiDiGraph:
    """The irreps that at most `depth` gluons, or any partons, reach from the singlet.

    Each vertex is an edge, keyed by its copy. The outermost irreps have no out-edges.
    """
    graph = nx.MultiDiGraph()
    graph.add_node(SINGLET)
    for _ in range(depth):
        for source in [irrep for irrep, degree in graph.out_degree if degree == 0]:
            graph.add_edges_from((source, *vertex, {}) for vertex in vertices_from(source, quarks))
    return graph


def irreps_within(depth: int, quarks: bool = False) -> list[SU3Irrep]:
    return sorted(fusion_graph(depth, quarks), key=irrep_order)


def block_layout(depth: int, quarks: bool = False) -> Layout:
    """The paths of each block of a table. Blocks go by left irrep, partons and right irrep."""
    graph = fusion_graph(depth + 2, quarks)
    paths: dict[BlockLabel, list[ExchangePath]] = defaultdict(list)
    for left in irreps_within(depth, quarks):
        for _, middle, left_copy in graph.out_edges(left, keys=True):
            for _, right, right_copy in graph.out_edges(middle, keys=True):
                label = label_of(left, middle, right)
                paths[label].append(ExchangePath(middle, left_copy, right_copy))
    return {label: tuple(paths[label]) for label in sorted(paths, key=_block_order)}


def label_of(left: SU3Irrep, middle: SU3Irrep, right: SU3Irrep) -> BlockLabel:
    """The block that has a row for this path."""
    return BlockLabel(left, right, (parton_between(left, middle), parton_between(middle, right)))


def _block_order(label: BlockLabel) -> list[tuple[int, int]]:
    return list(map(irrep_order, (label.left, *label.partons, label.right)))
