"""Contractions made from the tables. They are immutable, so a process keeps those it has made."""

from dataclasses import dataclass
from math import factorial

import numpy as np

from colorsum.evaluate.contraction.correlations import CorrelationContraction
from colorsum.evaluate.contraction.direct import DirectContraction
from colorsum.evaluate.contraction.flows import buffer_flows, flow_forms, plan_spread
from colorsum.evaluate.contraction.forms import (
    Forms,
    factored_forms,
    stored_matrices,
    triangular_forms,
)
from colorsum.evaluate.contraction.fourier import FourierContraction
from colorsum.evaluate.contraction.pairs import Pair
from colorsum.evaluate.contraction.transform import Transform
from colorsum.tables.bases import Basis, at_nc, transform_name
from colorsum.tables.color import chains
from colorsum.tables.runtime.kept import kept
from colorsum.tables.runtime.memory import require_memory
from colorsum.tables.runtime.progress import announce
from colorsum.tables.section import Section
from colorsum.tables.store import TableStore

# The peak of setting up and evaluating one point, and the time to set up, at 12 and 13 gluons.
_BYTES_PER_ORDERING, _SECONDS_PER_ORDERING = 56, 1e-7
# For these numbers of lines and gluons, by `make benchmark PARTS=transforms`.
_PARTIAL_TRANSFORM_WINS = {2: range(2, 8), 3: range(2, 4)}


@dataclass(frozen=True)
class OneChain:
    """The color sums of a basis whose tensors are the orderings of its permuted gluons."""

    basis: Basis
    gluons: int

    @property
    def degree(self) -> int:
        return self.basis.degree(self.gluons)

    @property
    def size(self) -> int:
        return factorial(self.degree)

    @property
    def transformed_size(self) -> int:
        return self.size

    def direct_sections(self) -> list[str]:
        return [self.basis.overlap_name(self.gluons)]

    def fourier_sections(self, nc: int) -> list[str]:
        return [transform_name(self.degree), self.basis.fourier_name(self.gluons, nc)]

    def expansion_sections(self) -> list[str]:
        return self.fourier_sections(3)

    def direct(self, nc: int, store: TableStore) -> DirectContraction:
        overlap = self.basis.overlap(store, self.gluons)
        self._require_memory(2)
        values = at_nc(overlap["powers"], overlap["coefficients"], nc)
        return DirectContraction(values[None, None], self.degree)

    def fourier(self, nc: int, store: TableStore, apart: bool = False) -> FourierContraction:
        """With `apart`, each Young diagram has its own output."""
        blocks = self.basis.fourier(store, self.gluons, nc)
        self._require_memory()
        announce(f"loading {blocks.name}", _SECONDS_PER_ORDERING * factorial(self.degree))
        return FourierContraction(self._transform(store), _factored(blocks, nc, apart))

    def expansion(self, store: TableStore) -> tuple[FourierContraction, list[int]]:
        """The contraction whose outputs are the coefficients of the returned powers of Nc."""
        blocks = self.basis.fourier(store, self.gluons, 3)
        matrices = zip(*(stored_matrices(blocks, power) for power in blocks["values"]), strict=True)
        forms = triangular_forms(matrices)
        return FourierContraction(self._transform(store), forms), blocks["powers"].tolist()

    def _transform(self, store: TableStore) -> Transform:
        return Transform(self.basis.transform(store, self.gluons))

    def _require_memory(self, factor: int = 1) -> None:
        """Call it after fetching the table. Building that takes more, so its figure comes first."""
        needed = factor * _BYTES_PER_ORDERING * factorial(self.degree)
        require_memory(needed, f"the {self.basis.name} basis with {self.gluons} gluons")


@dataclass(frozen=True)
class SeveralChains:
    """The color sums of products of open chains, which Sec. VI of the paper leaves open.

    docs/methods.md compares their two transforms.
    """

    quark_line_count: int
    gluons: int

    @property
    def degree(self) -> int:
        return self.gluons

    @property
    def size(self) -> int:
        return self.quark_line_count * factorial(self.quark_line_count + self.gluons - 1)

    @property
    def transformed_size(self) -> int:
        return (
            self.size
            if self.permutes_gluons_only
            else factorial(self.quark_line_count + self.gluons)
        )

    @property
    def permutes_gluons_only(self) -> bool:
        return self.gluons in _PARTIAL_TRANSFORM_WINS.get(self.quark_line_count, ())

    def direct_sections(self) -> list[str]:
        return [chains.overlap_name(self.quark_line_count, self.gluons)]

    def fourier_sections(self, nc: int) -> list[str]:
        if self.permutes_gluons_only:
            return [
                transform_name(self.gluons),
                chains.fourier_name(self.quark_line_count, self.gluons),
            ]
        return self.expansion_sections()

    def expansion_sections(self) -> list[str]:
        return [transform_name(self.quark_line_count + self.gluons)]

    def direct(self, nc: int, store: TableStore) -> DirectContraction:
        overlap = store.section(*self.direct_sections())
        return DirectContraction(at_nc(overlap["powers"], overlap["coefficients"], nc), self.gluons)

    def fourier(self, nc: int, store: TableStore) -> FourierContraction:
        return (self.partial_transform if self.permutes_gluons_only else self.flows)(nc, store)

    def partial_transform(self, nc: int, store: TableStore) -> FourierContraction:
        transform = Transform(store.section(transform_name(self.gluons)))
        blocks = store.section(chains.fourier_name(self.quark_line_count, self.gluons))
        orbits = len(chains.orbits(self.quark_line_count, self.gluons))
        return FourierContraction(transform, _factored(blocks, nc), orbits)

    def flows(self, nc: int | None, store: TableStore) -> FourierContraction:
        return flow_contraction(
            buffer_flows(self.quark_line_count, self.gluons), self.quark_line_count, nc, store
        )

    def expansion(self, store: TableStore) -> tuple[FourierContraction, list[int]]:
        contraction, highest = self.flows(None, store), self.quark_line_count + self.gluons
        return contraction, list(range(highest, highest - contraction.outputs, -1))


def flow_contraction(
    flows: np.ndarray, pairs: int, nc: int | None, store: TableStore
) -> FourierContraction:
    """For the amplitudes of any flows with `pairs` quark lines. Without `nc`, power by power."""
    transform = Transform(store.section(transform_name(flows.shape[1])))
    spread = plan_spread(flows, flows.shape[1] - pairs, nc)
    forms = flow_forms(transform, nc, spread.powers)
    return FourierContraction(transform, forms, spread.powers, spread, most_rows=nc)


def _factored(blocks: Section, nc: int, apart: bool = False) -> Forms:
    values = at_nc(blocks["powers"], blocks["values"], nc)
    return factored_forms(stored_matrices(blocks, values), values.max(), apart)


Colors = OneChain | SeveralChains


@kept
def load_contraction(
    colors: Colors, fft: bool, nc: int, store: TableStore
) -> DirectContraction | FourierContraction:
    return colors.fourier(nc, store) if fft else colors.direct(nc, store)


@kept
def load_expansion(colors: Colors, store: TableStore) -> tuple[FourierContraction, list[int]]:
    return colors.expansion(store)


@kept
def load_correlations(
    quark_line_count: int, gluons: int, pairs: tuple[Pair, ...], nc: int, store: TableStore
) -> CorrelationContraction:
    transform = Transform(store.section(transform_name(quark_line_count + gluons)))
    return CorrelationContraction(
        transform, buffer_flows(quark_line_count, gluons), quark_line_count, nc, pairs
    )
