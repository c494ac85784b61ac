"""From the momenta in a file to the points that are evaluated.

Most events go to the evaluator as they are, and it checks them. It cannot check those that have
few digits, lose a shower's masses or are boosted. They are checked here, as the file has them.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.errors import BAD_ARGUMENT, HELICITY, OFF_SHELL, UNCONSERVED, PointError
from colorsum.evaluate.kinematics import frames
from colorsum.evaluate.kinematics.misfits import (
    allowed_misfits,
    misfits,
    off_shell,
    total_energy,
    unconserved,
)
from colorsum.evaluate.kinematics.tolerances import MAX_TOLERANCE, TOLERANCE
from colorsum.evaluate.process import BEAMS, LegKind, Process
from colorsum.events.batch import EventBatch, Floats, HelicityFrame
from colorsum.events.errors import MASSLESS_REMEDY, SKIP_REMEDY, EventFileError
from colorsum.events.formats.reading import Reading
from colorsum.events.jobs.few_digits import Coarseness, coarseness_of, has_few_digits
from colorsum.events.jobs.grouping import Group
from colorsum.events.jobs.masses import carried_masses, is_tiny

_DIGITS_OF_MASS = 4  # that a message gives, since the momenta that tell it may be rounded
_MARGIN = 1.01  # so that the evaluator's own rounding refuses nothing that passed here


class EventPoints(NamedTuple):
    momenta: Floats
    tolerance: Floats | float | None  # for the evaluator
    coarseness: Coarseness


def points_of(
    batch: EventBatch, group: Group, reading: Reading, own_helicities: bool
) -> EventPoints:
    momenta = batch.momenta.take(group.rows, axis=0)
    is_boosted = own_helicities and _needs_partonic_frame(batch, group)
    rounding = None
    if batch.rounding is not None and reading.tolerance is None:
        rounding = batch.rounding[group.rows]
        rounding = rounding if has_few_digits(momenta, rounding).any() else None
    if rounding is None and not (is_boosted or reading.massless):
        return EventPoints(momenta, reading.tolerance, Coarseness())

    with np.errstate(all="ignore"):  # the evaluator names what is out of range
        masses, total = _masses(group.process, momenta), total_energy(momenta)
        is_sound = np.isfinite(momenta).all(axis=(1, 2)) & (momenta[..., 0] > 0).all(axis=1)
        stated = np.maximum(masses, batch.masses[group.rows])
        allowed = allowed_misfits(momenta, stated, rounding, reading.tolerance)
        of_shells = allowed[:, : group.process.legs]
        carried, mass_blur = carried_masses(batch, group.rows, masses, of_shells, reading)
        errors = misfits(momenta, carried)
        if (wrong := (errors > allowed) & is_sound[:, np.newaxis]).any():
            event, place = np.argwhere(wrong)[0].tolist()
            limit = "the most allowed is"
            if rounding is not None:
                limit = "the rounding of its digits explains only"
            limit += f" {allowed[event, place]:.2g}"
            raise _misfit(group, event, momenta[event], carried[event], place, limit)

        written = momenta.copy()
        if (changed := is_sound & (carried != masses).any(axis=1)).any():
            moved = frames.with_masses(
                frames.exact(momenta[changed], carried[changed]), masses[changed]
            )
            if not (is_possible := np.isfinite(moved).all(axis=(1, 2))).all():
                reason = (
                    f"its momenta cannot be rescaled to the masses {list(group.process.masses)}"
                )
                raise batch.error(group.events[changed][is_possible.argmin()], reason)
            momenta[changed] = moved
        coarseness = Coarseness()
        if rounding is not None:
            point = frames.exact(momenta, masses)
            coarseness = coarseness_of(group.process, written, rounding, errors, point, mass_blur)
        if is_boosted:
            moved = frames.in_partonic_frame(frames.exact(momenta, masses))
            if group.process.legs == BEAMS + 1:  # rounding would choose the boson's spin axis
                moved[:, BEAMS, 1:] = 0.0
            has_frame = is_sound & np.isfinite(moved).all(axis=(1, 2))
            momenta[has_frame] = moved[has_frame]
        left = misfits(momenta, masses).max(axis=1) / total_energy(momenta)
        needed = np.fmax(np.fmax(left, allowed.max(axis=1) / total), TOLERANCE)
        return EventPoints(momenta, np.minimum(_MARGIN * needed, MAX_TOLERANCE), coarseness)


def on_sound_events[Result](
    work: Callable[[Group], Result], batch: EventBatch, group: Group, reading: Reading
) -> list[tuple[Group, Result]]:
    """`work` on a group, or on its parts that are left once unphysical events are skipped."""
    try:
        return [(group, work(group))]
    except PointError as fault:
        if not (reading.skip_unsupported and _is_unphysical(group, fault)):
            raise _error(batch, group, fault, reading) from None
        others = np.delete(np.arange(len(group.events)), fault.point)
    halves = (group.where(half) for half in np.array_split(others, 2) if len(half))
    return [done for half in halves for done in on_sound_events(work, batch, half, reading)]


def _is_unphysical(group: Group, fault: PointError) -> bool:
    """A misfit may be a wrong mass or tolerance, and skipping those would bias the sample."""
    if fault.code == OFF_SHELL:
        return group.process.kinds[fault.leg] is LegKind.HIGGS
    return fault.code not in (UNCONSERVED, HELICITY, BAD_ARGUMENT)


def _masses(process: Process, momenta: Floats) -> Floats:
    """Shape (events, legs). A Higgs has the mass of its momentum."""
    masses = np.tile(process.masses, (len(momenta), 1))
    if LegKind.HIGGS in process.kinds:
        leg = process.kinds.index(LegKind.HIGGS)
        masses[:, leg] = np.sqrt(np.fmax(np.square(momenta[:, leg]) @ [1, -1, -1, -1], 0))
    return masses


def _misfit(
    group: Group, event: int, point: Floats, masses: Floats, place: int, limit: str
) -> PointError:
    """`place` is an index of `misfits`."""
    if place >= len(point):
        reason = f"{unconserved(point, place - len(point))}, and {limit}"
        return PointError(event, reason, UNCONSERVED)
    reason = off_shell(group.process, place, point, masses[place], _DIGITS_OF_MASS)
    error = misfits(point[np.newaxis], masses)[0, place]
    return PointError(event, f"{reason}, so E is off by {error:.2g}, and {limit}", OFF_SHELL, place)


def _error(batch: EventBatch, group: Group, fault: PointError, reading: Reading) -> EventFileError:
    """A complaint about momenta, with the options that may settle it."""
    parts = [fault.reason]
    if fault.code == OFF_SHELL and fault.leg >= BEAMS:
        energy, *vector = batch.momenta[group.rows[fault.point, fault.leg]].tolist()
        kind, has_mass = group.process.kinds[fault.leg], energy > math.hypot(*vector)
        is_fermion = kind in (LegKind.QUARK, LegKind.LEPTON)
        if has_mass and is_fermion and batch.takes_masses:
            parts.append(f"--mass (masses= in Python) sets a {kind.value}'s mass")
        if has_mass and is_fermion and not reading.massless:
            parts.append(MASSLESS_REMEDY)
        if has_mass and kind is LegKind.WEAK_BOSON:
            parts.append("--electroweak (electroweak= in Python) sets mw and mz")
    if _is_unphysical(group, fault):
        parts.append(SKIP_REMEDY)
    elif fault.code in (OFF_SHELL, UNCONSERVED) and reading.tolerance is None:
        parts.append("--tolerance (tolerance= in Python) allows larger errors")
    return batch.error(group.events[fault.point], "; ".join(parts))


def _needs_partonic_frame(batch: EventBatch, group: Group) -> bool:
    """The helicity of a massive particle depends on the frame, and generators differ in theirs."""
    process = group.process
    has_massive_fermion = not all(is_tiny(*each) for each in process.flavor_masses)
    if not (has_massive_fermion or LegKind.WEAK_BOSON in process.kinds):
        return False
    if batch.helicity_frame is HelicityFrame.UNKNOWN:
        kind = "quark" if process.has_massive_quarks else "particle"
        reason = (
            f"the helicity of a massive {kind} depends on the frame, and colorsum knows that frame "
            "only for AmpliCol, MadGraph 5 with its default me_frame, and Les Houches files that "
            "name no generator; sum over helicities, which a helicity of 9 in the file asks for"
        )
        raise batch.error(group.events[0], reason)
    return batch.helicity_frame is HelicityFrame.PARTONIC
