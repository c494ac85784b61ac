"""What the names of a table's columns mean."""

import re
from dataclasses import dataclass
from typing import NamedTuple

MOMENTUM = ("E", "px", "py", "pz")
#: What NanoAOD has in their place.
POLAR_MOMENTUM = ("pt", "eta", "phi", "mass", "incomingpz")
UNUSED = "_"

_NAMES = {
    "E": "e energy en p0 pe",
    "px": "px x p1",
    "py": "py y p2",
    "pz": "pz z p3",
    "event": "event evt ev ievent ievt eventid eventno eventnr eventnumber eventindex point entry",
    "code": "pdg pdgid pdgcode pid code idup flavor flavour particleid",
    "label": "id particle parton type name",  # a particle code, or just a running number
    "helicity": "helicity helicities hel h spinup",
    "mass": "mass m",
    "status": "status istup",
}
# These count only where no column has one of the names above.
_SPARE_NAMES = {
    "E": "t",
    "code": "idpdg pdgnumber pdgno kf kfcode flav",
    "process": "process processes subprocess",
    "weight": "weight weights wgt xwgtup eventweight evtweight",
    "pt": "pt",
    "eta": "eta rapidity theta",
    "phi": "phi",
    "incomingpz": "incomingpz",
    "status": "lhepartstatus",
    "helicity": "lhepartspin",
}
_ROLES, _SPARE_ROLES = (
    {name: role for role, names in table.items() for name in names.split()}
    for table in (_NAMES, _SPARE_NAMES)
)
# Particle.Px of Delphes, LHEPart_pdgId of NanoAOD, mc_pdgId and genWeight, ROOT's fPdgCode.
_LEVEL = "(?:gen|lhe(?:f(?!lav))?|mc|truth|true|hard)"
_OF_PARTICLE = re.compile(rf"{_LEVEL}?part(?:icle|on)?s?(?:lhef)?(?:momentum|p4)?(?:f(?!lav))?")
_OF_LEVEL = re.compile(rf"{_LEVEL}|f")
_POLAR = ("pt", "eta", "phi")
_OF_EVENT = ("event", "process", "weight")


class Meaning(NamedTuple):
    role: str  # "" if unknown
    leg: int | None  # in names such as px3 and p3_x
    is_spare: bool
    stem: str  # the name without that number


def meaning(name: str) -> Meaning:
    name = re.sub(r"[^a-z0-9]", "", name.lower())
    if (found := _look_up(name))[0]:
        return Meaning(found[0], None, found[1], name)
    if numbered := re.fullmatch(r"([a-z]+)(\d{1,3})([a-z]*)", name):
        before, leg, after = numbered.groups()
        role, is_spare = _look_up(before + after)
        if not role:
            role, is_spare = _look_up(after)
        return Meaning(role, int(leg), is_spare, before + after)
    return Meaning("", None, True, name)


def _look_up(name: str) -> tuple[str, bool]:
    if name in _ROLES:
        return _ROLES[name], False
    for prefix, roles in (
        (_OF_PARTICLE, (*MOMENTUM, *POLAR_MOMENTUM, "code", "helicity")),
        (_OF_LEVEL, (*MOMENTUM, *_POLAR, "code", "weight")),
    ):
        if found := prefix.match(name):
            rest = name[found.end() :]
            if (role := _ROLES.get(rest) or _SPARE_ROLES.get(rest, "")) in roles:
                return role, True
    return _SPARE_ROLES.get(name, ""), True


def polar_names(names: list[str]) -> list[str]:
    """The names of pt, eta and phi, if pt and one of the others are there."""
    found = {meaning(name).role: name for name in reversed(names)}
    polar = [found[role] for role in _POLAR if role in found]
    return polar if "pt" in found and len(polar) > 1 else []


@dataclass(frozen=True)
class Columns:
    """Where each thing stands in a row. Columns count from 0."""

    names: list[str]
    legs: list[dict[str, int]]  # for each particle on a row, the column of each role
    of_event: dict[str, int]
    ignored: list[list[int]]  # single columns, and sets with one column for each of `legs`

    @classmethod
    def named(cls, names: list[str], origin: str = "the header") -> Columns:
        meanings = [meaning(name) for name in names]
        roles = {found.role for found in meanings if found.leg is None}
        is_polar = "incomingpz" in roles and not roles >= set(MOMENTUM)
        places: dict[int | None, dict[str, int]] = {}
        for column in sorted(range(len(names)), key=lambda at: meanings[at].is_spare):
            role, leg, is_spare, _ = meanings[column]
            if not role or role in (MOMENTUM if is_polar else (*_POLAR, "incomingpz")):
                continue
            first = places.setdefault(leg, {}).setdefault(role, column)
            if first != column and not is_spare and role != "label":
                raise ValueError(
                    f"columns {first + 1} and {column + 1} of {origin} both give the {role}; "
                    "rename or remove one"
                )
        legs = _legs(places, meanings)
        needed = POLAR_MOMENTUM if is_polar else MOMENTUM
        for number, of_leg in legs.items():
            if missing := [role + number for role in needed if role not in of_leg]:
                raise ValueError(f"{origin} names no column {', '.join(missing)}")
        of_event = {role: at for role, at in places.get(None, {}).items() if role in _OF_EVENT}
        used = {at for roles in (of_event, *legs.values()) for at in roles.values()}
        spare = [at for at, name in enumerate(names) if at not in used and name != UNUSED]
        sets: dict[str, list[int]] = {}
        for column in sorted(spare, key=lambda at: meanings[at].leg or 0):
            if len(legs) > 1 and meanings[column].leg is not None:
                sets.setdefault(meanings[column].stem, []).append(column)
        ignored = [[at] for at in spare] + [found for found in sets.values() if len(found) > 1]
        return cls(names, list(legs.values()), of_event, ignored)

    @property
    def is_polar(self) -> bool:
        return "incomingpz" in self.legs[0]

    @property
    def order(self) -> list[int] | None:
        """The places of E, px, py and pz, if the names are just these four."""
        return [self.legs[0][role] for role in MOMENTUM] if len(self.names) == 4 else None


def _legs(
    places: dict[int | None, dict[str, int]], meanings: list[Meaning]
) -> dict[str, dict[str, int]]:
    """The particles of a row by their numbers: one, unless the momenta's names are numbered."""

    def is_particle(roles: dict[str, int]) -> bool:
        return not all(meanings[at].is_spare for at in roles.values()) or all(
            role in roles for role in MOMENTUM
        )

    single = {role: at for role, at in places.get(None, {}).items() if role not in _OF_EVENT}
    numbers = sorted(leg for leg in places if leg is not None and is_particle(places[leg]))
    if not numbers or is_particle({role: single[role] for role in MOMENTUM if role in single}):
        return {"": single}
    return {str(leg): places[leg] for leg in numbers}
