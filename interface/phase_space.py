"""Random phase-space points."""

from __future__ import annotations

from collections.abc import Sequence
from math import factorial, inf, isclose, pi
from numbers import Integral, Real
from typing import Any, Literal, overload

import numpy as np

from colorsum.evaluate.kinematics.rescaling import scale_for_masses
from colorsum.evaluate.kinematics.tolerances import TOLERANCE
from colorsum.evaluate.process import BEAMS, GivenElectroweak, Masses, Process
from colorsum.tables.runtime.memory import require_memory

Legs = int | str | Sequence[int] | Process
_USUAL_SQRT_S = 1000.0

Seed = int | np.random.Generator | None


@overload
def rambo(
    legs: Legs,
    points: int | None = ...,
    sqrt_s: float | None = ...,
    seed: Seed = ...,
    *,
    masses: Masses = ...,
    electroweak: GivenElectroweak = ...,
    weights: Literal[False] = ...,
) -> np.ndarray: ...


@overload
def rambo(
    legs: Legs,
    points: int | None = ...,
    sqrt_s: float | None = ...,
    seed: Seed = ...,
    *,
    masses: Masses = ...,
    electroweak: GivenElectroweak = ...,
    weights: Literal[True],
) -> tuple[np.ndarray, Any]: ...


def rambo(
    legs: Legs,
    points: int | None = None,
    sqrt_s: float | None = None,
    seed: Seed = None,
    *,
    masses: Masses = None,
    electroweak: GivenElectroweak = None,
    weights: bool = False,
) -> np.ndarray | tuple[np.ndarray, Any]:
    """Random momenta for a number of massless legs or for a process, the beams along +z and -z.

    The shape is `(points, legs, 4)`, or `(legs, 4)` without `points`. `sqrt_s` is 1000 by default,
    or the mass of a boson that is made alone. That of a W, Z or Higgs is set by `electroweak`.
    Massless points are flat in phase space.
    Massive ones are **not flat**: they are massless points with all momenta scaled
    down. With `weights`, the result is the momenta and a weight for each point, whose mean is the
    volume of phase space with all factors of 2 pi. The algorithm is
    R. Kleiss, W. J. Stirling and S. D. Ellis, Comput. Phys. Commun. 40 (1986) 359.

    >>> colorsum.rambo("g g > t t~ g", points=100, sqrt_s=500, seed=1).shape
    (100, 5, 4)
    """
    outgoing_masses = np.zeros(0)
    if isinstance(legs, str | Sequence | Process | np.ndarray):
        process = Process.parse(legs, masses, electroweak)
        legs, outgoing_masses = process.legs, np.array(process.masses[BEAMS:])
    elif masses or electroweak:
        raise ValueError(f"masses need a process such as 'g g > t t~', not the number {legs!r}")
    elif not (isinstance(legs, Integral) and legs >= 4):
        raise ValueError(f"legs must be a whole number of at least 4, not {legs!r}")
    if not (points is None or (isinstance(points, Integral) and points >= 0)):
        raise ValueError(f"points must be a whole number of at least 0, not {points!r}")
    is_lone_boson = len(outgoing_masses) == 1
    if sqrt_s is None:
        sqrt_s = float(outgoing_masses[0]) if is_lone_boson else _USUAL_SQRT_S
    if not (isinstance(sqrt_s, Real) and 0 < sqrt_s < inf):
        raise ValueError(f"sqrt_s must be a positive number, not {sqrt_s!r}")
    if is_lone_boson:
        _check_lone_boson(process, sqrt_s, weights)
    elif sqrt_s <= outgoing_masses.sum():
        raise ValueError(
            f"sqrt_s = {sqrt_s:g} is too little energy for {process}, whose masses add up to "
            f"{outgoing_masses.sum():g}"
        )
    if not isinstance(weights, bool | np.bool_):
        raise ValueError(f"weights must be True or False, not {weights!r}")
    count = 1 if points is None else int(points)
    require_memory(160 * count * int(legs), f"a batch of {count} points")
    try:
        generator = np.random.default_rng(seed)
    except TypeError, ValueError:
        raise ValueError(f"seed must be a whole number of at least 0, not {seed!r}") from None

    momenta = np.zeros((count, legs, 4))
    momenta[:, :BEAMS, 0], momenta[:, :BEAMS, 3] = sqrt_s / 2, (sqrt_s / 2, -sqrt_s / 2)
    if is_lone_boson:
        momenta[:, BEAMS, 0] = sqrt_s
    else:
        _fill_massless(momenta[:, BEAMS:], sqrt_s, generator)
        if outgoing_masses.any():
            _give_masses(momenta[:, BEAMS:], outgoing_masses, sqrt_s)
    if not weights:
        return momenta[0] if points is None else momenta
    volumes = np.full(count, _massless_volume(int(legs) - BEAMS, sqrt_s))
    if outgoing_masses.any():
        volumes *= _jacobian_of_masses(momenta[:, BEAMS:], sqrt_s)
    return (momenta[0], volumes.item()) if points is None else (momenta, volumes)


