"""All color correlations beside `squared`, at the same helicities, and beside pyAmpliCol."""

from functools import partial

import numpy as np
import peer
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
from colorsum.comparison import alternating

PROCESSES = [
    f"{start} {n}g"
    for start, counts in (("g g >", range(3, 7)), ("u u > u u", range(1, 5)))
    for n in counts
]
PROCESSES += ["u u~ > 6g", "g g > t t~ 4g", "u d > u d s s~ g g"]
# With six partons the peer is not set up after five minutes.
PEER_PROCESSES = ["g g > 3g", "u u > u u g"]


def times(process, summed):
    evaluator, p = colorsum.Evaluator(process), colorsum.rambo(process, 2**13, seed=1)
    helicities = None if summed else alternating(p.shape[1])
    calls, counts = [], []
    for call in (evaluator.color_correlated, evaluator.squared):
        counts.append(batch_size(lambda n: call(p[:n], helicities), 0.03, len(p)))  # noqa: B023
        calls.append(partial(call, p[: counts[-1]], helicities))
    pairs, squared = np.array(median_times(*calls, seconds=1)) / counts
    return f"{time_text(pairs)}, {pairs / squared:.1f}×"


def measure():
    return [[times(process, summed) for summed in (False, True)] for process in PROCESSES]


def peer_row(process):
    theirs, p = peer.load_dipoles(process), colorsum.rambo(process, 2**10, seed=1)
    ours = partial(colorsum.Evaluator(process).color_correlated, p, g_s=peer.G_S, average=True)
    np.testing.assert_allclose(theirs(p[:1]), ours()[:1, *np.triu_indices(p.shape[1], 1)].T, 1e-9)
    their_time, our_time = median_times(lambda: theirs(p[:4]), ours, rounds=3)
    return [process, time_text(their_time / 4), time_text(our_time / len(p))]


def ten_gluons():
    code = """
        import colorsum, time
        evaluator, p = colorsum.Evaluator(10), colorsum.rambo(10, 8, seed=1)
        evaluator.color_correlated(p, "+-" * 5)
        start = time.perf_counter()
        evaluator.color_correlated(p, "+-" * 5)
        result = (time.perf_counter() - start) / len(p)
    """
    seconds, _, peak = in_fresh_process(code)
    return [time_text(seconds), memory_text(peak)]


def main():
    names, columns = zip(*for_each_instruction_set("correlations", "measure()"), strict=True)
    header = [f"{name}, {kind}" for name in names for kind in ("one helicity", "summed")]
    rows = (
        [process, *(cell for own in cells for cell in own)]
        for process, *cells in zip(PROCESSES, *columns, strict=True)
    )
    print_table("All pairs in batches, and over `squared`", ["process", *header], rows)
    print_table("Ten gluons, one helicity", ["time per point", "peak memory"], [ten_gluons()])
    if peer.INSTALLED:
        header = ["process", "pyAmpliCol", "colorsum"]
        print_table("All pairs, summed over helicities", header, map(peer_row, PEER_PROCESSES))
