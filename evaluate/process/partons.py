"""Which partons scatter, and their masses."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import factorial, inf, prod
from numbers import Integral, Real
from typing import Any

import numpy as np

from colorsum.evaluate.errors import UnsupportedProcess
from colorsum.evaluate.process.notation import GLUON, NAMES, QUARKS, read_sides
from colorsum.tables.bases import ADJOINT, MAX_POLYNOMIAL_DEGREE
from colorsum.tables.lazy import cached_property

BEAMS = 2
MIN_LEGS, MAX_LEGS_WITH_QUARKS = 4, 11
MAX_EXPANDED_LEGS = MAX_POLYNOMIAL_DEGREE + ADJOINT.fixed_gluons
MAX_CORRELATED_LEGS = 10

#: By a quark's name or PDG code.
Masses = Mapping[Any, float] | None

DEFAULT_MASSES = {QUARKS["t"]: 173.0}
_SUPPORTED = (
    f"colorsum supports two incoming and two or more outgoing partons: 4 to {ADJOINT.max_gluons} "
    f"gluons, or up to {MAX_LEGS_WITH_QUARKS} gluons and quarks"
)


def _unsupported(cause: object) -> UnsupportedProcess:
    return UnsupportedProcess(f"{cause}; {_SUPPORTED}")


def _most_legs(has_quarks: bool) -> int:
    return MAX_LEGS_WITH_QUARKS if has_quarks else ADJOINT.max_gluons


def require_supported_size(name: str, legs: int, has_quarks: bool) -> None:
    if not MIN_LEGS <= legs <= _most_legs(has_quarks):
        raise _unsupported(f"{name!r} has {legs} partons")


def net_flavors(codes: Sequence[int]) -> tuple[int, ...]:
    """For each flavor, its quarks less its antiquarks. QCD conserves these numbers."""
    return tuple(codes.count(flavor) - codes.count(-flavor) for flavor in QUARKS.values())


@dataclass(frozen=True)
class Process:
    """PDG codes of the legs, the two incoming ones first."""

    codes: tuple[int, ...]
    #: The code and the mass of each massive flavor among the legs.
    flavor_masses: tuple[tuple[int, float], ...] = ()

    @staticmethod
    def parse(process: "int | str | Sequence[int] | Process", masses: Masses = None) -> "Process":
        """Read a number of gluons, PDG codes, or a text such as `g g > u u~ 3g`."""
        if isinstance(process, Process):
            return process if masses is None else Process.from_codes(process.codes, masses)
        if isinstance(process, str) and process.strip().isdecimal():
            process = int(process)
        if isinstance(process, Integral):
            if not 4 <= int(process) <= ADJOINT.max_gluons:
                raise _unsupported(f"{process} gluons were asked for")
            return Process.from_codes((GLUON,) * int(process), masses)
        codes = process.tolist() if isinstance(process, np.ndarray) else process
        if isinstance(codes, list | tuple) and all(isinstance(code, Integral) for code in codes):
            return Process.from_codes(codes, masses)
        try:
            sides = read_sides(process) if isinstance(process, str) else []
        except UnsupportedProcess as error:
            raise _unsupported(error) from None
        if len(sides) != 2:
            raise ValueError(
                "a process is a number of gluons or a text like 'g g > 4g', or a list of PDG "
                f"codes, not {process!r}"
            )
        if len(sides[0]) != BEAMS:
            raise _unsupported(f"{process!r} has {len(sides[0])} incoming partons")
        return Process.from_codes(sides[0] + sides[1], masses)

    @staticmethod
    def from_codes(codes: Iterable[int], masses: Masses = None) -> "Process":
        codes = tuple(map(int, codes))
        for code in codes:
            if code not in NAMES:
                raise _unsupported(f"particle {code} is neither a gluon nor a quark")
        present = [
            (flavor, mass)
            for flavor, mass in sorted((DEFAULT_MASSES | read_masses(masses)).items())
            if mass and flavor in map(abs, codes)
        ]
        process = Process(codes, tuple(present))
        quarks = process.legs - process.gluons
        if process.legs < MIN_LEGS:
            raise _unsupported(f"{process} has fewer than two outgoing partons")
        if not process.conserves_flavor:
            raise _unsupported(f"{process} does not conserve quark flavor")
        if process.legs > _most_legs(quarks > 0):
            beside = f" and {quarks} quarks" if quarks else ""
            raise _unsupported(f"{process} has {process.gluons} gluons{beside}")
        for code, mass in zip(codes[:BEAMS], process.masses, strict=False):
            if mass:
                raise UnsupportedProcess(
                    f"{process} has an incoming {NAMES[code]} of mass {mass:g}; "
                    "only outgoing quarks may be massive"
                )
        return process

    @property
    def legs(self) -> int:
        return len(self.codes)

    @property
    def gluons(self) -> int:
        return self.codes.count(GLUON)

    @property
    def lines(self) -> int:
        return (self.legs - self.gluons) // 2

    @property
    def masses(self) -> tuple[float, ...]:
        """One per leg."""
        return tuple(dict(self.flavor_masses).get(abs(code), 0.0) for code in self.codes)

    @property
    def named_masses(self) -> dict[str, float]:
        return {NAMES[flavor]: mass for flavor, mass in self.flavor_masses}

    @property
    def outgoing_codes(self) -> tuple[int, ...]:
        """The codes once the beams are crossed into the final state."""
        return tuple(
            -code if leg < BEAMS and code != GLUON else code for leg, code in enumerate(self.codes)
        )

    @property
    def conserves_flavor(self) -> bool:
        return net_flavors(self.codes[:BEAMS]) == net_flavors(self.codes[BEAMS:])

    @property
    def gluon_legs(self) -> tuple[int, ...]:
        return tuple(leg for leg, code in enumerate(self.codes) if code == GLUON)

    @cached_property
    def quark_legs(self) -> tuple[int, ...]:
        """The legs that are, all outgoing, quarks, and then those that are antiquarks."""
        codes = self.outgoing_codes
        legs = [leg for leg, code in enumerate(codes) if code != GLUON]
        return tuple(sorted(legs, key=lambda leg: codes[leg] < 0))

    def average_divisor(self, nc: int = 3) -> int:
        """Initial colors, initial helicities and permutations of identical final partons."""
        colors = prod(nc**2 - 1 if code == GLUON else nc for code in self.codes[:BEAMS])
        return colors * 4 * prod(map(factorial, Counter(self.codes[BEAMS:]).values()))

    def __str__(self) -> str:
        names = [NAMES[code] for code in self.codes]
        return " ".join([*names[:BEAMS], ">", *names[BEAMS:]])


def read_masses(masses: Masses) -> dict[int, float]:
    if masses is None:
        return {}
    if not isinstance(masses, Mapping):
        raise ValueError(f"masses must map quarks to masses, as in {{'t': 172.5}}, not {masses!r}")
    codes = {name: code for code, name in NAMES.items()}
    read: dict[int, float] = {}
    for quark, mass in masses.items():
        code = codes.get(quark.strip().lower()) if isinstance(quark, str) else quark
        if code not in NAMES or code == GLUON:
            raise ValueError(f"masses names {quark!r}, which is none of {', '.join(QUARKS)}")
        flavor = abs(int(code))
        if isinstance(mass, bool) or not (isinstance(mass, Real) and 0 <= float(mass) < inf):
            raise ValueError(
                f"the mass of {NAMES[flavor]} must be a finite number that is not negative, "
                f"not {mass!r}"
            )
        if read.setdefault(flavor, float(mass)) != mass:
            raise ValueError(
                f"{NAMES[flavor]} has the masses {read[flavor]:g} and {float(mass):g}; "
                "the legs of one flavor share one mass"
            )
    return read
