"""The legs of a color basis. Color knows nothing of flavors, masses or kinematics."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from colorsum.evaluate.errors import UnsupportedProcess
from colorsum.evaluate.process import BEAMS
from colorsum.evaluate.process.notation import COLORLESS, GLUON, NAMES, read_sides
from colorsum.tables.bases import ADJOINT
from colorsum.tables.flows import Lines
from colorsum.tables.lazy import cached_property
from colorsum.tables.su3.irreps import ANTITRIPLET, OCTET, SINGLET, TRIPLET, SU3Irrep

MIN_PARTONS, MAX_PARTONS = 2, ADJOINT.max_gluons
_NAMES = NAMES | {code: name for name, code in COLORLESS.items()}


@dataclass(frozen=True)
class Legs:
    process: str
    #: The irrep of each leg, all taken as outgoing.
    partons: tuple[SU3Irrep, ...]

    def __post_init__(self) -> None:
        quarks, antiquarks = self.partons.count(TRIPLET), self.partons.count(ANTITRIPLET)
        if quarks != antiquarks:
            raise ValueError(
                f"{self.process} has no color singlet: taken as outgoing, it has {quarks} quarks "
                f"and {antiquarks} antiquarks"
            )
        _require_partons(len(self.colored))

    @cached_property
    def colored(self) -> list[int]:
        return [leg for leg, parton in enumerate(self.partons) if parton != SINGLET]

    @cached_property
    def lines(self) -> Lines:
        kinds = TRIPLET, ANTITRIPLET, OCTET
        return Lines(*(tuple(n for n in self.colored if self.partons[n] == own) for own in kinds))

    def checked(self, leg: Any) -> int:
        if isinstance(leg, bool) or not (
            isinstance(leg, Integral) and 0 <= int(leg) < len(self.partons)
        ):
            raise ValueError(
                f"the legs of {self.process} are 0 to {len(self.partons) - 1}, not {leg!r}"
            )
        return int(leg)

    def with_gluon(self) -> "Legs":
        return Legs(f"{self.process} g", (*self.partons, OCTET))


def parse_legs(process: Any) -> Legs:
    """From a number of gluons, PDG codes, or a text such as `e+ e- > u u~ g`."""
    incoming, outgoing = _sides(process)
    for code in (*incoming, *outgoing):
        if code not in _NAMES:
            raise UnsupportedProcess(f"particle {code} is none of the Standard Model's")
    names = [*map(_NAMES.__getitem__, incoming), ">", *map(_NAMES.__getitem__, outgoing)]
    if not 1 <= len(incoming) <= BEAMS:
        raise UnsupportedProcess(f"{process!r} has {len(incoming)} incoming particles, not 1 or 2")
    partons = (*(_irrep(code).conjugate for code in incoming), *map(_irrep, outgoing))
    return Legs(" ".join(names), partons)


def _sides(process: Any) -> list[list[int]]:
    if isinstance(process, str) and process.strip().isdecimal():
        process = int(process)
    if isinstance(process, Integral):
        _require_partons(int(process))
        process = [GLUON] * int(process)
    codes = process.tolist() if isinstance(process, np.ndarray) else process
    if isinstance(codes, list | tuple) and all(isinstance(code, Integral) for code in codes):
        return [list(map(int, codes[:BEAMS])), list(map(int, codes[BEAMS:]))]
    sides = read_sides(process, allows_colorless=True) if isinstance(process, str) else []
    if len(sides) != 2:
        raise ValueError(
            "a process is a number of gluons or a text like 'g g > 4g' with one arrow, or a list "
            f"of PDG codes, not {process!r}"
        )
    return sides


def _irrep(code: int) -> SU3Irrep:
    if code not in NAMES:
        return SINGLET
    return OCTET if code == GLUON else TRIPLET if code > 0 else ANTITRIPLET


def _require_partons(count: int) -> None:
    if not MIN_PARTONS <= count <= MAX_PARTONS:
        raise ValueError(f"a color basis has {MIN_PARTONS} to {MAX_PARTONS} partons, not {count}")
