"""The three color sums of several quark lines, each on the same amplitudes."""

from functools import partial

import numpy as np
from measuring import median_times, print_table, time_text

from colorsum.default_tables import store_for
from colorsum.evaluate.algebra.calculation import GivenCalculation
from colorsum.evaluate.algebra.sums import tree_placement
from colorsum.evaluate.call.entry import from_python
from colorsum.evaluate.contraction.loading import SeveralChains
from colorsum.evaluate.workspace import NO_POINTS

CASES = [(2, gluons) for gluons in range(1, 8)] + [(3, gluons) for gluons in range(1, 5)]
_MOST_DIRECT = 12_000


def runner(contraction, amplitudes, colors):
    """A call that contracts the amplitudes, one that only loads them, and the first value."""
    program = GivenCalculation("the sum", tree_placement(colors), contraction).program(
        len(amplitudes)
    )
    work, values = program.workspace(), np.zeros((len(amplitudes), 1))
    points = NO_POINTS._replace(inputs=amplitudes, values=values)
    chunks = program.chunks(len(amplitudes))

    def run(steps):
        from_python()(program.plan.address, work.address, points, 0, chunks, 0, steps)

    run(program.steps)
    return partial(run, program.steps), partial(program.check, work, points), values[0, 0]


def row(lines, gluons):
    colors, store = SeveralChains(lines, gluons), store_for(None)
    size = colors.size
    points = 8 * max(1, 20_000 // size)
    amplitudes = np.random.default_rng(1).normal(size=(points, size, 2))
    ways = [colors.partial_transform, colors.flows] + [colors.direct] * (size <= _MOST_DIRECT)
    whole, loading, values = zip(
        *(runner(way(3, store), amplitudes, colors) for way in ways), strict=True
    )
    np.testing.assert_allclose(values, values[0], rtol=1e-11)
    *times, load = median_times(*whole, loading[0], seconds=1)
    texts = [time_text((seconds - load) / points) for seconds in times]
    return [lines, gluons, size, *texts, *["not run"] * (3 - len(texts))]


def main():
    header = ["lines", "gluons", "tensors", "partial transform", "color flows", "direct"]
    print_table("The color sum alone, per point", header, (row(*case) for case in CASES))
