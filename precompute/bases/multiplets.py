"""Dipoles and traces in the multiplet basis, exactly, from the stored exchange matrices.

Both are plain in a suitable order of the legs. Ti . Tj is diagonal if legs i and j come first,
and a chain is a single path if its legs stand together. Exchanges then restore the order.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise

from colorsum.precompute.su3.surds import ONE, SparseMatrix, Surd, sparse_product, transposed
from colorsum.tables.color.flows import Chains
from colorsum.tables.exchanges import block_and_opposite, section_with
from colorsum.tables.runtime.progress import progress_bar
from colorsum.tables.store import TableStore
from colorsum.tables.su3.arrays import BlockLabel, ExchangePath, read_signed_squares
from colorsum.tables.su3.bonds import CLOSED, IN_CHAIN, IN_TRACE, vertex_squares
from colorsum.tables.su3.irreps import OCTET, SINGLET, TRIPLET
from colorsum.tables.su3.paths import Partons, Path, SingletPaths, exchanged, sorting


class Recoupling:
    """The multiplet basis of some partons, in all their orders."""

    def __init__(self, partons: Partons, store: TableStore) -> None:
        self._partons, self._store = partons, store
        self._numbers = cache(lambda order: {path: n for n, path in enumerate(SingletPaths(order))})
        self._block, self._exchange = cache(self._stored_block), cache(self._exchange_matrix)

    def of_casimir(self, group: Sequence[int], constant: Fraction) -> SparseMatrix:
        """Half the sum of `constant` and of the Casimir of some partons together."""
        legs = [*sorted(group), *(leg for leg in range(len(self._partons)) if leg not in group)]
        irreps = [path[len(group) - 1][0] for path in self._numbers(self._in_order(legs))]
        values = {irrep: (irrep.casimir + constant) / 2 for irrep in set(irreps)}
        matrix = [
            {row: Surd.rational(*values[irrep].as_integer_ratio())} if values[irrep] else {}
            for row, irrep in enumerate(irreps)
        ]
        steps = list(self._sorting(legs))
        with progress_bar("A dipole in the multiplet basis", len(steps)) as bar:
            for step in steps:
                exchange = self._exchange(*step)
                back = transposed(exchange)
                matrix = sparse_product(back, sparse_product(matrix, exchange))
                bar.update()
        return matrix

    def products(self, tensors: Sequence[Chains]) -> SparseMatrix:
        """The coefficients of each product of chains and traces."""
        # Tensors that differ by the order of their gluons share their first exchanges.
        known: dict[tuple, SparseMatrix] = {}
        rows = []
        with progress_bar("Traces in the multiplet basis", len(tensors)) as bar:
            for chains in tensors:
                legs = [leg for chain in chains for leg in chain]
                order = self._in_order(legs)
                key: tuple = (order, tuple(map(len, chains)))
                if key not in known:
                    seed = self._side_by_side(chains)
                    known[key] = [{self._numbers(order)[path]: x for path, x in seed.items()}]
                for step in self._sorting(legs):
                    before, key = key, (*key, step[1])
                    if key not in known:
                        known[key] = sparse_product(known[before], self._exchange(*step))
                rows += known[key]
                bar.update()
        return rows

    def _side_by_side(self, chains: Chains) -> dict[Path, Surd]:
        bonds = [CLOSED]
        for chain in chains:
            inner = IN_TRACE if self._partons[chain[0]] == OCTET else IN_CHAIN
            bonds += [*[inner] * (len(chain) - 1), CLOSED]
        walks: dict[Path, Surd] = {((SINGLET, 0),): ONE}
        for ends in pairwise(bonds):
            squares = vertex_squares(*ends, beside_quarks=TRIPLET in self._partons)
            walks = {
                (*walk, (target, copy)): value * Surd(*square.as_integer_ratio())
                for walk, value in walks.items()
                for (source, target, copy), square in squares.items()
                if source == walk[-1][0]
            }
        return {walk[1:]: value for walk, value in walks.items()}

    def _in_order(self, legs: Sequence[int]) -> Partons:
        return tuple(self._partons[leg] for leg in legs)

    def _sorting(self, legs: Sequence[int]) -> Iterator[tuple[Partons, int]]:
        """The exchanges that sort `legs`: the partons before each, and its position."""
        order = self._in_order(legs)
        for position in sorting(legs):
            yield order, position
            order = exchanged(order, position)

    def _exchange_matrix(self, order: Partons, position: int) -> SparseMatrix:
        """Each path of `order`, in those with the partons at `position` and after it exchanged."""
        numbers, matrix = self._numbers(exchanged(order, position)), []
        for path in self._numbers(order):
            before, after = path[:position], path[position + 2 :]
            (middle, left_copy), (right, right_copy) = path[position : position + 2]
            left = before[-1][0] if before else SINGLET
            block = self._block(BlockLabel(left, right, (order[position], order[position + 1])))
            row = block[ExchangePath(middle, left_copy, right_copy)]
            matrix.append(
                {
                    numbers[*before, (other, mu), (right, nu), *after]: x
                    for (other, mu, nu), x in row
                }
            )
        return matrix

    def _stored_block(
        self, label: BlockLabel
    ) -> dict[ExchangePath, list[tuple[ExchangePath, Surd]]]:
        section = section_with(self._store, label)
        block, opposite = block_and_opposite(section, label)
        values = (Surd(*square) for square in read_signed_squares(section, block.entries))
        return {
            path: [(column, x) for column in opposite.paths if (x := next(values))]
            for path in block.paths
        }
