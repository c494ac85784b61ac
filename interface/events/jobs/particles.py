"""Which process an event's list of particles is, or why it is none that colorsum evaluates."""

from dataclasses import dataclass
from typing import NamedTuple

from colorsum.evaluate.errors import UnsupportedProcess
from colorsum.evaluate.process import BEAMS, LegKind, Process
from colorsum.evaluate.process.boson import BosonKind
from colorsum.evaluate.process.notation import known_codes, process_text
from colorsum.evaluate.process.particles import HIGGS, PARTICLES, PHOTON, QUARKS, W_BOSON, Z_BOSON
from colorsum.evaluate.process.process import unsupported
from colorsum.events.batch import BEAM, DOCUMENTATION, INCOMING, OUTGOING
from colorsum.events.errors import MASSLESS_REMEDY
from colorsum.events.jobs.masses import is_same_mass, is_tiny
from colorsum.events.jobs.parameters import Stated

INTERMEDIATE = (2, -2)
_TOP = QUARKS["t"]


class Particles(NamedTuple):
    """One entry for each particle of an event."""

    codes: tuple[int, ...]
    status: tuple[int, ...]
    masses: tuple[float, ...]
    is_nominal: tuple[bool, ...]  # it states a mass, but its momentum is massless
    is_lepton_pair: tuple[bool, ...]  # it is an intermediate state with the momentum of the leptons


@dataclass(frozen=True)
class Identified:
    process: Process
    order: tuple[int, ...]  # the place of each leg among the event's particles


class Refusal(NamedTuple):
    reason: str
    is_skippable: bool = True


def identify(particles: Particles, stated: Stated) -> Identified | Refusal:
    status = particles.status
    for row, state in enumerate(status):
        if state not in (INCOMING, OUTGOING, *INTERMEDIATE, DOCUMENTATION, BEAM):
            reason = f"particle {row + 1} has the status {state}, which has no meaning"
            return Refusal(reason, is_skippable=False)
    incoming = [row for row, state in enumerate(status) if state == INCOMING]
    order = (*incoming, *(row for row, state in enumerate(status) if state == OUTGOING))
    if len(incoming) != BEAMS:
        return Refusal(f"it has {len(incoming)} incoming particles, and colorsum supports two")
    try:
        _check_heavy_decays(particles, order)
        codes = _known([particles.codes[row] for row in order])
        masses = _flavor_masses(codes, order, particles, dict(stated.masses))
        massive_quarks = {flavor for flavor in QUARKS.values() if masses.get(flavor)}
        electroweak = stated.electroweak(codes, massive_quarks)
        # The top's mass enters the Higgs's gluon vertex, though it is no leg.
        process = Process.from_codes(codes, dict(stated.masses) | masses, electroweak)
        _check_resonances(process, particles)
        _check_boson_mass(process, order, particles)
    except ValueError as error:
        return Refusal(str(error), is_skippable=isinstance(error, UnsupportedProcess))
    return Identified(process, order)


def _known(codes: list[int]) -> list[int]:
    try:
        return known_codes(codes)
    except UnsupportedProcess as error:
        raise unsupported(error) from None


def _check_heavy_decays(particles: Particles, order: tuple[int, ...]) -> None:
    rows = list(enumerate(zip(particles.codes, particles.status, strict=True), start=1))
    if tops := [str(n) for n, (code, state) in rows if abs(code) == _TOP and state in INTERMEDIATE]:
        raise UnsupportedProcess(
            f"its top quarks have decayed (the intermediate state of particle {' and '.join(tops)})"
            ", and colorsum supports QCD without decays, so it needs the events from before the "
            "decay"
        )
    if HIGGS in particles.codes and all(particles.codes[row] != HIGGS for row in order):
        raise UnsupportedProcess(
            f"its Higgs boson has decayed (particle {particles.codes.index(HIGGS) + 1} is an "
            f"intermediate state with PDG code {HIGGS}), and colorsum supports only an undecayed "
            "one, so it needs the events from before the decay"
        )


