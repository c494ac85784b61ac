"""The identities of the exchange matrices."""

from collections import defaultdict

from colorsum.precompute.su3.checking import floats_agree, require, stored_surds
from colorsum.precompute.su3.cross_check import cross_check
from colorsum.precompute.su3.fusion import (
    Layout,
    block_layout,
    irreps_within,
    vertices_from,
)
from colorsum.precompute.su3.reduction import exchange_by_reduction
from colorsum.precompute.su3.surds import ONE, Matrix, SparseMatrix, Surd, sparse_product
from colorsum.tables.runtime.progress import progress_bar
from colorsum.tables.section import Section, TableError
from colorsum.tables.su3.arrays import BlockLabel, ExchangePath, read_labelled_blocks
from colorsum.tables.su3.irreps import SU3Irrep

# Three partons between fixed ends: the two inner irreps and the copies of the three vertices.
Chain = tuple[SU3Irrep, SU3Irrep, int, int, int]
# The non-zero entries of every row of a table, by the row's left irrep, path and right irrep.
Rows = dict[tuple[SU3Irrep, tuple, SU3Irrep], list[tuple[ExchangePath, Surd]]]


def verify_exchange(section: Section, depth: int, quarks: bool) -> list[str]:
    layout, blocks = block_layout(depth, quarks), read_labelled_blocks(section)
    for label in [*layout, *blocks]:
        if label not in blocks or blocks[label].paths != layout.get(label):
            raise TableError(f"{label} does not have the paths of the fusion graph")

    matrices, exact = {}, stored_surds(section)
    for label, block in blocks.items():
        entries, size = exact[block.entries], len(block.paths)
        failure = f"the floats of {label} differ from its exact values"
        require(failure, floats_agree, block.matrix.ravel().tolist(), entries)
        matrices[label] = [entries[start : start + size] for start in range(0, size**2, size)]

    for label, matrix in matrices.items():
        transpose, inverse = "symmetric", "its own inverse"
        if label != label.opposite:
            transpose, inverse = (f"the {x} of {label.opposite}" for x in ("transpose", "inverse"))
        require(f"{label} is not {transpose}", _are_transposes, matrix, matrices[label.opposite])
        require(f"{label} is not {inverse}", _are_inverses, matrix, matrices[label.opposite])

    # The braid relation does not reach every sign of the outermost blocks; this does.
    compared = 0
    for label, matrix in matrices.items():
        fresh = exchange_by_reduction(*label[:2], layout[label], layout[label.opposite])
        compared += cross_check(label, matrix, fresh)
    braids = verify_braids(layout, matrices, depth, quarks)
    return [
        f"{len(blocks)} blocks have the paths of the fusion graph",
        f"{len(exact)} floats agree with their exact values",
        f"{len(blocks)} blocks are {'transposes of their opposites' if quarks else 'symmetric'}",
        f"{len(blocks)} blocks are {'orthogonal' if quarks else 'their own inverses'}",
        f"{compared} entries equal a fresh reduction to two-line exchanges",
        f"{braids} three-{'parton' if quarks else 'gluon'} paths obey the braid relation",
    ]


def verify_braids(
    layout: Layout, matrices: dict[BlockLabel, Matrix], depth: int, quarks: bool = False
) -> int:
    """Check W1 W2 W1 = W2 W1 W2 wherever the table holds both factors; count the paths."""
    rows: Rows = {
        (label.left, path, label.right): [
            pair for pair in zip(layout[label.opposite], row, strict=True) if pair[1]
        ]
        for label, matrix in matrices.items()
        for path, row in zip(layout[label], matrix, strict=True)
    }
    starts, checked = irreps_within(depth - 1, quarks), 0
    with progress_bar("Braid relations", len(starts)) as bar:
        for start in starts:
            for end, chains in _chains_from(start, quarks).items():
                failure = (
                    f"the blocks W({start}, *) and W(*, {end}) break the braid relation "
                    f"for three partons from {start} to {end}"
                )
                require(failure, _obey_braid_relation, *_neighbors(rows, start, end, chains))
                checked += len(chains)
            bar.update()
    return checked


def _chains_from(start: SU3Irrep, quarks: bool) -> dict[SU3Irrep, dict[Chain, int]]:
    """The paths of three partons, in all their orders, numbered for each irrep that they end in."""
    chains: dict[SU3Irrep, dict[Chain, int]] = defaultdict(dict)
    for near, i in vertices_from(start, quarks):
        for far, j in vertices_from(near, quarks):
            for end, k in vertices_from(far, quarks):
                chains[end][near, far, i, j, k] = len(chains[end])
    return chains


def _neighbors(
    rows: Rows, start: SU3Irrep, end: SU3Irrep, chains: dict[Chain, int]
) -> tuple[SparseMatrix, SparseMatrix]:
    """The exchange of the first two partons, and that of the last two."""
    first, second = [], []
    for near, far, i, j, k in chains:
        early, late = rows[start, (near, i, j), far], rows[near, (far, j, k), end]
        first.append({chains[m, far, a, b, k]: w for (m, a, b), w in early})
        second.append({chains[near, m, i, a, b]: w for (m, a, b), w in late})
    return first, second


def _obey_braid_relation(first: SparseMatrix, second: SparseMatrix) -> bool:
    both = sparse_product(first, second)
    return sparse_product(both, first) == sparse_product(second, both)


def _are_transposes(first: Matrix, second: Matrix) -> bool:
    return first == [list(column) for column in zip(*second, strict=True)]


def _are_inverses(*matrices: Matrix) -> bool:
    first, second = ([dict(enumerate(row)) for row in matrix] for matrix in matrices)
    return sparse_product(first, second) == [{index: ONE} for index in range(len(first))]
