"""How the color sum of one event divides among Young diagrams, and among multiplets."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from colorsum.evaluate.contraction.fourier import FourierContraction
from colorsum.evaluate.engine import Batch, Engine
from colorsum.evaluate.methods import Method
from colorsum.evaluator import Evaluator
from colorsum.plot.canvas import NOISE
from colorsum.tables.bases import OPEN_CHAIN, at_nc, basis_named, stored_shapes
from colorsum.tables.fourier_blocks import triangle_slices
from colorsum.tables.section import Section
from colorsum.tables.su3 import SU3Irrep, irrep_order


def sums_by_diagram(
    evaluator: Evaluator, momenta: Any, helicities: Any
) -> dict[tuple[int, ...], float]:
    """Each term of the Fourier color sum: the whole sum, with the other blocks set to zero."""
    process, store = evaluator._process, evaluator._store
    name = evaluator.method.partition("-")[0]
    basis = OPEN_CHAIN if process.has_quark_line else basis_named(name)
    transform = basis.transform(store, process.gluons).remembering()
    blocks = basis.fourier(store, process.gluons, evaluator.nc).remembering()
    values = at_nc(blocks["powers"], blocks["values"], evaluator.nc)
    layout = {name: blocks[name] for name in ("shapes", "dimensions")}
    batch = Batch(process, momenta, helicities, 1.0)
    sums = dict.fromkeys(stored_shapes(blocks), 0.0)
    for shape, place in zip(sums, triangle_slices(blocks["dimensions"]), strict=True):
        if values[place].max() < NOISE * values.max():
            continue  # a small Nc makes some blocks vanish, and leaves nothing to contract
        alone = np.zeros((1, len(values)))
        alone[0, place] = values[place]
        section = Section(blocks.name, layout | {"powers": np.array([0]), "values": alone})
        contraction = FourierContraction(transform, section, evaluator.nc)
        method = Method(evaluator.method, evaluator._engine.method.amplitudes, contraction)
        sums[shape] = Engine(process, method, 1).color_sums(batch).item()
    return sums


def sums_by_multiplet(
    evaluator: Evaluator, momenta: Any, helicities: Any, gluons: int
) -> dict[SU3Irrep, float]:
    """The squared amplitudes, added up by the irrep that the first `gluons` gluons form."""
    squares = sum(
        abs(evaluator.amplitudes(momenta, signs)) ** 2
        for signs in _configurations(len(momenta), helicities)
    )
    sums: dict[SU3Irrep, float] = {}
    for path, square in zip(evaluator.basis, np.asarray(squares).tolist(), strict=True):
        irrep, _ = path[gluons - 1]
        sums[irrep] = sums.get(irrep, 0.0) + square
    return {irrep: sums[irrep] for irrep in sorted(sums, key=irrep_order)}


def _configurations(legs: int, helicities: Any) -> Iterator[Any]:
    return product((1, -1), repeat=legs) if helicities is None else iter([helicities])
