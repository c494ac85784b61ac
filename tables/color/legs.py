"""The legs of a color basis, and the quarks and gluons that stand for them.

Flows and exchange matrices know quarks, antiquarks and gluons. So a sextet is two *strands*, which
are symmetrized quarks, and its charge is the sum of theirs. Any other leg is one strand.

A flow also needs as many antiquarks as quarks. An epsilon tensor leaves three over, so flows give
it three *spectators*, which form a singlet through the conjugate epsilon and belong to no leg.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from colorsum.tables.bases import ADJOINT
from colorsum.tables.color.flows import ColorLines
from colorsum.tables.su3.irreps import ANTITRIPLET, OCTET, SINGLET, TRIPLET, SU3Irrep, strands_of
from colorsum.tables.su3.paths import Partons, completions

MIN_PARTONS, MAX_PARTONS = 2, ADJOINT.max_gluons
#: Of the vectors that are computed with in the multiplet basis.
MAX_MULTIPLET_PARTONS = 12


@dataclass(frozen=True)
class Legs:
    process: str
    #: Of each leg, all taken as outgoing.
    irreps: tuple[SU3Irrep, ...]

    def __post_init__(self) -> None:
        quarks, antiquarks = (
            self.strand_irreps.count(TRIPLET),
            self.strand_irreps.count(ANTITRIPLET),
        )
        if (quarks - antiquarks) % 3:
            raise ValueError(
                f"{self.process} has no color singlet: taken as outgoing, it has {quarks} quarks "
                f"and {antiquarks} antiquarks{self._counting}"
            )
        if self.strand_irreps:
            require_partons(len(self.strand_irreps), self._counting)
        if not completions(SINGLET, self.colored_irreps):
            raise ValueError(f"{self.process} has no color singlet")

    @cached_property
    def strands(self) -> list[range]:
        """Of each leg. Without sextets, a leg and its strand have the same number."""
        bounds = accumulate((len(strands_of(irrep)) for irrep in self.irreps), initial=0)
        return [range(*ends) for ends in pairwise(bounds)]

    @cached_property
    def colored(self) -> list[int]:
        """The strands that have color."""
        return [number for number, irrep in enumerate(self._strand_irreps) if irrep != SINGLET]

    @cached_property
    def strand_irreps(self) -> Partons:
        """The irreps of the colored strands."""
        return tuple(self._strand_irreps[number] for number in self.colored)

    @property
    def colored_irreps(self) -> Partons:
        return tuple(irrep for irrep in self.irreps if irrep != SINGLET)

    @property
    def has_sextets(self) -> bool:
        return len(self._strand_irreps) > len(self.irreps)

    @property
    def _counting(self) -> str:
        """What a message adds to a number of partons."""
        return ", with a sextet counted as two" if self.has_sextets else ""

    @cached_property
    def spectators(self) -> Partons:
        excess = self.strand_irreps.count(TRIPLET) - self.strand_irreps.count(ANTITRIPLET)
        return (ANTITRIPLET if excess > 0 else TRIPLET,) * abs(excess)

    @property
    def is_plain(self) -> bool:
        """Whether flows connect the legs themselves."""
        return not (self.has_sextets or self.spectators)

    @cached_property
    def spectator_strands(self) -> range:
        return range(len(self._strand_irreps), len(self._strand_irreps) + len(self.spectators))

    @cached_property
    def color_lines(self) -> ColorLines:
        """Between the strands and the spectators."""
        every, kinds = [*self._strand_irreps, *self.spectators], (TRIPLET, ANTITRIPLET, OCTET)
        return ColorLines(
            *(tuple(n for n, irrep in enumerate(every) if irrep == kind) for kind in kinds)
        )

    def places(self, leg: int) -> range:
        """Where the strands of a leg stand among `partons`. It is empty for a colorless leg."""
        of_leg = self.strands[leg]
        return range(
            *(sum(n < bound for n in self.colored) for bound in (of_leg.start, of_leg.stop))
        )

    def membership(self, strands: Sequence[int]) -> np.ndarray:
        """[leg, strand], which is 1 where the strand belongs to the leg."""
        belongs = [[number in of_leg for number in strands] for of_leg in self.strands]
        return np.array(belongs, float).reshape(len(self.irreps), len(strands))

    def require_at_most(self, most: int, purpose: str) -> None:
        if len(self.strand_irreps) > most:
            raise ValueError(
                f"{purpose} serves up to {most} partons, and {self.process} has "
                f"{len(self.strand_irreps)}{self._counting}"
            )

    def with_gluon(self) -> Legs:
        return Legs(f"{self.process} g", (*self.irreps, OCTET))

    @cached_property
    def _strand_irreps(self) -> list[SU3Irrep]:
        return [strand for irrep in self.irreps for strand in strands_of(irrep)]


def require_partons(count: int, counting: str = "") -> None:
    if not MIN_PARTONS <= count <= MAX_PARTONS:
        raise ValueError(
            f"a color basis has {MIN_PARTONS} to {MAX_PARTONS} partons, not {count}{counting}"
        )
