"""Dipoles and traces in the multiplet basis, from the stored exchange matrices.

Both are plain in a suitable order of the legs. Ti . Tj is diagonal if legs i and j come first,
and a chain is a single path if its legs stand together. Exchanges then restore the order.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from math import prod

from colorsum.precompute.bases.flows import Chains, chains_of
from colorsum.precompute.bases.paths import Partons, Path, Paths
from colorsum.precompute.su3.surds import ONE, SparseMatrix, Surd, sparse_product, transposed
from colorsum.tables.progress import progress_bar
from colorsum.tables.su3.arrays import BlockLabel, ExchangePath
from colorsum.tables.su3.irreps import OCTET, SINGLET, TRIPLET

#: The paths of a block's rows and of its columns and, row by row, x * |x| for each entry x.
Block = tuple[Sequence[ExchangePath], Sequence[ExchangePath], Sequence[tuple[int, int]]]

# Multiplying by t[a] acts on the matrices 1 / sqrt(3) and t[b] as these multiples of the vertices.
_PRODUCT_FACTORS = {
    (SINGLET, OCTET, 0): Surd(1, 3),
    (OCTET, SINGLET, 0): Surd(8, 3),
    (OCTET, OCTET, 0): Surd(5, 6),
    (OCTET, OCTET, 1): Surd(-3, 2),
}
_GLUON_ON_A_CHAIN, _CLOSING = Surd(8, 3), Surd(3)


class Recoupling:
    """The multiplet basis of some partons, in all their orders. `block` looks up an exchange."""

    def __init__(self, partons: Partons, block: Callable[[BlockLabel], Block]) -> None:
        self._partons, self._block = partons, cache(block)
        self._numbers = cache(lambda order: {path: n for n, path in enumerate(Paths(order))})
        self._exchange = cache(self._exchange_matrix)

    def dipole(self, i: int, j: int) -> SparseMatrix:
        """<Ca| Ti . Tj |Cb>."""
        partons = self._partons
        if i == j:
            casimir = Surd.rational(*partons[i].casimir.as_integer_ratio())
            return [{row: casimir} for row in range(len(Paths(partons)))]
        legs = [*sorted((i, j)), *(leg for leg in range(len(partons)) if leg not in (i, j))]
        matrix = []
        for path, row in self._numbers(self._in_order(legs)).items():
            value = (path[1][0].casimir - partons[i].casimir - partons[j].casimir) / 2
            matrix.append({row: Surd.rational(*value.as_integer_ratio())} if value else {})
        steps = list(self._sorting(legs))
        with progress_bar(f"Dipole of legs {i} and {j}", len(steps)) as bar:
            for step in steps:
                exchange = self._exchange(*step)
                back = transposed(exchange)
                matrix = sparse_product(back, sparse_product(matrix, exchange))
                bar.update()
        return matrix

    def traces(self, labels: Sequence[tuple]) -> SparseMatrix:
        """The coefficients of each tensor of the trace basis."""
        # Tensors that differ by the order of their gluons share their first exchanges.
        known: dict[tuple, SparseMatrix] = {}
        rows = []
        with progress_bar("Traces in the multiplet basis", len(labels)) as bar:
            for chains in map(chains_of, labels):
                legs = [leg for chain in chains for leg in chain]
                if self._partons[legs[0]] == OCTET:  # a trace may start anywhere
                    legs = legs[legs.index(0) :] + legs[: legs.index(0)]
                order = self._in_order(legs)
                key: tuple = (order,)
                if key not in known:
                    seed = _trace(len(legs)) if order[0] == OCTET else _chains(chains)
                    known[key] = [{self._numbers(order)[path]: x for path, x in seed.items()}]
                for step in self._sorting(legs):
                    before, key = key, (*key, step[1])
                    if key not in known:
                        known[key] = sparse_product(known[before], self._exchange(*step))
                rows += known[key]
                bar.update()
        return rows

    def _in_order(self, legs: Sequence[int]) -> Partons:
        return tuple(self._partons[leg] for leg in legs)

    def _sorting(self, legs: Sequence[int]) -> Iterator[tuple[Partons, int]]:
        """The exchanges that sort `legs`: the partons before each, and its position."""
        legs = list(legs)
        for start in reversed(range(len(legs) - 1)):
            for position in range(start, len(legs) - 1):
                if legs[position] > legs[position + 1]:
                    yield self._in_order(legs), position
                    legs[position], legs[position + 1] = legs[position + 1], legs[position]

    def _exchange_matrix(self, order: Partons, position: int) -> SparseMatrix:
        """Each path of `order`, in those with the partons at `position` and after it exchanged."""
        first, second = order[position : position + 2]
        numbers = self._numbers((*order[:position], second, first, *order[position + 2 :]))
        matrix = []
        for path in self._numbers(order):
            before, after = path[:position], path[position + 2 :]
            (middle, left_copy), (right, right_copy) = path[position : position + 2]
            left = before[-1][0] if before else SINGLET
            rows, columns, squares = self._block(BlockLabel(left, right, (first, second)))
            start = rows.index((middle, left_copy, right_copy)) * len(columns)
            matrix.append(
                {
                    numbers[*before, (other, mu), (right, nu), *after]: Surd(*square)
                    for (other, mu, nu), square in zip(columns, squares[start:], strict=False)
                    if square[0]
                }
            )
        return matrix


def _chains(chains: Chains) -> dict[Path, Surd]:
    """Along a chain, the quark and the gluons so far always form a triplet."""
    path: Path = ()
    value = ONE
    for chain in chains:
        path += ((TRIPLET, 0),) * (len(chain) - 1) + ((SINGLET, 0),)
        value = prod([_GLUON_ON_A_CHAIN] * (len(chain) - 2), start=value * _CLOSING)
    return {path: value}


def _trace(gluons: int) -> dict[Path, Surd]:
    """A product of gluon matrices stays within the singlet and the octet."""
    walks: dict[Path, Surd] = {((SINGLET, 0),): _CLOSING * _CLOSING}
    for _ in range(gluons):
        walks = {
            (*walk, (target, copy)): value * factor
            for walk, value in walks.items()
            for (source, target, copy), factor in _PRODUCT_FACTORS.items()
            if source == walk[-1][0]
        }
    return {walk[1:]: value for walk, value in walks.items() if walk[-1][0] == SINGLET}
