"""Exchange matrices, method 1: contraction of explicit Clebsch-Gordan tensors.

A path is the tensor P[l, a, b, r] = sum_m C[l, a, m] C'[m, b, r]. With Q the paths of the partons
in the opposite order, W[i, j] = sum_{l, a, b} P_i[l, a, b, r] Q_j[l, b, a, r]. By Schur's lemma
that is the same for every state r of the right irrep, so the highest weight is enough.
"""

from collections import defaultdict

from sympy import QQ

from colorsum.precompute.su3.clebsch_gordan import Vertices
from colorsum.precompute.su3.irreps import Rational, with_norm
from colorsum.precompute.su3.surds import Matrix
from colorsum.tables.su3.arrays import ExchangePath
from colorsum.tables.su3.irreps import SU3Irrep

PathColumn = dict[tuple[int, int, int], Rational]


def exchange_by_contraction(
    vertices: Vertices,
    left: SU3Irrep,
    right: SU3Irrep,
    paths: tuple[ExchangePath, ...],
    exchanged_paths: tuple[ExchangePath, ...],
) -> Matrix:
    """The first method in Sec. III of the paper: contracting four explicit vertices."""
    tensors = {path: _Path(vertices, left, path, right) for path in {*paths, *exchanged_paths}}
    columns = [tensors[path] for path in exchanged_paths]
    matrix = []
    for row in map(tensors.__getitem__, paths):
        dual = row.exchanged_dual()
        matrix.append(
            [
                with_norm(column.contract(dual), 1 / (row.squared_norm * column.squared_norm))
                for column in columns
            ]
        )
    return matrix


class _Path:
    """The tensor of a path, at the highest weight of its right irrep."""

    def __init__(
        self, vertices: Vertices, left: SU3Irrep, path: ExchangePath, right: SU3Irrep
    ) -> None:
        first = vertices.copies(left, path.middle)[path.left_copy]
        second = vertices.copies(path.middle, right)[path.right_copy]
        self.squared_norm = first.squared_norm * second.squared_norm
        self._metrics = [axis.squared_norms for axis in (first.source, first.parton, second.parton)]
        self._entries: PathColumn = defaultdict(int)
        for (middle, b), outer in second.column(0).items():
            for (state, a), inner in first.column(middle).items():
                self._entries[state, a, b] += inner * outer

    def exchanged_dual(self) -> PathColumn:
        """Exchange the partons, and lower all indices with the metric of unnormalized states."""
        left, first, second = self._metrics
        return {
            (state, b, a): value * left[state] * first[a] * second[b]
            for (state, a, b), value in self._entries.items()
        }

    def contract(self, dual: PathColumn) -> Rational:
        entries = self._entries
        return sum((value * entries[key] for key, value in dual.items() if key in entries), QQ(0))
