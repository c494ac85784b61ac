"""Which particles scatter, with their masses and electroweak parameters."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import factorial, inf, prod
from numbers import Real
from typing import Any

from colorsum.evaluate.errors import UnsupportedProcess
from colorsum.evaluate.process.boson import Boson
from colorsum.evaluate.process.electroweak import (
    Electroweak,
    GivenElectroweak,
    is_upper,
    read_electroweak,
)
from colorsum.evaluate.process.notation import (
    BEAMS,
    GLUON,
    NAMES,
    QUARKS,
    LegKind,
    antiparticle,
    kind_of,
    known_codes,
    process_text,
    read_process,
)
from colorsum.evaluate.process.selection import colorless_fault, flavor_fault, net_flavors
from colorsum.tables.bases import ADJOINT, MAX_POLYNOMIAL_DEGREE

MIN_LEGS, MAX_LEGS_WITH_QUARKS = 4, 11
MAX_EXPANDED_LEGS = MAX_POLYNOMIAL_DEGREE + ADJOINT.fixed_gluons
#: Colorless legs do not count.
MAX_CORRELATED_LEGS = 10

#: By a quark's name or PDG code.
Masses = Mapping[Any, float] | None

DEFAULT_MASSES = {QUARKS["t"]: 173.0}
_DEFAULT_ELECTROWEAK = Electroweak()
_SUPPORTED = (
    f"colorsum supports two incoming and two or more outgoing particles: 4 to {ADJOINT.max_gluons} "
    f"gluons, or up to {MAX_LEGS_WITH_QUARKS} legs with quarks, among which may be one outgoing "
    "photon or one lepton pair"
)
_BASES = "colorsum.open_tables().basis(process) sums the colors of your own amplitudes"


def unsupported(cause: object, has_color_basis: bool = False) -> UnsupportedProcess:
    remedy = f". For this process, {_BASES}" if has_color_basis else ""
    return UnsupportedProcess(f"{cause}; {_SUPPORTED}{remedy}")


def _most_legs(has_quarks: bool) -> int:
    return MAX_LEGS_WITH_QUARKS if has_quarks else ADJOINT.max_gluons


def require_supported_size(name: str, legs: int, has_quarks: bool) -> None:
    if not MIN_LEGS <= legs <= _most_legs(has_quarks):
        raise unsupported(f"{name} has {legs} legs")


def crossed(codes: Sequence[int]) -> tuple[int, ...]:
    """The codes once the beams are crossed into the final state."""
    return (*map(antiparticle, codes[:BEAMS]), *codes[BEAMS:])


@dataclass(frozen=True)
class Process:
    """PDG codes of the legs, the two incoming ones first."""

    codes: tuple[int, ...]
    #: The code and the mass of each massive flavor among the legs.
    flavor_masses: tuple[tuple[int, float], ...] = ()
    electroweak: Electroweak = _DEFAULT_ELECTROWEAK

    @staticmethod
    def parse(
        process: int | str | Sequence[int] | Process,
        masses: Masses = None,
        electroweak: GivenElectroweak = None,
    ) -> Process:
        """Read a number of gluons, PDG codes, or a text such as `g g > u u~ 3g`."""
        if isinstance(process, Process):
            if masses is None and electroweak is None:
                return process
            own_masses = dict.fromkeys(DEFAULT_MASSES, 0.0) | dict(process.flavor_masses)
            return Process.from_codes(
                process.codes,
                own_masses if masses is None else masses,
                process.electroweak._asdict() if electroweak is None else electroweak,
            )
        try:
            incoming, outgoing = read_process(process)
        except UnsupportedProcess as error:
            raise unsupported(error) from None
        if len(incoming) != BEAMS:
            cause = f"{process!r} has {len(incoming)} incoming particles"
            raise unsupported(cause, has_color_basis=len(incoming) == 1 and len(outgoing) > 1)
        return Process.from_codes(incoming + outgoing, masses, electroweak)

    @staticmethod
    def from_codes(
        codes: Iterable[int], masses: Masses = None, electroweak: GivenElectroweak = None
    ) -> Process:
        try:
            codes = tuple(known_codes(codes))
        except UnsupportedProcess as error:
            raise unsupported(error) from None
        present = [
            (flavor, mass)
            for flavor, mass in sorted((DEFAULT_MASSES | read_masses(masses)).items())
            if mass and flavor in map(abs, codes)
        ]
        process = Process(codes, tuple(present), read_electroweak(electroweak))
        process._check_particles()
        process._check_masses()
        return process

    def _check_particles(self) -> None:
        outgoing, quarks = self.outgoing_codes, len(self.quark_legs)
        has_color_basis = self.partons > 1 and not sum(net_flavors(outgoing))
        if self.legs < MIN_LEGS:
            raise unsupported(f"{self} has fewer than two outgoing particles", has_color_basis)
        if fault := colorless_fault(outgoing, self.codes[:BEAMS]) or flavor_fault(outgoing):
            raise unsupported(f"{self} {fault}", has_color_basis)
        if self.legs > _most_legs(quarks > 0):
            beside = f" and {quarks} quarks" if quarks else ""
            among = f" among its {self.legs} legs" if self.boson else ""
            raise unsupported(f"{self} has {self.gluons} gluons{beside}{among}")

    def _check_masses(self) -> None:
        for flavor, mass in self.flavor_masses:
            for code in self.codes[:BEAMS]:
                if abs(code) == flavor:
                    raise UnsupportedProcess(
                        f"{self} has an incoming {NAMES[code]} of mass {mass:g}; "
                        "only outgoing quarks may be massive"
                    )
            if self.boson and flavor in self.boson.flavors:
                raise UnsupportedProcess(
                    f"in {self} the W couples to {NAMES[flavor]}, which has the mass {mass:g}; it "
                    f"may couple to massless quarks only. For this process, {_BASES}"
                )

    @cached_property
    def kinds(self) -> tuple[LegKind, ...]:
        return tuple(map(kind_of, self.codes))

    @property
    def legs(self) -> int:
        return len(self.codes)

    @property
    def gluons(self) -> int:
        return self.codes.count(GLUON)

    @property
    def lines(self) -> int:
        return len(self.quark_legs) // 2

    @property
    def partons(self) -> int:
        return self.gluons + len(self.quark_legs)

    @property
    def masses(self) -> tuple[float, ...]:
        """One per leg."""
        return tuple(dict(self.flavor_masses).get(abs(code), 0.0) for code in self.codes)

    @property
    def named_masses(self) -> dict[str, float]:
        return {NAMES[flavor]: mass for flavor, mass in self.flavor_masses}

    @property
    def outgoing_codes(self) -> tuple[int, ...]:
        return crossed(self.codes)

    @property
    def gluon_legs(self) -> tuple[int, ...]:
        return self._legs_of(LegKind.GLUON)

    @cached_property
    def quark_legs(self) -> tuple[int, ...]:
        """The legs that are, all outgoing, quarks, and then those that are antiquarks."""
        return self._legs_of(LegKind.QUARK)

    @cached_property
    def boson(self) -> Boson | None:
        """None in pure QCD."""
        legs = self._legs_of(LegKind.PHOTON) or self._legs_of(LegKind.LEPTON)
        if not legs:
            return None
        outgoing = self.outgoing_codes
        codes, net = tuple(outgoing[leg] for leg in legs), net_flavors(outgoing)
        changed = {is_upper(own): own for own, n in zip(QUARKS.values(), net, strict=True) if n}
        flavors = tuple(changed[is_upper(code)] for code in codes) if changed else ()
        return Boson(legs, codes, flavors, self.electroweak)

    def _legs_of(self, kind: LegKind) -> tuple[int, ...]:
        """All taken as outgoing, particles come before antiparticles."""
        codes, legs = self.outgoing_codes, [n for n, own in enumerate(self.kinds) if own is kind]
        return tuple(sorted(legs, key=lambda leg: codes[leg] < 0))

    def average_divisor(self, nc: int = 3) -> int:
        """Initial colors, initial helicities and permutations of identical final particles."""
        states = {LegKind.GLUON: nc**2 - 1, LegKind.QUARK: nc}
        colors = prod(states.get(kind, 1) for kind in self.kinds[:BEAMS])
        return colors * 4 * prod(map(factorial, Counter(self.codes[BEAMS:]).values()))

    def __str__(self) -> str:
        return process_text(self.codes[:BEAMS], self.codes[BEAMS:])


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