def _check_lone_boson(process: Process, sqrt_s: float, weights: object) -> None:
    if not isclose(sqrt_s, process.masses[BEAMS], rel_tol=TOLERANCE):
        raise ValueError(
            f"{process} needs sqrt_s = {process.masses[BEAMS]:.10g}, the mass of its boson, not "
            f"{sqrt_s:g}; leave sqrt_s out, or set that mass by `electroweak`"
        )
    if weights:
        raise ValueError(f"{process} has no weights: its phase space is 2 pi delta(s - m^2)")


def _fill_massless(outgoing: np.ndarray, sqrt_s: float, generator: np.random.Generator) -> None:
    uniform = np.moveaxis(generator.random(outgoing.shape), -1, 0)
    cosine, azimuth = 2 * uniform[0] - 1, 2 * np.pi * uniform[1]
    energy = -np.log((1 - uniform[2]) * (1 - uniform[3]))
    sine = np.sqrt(1 - cosine**2)
    spatial = energy * np.array([sine * np.cos(azimuth), sine * np.sin(azimuth), cosine])

    total_energy, total = energy.sum(-1, keepdims=True), spatial.sum(-1, keepdims=True)
    mass = np.sqrt(total_energy**2 - (total**2).sum(0))
    boost, gamma = -total / mass, total_energy / mass
    along = (boost * spatial).sum(0)
    spatial = sqrt_s / mass * (spatial + boost * (energy + along / (1 + gamma)))
    outgoing[..., 0] = np.sqrt((spatial**2).sum(0))
    outgoing[..., 1:] = np.moveaxis(spatial, 0, -1)


def _massless_volume(outgoing: int, sqrt_s: float) -> float:
    try:
        energies = (float(sqrt_s) / (4 * pi)) ** (2 * outgoing - 4)
        return energies / (8 * pi * factorial(outgoing - 1) * factorial(outgoing - 2))
    except OverflowError:
        raise ValueError(
            f"the weights of {outgoing} outgoing legs at sqrt_s = {sqrt_s:g} overflow"
        ) from None


def _jacobian_of_masses(outgoing: np.ndarray, sqrt_s: float) -> np.ndarray:
    lengths = np.linalg.norm(outgoing[..., 1:], axis=-1)
    velocities, scale = lengths / outgoing[..., 0], lengths.sum(axis=1) / sqrt_s
    power = 2 * outgoing.shape[1] - 3
    return scale**power * velocities.prod(axis=1) * sqrt_s / (lengths * velocities).sum(axis=1)


def _give_masses(outgoing: np.ndarray, masses: np.ndarray, sqrt_s: float) -> None:
    lengths = outgoing[..., 0]
    scale = scale_for_masses(lengths, masses, sqrt_s, start=np.ones((len(outgoing), 1)))
    outgoing[..., 1:] *= scale[..., None]
    outgoing[..., 0] = np.hypot(scale * lengths, masses)
