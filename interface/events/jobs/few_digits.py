"""Events written with few digits: which they are, and how precise their values are."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from colorsum.evaluate.kinematics import frames
from colorsum.evaluate.kinematics.misfits import shell_rounding
from colorsum.evaluate.process import BEAMS, Process
from colorsum.evaluate.process.boson import BosonKind
from colorsum.events.batch import Floats
from colorsum.views.markup import counted

# Both of the partonic energy, which a boost along the beams does not inflate.
_NEGLIGIBLE_ROUNDING = 7e-9  # it stays within what any event is allowed
_EXACT = 1e-9  # a point that fits this well has round numbers by design
_POWER_OF_INVARIANTS = 4  # two in the numerator, and two in the denominator
_TYPICAL_SHARE = 0.125  # of the estimate, which takes every digit to be rounded the worst way


@dataclass(frozen=True)
class Coarseness:
    """How many events have few digits, and the relative error of their values. These add up."""

    events: int = 0
    summed_logarithms: float = 0.0
    worst: float = 0.0

    def __add__(self, other: Coarseness) -> Coarseness:
        return Coarseness(
            self.events + other.events,
            self.summed_logarithms + other.summed_logarithms,
            max(self.worst, other.worst),
        )

    def in_words(self, results: str = "values") -> str:
        typical = _TYPICAL_SHARE * math.exp(self.summed_logarithms / self.events)
        digits = round(-math.log10(typical))
        good = f"about {counted(digits, 'digit')}" if digits > 0 else "no digit"
        return (
            f"{self.events} event{'s have' if self.events > 1 else ' has'} momenta with "
            f"few digits, so the {results} are good to {good} (a relative error of about "
            f"{typical:.0e}, and {self.worst:.0e} at worst)"
        )

    def warn(self, source: str, results: str = "values") -> None:
        """Say how precise the results are, if any event had few digits."""
        if self.events:
            warnings.warn(f"{source}: {self.in_words(results)}", stacklevel=2)


def has_few_digits(momenta: Floats, rounding: Floats) -> NDArray[np.bool_]:
    return rounding.max(axis=(1, 2)) > _NEGLIGIBLE_ROUNDING * _partonic_energy(momenta)


def fit_their_rounding(momenta: Floats, masses: Floats, rounding: Floats) -> NDArray[np.bool_]:
    """Which events can have outgoing legs of these masses, as far as their digits tell.

    A fast leg's mass hides in the digits of its energy, but shows in the beam that it runs against.
    """
    point = frames.exact(momenta, masses)
    allowed = shell_rounding(momenta, masses, rounding)
    moved = _most_moved(point, rounding[..., 1:], np.zeros_like(masses))
    allowed[:, :BEAMS] += moved[:, np.newaxis] * point[:, :BEAMS, 0]
    return np.asarray((np.abs(point[..., 0] - momenta[..., 0]) <= allowed).all(axis=1))


def coarseness_of(
    process: Process,
    momenta: Floats,
    rounding: Floats,
    errors: Floats,
    point: Floats,
    mass_blur: Floats,
) -> Coarseness:
    """What the rounding costs events that miss their mass shells and sums by `errors`.

    `point` is what is evaluated, on shell. `mass_blur` is how far the doubt about each leg's mass
    can move its energy.
    """
    is_inexact = np.hstack([errors, mass_blur]).max(axis=1) > _EXACT * _partonic_energy(momenta)
    is_coarse = has_few_digits(momenta, rounding) & is_inexact
    moved = _most_moved(point[is_coarse], rounding[is_coarse, :, 1:], mass_blur[is_coarse])
    power = _POWER_OF_INVARIANTS + _steepness_of_resonance(process, point[is_coarse])
    spread = np.nan_to_num(power * moved, nan=1.0).clip(1e-16, 1.0)
    return Coarseness(len(spread), float(np.log(spread).sum()), float(spread.max(initial=0.0)))


def _steepness_of_resonance(process: Process, point: Floats) -> Floats | float:
    """How much faster than q² the square of a Z's or a W's propagator can change, relatively."""
    if process.boson is None or process.boson.kind is not BosonKind.LEPTON_PAIR:
        return 0.0
    mass, width = process.boson.mass_and_width
    q = sum(point[:, leg] * (-1 if leg < BEAMS else 1) for leg in process.boson.legs)
    squared = np.square(q) @ [1, -1, -1, -1]
    return np.asarray(2 * np.abs(squared) / np.hypot(squared - mass**2, mass * width))


def _partonic_energy(momenta: Floats) -> Floats:
    return np.asarray(2 * np.sqrt(np.abs(momenta[:, :BEAMS, 0])).prod(axis=1))


def _most_moved(point: Floats, blur: Floats, mass_blur: Floats) -> Floats:
    """The largest relative change of any invariant pi·pj, if px, py and pz may move by `blur`.

    On shell, its gradient with respect to the momentum of i is Ej (vi - vj).
    """
    energies = point[..., :1]
    velocities, blur = point[..., 1:] / energies, blur / energies
    mass_blur = mass_blur / energies[..., 0]
    i, j = np.triu_indices(point.shape[1], 1)
    apart = np.abs(velocities[:, i] - velocities[:, j])
    invariants = np.maximum(
        1 - (velocities[:, i] * velocities[:, j]).sum(axis=2), np.square(apart).sum(axis=2) / 2
    )
    moved = (apart * (blur[:, i] + blur[:, j])).sum(axis=2) + mass_blur[:, i] + mass_blur[:, j]
    return np.asarray((moved / invariants).max(axis=1, initial=0.0))