def _check_resonances(process: Process, particles: Particles) -> None:
    """The products of any but the lepton pair's own boson only look like our process."""
    sources: tuple[int, ...] = ()
    if process.boson and process.boson.kind is BosonKind.LEPTON_PAIR:
        sources = (W_BOSON,) if process.boson.is_w else (PHOTON, Z_BOSON)
    for row, (code, state) in enumerate(zip(particles.codes, particles.status, strict=True)):
        is_ours = particles.is_lepton_pair[row] and abs(code) in sources
        is_parton = code in PARTICLES and PARTICLES[code].is_colored
        if state in INTERMEDIATE and not (is_ours or is_parton):
            raise UnsupportedProcess(
                f"particle {row + 1} is an intermediate state with PDG code {code}, and "
                "colorsum supports no decay but that of a photon, Z or W to the lepton pair"
            )


def _check_boson_mass(process: Process, order: tuple[int, ...], particles: Particles) -> None:
    for code, row, mass in zip(process.codes, order, process.masses, strict=True):
        column = particles.masses[row]
        if PARTICLES[code].kind is LegKind.WEAK_BOSON and column and not is_same_mass(column, mass):
            name = "mz" if code == Z_BOSON else "mw"
            raise UnsupportedProcess(
                f"particle {row + 1} of {process} is off its mass shell: it has the mass "
                f"{column:.9g}, but {name} is {mass:.9g}; --electroweak (electroweak= in Python) "
                "sets that, and a boson with a width needs its leptons in its place"
            )


def _flavor_masses(
    codes: list[int], order: tuple[int, ...], particles: Particles, stated: dict[int, float]
) -> dict[int, float]:
    """Of each fermion among the legs: the stated mass, or else that of the mass column."""
    process, rows_of = process_text(codes[:BEAMS], codes[BEAMS:]), dict[int, list[int]]()
    for code, row in zip(codes, order, strict=True):
        if PARTICLES[code].kind not in (LegKind.WEAK_BOSON, LegKind.HIGGS):
            rows_of.setdefault(abs(code), []).append(row)
    masses = {}
    for flavor, rows in rows_of.items():
        column = [particles.masses[row] for row in rows]
        beams = [row for row in rows if row in order[:BEAMS]]
        mass = stated.get(flavor, max(column))
        if all(is_tiny(flavor, each) for each in (mass, *column)):
            is_negligible = beams or any(particles.is_nominal[row] for row in rows)
            masses[flavor] = 0.0 if is_negligible else mass or max(column)
            continue
        fault = _column_fault(process, rows, particles, stated.get(flavor))
        if mass and beams and not fault:
            beam = PARTICLES[particles.codes[beams[0]]]
            fault = (
                f"{process} has an incoming {beam.name} of mass {mass:g}; "
                f"only outgoing {beam.kind.value}s may be massive"
            )
            if flavor in stated:
                remedy = f"--massless --mass {beam.flavor}=0 evaluates it without that mass"
                raise UnsupportedProcess(f"{fault}; {remedy}")
        if fault:
            raise UnsupportedProcess(fault if flavor == _TOP else f"{fault}; {MASSLESS_REMEDY}")
        if _may_have_mass(flavor):
            masses[flavor] = mass
    return masses


def _may_have_mass(code: int) -> bool:
    particle = PARTICLES[code]
    return particle.kind in (LegKind.QUARK, LegKind.LEPTON) and not particle.is_neutrino


def _column_fault(
    process: str, rows: list[int], particles: Particles, stated: float | None
) -> str | None:
    """What is wrong with the masses of the legs of one flavor."""
    first = particles.masses[rows[0]]
    for row in rows:
        mass, code = particles.masses[row], particles.codes[row]
        particle = f"particle {row + 1} of {process}"
        kind = "neutrino" if PARTICLES[code].is_neutrino else PARTICLES[code].kind.value
        if mass < 0:
            return f"{particle} has the negative mass {mass:.7g}"
        if mass and not _may_have_mass(code):
            return f"{particle} is a massive {kind}, of mass {mass:.7g}"
        if particles.is_nominal[row]:
            return (
                f"{particle} is a massive {kind} by its mass column, {mass:.7g}, but its momentum "
                "fits the mass 0; the column may hold a shower's masses"
            )
        if mass != first:
            return (
                f"particles {rows[0] + 1} and {row + 1} of {process} are of one flavor but have "
                f"the different masses {first:.9g} and {mass:.9g}, as when a generator gives "
                "them a shower's masses or a width"
            )
    if first and stated is not None and not is_same_mass(first, stated):
        return (
            f"particle {rows[0] + 1} of {process} has the mass {first:.7g}, but the header's card "
            f"states {stated:.7g}"
        )
    return None
