"""How far momenta miss their mass shells and their sums, what is allowed, and the words for it.

The kernel holds a whole point to one tolerance (`faults.py`). Events from files are checked with
the arrays here where that cannot do: each number of a rounded event is held to its own digits,
and an event that is rescaled or boosted first must be checked as it was written.
"""

import math

import numpy as np

from colorsum.evaluate.kinematics.frames import Floats, shell_energies
from colorsum.evaluate.kinematics.tolerances import TOLERANCE, usual_energy_error
from colorsum.evaluate.process import BEAMS, LegKind, Process

_COMPONENTS = ("E", "px", "py", "pz")


def total_energy(momenta: Floats) -> Floats:
    return momenta[:, :BEAMS, 0].sum(axis=1)


def misfits(momenta: Floats, masses: Floats) -> Floats:
    """For each point, the error of each leg's energy, and then of each component's sum."""
    shell = momenta[..., 0] - shell_energies(momenta, masses)
    imbalance = momenta[:, :BEAMS].sum(axis=1) - momenta[:, BEAMS:].sum(axis=1)
    return np.abs(np.hstack([shell, imbalance]))


def allowed_misfits(
    momenta: Floats, masses: Floats, rounding: Floats | None, tolerance: float | None
) -> Floats:
    """In the order of `misfits`. `rounding` is how far each component may be from the true one."""
    total = total_energy(momenta)[:, np.newaxis]
    if tolerance is not None:
        return np.tile(tolerance * total, momenta.shape[1] + len(_COMPONENTS))
    shell = usual_energy_error(np.abs(momenta[..., 0]), total)
    imbalance = np.tile(TOLERANCE * total, len(_COMPONENTS))
    if rounding is not None:
        shell += shell_rounding(momenta, masses, rounding)
        imbalance += rounding.sum(axis=1)
    return np.hstack([shell, imbalance])


def shell_rounding(momenta: Floats, masses: Floats, rounding: Floats) -> Floats:
    """How far rounding can put each energy from its mass shell. The mass is rounded too."""
    mass_share = np.abs(masses) / np.maximum(np.abs(momenta[..., 0]), np.finfo(float).tiny)
    of_energy = rounding[..., 0] * (1 + np.minimum(mass_share, 1))
    return np.asarray(of_energy + np.linalg.norm(rounding[..., 1:], axis=-1))


def off_shell(process: Process, leg: int, p: Floats, mass: float, digits: int = 7) -> str:
    """`digits` are those of the mass that the momentum would fit."""
    energy, length = float(p[leg, 0]), math.hypot(*p[leg, 1:])
    text = f"leg {leg} (counting from 0) is off shell: E = {energy:.10g} but |p| = {length:.10g}"
    kind = process.kinds[leg]
    if kind is LegKind.HIGGS:
        return f"{text}; the Higgs may have any mass, but its momentum must be timelike"
    may_have_mass = kind not in (LegKind.GLUON, LegKind.PHOTON)
    if leg >= BEAMS and may_have_mass and energy >= length:
        fitting = math.sqrt((energy - length) * (energy + length))
        text += f", which fits a mass of {fitting:.{digits}g}"
    return f"{text}; it must {f'have the mass {mass:.7g}' if mass else 'be massless'}"


def unconserved(p: Floats, component: int) -> str:
    excess = p[BEAMS:, component].sum() - p[:BEAMS, component].sum()
    return (
        f"momentum is not conserved: the outgoing {_COMPONENTS[component]} differs from that of "
        f"legs 0 and 1 by {excess:.3g}"
    )
