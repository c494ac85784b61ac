"""Clebsch-Gordan tensors."""

from functools import cached_property
from typing import Any

import numpy as np

from colorsum.data.exports import ExactExports
from colorsum.data.su3.irreps import IrrepLabel, SU3Irrep, su3_irrep
from colorsum.data.su3.values import exact_values
from colorsum.tables.exchanges import in_memory
from colorsum.tables.section import Section, TableError, read_only
from colorsum.tables.store import TableStore
from colorsum.tables.su3.arrays import read_vertices
from colorsum.tables.su3.irreps import OCTET, parse_parton, parton_between
from colorsum.tables.su3.products import add_parton
from colorsum.tables.su3.sections import tensor_section
from colorsum.tables.su3.states import Pattern, irrep_states, parton_states, state_weight


class ClebschGordan(ExactExports):
    """The vertices source x parton -> target, indexed by copy and by the states of those three.

    Each copy is a real isometry from the target into source x parton that commutes with SU(3).
    """

    def __init__(
        self, section: Section, source: SU3Irrep, target: SU3Irrep, copies: list[slice]
    ) -> None:
        self._section, self._source, self._target, self._copies = section, source, target, copies

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.array, dtype, copy=copy)

    def __reduce__(self) -> tuple[type, tuple]:
        """Without what it has computed: that is large, and would arrive writable."""
        return ClebschGordan, (self._section, self._source, self._target, self._copies)

    @property
    def source(self) -> SU3Irrep:
        return self._source

    @property
    def parton(self) -> SU3Irrep:
        return SU3Irrep(*parton_between(self._source, self._target))

    @property
    def target(self) -> SU3Irrep:
        return self._target

    @property
    def multiplicity(self) -> int:
        return len(self._copies)

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return (
            self.multiplicity,
            self.source.dimension,
            self.parton.dimension,
            self.target.dimension,
        )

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
            values = exact_values(self._section, entries)
            for index, value in zip(indices, values, strict=True):
                nonzero[copy, *index] = value
        return dict(sorted(nonzero.items()))

    @property
    def states(self) -> tuple[tuple[Pattern, ...], ...]:
        """The Gelfand-Tsetlin patterns (m12, m22, m11) of the source, parton and target axes."""
        return tuple(
            tuple(irrep_states(irrep)) for irrep in (self.source, self.parton, self.target)
        )

    @property
    def weights(self) -> tuple[np.ndarray, ...]:
        """The eigenvalues of E11 - E22 and E22 - E33 along the source, parton and target axes."""
        return tuple(
            read_only(np.array([state_weight(irrep, state) for state in irrep_states(irrep)]))
            for irrep in (self.source, self.parton, self.target)
        )

    @property
    def parton_states(self) -> np.ndarray:
        """The 3-vector, or for a gluon the 3 x 3 matrix, that each parton state stands for."""
        return read_only(parton_states(self.parton))

    @property
    def gluon_matrices(self) -> np.ndarray:
        """The 3 x 3 matrix that each state of a gluon stands for."""
        return read_only(parton_states(OCTET))

    def to_latex(self) -> str:
        """Each target state as a sum of |source state, parton state>, for use in math mode."""
        from colorsum.views.exact import aligned, state_expansions

        return aligned((ket, " ".join(terms)) for ket, terms in state_expansions(self._nonzero))

    def to_pandas(self) -> Any:
        """A row for each non-zero entry: its four indices, its float and its exact value."""
        from colorsum.views.frames import pandas

        rows = [(*index, float(value), value) for index, value in self._nonzero.items()]
        parton = "gluon" if self.parton == OCTET else "parton"
        columns = ["copy_index", "source", parton, "target", "value", "exact"]
        return pandas().DataFrame(rows, columns=columns)

    def __repr__(self) -> str:
        return f"<ClebschGordan {self.source} x {self.parton} -> {self.target}, shape {self.shape}>"

    def _repr_html_(self) -> str:
        from colorsum.views.su3 import clebsch_gordan_html

        return clebsch_gordan_html(self.source, self.target, self.shape, lambda: self._nonzero)


def clebsch_gordan(
    store: TableStore, source: IrrepLabel, target: IrrepLabel, parton: IrrepLabel = OCTET
) -> ClebschGordan:
    source, target, parton = su3_irrep(source), su3_irrep(target), parse_parton(parton)
    multiplicities, product = add_parton(source, parton), f"{source} x {parton}"
    if target not in multiplicities:
        other = parton_between(source, target)
        hint = f'. Try parton="{other}"' if target in add_parton(source, other) else ""
        names = ", ".join(map(str, multiplicities))
        raise ValueError(f"{product} does not contain {target}; it contains {names}{hint}")
    section = in_memory(tensor_section(store, source, parton))
    copies = [entries for (end, _), entries in read_vertices(section).items() if end == target]
    if len(copies) != multiplicities[target]:
        raise TableError(f"{section.name} in {store.description} lacks {product} -> {target}")
    return ClebschGordan(section, source, target, copies)
