"""The largest jobs: 11 to 13 gluons, long helicity sums, and threads."""

import multiprocessing
import os
import tempfile
from functools import cache, partial
from unittest import mock

import numpy as np
from measuring import (
    batch_size,
    in_fresh_process,
    median_times,
    memory_text,
    print_table,
    time_text,
)

import colorsum
from colorsum.comparison import alternating

POINTS = {}  # forked workers inherit these
evaluator_for = cache(colorsum.Evaluator)

ONE_POINT = """
    import colorsum, time
    start = time.perf_counter()
    evaluator = colorsum.Evaluator({0})
    result = time.perf_counter() - start
    evaluator.squared(colorsum.rambo({0}, seed=1), {1!r})
"""


def largest_rows():
    """The tables are built in an empty cache. Memory is that of a later process, and the
    times come from one process in which the three sizes take turns."""
    sizes = (11, 12, 13)
    colorsum.Evaluator(6).squared(colorsum.rambo(6, seed=1), alternating(6))  # compile first
    with tempfile.TemporaryDirectory() as folder:
        first, later = [], []
        for gluons in sizes:
            code = ONE_POINT.format(gluons, alternating(gluons))
            first.append(in_fresh_process(code, COLORSUM_TABLES=folder))
            later.append(in_fresh_process(code, COLORSUM_TABLES=folder))
        with mock.patch.dict(os.environ, COLORSUM_TABLES=folder):
            calls = [
                partial(colorsum.Evaluator(n).squared, colorsum.rambo(n, seed=1), alternating(n))
                for n in sizes
            ]
        times = median_times(*calls, rounds=11)
    for index, gluons in enumerate(sizes):
        growth = f"{times[index] / times[index - 1]:.1f}×" if index else ""
        (loading, _, peak), (building, _, building_peak) = later[index], first[index]
        built = f"{time_text(building)}, {memory_text(building_peak)}"
        yield [
            gluons,
            time_text(times[index]),
            growth,
            memory_text(peak),
            time_text(loading),
            built,
        ]


def helicity_sum_row(gluons):
    seconds, _, peak = in_fresh_process(f"""
        import colorsum, time
        evaluator, p = colorsum.Evaluator({gluons}), colorsum.rambo({gluons}, seed=1)
        evaluator.squared(p)
        start = time.perf_counter()
        evaluator.squared(p)
        result = time.perf_counter() - start
    """)
    return [gluons, time_text(seconds), memory_text(peak)]


def threads_row(gluons):
    one, two = evaluator_for(gluons), colorsum.Evaluator(gluons, threads=2)
    p, helicities = (
        colorsum.rambo(gluons, 2 ** (20 if gluons < 7 else 17), seed=1),
        alternating(gluons),
    )
    p = p[: max(64, batch_size(lambda n: one.squared(p[:n], helicities), 0.4, len(p)))]
    identical = np.array_equal(one.squared(p, helicities), two.squared(p, helicities))
    step = max(8, len(p) // 16)
    parts = [(gluons, start, start + step) for start in range(0, len(p), step)]
    # Two processes share nothing but the machine, so they show what its two cores can give.
    POINTS[gluons] = p
    with multiprocessing.get_context("fork").Pool(2) as pool:
        serial, threaded, forked = median_times(
            lambda: one.squared(p, helicities),
            lambda: two.squared(p, helicities),
            lambda: pool.starmap(evaluate_part, parts, chunksize=1),
            rounds=15,
        )
    speed_ups = f"{serial / threaded:.2f}×", f"{serial / forked:.2f}×"
    return [gluons, len(p), *speed_ups, "yes" if identical else "NO"]


def evaluate_part(gluons, start, stop):
    evaluator_for(gluons).squared(POINTS[gluons][start:stop], alternating(gluons))


def threads():
    header = ["gluons", "points", "two threads", "two processes", "identical results"]
    print_table("Speed-up over one thread", header, map(threads_row, (4, 6, 8, 10)))
    header = ["gluons", "one thread", "two threads", "speed-up", "identical results"]
    print_table("One point alone", header, map(one_point_row, (12, 13)))


def one_point_row(gluons):
    p, helicities = colorsum.rambo(gluons, seed=1), alternating(gluons)
    calls = [partial(colorsum.Evaluator(gluons, threads=n).squared, p, helicities) for n in (1, 2)]
    identical = calls[0]() == calls[1]()
    serial, threaded = median_times(*calls, seconds=8)
    return [
        gluons,
        time_text(serial),
        time_text(threaded),
        f"{serial / threaded:.2f}×",
        "yes" if identical else "NO",
    ]


def quark_row(process, is_summed=False):
    """With compiled kernels and an empty table cache."""
    code = """
        import colorsum, time
        from colorsum.comparison import alternating
        evaluator, p = colorsum.Evaluator({0!r}), colorsum.rambo({0!r}, 1, 2000.0, seed=1)[0]
        helicities = None if {1} or len(p) < 10 else alternating(len(p))
        evaluator.squared(p, helicities)
        start = time.perf_counter()
        evaluator.squared(p, helicities)
        result = time.perf_counter() - start
    """
    with tempfile.TemporaryDirectory() as folder:
        again, first, peak = in_fresh_process(
            code.format(process, is_summed), COLORSUM_TABLES=folder
        )
    return [process, time_text(first - again), memory_text(peak), time_text(again)]


def quarks():
    for process in ("u u > u u 4g", "u u > u u u u~"):  # compile first
        colorsum.Evaluator(process).squared(colorsum.rambo(process, seed=1))
        colorsum.Evaluator(process).squared(
            p := colorsum.rambo(process, seed=1), alternating(len(p))
        )
    header = ["process", "first result", "peak memory", "later points"]
    for legs, kind in ((9, "summed over helicities"), (11, "at one helicity")):
        lines = [f"u u~ > {legs - 2}g", f"g g > t t~ t t~ {legs - 6}g"]
        lines += [
            f"u u > u u {'u u~ ' * more}{legs - 4 - 2 * more}g" for more in range(legs // 2 - 1)
        ]
        print_table(f"One point of {legs} partons, {kind}", header, map(quark_row, lines))
    with_bosons = ["u d~ > e+ ve 7g", "u u > e+ e- u u 5g", "u u > a u u u u~ u u~ u u~"]
    rows = (quark_row(process, is_summed=True) for process in with_bosons)
    print_table("One point of 11 legs with a boson, summed over helicities", header, rows)


def helicity_sums():
    header = ["gluons", "time", "peak memory"]
    print_table("One point, summed over helicities", header, map(helicity_sum_row, (9, 10, 11)))


def largest():
    header = ["gluons", "time", "growth", "peak memory", "loading the tables", "building them"]
    print_table("One point alone, by adjoint-fft", header, largest_rows())


def higgs():
    code = """
        import colorsum
        p = colorsum.rambo("g g > h 8g", seed=1)
        colorsum.Evaluator("g g > h 8g").squared(p, "+-0+-+-+-+-")
    """
    with tempfile.TemporaryDirectory() as empty:
        _, seconds, peak = in_fresh_process(code, COLORSUM_TABLES=empty, NUMBA_CACHE_DIR=empty)
    row = ["g g > h 8g", time_text(seconds), memory_text(peak)]
    print_table("The first value, with empty caches", ["process", "time", "peak memory"], [row])
