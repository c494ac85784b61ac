"""The masses to evaluate with, from a file's mass column.

That column is not exact. POWHEG works it out from each momentum, which leaves noise in the last
digits, and other programs print it with fewer digits than the momenta. Yet a fast particle's
momentum tells its mass far worse, so a stated mass wins whenever it fits.
"""

import math

import numpy as np
from numpy.typing import NDArray

from colorsum.evaluate.kinematics.frames import shell_energies
from colorsum.evaluate.kinematics.misfits import shell_rounding
from colorsum.evaluate.kinematics.tolerances import TOLERANCE
from colorsum.evaluate.process import BEAMS
from colorsum.evaluate.process.particles import CHARGED_LEPTONS, HIGGS_BOSONS
from colorsum.events.batch import EventBatch, Floats, Integers
from colorsum.events.formats.reading import Reading
from colorsum.events.jobs.few_digits import fit_their_rounding

# Of the event's largest energy. POWHEG writes masses of 1e-8 of it on massless partons.
_NOISE = 1e-6
_DIGITS_OF_NOISY = 7
_FEWEST_DIGITS = 4  # so that 173 is not taken for a rounded 172.5
_SAME_MASS = 1e-4  # NanoAOD's column is no better
_TINY = 1e-3


def is_tiny(flavor: int, mass: float) -> bool:
    """Whether it is at most an electron's mass, for which no event is refused."""
    return flavor == CHARGED_LEPTONS["e"] and 0 <= mass < _TINY


def is_same_mass(column: float, mass: float) -> bool:
    """Whether a mass column may stand for `mass`."""
    is_rounded = any(_rounded(mass, digits) == column for digits in (3, 4))
    return is_rounded or math.isclose(column, mass, rel_tol=_SAME_MASS)


def settled_masses(
    batch: EventBatch, rows: Integers, reading: Reading
) -> tuple[Floats, NDArray[np.bool_]]:
    """The masses of particle `rows` (events, particles), equal where they differ by noise alone.

    Also which of them state a mass, although their momentum is massless and does not fit it.
    """
    is_leg = np.abs(batch.status[rows]) == 1
    masses, is_nominal = np.zeros(rows.shape), np.zeros(rows.shape, dtype=bool)
    # A Higgs has the mass of its momentum, whatever that is.
    stated = np.where(is_leg & ~np.isin(batch.codes[rows], HIGGS_BOSONS), batch.masses[rows], 0.0)
    for flavor, mass in reading.imposed_masses(batch.provenance.masses).items():
        imposed = is_leg & (np.abs(batch.codes[rows]) == flavor)
        masses[imposed], stated[imposed] = mass, 0.0
    if not stated.any():
        return masses, is_nominal
    noise = _noise(np.where(is_leg, batch.momenta[rows, 0], 0.0))
    is_massive = np.abs(stated) > noise
    rows, stated = rows[is_massive], stated[is_massive]
    noise = np.broadcast_to(noise, is_massive.shape)[is_massive]
    with np.errstate(all="ignore"):  # the evaluator names what is out of range
        energies, lengths = batch.momenta[rows, 0], np.linalg.norm(batch.momenta[rows, 1:], axis=1)
        slack = TOLERANCE * energies
        if batch.rounding is not None:
            slack += shell_rounding(batch.momenta[rows], stated, batch.rounding[rows])
        flavors, unsettled = np.abs(batch.codes[rows]), np.arange(len(rows))
        while len(unsettled):
            first = unsettled[0]
            is_alike = np.abs(stated[unsettled] - stated[first]) <= noise[unsettled]
            is_alike &= flavors[unsettled] == flavors[first]
            alike, unsettled = unsettled[is_alike], unsettled[~is_alike]
            stated[alike] = _common(stated[alike], energies[alike], lengths[alike], slack[alike])
        misfits = np.abs(energies - np.hypot(lengths, stated)) > slack
        is_nominal[is_massive] = misfits & (np.abs(energies - lengths) <= slack)
    masses[is_massive] = stated
    return masses, is_nominal


def carried_masses(
    batch: EventBatch, rows: Integers, masses: Floats, allowed: Floats, reading: Reading
) -> tuple[Floats, Floats]:
    """The masses that the momenta of legs `rows` have, where they are evaluated with `masses`.

    These differ only with `massless`. A momentum's own mass counts only if neither the column's
    nor the wanted one fits its energy to within `allowed`. Also returns how far each energy could
    move with another mass that the digits of a rounded event admit.
    """
    wanted, doubt = masses, np.zeros(rows.shape)
    if not reading.massless:
        return wanted, doubt
    momenta, column = batch.momenta[rows], np.abs(batch.masses[rows])
    is_imposed = np.isin(
        np.abs(batch.codes[rows]), list(reading.imposed_masses(batch.provenance.masses))
    )
    differs = is_imposed & (np.abs(column - masses) > _noise(momenta[..., 0]))
    stated = np.where(differs, column, wanted)
    carried = np.where(_misfit(momenta, stated) < _misfit(momenta, wanted), stated, wanted)
    is_open = is_imposed
    if batch.rounding is not None:
        rounding = batch.rounding[rows]
        stated_fit = fit_their_rounding(momenta, stated, rounding)[:, np.newaxis]
        wanted_fit = fit_their_rounding(momenta, wanted, rounding)[:, np.newaxis]
        carried = np.select([stated_fit, wanted_fit], [stated, wanted], carried)
        is_open = is_imposed & ~(stated_fit | wanted_fit)
        between = np.abs(shell_energies(momenta, stated) - shell_energies(momenta, wanted))
        anywhere = shell_rounding(momenta, carried, rounding)
        # One event with masses that it does not state casts doubt on all.
        doubt = np.maximum(between * (stated_fit & wanted_fit), anywhere * is_open.any(axis=0))
        doubt[:, :BEAMS] = 0  # the beams are rebuilt from the other legs
    invariant_masses = np.sqrt(momenta[..., 0] ** 2 - np.square(momenta[..., 1:]).sum(axis=2))
    takes_own = is_open & (_misfit(momenta, carried) > allowed) & (invariant_masses >= 0)
    return np.where(takes_own, invariant_masses, carried), doubt


def _misfit(momenta: Floats, masses: Floats) -> Floats:
    return np.abs(momenta[..., 0] - shell_energies(momenta, masses))


def _noise(energies: Floats) -> Floats:
    return _NOISE * np.abs(energies).max(axis=1, keepdims=True)


def _common(stated: Floats, energies: Floats, lengths: Floats, slack: Floats) -> float:
    """One mass for legs of one flavor. It is a round number, so that all batches find the same."""
    if (stated != stated[0]).any():
        return _rounded(float(np.median(stated)), _DIGITS_OF_NOISY)
    mass = float(stated[0])
    # The squared masses that fit every leg.
    least = (np.square(np.maximum(energies - slack, 0)) - lengths**2).max()
    most = (np.square(energies + slack) - lengths**2).min()
    if least <= most and not least <= mass**2 <= most:
        fitting = float(np.sqrt((least + most) / 2))
        if any(_rounded(fitting, digits) == mass for digits in range(_FEWEST_DIGITS, 7)):
            return _rounded(fitting, _DIGITS_OF_NOISY)
    return mass


def _rounded(number: float, digits: int) -> float:
    return float(f"{number:.{digits}g}")
