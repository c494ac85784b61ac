"""Which particles scatter, with their masses and electroweak parameters."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import factorial, inf, prod
from numbers import Real
from typing import Any

from colorsum.evaluate.errors import UnsupportedProcess
from colorsum.evaluate.process.boson import Boson, BosonKind
from colorsum.evaluate.process.electroweak import (
    MIXING,
    YUKAWA_MASSES,
    Electroweak,
    GivenElectroweak,
    read_electroweak,
)
from colorsum.evaluate.process.notation import BEAMS, known_codes, process_text, read_process
from colorsum.evaluate.process.particles import (
    CHARGED_LEPTONS,
    GLUON,
    HIGGS,
    PARTICLES,
    QUARKS,
    LegKind,
    antiparticle,
)
from colorsum.evaluate.process.selection import colorless_fault, flavor_fault, net_flavors
from colorsum.tables.bases import ADJOINT, MAX_POLYNOMIAL_DEGREE

MIN_LEGS, MAX_LEGS_WITH_QUARKS = 4, 11
MAX_EXPANDED_LEGS = MAX_POLYNOMIAL_DEGREE + ADJOINT.fixed_gluons
#: Colorless legs do not count.
MAX_CORRELATED_LEGS = 10

#: By the name or PDG code of a quark or a charged lepton.
Masses = Mapping[Any, float] | None

DEFAULT_MASSES = {QUARKS["t"]: 173.0}
_DEFAULT_ELECTROWEAK = Electroweak()
_SUPPORTED = (
    f"colorsum supports two incoming and two or more outgoing particles: 4 to {ADJOINT.max_gluons} "
    f"gluons, or up to {MAX_LEGS_WITH_QUARKS} legs with quarks or a Higgs. The colorless ones may "
    "be one lepton pair, two outgoing photons, or one outgoing photon, W, Z or Higgs"
)
_MASSIVE_FLAVORS = QUARKS | CHARGED_LEPTONS
_HEAVY_BOSONS = LegKind.WEAK_BOSON, LegKind.HIGGS
_GAUGE_PARAMETERS = "alpha", "mz", "wz", "mw", "ww", "sin2"
_BASES = "colorsum.open_tables().basis(process) sums the colors of your own amplitudes"


def unsupported(cause: object, has_color_basis: bool = False) -> UnsupportedProcess:
    remedy = f". For this process, {_BASES}" if has_color_basis else ""
    return UnsupportedProcess(f"{cause}; {_SUPPORTED}{remedy}")


def _most_legs(is_gluons_alone: bool) -> int:
    return ADJOINT.max_gluons if is_gluons_alone else MAX_LEGS_WITH_QUARKS


def _fewest_legs(codes: Sequence[int]) -> int:
    """Two beams can make a heavy boson alone."""
    has_heavy_boson = any(PARTICLES[code].kind in _HEAVY_BOSONS for code in codes)
    return BEAMS + 1 if has_heavy_boson else MIN_LEGS


def require_supported_size(name: str, codes: Sequence[int], is_gluons_alone: bool) -> None:
    if not _fewest_legs(codes) <= len(codes) <= _most_legs(is_gluons_alone):
        raise unsupported(f"{name} has {len(codes)} legs")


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
                process.electroweak.by_name() if electroweak is None else electroweak,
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
        every_mass = DEFAULT_MASSES | read_masses(masses)
        present = [
            (flavor, mass)
            for flavor, mass in sorted(every_mass.items())
            if mass and flavor in map(abs, codes)
        ]
        process = Process(codes, tuple(present), read_electroweak(electroweak))
        process._check_particles()
        process._check_masses()
        if LegKind.HIGGS in process.kinds:
            return replace(process, electroweak=process._with_higgs_couplings(every_mass))
        return process

    def _with_higgs_couplings(self, masses: dict[int, float]) -> Electroweak:
        """Those that were not given follow from the quarks' masses."""
        defaults = {YUKAWA_MASSES[q]: mass for q, mass in self.flavor_masses if q in YUKAWA_MASSES}
        if self.has_higgs_on_gluons:
            top = QUARKS["t"]
            defaults["kappa_g"] = self.electroweak.top_loop_factor(
                masses[top] or DEFAULT_MASSES[top]
            )
        return Electroweak(**defaults | self.electroweak.by_name())

    def _check_particles(self) -> None:
        outgoing, quarks = self.outgoing_codes, len(self.quark_legs)
        has_color_basis = self.parton_count > 1 and not sum(net_flavors(outgoing))
        if self.legs < _fewest_legs(self.codes):
            raise unsupported(f"{self} has fewer than two outgoing particles", has_color_basis)
        fault = colorless_fault(outgoing, self.codes[:BEAMS])
        if fault := fault or flavor_fault(outgoing, self.electroweak):
            raise unsupported(f"{self} {fault}", has_color_basis)
        if self.legs > _most_legs(self.gluons == self.legs):
            beside = f" and {quarks} quarks" if quarks else ""
            among = f" among its {self.legs} legs" if self.boson else ""
            raise unsupported(f"{self} has {self.gluons} gluons{beside}{among}")

    def _check_masses(self) -> None:
        for flavor, mass in self.flavor_masses:
            for code in self.codes[:BEAMS]:
                if abs(code) == flavor:
                    raise UnsupportedProcess(
                        f"{self} has an incoming {PARTICLES[code].name} of mass {mass:g}; "
                        f"only outgoing {PARTICLES[code].kind.value}s may be massive"
                    )
            if self.boson and flavor in self.boson.flavors:
                raise UnsupportedProcess(
                    f"in {self} the W couples to {PARTICLES[flavor].name}, which has the mass "
                    f"{mass:g}; it may couple to massless quarks only. For this process, {_BASES}"
                )

    @cached_property
    def kinds(self) -> tuple[LegKind, ...]:
        return tuple(PARTICLES[code].kind for code in self.codes)

    @property
    def legs(self) -> int:
        return len(self.codes)

    @property
    def gluons(self) -> int:
        return self.codes.count(GLUON)

    @property
    def quark_line_count(self) -> int:
        return len(self.quark_legs) // 2

    @property
    def parton_count(self) -> int:
        return self.gluons + len(self.quark_legs)

    @property
    def masses(self) -> tuple[float, ...]:
        """One per leg. That of a Higgs is only nominal: its momentum may have any."""
        return tuple(map(self.mass_of, self.codes))

    def mass_of(self, code: int) -> float:
        if PARTICLES[code].kind is LegKind.WEAK_BOSON:
            return self.electroweak.mass_and_width(code)[0]
        return (
            self.electroweak.mh if code == HIGGS else dict(self.flavor_masses).get(abs(code), 0.0)
        )

    @property
    def has_massive_quarks(self) -> bool:
        return any(flavor in QUARKS.values() for flavor, _ in self.flavor_masses)

    @property
    def has_higgs_on_gluons(self) -> bool:
        return self.boson is not None and self.boson.kind is BosonKind.HIGGS_ON_GLUONS

    @property
    def strong_power(self) -> int:
        """The power of g_s in an amplitude, which is that of alpha_s in its square."""
        return self.parton_count if self.has_higgs_on_gluons else self.parton_count - 2

    @property
    def stated_parameters(self) -> dict[str, float]:
        """Those of the gauge bosons; and mixing and the Higgs's, if they are set or matter."""
        values, usual = self.electroweak.by_name(), _DEFAULT_ELECTROWEAK.by_name()
        names = {name for name in values if values[name] != usual.get(name)}
        names |= {*_GAUGE_PARAMETERS, *(MIXING if names & set(MIXING) else ())}
        if LegKind.HIGGS in self.kinds:
            names.add("mh")
        return {name: value for name, value in values.items() if name in names}

    @cached_property
    def signature(self) -> Hashable:
        """Processes with one signature have the same values, leg by leg, whatever their names."""
        flavors, boson = list(dict.fromkeys(map(abs, self.codes))), self.boson
        legs = tuple(
            (kind, flavors.index(abs(code)), code > 0, mass)
            for kind, code, mass in zip(self.kinds, self.codes, self.masses, strict=True)
        )
        if boson is None:
            return legs
        colored_flavors = (flavor for flavor in flavors if PARTICLES[flavor].is_colored)
        # Adding 0 drops the sign of a zero.
        couplings = tuple(
            (boson.couplings(q, self.mass_of(q)) + 0).tobytes() for q in colored_flavors
        )
        pole = boson.mass_and_width if boson.kind is BosonKind.LEPTON_PAIR else ()
        return legs, boson.kind, couplings, pole

    @property
    def named_masses(self) -> dict[str, float]:
        return {PARTICLES[flavor].flavor: mass for flavor, mass in self.flavor_masses}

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
        return Boson.among(self.outgoing_codes, self.has_massive_quarks, self.electroweak)

    def _legs_of(self, kind: LegKind) -> tuple[int, ...]:
        """All taken as outgoing, particles come before antiparticles."""
        codes, legs = (
            self.outgoing_codes,
            [n for n, leg_kind in enumerate(self.kinds) if leg_kind is kind],
        )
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
        raise ValueError(
            f"masses must map quarks or leptons to masses, as in {{'t': 172.5}}, not {masses!r}"
        )
    codes = {particle.name: code for code, particle in PARTICLES.items()} | _MASSIVE_FLAVORS
    codes["tau"] = codes["ta"]
    read: dict[int, float] = {}
    for key, mass in masses.items():
        code = codes.get(key.strip().lower()) if isinstance(key, str) else key
        if code not in PARTICLES or abs(code) not in _MASSIVE_FLAVORS.values():
            is_heavy = key in ("w", "W") or (
                code in PARTICLES and PARTICLES[code].kind in _HEAVY_BOSONS
            )
            hint = "; mw, mz and mh are electroweak parameters" if is_heavy else ""
            raise ValueError(
                f"masses names {key!r}, which is none of {', '.join(_MASSIVE_FLAVORS)}{hint}"
            )
        flavor = abs(int(code))
        name = PARTICLES[flavor].flavor
        if isinstance(mass, bool) or not (isinstance(mass, Real) and 0 <= float(mass) < inf):
            raise ValueError(
                f"the mass of {name} must be a finite number that is not negative, not {mass!r}"
            )
        if read.setdefault(flavor, float(mass)) != mass:
            raise ValueError(
                f"{name} has the masses {read[flavor]:g} and {float(mass):g}; "
                "the legs of one flavor share one mass"
            )
    return read
