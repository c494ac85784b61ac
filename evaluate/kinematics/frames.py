"""Boosts and rescalings of momenta, whose shape is (events, legs, 4).

They work on exact points. A boost by gamma would magnify the rounding of a file's energies by
gamma squared, so those are first taken from the mass shell, and the beams from the outgoing legs.
"""

import numpy as np
from numpy.typing import NDArray

from colorsum.evaluate.kinematics.rescaling import scale_for_masses
from colorsum.evaluate.process import BEAMS

Floats = NDArray[np.float64]

_METRIC = np.array([1.0, -1.0, -1.0, -1.0])


def shell_energies(momenta: Floats, masses: Floats) -> Floats:
    return np.hypot(np.linalg.norm(momenta[..., 1:], axis=-1), masses)


def exact(momenta: Floats, masses: Floats) -> Floats:
    """Outgoing legs with these masses, and massless beams that add up to them along their axis."""
    point = momenta.copy()
    point[..., 0] = shell_energies(momenta, masses)
    point[:, :BEAMS, 0] = np.linalg.norm(momenta[:, :BEAMS, 1:], axis=-1)
    first, second, total = point[:, :1], point[:, 1:BEAMS], _outgoing_sum(point)
    beams = first * _dot(total, second), second * _dot(total, first)
    point[:, :BEAMS] = np.concatenate(beams, axis=1) / _dot(first, second)
    return point


def in_partonic_frame(point: Floats) -> Floats:
    """An exact point, boosted to where its incoming partons are at rest together."""
    return _at_rest(point, point[:, :BEAMS].sum(axis=1, keepdims=True))


def with_masses(point: Floats, masses: Floats) -> Floats:
    """An exact point with other outgoing masses, or NaN where its energy does not suffice.

    In the rest frame of the outgoing legs, all their momenta are scaled by the one factor that
    keeps the energy. That undoes how RAMBO and POWHEG put masses on.
    """
    total = _outgoing_sum(point)
    energy, masses = np.sqrt(_dot(total, total))[:, 0], masses[..., BEAMS:]
    legs = _at_rest(point[:, BEAMS:], total)
    lengths = np.linalg.norm(legs[..., 1:], axis=-1)
    scale = scale_for_masses(lengths, masses, energy, energy / lengths.sum(axis=1, keepdims=True))
    scale[energy <= masses.sum(axis=-1, keepdims=True)] = np.nan
    legs[..., 1:] *= scale[..., np.newaxis]
    legs[..., 0] = np.hypot(scale * lengths, masses)
    return np.concatenate([point[:, :BEAMS], _at_rest(legs, total * _METRIC)], axis=1)


def _outgoing_sum(point: Floats) -> Floats:
    return point[:, BEAMS:].sum(axis=1, keepdims=True)


def _dot(first: Floats, second: Floats) -> Floats:
    return (first * second * _METRIC).sum(axis=-1, keepdims=True)


def _at_rest(momenta: Floats, total: Floats) -> Floats:
    """Seen from the rest frame of `total`."""
    velocity = total / np.sqrt(_dot(total, total))
    gamma, direction = velocity[..., :1], velocity[..., 1:]
    energies = _dot(velocity, momenta)
    vectors = momenta[..., 1:] - direction * (momenta[..., :1] + energies) / (1 + gamma)
    return np.concatenate([energies, vectors], axis=-1)
