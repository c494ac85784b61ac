"""The one table of the particles that colorsum knows."""

from collections.abc import Iterable, Iterator
from enum import Enum
from typing import NamedTuple

GLUON, PHOTON, Z_BOSON, W_BOSON, HIGGS = range(21, 26)


class LegKind(Enum):
    """An antiparticle has the kind of its particle."""

    GLUON = "gluon"
    QUARK = "quark"
    LEPTON = "lepton"
    PHOTON = "photon"
    WEAK_BOSON = "W or Z"
    HIGGS = "Higgs boson"


class Particle(NamedTuple):
    #: MadGraph's.
    name: str
    kind: LegKind
    charge_in_thirds: int = 0
    #: Of the left-handed fermion, also in the row of its antifermion.
    isospin: float = 0.0
    generation: int = 0
    helicities: tuple[int, ...] = (-1, 1)

    @property
    def is_colored(self) -> bool:
        return self.kind in (LegKind.GLUON, LegKind.QUARK)

    @property
    def is_neutrino(self) -> bool:
        return self.kind is LegKind.LEPTON and not self.charge_in_thirds

    @property
    def flavor(self) -> str:
        """The name that a fermion shares with its antifermion."""
        return self.name.rstrip("~+-")


def _fermions(
    kind: LegKind, first_code: int, names: str, lower_charge: int
) -> Iterator[tuple[int, Particle]]:
    """The doublets in turn, the lower member of each first."""
    for place, name in enumerate(names.split()):
        doublet, is_upper = divmod(place, 2)
        charge = lower_charge + 3 * is_upper
        opposite = name.replace("-", "+") if name.endswith("-") else f"{name}~"
        yield first_code + place, Particle(name, kind, charge, is_upper - 0.5, doublet + 1)
        yield -first_code - place, Particle(opposite, kind, -charge, is_upper - 0.5, doublet + 1)


#: By PDG code.
PARTICLES = {
    GLUON: Particle("g", LegKind.GLUON),
    **dict(_fermions(LegKind.QUARK, 1, "d u s c b t", lower_charge=-1)),
    **dict(_fermions(LegKind.LEPTON, 11, "e- ve mu- vm ta- vt", lower_charge=-3)),
    PHOTON: Particle("a", LegKind.PHOTON),
    Z_BOSON: Particle("z", LegKind.WEAK_BOSON, helicities=(-1, 0, 1)),
    W_BOSON: Particle("w+", LegKind.WEAK_BOSON, 3, helicities=(-1, 0, 1)),
    -W_BOSON: Particle("w-", LegKind.WEAK_BOSON, -3, helicities=(-1, 0, 1)),
    HIGGS: Particle("h", LegKind.HIGGS, helicities=(0,)),
}


def of_kind(kind: LegKind, codes: Iterable[int] = PARTICLES) -> list[int]:
    return [code for code in codes if PARTICLES[code].kind is kind]


def antiparticle(code: int) -> int:
    return -code if -code in PARTICLES else code


#: Those whose legs have no spin, and the mass of their momentum.
HIGGS_BOSONS = of_kind(LegKind.HIGGS)
#: The PDG codes of the flavors that may have a mass, by name.
QUARKS = {PARTICLES[code].flavor: code for code in of_kind(LegKind.QUARK) if code > 0}
CHARGED_LEPTONS = {
    PARTICLES[code].flavor: code
    for code in of_kind(LegKind.LEPTON)
    if PARTICLES[code].charge_in_thirds < 0
}
