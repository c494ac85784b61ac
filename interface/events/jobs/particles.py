"""Which process an event's list of particles is, or why it is none that colorsum evaluates."""

from functools import lru_cache
from typing import NamedTuple

from colorsum.evaluate.errors import UnsupportedProcess
from colorsum.evaluate.process import BEAMS, LegKind, Process
from colorsum.evaluate.process.notation import NAMES, PHOTON, QUARKS
from colorsum.events.batch import BEAM, DOCUMENTATION, INCOMING, OUTGOING
from colorsum.events.errors import MASSLESS_REMEDY

INTERMEDIATE = (2, -2)
_TOP = QUARKS["t"]
_Z, _W = 23, 24


class Particles(NamedTuple):
    """One entry for each particle of an event."""

    codes: tuple[int, ...]
    status: tuple[int, ...]
    masses: tuple[float, ...]
    is_nominal: tuple[bool, ...]  # it states a mass, but its momentum is massless
    is_lepton_pair: tuple[bool, ...]  # it is an intermediate state with the momentum of the leptons


class Identified(NamedTuple):
    process: Process
    order: tuple[int, ...]  # the place of each leg among the event's particles


class Refusal(NamedTuple):
    reason: str
    is_skippable: bool = True


@lru_cache(maxsize=1 << 14)
def identify(particles: Particles) -> Identified | Refusal:
    codes, status = particles.codes, particles.status
    for row, state in enumerate(status):
        if state not in (INCOMING, OUTGOING, *INTERMEDIATE, DOCUMENTATION, BEAM):
            reason = f"particle {row + 1} has the status {state}, which has no meaning"
            return Refusal(reason, is_skippable=False)
    incoming = [row for row, state in enumerate(status) if state == INCOMING]
    order = (*incoming, *(row for row, state in enumerate(status) if state == OUTGOING))
    if len(incoming) != BEAMS:
        return Refusal(f"it has {len(incoming)} incoming particles, and colorsum supports two")
    resonances = [row for row, state in enumerate(status) if state in INTERMEDIATE]
    if tops := [str(row + 1) for row in resonances if abs(codes[row]) == _TOP]:
        return Refusal(
            f"its top quarks have decayed (the intermediate state of particle {' and '.join(tops)})"
            ", and colorsum supports QCD without decays, so it needs the events from before the "
            "decay"
        )
    try:
        massless = Process.from_codes([codes[row] for row in order], {_TOP: 0})
        for row in resonances:
            is_ours = particles.is_lepton_pair[row] and abs(codes[row]) in _sources(massless)
            if not (is_ours or codes[row] in NAMES):  # its products only look like our process
                return Refusal(
                    f"particle {row + 1} is an intermediate state with PDG code {codes[row]}, and "
                    "colorsum supports no decay but that of a photon, Z or W to the lepton pair"
                )
        masses = _flavor_masses(massless, order, particles)
        return Identified(Process.from_codes(massless.codes, masses), order)
    except UnsupportedProcess as error:
        return Refusal(str(error))


def _sources(process: Process) -> tuple[int, ...]:
    """The codes of the bosons that its lepton pair may come from."""
    if process.boson is None or process.boson.is_photon:
        return ()
    return (_W,) if process.boson.is_w else (PHOTON, _Z)


def _flavor_masses(
    process: Process, order: tuple[int, ...], particles: Particles
) -> dict[int, float]:
    first_rows: dict[int, int] = {}
    masses = particles.masses
    for leg, (code, row) in enumerate(zip(process.codes, order, strict=True)):
        mass, first, fault = masses[row], first_rows.setdefault(abs(code), row), ""
        particle = f"particle {row + 1} of {process}" if mass else ""
        if mass < 0:
            fault = f"{particle} has the negative mass {mass:.7g}"
        elif mass and (kind := process.kinds[leg]) is not LegKind.QUARK:
            fault = f"{particle} is a massive {kind.value}, of mass {mass:.7g}"
        elif particles.is_nominal[row]:
            fault = (
                f"{particle} is a massive quark by its mass column, {mass:.7g}, but its momentum "
                "fits the mass 0; the column may hold a shower's masses"
            )
        elif masses[first] != mass:
            fault = (
                f"particles {first + 1} and {row + 1} of {process} are of one flavor but have the "
                f"different masses {masses[first]:.9g} and {mass:.9g}, as when a generator gives "
                "them a shower's masses or a width"
            )
        elif leg < BEAMS and mass:
            fault = (
                f"{process} has an incoming {NAMES[code]} of mass {mass:g}; "
                "only outgoing quarks may be massive"
            )
        if fault:
            raise UnsupportedProcess(fault if abs(code) == _TOP else f"{fault}; {MASSLESS_REMEDY}")
    return {flavor: masses[row] for flavor, row in first_rows.items() if flavor <= _TOP}
