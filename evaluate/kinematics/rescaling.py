"""Giving masses to momenta that are at rest together, by scaling them all with one factor."""

import numpy as np

_MOST_NEWTON_STEPS = 60


def scale_for_masses(
    lengths: np.ndarray, masses: np.ndarray, energy: float | np.ndarray, start: np.ndarray
) -> np.ndarray:
    """[point, 1], the factor for |p| of all legs, [point, leg], that gives them this `energy`.

    The total energy is convex in that factor. So Newton's method descends to it from `start`, which
    is the answer for massless legs.
    """
    scale = start.copy()
    for _ in range(_MOST_NEWTON_STEPS):
        energies = np.hypot(scale * lengths, masses)
        excess = energies.sum(axis=1, keepdims=True) - energy
        # Each point stops by itself, so that none depends on its batch.
        moving = (excess > 1e-15 * energy) & (energy > masses.sum(axis=-1, keepdims=True))
        if not moving.any():
            break
        slope = (scale * lengths**2 / energies).sum(axis=1, keepdims=True)
        scale -= np.where(moving, excess / slope, 0)
    return scale
