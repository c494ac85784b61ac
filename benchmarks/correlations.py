"""Correlations and dipoles beside `squared`, and beside pyAmpliCol."""

from functools import partial

import numpy as np
import peer
from dipoles import every_dipole, sum_of_dipoles
from measuring import (
    batch_size,
    for_each_instruction_set,
    in_fresh_process,
    median_times,
    memory_text,
    print_table,
    time_text,
)

import colorsum

PROCESSES = [f"g g > {n}g" for n in range(3, 7)]
PROCESSES += ["u u~ > e+ e- 4g", "g g > t t~ g g", "u d > u d g g"]
PROCESSES += ["g g > h 3g", "g g > h 4g", "g u > h u 3g", "u u > u u 4g", "g g > t t~ 4g"]
# With six partons the peer is not set up after five minutes.
PEER_PROCESSES = ["g g > 3g", "u u > u u g"]


def costs(process):
    """For the last leg, which is a gluon, with a beam as its spectator."""
    evaluator, p = colorsum.Evaluator(process), colorsum.rambo(process, 2**13, seed=1)
    p, leg = p[: batch_size(lambda n: evaluator.squared(p[:n]), 0.01, len(p))], p.shape[1] - 1
    across = p[:, leg, [0, 2, 1, 3]] * [0, 1, -1, 0]
    calls = [
        partial(evaluator.squared, p),
        partial(evaluator.color_correlated, p, pair=(leg, 0)),
        partial(evaluator.spin_tensor, p, leg, 0),
        partial(evaluator.color_correlated, p),
        partial(evaluator.spin_correlated, p, leg, across),
    ]
    for call in calls:
        call()
    squared, *others = median_times(*calls)
    return [
        process,
        time_text(squared / len(p)),
        *(f"{seconds / squared:.1f}" for seconds in others),
    ]


def dipole_cost(gluons):
    """With the time that NumPy takes for their momenta and kernels."""
    real, born = colorsum.Evaluator(gluons + 2), colorsum.Evaluator(gluons + 1)
    p = colorsum.rambo(gluons + 2, 2**10, seed=1)
    soft = p[:8].copy()
    soft[:, -1] *= 1e-7
    soft[:, -2, 1:3] -= soft[:, 2:, 1:3].sum(axis=1)
    soft[:, -2, 0] = np.linalg.norm(soft[:, -2, 1:], axis=1)
    energy, along = soft[:, 2:, 0].sum(axis=1), soft[:, 2:, 3].sum(axis=1)
    for beam, sign in enumerate((1, -1)):
        soft[:, beam] = np.outer(energy + sign * along, [0.5, 0, 0, sign / 2])
    np.testing.assert_allclose(sum_of_dipoles(born, soft), real.squared(soft), rtol=1e-3)
    squared, dipoles = median_times(partial(real.squared, p), partial(sum_of_dipoles, born, p))
    count = sum(1 for _ in every_dipole(soft))
    return [f"g g > {gluons}g", count, time_text(dipoles / len(p)), f"{dipoles / squared:.0f}"]


def measure():
    return list(map(costs, PROCESSES)), list(map(dipole_cost, (4, 5)))


def peer_row(process):
    theirs, p = peer.load_dipoles(process), colorsum.rambo(process, 2**10, seed=1)
    ours = partial(colorsum.Evaluator(process).color_correlated, p, g_s=peer.G_S, average=True)
    np.testing.assert_allclose(theirs(p[:1]), ours()[:1, *np.triu_indices(p.shape[1], 1)].T, 1e-9)
    their_time, our_time = median_times(lambda: theirs(p[:4]), ours, rounds=3)
    return [process, time_text(their_time / 4), time_text(our_time / len(p))]


def ten_gluons():
    code = """
        import colorsum, timeit
        evaluator, p = colorsum.Evaluator(10), colorsum.rambo(10, 8, seed=1)
        calls = evaluator.squared, evaluator.color_correlated
        time = lambda call: timeit.timeit(lambda: call(p, "+-" * 5), number=1)
        rounds = [list(map(time, calls)) for _ in range(5)]
        result = [min(own) / len(p) for own in zip(*rounds)]
    """
    (squared, pairs), _, peak = in_fresh_process(code)
    return [time_text(pairs), f"{pairs / squared:.0f}", memory_text(peak)]


def main():
    for name, (rows, dipoles) in for_each_instruction_set("correlations", "measure()"):
        header = [
            "process",
            "`squared`",
            "one pair",
            "spin tensor",
            "all pairs",
            "`spin_correlated`",
        ]
        print_table(f"Helicity sums in batches, over `squared`, {name}", header, rows)
        header = ["real emission", "dipoles", "their time", "over the real emission"]
        print_table(f"All dipoles of a point, {name}", header, dipoles)
    header = ["time per point", "over `squared`", "peak memory"]
    print_table("All pairs of ten gluons, one helicity", header, [ten_gluons()])
    if peer.INSTALLED:
        header = ["process", "pyAmpliCol", "colorsum"]
        print_table("All pairs, summed over helicities", header, map(peer_row, PEER_PROCESSES))
