"""Selection rules: which sets of particles the recursion serves, and why it refuses the others.

All particles are taken as outgoing. A function that finds a cause returns it as a predicate of
the process, such as "does not conserve charge".
"""

from collections.abc import Iterable, Sequence
from itertools import product

from colorsum.evaluate.process.electroweak import Electroweak, mixing_name
from colorsum.evaluate.process.notation import BEAMS
from colorsum.evaluate.process.particles import (
    GLUON,
    HIGGS,
    PARTICLES,
    QUARKS,
    Z_BOSON,
    LegKind,
    of_kind,
)

_UNIT_MATRIX = Electroweak()
_UP_TYPE = [code for code in QUARKS.values() if PARTICLES[code].isospin > 0]
_DOWN_TYPE = [code for code in QUARKS.values() if PARTICLES[code].isospin < 0]


def net_flavors(codes: Sequence[int]) -> tuple[int, ...]:
    """For each flavor, its quarks less its antiquarks. QCD conserves these numbers."""
    return tuple(codes.count(flavor) - codes.count(-flavor) for flavor in QUARKS.values())


def flavor_changes(
    codes: Sequence[int], electroweak: Electroweak = _UNIT_MATRIX
) -> list[tuple[int, ...]]:
    """The `net_flavors` that the colorless particles allow: none, or those of a W."""
    changes = _changes_by_a_w(codes)
    if not changes:
        return [net_flavors([])]
    return [net for net, flavors in changes.items() if electroweak.mixing(*flavors)]


def _changes_by_a_w(codes: Sequence[int]) -> dict[tuple[int, ...], tuple[int, int]]:
    """For any mixing, each with its two flavors. Empty if the colorless particles are neutral."""
    charge = _charge_in_thirds(_colorless(codes)) // 3
    pairs = product(_UP_TYPE, _DOWN_TYPE) if charge else ()
    return {net_flavors([-charge * up, charge * down]): (up, down) for up, down in pairs}


def colorless_fault(codes: Sequence[int], beams: Sequence[int] = ()) -> str | None:
    """What is wrong, unless the colorless particles are one boson, one lepton pair or two photons.

    `beams` are the incoming particles as they are given.
    """
    for code in _colorless(beams[:BEAMS]):
        if PARTICLES[code].is_neutrino:
            return "has an incoming neutrino"
        if PARTICLES[code].kind is not LegKind.LEPTON:
            return f"has an incoming {_boson_name(code)}"
    if not conserves_lepton_flavor(codes):
        return "does not conserve lepton flavor"
    pairs = len(of_kind(LegKind.LEPTON, codes)) // 2
    bosons = [code for code in _colorless(codes) if PARTICLES[code].kind is not LegKind.LEPTON]
    names = [*map(_boson_name, bosons), *["lepton pair"] * pairs]
    if len(names) <= 1 or names == ["photon"] * 2:
        return None
    first, *others = dict.fromkeys(names)
    return f"has both a {first} and a {others[0]}" if others else f"has {len(names)} {first}s"


def conserves_lepton_flavor(codes: Sequence[int]) -> bool:
    leptons = of_kind(LegKind.LEPTON, codes)
    of_leptons = sorted(PARTICLES[code].generation for code in leptons if code > 0)
    return of_leptons == sorted(PARTICLES[code].generation for code in leptons if code < 0)


def flavor_fault(codes: Sequence[int], electroweak: Electroweak = _UNIT_MATRIX) -> str | None:
    """What is wrong with the quarks, given particles that have no `colorless_fault`."""
    if _colorless(codes) and _charge_in_thirds(codes) != 0:
        return "does not conserve charge"
    if _colorless(codes) and HIGGS not in codes and not of_kind(LegKind.QUARK, codes):
        return "has no quark line for its photon, W, Z or leptons to couple to"
    net = net_flavors(codes)
    if net in flavor_changes(codes, electroweak):
        is_bare_line = len(codes) == BEAMS + 1 and HIGGS in codes and GLUON not in codes
        return "has no gluon or massive quark for its Higgs to couple to" if is_bare_line else None
    if (flavors := _changes_by_a_w(codes).get(net)) is None:
        return "does not conserve quark flavor"
    if name := mixing_name(*flavors):
        return f"needs the quark mixing element {name}, which is 0; set that electroweak parameter"
    return "changes the generation of a top quark, which does not mix"


def _colorless(codes: Iterable[int]) -> list[int]:
    return [code for code in codes if not PARTICLES[code].is_colored]


def _charge_in_thirds(codes: Iterable[int]) -> int:
    return sum(PARTICLES[code].charge_in_thirds for code in codes)


def _boson_name(code: int) -> str:
    if PARTICLES[code].kind is LegKind.WEAK_BOSON:
        return "Z boson" if code == Z_BOSON else "W boson"
    return PARTICLES[code].kind.value
