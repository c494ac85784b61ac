"""The SU(3) tables as Python objects. docs/su3.md has the conventions."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from colorsum.data.exports import ExactExports
from colorsum.tables import su3 as stored_su3
from colorsum.tables.section import Section, TableError, read_only
from colorsum.tables.store import TableStore
from colorsum.tables.su3 import (
    MAX_DEPTH,
    OCTET,
    ExchangePath,
    Pattern,
    StoredBlock,
    add_gluon,
    exchange_section,
    gluon_matrices,
    irrep_depth,
    irrep_order,
    irrep_states,
    parse_irrep,
    read_blocks,
    read_signed_squares,
    read_vertices,
    state_weight,
    tensor_section,
)

__all__ = [
    "ClebschGordan",
    "ExchangeBlock",
    "SU3Irrep",
    "clebsch_gordan",
    "exchange",
    "exchange_blocks",
    "su3_irrep",
]

IrrepLabel = tuple[int, int] | str


class SU3Irrep(stored_su3.SU3Irrep):
    """An irrep of SU(3), by its Dynkin labels. It equals the plain tuple `(p, q)`."""

    __slots__ = ()

    @property
    def conjugate(self) -> "SU3Irrep":
        return SU3Irrep(*super().conjugate)

    def _repr_html_(self) -> str:
        from colorsum.views.su3 import irrep_html

        return irrep_html(self)


class ExchangeBlock(ExactExports):
    """W(left, right): the exchange of the two gluons on the paths from `left` to `right`.

    With P_i[l, a, b, r] the two vertices of path i, joined over the middle irrep,
    P_i[l, b, a, r] = sum_j W[i, j] P_j[l, a, b, r].
    """

    def __init__(self, section: Section, stored: StoredBlock) -> None:
        self._section, self._stored = section, stored

    @property
    def left(self) -> SU3Irrep:
        return SU3Irrep(*self._stored.left)

    @property
    def right(self) -> SU3Irrep:
        return SU3Irrep(*self._stored.right)

    @property
    def paths(self) -> tuple[ExchangePath, ...]:
        """(middle, left_multiplicity, right_multiplicity) for each row and column."""
        return tuple(path._replace(middle=SU3Irrep(*path.middle)) for path in self._stored.paths)

    @property
    def matrix(self) -> np.ndarray:
        """The block in floats, read-only."""
        return self._stored.matrix

    @property
    def exact(self) -> Any:
        """The block as a new `sympy.Matrix`."""
        import sympy

        return sympy.Matrix(*self.matrix.shape, self._exact_entries)

    @cached_property
    def _exact_entries(self) -> list[Any]:
        return _as_sympy(read_signed_squares(self._section, self._stored.entries))

    def to_pandas(self) -> Any:
        """The block in floats, with a path on each row and column."""
        from colorsum.views.frames import matrix_frame

        named = [(path.middle.name, *path[1:]) for path in self.paths]
        levels = dict(zip(ExchangePath._fields, zip(*named, strict=True), strict=True))
        return matrix_frame(self.matrix, levels)

    def __repr__(self) -> str:
        size = len(self.paths)
        return f"<ExchangeBlock W({self.left}, {self.right}), {size} x {size}>"

    def _repr_html_(self) -> str:
        from colorsum.views.su3 import exchange_html

        return exchange_html(self.left, self.right, self.paths, self.exact)


class ClebschGordan(ExactExports):
    """The vertices source x 8 -> target, indexed [copy, source state, gluon state, target state].

    Each copy is a real isometry from the target into source x 8 that commutes with SU(3).
    """

    def __init__(
        self, section: Section, source: SU3Irrep, target: SU3Irrep, copies: list[slice]
    ) -> None:
        self._section, self._source, self._target, self._copies = section, source, target, copies

    @property
    def source(self) -> SU3Irrep:
        return self._source

    @property
    def target(self) -> SU3Irrep:
        return self._target

    @property
    def multiplicity(self) -> int:
        return len(self._copies)

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return self.multiplicity, self.source.dimension, 8, self.target.dimension

    @cached_property
    def array(self) -> np.ndarray:
        """The tensor in floats, read-only."""
        array = np.zeros(self.shape)
        indices, values = self._section["indices"], self._section["values"]
        for copy, entries in enumerate(self._copies):
            array[copy][tuple(indices[entries].T)] = values[entries]
        return read_only(array)

    @cached_property
    def exact(self) -> Any:
        """The tensor as a `sympy.ImmutableSparseNDimArray`."""
        import sympy

        # A copy, because sympy rewrites the keys.
        return sympy.ImmutableSparseNDimArray(dict(self._nonzero), self.shape)

    @cached_property
    def _nonzero(self) -> dict[tuple[int, ...], Any]:
        nonzero = {}
        for copy, entries in enumerate(self._copies):
            indices = self._section["indices"][entries].tolist()
            values = _as_sympy(read_signed_squares(self._section, entries))
            for index, value in zip(indices, values, strict=True):
                nonzero[copy, *index] = value
        return dict(sorted(nonzero.items()))

    @property
    def states(self) -> tuple[tuple[Pattern, ...], ...]:
        """The Gelfand-Tsetlin patterns (m12, m22, m11) of the source, gluon and target axes."""
        return tuple(tuple(irrep_states(irrep)) for irrep in (self.source, OCTET, self.target))

    @property
    def weights(self) -> tuple[np.ndarray, ...]:
        """The eigenvalues of E11 - E22 and E22 - E33 along the source, gluon and target axes."""
        return tuple(
            read_only(np.array([state_weight(irrep, state) for state in irrep_states(irrep)]))
            for irrep in (self.source, OCTET, self.target)
        )

    @property
    def gluon_matrices(self) -> np.ndarray:
        """The 3 x 3 matrix that each state of the gluon axis stands for."""
        return read_only(gluon_matrices())

    def to_latex(self) -> str:
        """Each target state as a sum of |source state, gluon state>, for use in math mode."""
        from colorsum.views.exact import aligned, state_expansions

        return aligned((ket, " ".join(terms)) for ket, terms in state_expansions(self._nonzero))

    def to_pandas(self) -> Any:
        """A row for each non-zero entry: its four indices, its float and its exact value."""
        from colorsum.views.frames import pandas

        rows = [(*index, float(value), value) for index, value in self._nonzero.items()]
        columns = ["copy_index", "source", "gluon", "target", "value", "exact"]
        return pandas().DataFrame(rows, columns=columns)

    def __repr__(self) -> str:
        return f"<ClebschGordan {self.source} x 8 -> {self.target}, shape {self.shape}>"

    def _repr_html_(self) -> str:
        from colorsum.views.su3 import clebsch_gordan_html

        return clebsch_gordan_html(self.source, self.target, self.shape, lambda: self._nonzero)


@lru_cache(maxsize=16)
def _in_memory(section: Section) -> Section:
    """Read the arrays once, so that the objects handed out do not depend on the file."""
    return Section(section.name, dict(section.arrays), section.attributes)


_blocks = lru_cache(maxsize=16)(read_blocks)


def _as_sympy(signed_squares: list[tuple[int, int]]) -> list[Any]:
    import sympy

    return [
        sympy.sign(numerator) * sympy.sqrt(sympy.Rational(abs(numerator), denominator))
        for numerator, denominator in signed_squares
    ]


def su3_irrep(label: IrrepLabel) -> SU3Irrep:
    return SU3Irrep(*parse_irrep(label))


def exchange(store: TableStore, left: IrrepLabel, right: IrrepLabel) -> ExchangeBlock:
    left, right = parse_irrep(left), parse_irrep(right)
    depth = irrep_depth(left)
    if depth > MAX_DEPTH:
        raise ValueError(
            f"the irrep {tuple(left)} takes {depth} gluons to reach; "
            f"exchange matrices are limited to depth {MAX_DEPTH}"
        )
    reached = {end for middle in add_gluon(left) for end in add_gluon(middle)}
    if right not in reached:
        names = ", ".join(map(str, sorted(reached, key=irrep_order)))
        raise ValueError(f"two gluons do not lead from {left} to {right}; they lead to {names}")
    section = _in_memory(exchange_section(store, max(depth, 1)))
    blocks = _blocks(section)
    if (left, right) not in blocks:
        raise TableError(f"{section.name} in {store.description} lacks W({left}, {right})")
    return ExchangeBlock(section, blocks[left, right])


def exchange_blocks(store: TableStore, depth: int) -> list[ExchangeBlock]:
    """Every block whose left irrep is within `depth` gluons of the singlet."""
    section = _in_memory(exchange_section(store, depth))
    return [ExchangeBlock(section, stored) for stored in _blocks(section, depth).values()]


def clebsch_gordan(store: TableStore, source: IrrepLabel, target: IrrepLabel) -> ClebschGordan:
    source, target = su3_irrep(source), su3_irrep(target)
    multiplicities = add_gluon(source)
    if target not in multiplicities:
        names = ", ".join(map(str, multiplicities))
        raise ValueError(f"{source} x 8 does not contain {target}; it contains {names}")
    section = _in_memory(tensor_section(store, source))
    copies = [entries for (end, _), entries in read_vertices(section).items() if end == target]
    if len(copies) != multiplicities[target]:
        raise TableError(f"{section.name} in {store.description} lacks {source} x 8 -> {target}")
    return ClebschGordan(section, source, target, copies)
