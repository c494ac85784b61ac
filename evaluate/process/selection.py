"""Selection rules: which sets of particles the recursion serves, and why it refuses the others.

All particles are taken as outgoing. A function that finds a cause returns it as a predicate of
the process, such as "does not conserve charge".
"""

from collections.abc import Sequence

from colorsum.evaluate.process.electroweak import charge_in_thirds, generation, is_upper
from colorsum.evaluate.process.notation import BEAMS, PARTICLE_NAMES, QUARKS, LegKind, kind_of

_GENERATIONS = 3


def net_flavors(codes: Sequence[int]) -> tuple[int, ...]:
    """For each flavor, its quarks less its antiquarks. QCD conserves these numbers."""
    return tuple(codes.count(flavor) - codes.count(-flavor) for flavor in QUARKS.values())


def flavor_changes(codes: Sequence[int]) -> list[tuple[int, ...]]:
    """The `net_flavors` that the leptons among these particles allow: none, or those of a W."""
    charge = sum(charge_in_thirds(code) for code in _of_kind(LegKind.LEPTON, codes)) // 3
    if not charge:
        return [net_flavors([])]
    doublets = ((2 * number, 2 * number - 1) for number in range(1, _GENERATIONS + 1))
    return [net_flavors([-charge * upper, charge * lower]) for upper, lower in doublets]


def colorless_fault(codes: Sequence[int], beams: Sequence[int] = ()) -> str | None:
    """What is wrong, unless the colorless particles are none, one photon or one lepton pair.

    `beams` are the incoming particles as they are given.
    """
    leptons, photons = _of_kind(LegKind.LEPTON, codes), _of_kind(LegKind.PHOTON, codes)
    for code in _of_kind(LegKind.HEAVY_BOSON, codes):
        if PARTICLE_NAMES[code] == "h":
            return "has a Higgs boson"
        return (
            f"has an undecayed {PARTICLE_NAMES[code][0].upper()}; name its leptons in its place, "
            "as in 'u u~ > e+ e- g' or 'u d~ > e+ ve g'"
        )
    for code in beams[:BEAMS]:
        if kind_of(code) is LegKind.PHOTON:
            return "has an incoming photon"
        if kind_of(code) is LegKind.LEPTON and is_upper(code):
            return "has an incoming neutrino"
    for number in range(1, _GENERATIONS + 1):
        if sum(1 if code > 0 else -1 for code in leptons if generation(code) == number):
            return "does not conserve lepton flavor"
    if len(photons) + len(leptons) // 2 <= 1:
        return None
    if photons and leptons:
        return "has both a photon and a lepton pair"
    return f"has {len(photons)} photons" if photons else f"has {len(leptons) // 2} lepton pairs"


def flavor_fault(codes: Sequence[int]) -> str | None:
    """What is wrong with the quarks, given particles that have no `colorless_fault`."""
    is_pure_qcd = not (_of_kind(LegKind.LEPTON, codes) or _of_kind(LegKind.PHOTON, codes))
    if not is_pure_qcd and sum(map(charge_in_thirds, codes)) != 0:
        return "does not conserve charge"
    if not (is_pure_qcd or _of_kind(LegKind.QUARK, codes)):
        return "has no quark line for its photon or leptons to couple to"
    allowed = flavor_changes(codes)
    if net_flavors(codes) in allowed:
        return None
    if len(allowed) > 1:
        return "changes the generation of a quark, and the quark mixing matrix is the unit matrix"
    return "does not conserve quark flavor"


def _of_kind(kind: LegKind, codes: Sequence[int]) -> list[int]:
    return [code for code in codes if kind_of(code) is kind]
