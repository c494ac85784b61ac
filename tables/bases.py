"""The color bases whose tensors are orderings, and the sections that serve each."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np

from colorsum.tables.section import Section, SectionSource

MAX_NC = 10**6
MAX_MULTIPLET_GLUONS = 11

# Up to this degree Fourier blocks are stored per power of Nc, and serve every Nc.
# Above it they are stored for one Nc, which keeps them affordable.
MAX_POLYNOMIAL_DEGREE = 9
#: Dipole blocks are always stored per power.
MAX_DIPOLE_GLUONS = MAX_POLYNOMIAL_DEGREE + 2


@dataclass(frozen=True)
class Basis:
    name: str
    fixed_gluons: int
    max_gluons: int

    def degree(self, gluons: int) -> int:
        """The m of S_m: how many gluons are permuted."""
        return gluons - self.fixed_gluons

    def check_gluons(self, gluons: int) -> None:
        fewest = self.fixed_gluons + 2
        if not (isinstance(gluons, Integral) and fewest <= gluons <= self.max_gluons):
            raise ValueError(
                f"the {self.name} basis serves {fewest} to {self.max_gluons} gluons, not {gluons!r}"
            )

    def overlap_name(self, gluons: int) -> str:
        return f"overlap/{self.name}/{gluons}"

    def fourier_name(self, gluons: int, nc: int) -> str:
        only = f"-nc{nc}" if self.degree(gluons) > MAX_POLYNOMIAL_DEGREE else ""
        return f"fourier/{self.name}/{gluons}{only}"

    def overlap(self, store: SectionSource, gluons: int) -> Section:
        return store.section(self.overlap_name(gluons), self._options(gluons))

    def fourier(self, store: SectionSource, gluons: int, nc: int) -> Section:
        return store.section(self.fourier_name(gluons, nc), self._options(gluons, nc))

    def transform(self, store: SectionSource, gluons: int) -> Section:
        return store.section(transform_name(self.degree(gluons)), self._options(gluons))

    def _options(self, gluons: int, nc: int = 3) -> str:
        colors = f" --nc {nc}" if nc != 3 else ""
        return f"--gluons {max(gluons, 4)}{colors}"


TRACE = Basis("trace", fixed_gluons=1, max_gluons=11)
ADJOINT = Basis("adjoint", fixed_gluons=2, max_gluons=13)
OPEN_CHAIN = Basis("open-chain", fixed_gluons=0, max_gluons=9)
BASES = {basis.name: basis for basis in (TRACE, ADJOINT, OPEN_CHAIN)}


def basis_named(name: str) -> Basis:
    if not isinstance(name, str) or name not in BASES:
        raise ValueError(f"unknown basis {name!r}; choose from {', '.join(BASES)}")
    return BASES[name]


def checked_nc(nc: int) -> int:
    # Asking for int first spares a short call the slower test.
    if not (isinstance(nc, (int, Integral)) and 2 <= int(nc) <= MAX_NC):
        raise ValueError(f"nc must be a whole number from 2 to {MAX_NC}, not {nc!r}")
    return int(nc)


def transform_name(degree: int) -> str:
    return f"transform/{degree}"


def dipole_name(gluons: int) -> str:
    return f"dipole/{gluons}"


def irreps_name(degree: int) -> str:
    return f"irreps/{degree}"


def at_nc(powers: np.ndarray, coefficients: np.ndarray, nc: int) -> np.ndarray:
    """The sum of `coefficients[i]` times Nc to `powers[i]`, in floats."""
    total = np.zeros(coefficients.shape[1:])
    for power, coefficient in zip(powers.tolist(), coefficients, strict=True):
        total += float(nc) ** power * coefficient
    return total


def stored_shapes(section: Section) -> list[tuple[int, ...]]:
    """The Young diagrams of a section, as row lengths."""
    return [tuple(filter(None, row)) for row in section["shapes"].tolist()]
