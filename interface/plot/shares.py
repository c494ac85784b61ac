"""How the color sum of one event divides among Young diagrams, and among multiplets."""

from itertools import product
from typing import Any

from colorsum.evaluate.call.batch import Batch
from colorsum.evaluate.call.calculation import Calculation
from colorsum.evaluate.contraction.loading import OneChain
from colorsum.evaluate.methods.choices import colors_of
from colorsum.evaluate.process.particles import PARTICLES
from colorsum.evaluator import Evaluator
from colorsum.tables.su3 import SU3Irrep, irrep_order


def sums_by_diagram(
    evaluator: Evaluator, momenta: Any, helicities: Any
) -> dict[tuple[int, ...], float]:
    """Each term of the Fourier color sum."""
    process, ordered = evaluator._process, evaluator._squared.amplitudes
    colors = colors_of(process, evaluator.method)
    if not isinstance(colors, OneChain):
        raise ValueError(f"the shares of Young diagrams need at most one quark line, not {process}")
    contraction = colors.fourier(evaluator.nc, evaluator._store, apart=True)
    apart = Calculation(evaluator.method, ordered, contraction)
    (sums,) = apart.run(Batch(process.legs, momenta, helicities)).tolist()
    transform = contraction.transform
    return dict(zip(transform.shapes[transform.first_top :], sums, strict=True))


def sums_by_multiplet(
    evaluator: Evaluator, momenta: Any, helicities: Any, parton_count: int
) -> dict[SU3Irrep, float]:
    """The squared amplitudes, added up by the irrep that the first `parton_count` partons form."""
    particles = [PARTICLES[code] for code in evaluator._process.codes]
    last = [leg for leg, particle in enumerate(particles) if particle.is_colored][parton_count - 1]
    every = product(*(particle.helicities for particle in particles))
    squares: Any = 0
    for signs in every if helicities is None else [helicities]:
        paths, coefficients = evaluator.basis.in_multiplets(evaluator.amplitudes(momenta, signs))
        squares += abs(coefficients) ** 2
    sums: dict[SU3Irrep, float] = {}
    for path, square in zip(paths, squares.tolist(), strict=True):
        irrep, _ = path[last]
        sums[irrep] = sums.get(irrep, 0.0) + square
    return {irrep: sums[irrep] for irrep in sorted(sums, key=irrep_order)}
