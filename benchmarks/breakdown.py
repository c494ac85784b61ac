"""Where the time of `adjoint-fft` goes, and how much of the core's arithmetic it uses."""

from collections import Counter
from time import perf_counter

from measuring import batch_size, median_times, print_table, time_text

import colorsum
from colorsum.comparison import alternating
from colorsum.evaluate.contraction import fourier
from colorsum.evaluate.ordered import recursion
from colorsum.evaluate.vector.lanes import WIDE
from colorsum.evaluate.vector.views import aligned_zeros, complex_view

# Real additions and multiplications in the formulas of evaluate/ordered/feynman.py.
FLOPS_PER_JOIN, FLOPS_PER_DOT = 71, 32
KERNELS = {
    "amplitudes": (recursion, "_fill"),
    "lower": (fourier, "_transform_cosets"),
    "upper": (fourier, "_contract_columns"),
}


def peak_flops():
    """The rate of independent fused multiply-adds on full vectors."""
    import numba

    @numba.njit
    def run(array, repeats):
        view = complex_view(array, WIDE)
        a, b, c, d, e, factor = view[0], view[1], view[2], view[3], view[4], view[5].real
        for _ in range(repeats):
            a, b, c, d, e = (
                a + factor * a,
                b + factor * b,
                c + factor * c,
                d + factor * d,
                e + factor * e,
            )
        view[0] = a + b + c + d + e

    array, repeats = aligned_zeros(96), 10**7
    return 5 * 16 * 2 * repeats / median_times(lambda: run(array, repeats), seconds=1)[0]


def kernel_times(call, seconds=1.5):
    """Mean seconds per call in each kernel, and in all."""
    spent, originals = Counter(), {name: getattr(*place) for name, place in KERNELS.items()}

    def timed(name):
        def wrapper(*arguments):
            start = perf_counter()
            originals[name](*arguments)
            spent[name] += perf_counter() - start

        return wrapper

    for name, place in KERNELS.items():
        setattr(*place, timed(name))
    calls, start = 0, perf_counter()
    while perf_counter() - start < seconds:
        call()
        calls += 1
    spent["all"] = perf_counter() - start
    for name, place in KERNELS.items():
        setattr(*place, originals[name])
    return {name: spent[name] / calls for name in (*KERNELS, "all")}


def row(gluons, peak, alone):
    evaluator = colorsum.Evaluator(gluons, "adjoint-fft")
    p, helicities = colorsum.rambo(gluons, 2**15, seed=1), alternating(gluons)
    p = p[: 1 if alone else batch_size(lambda n: evaluator.squared(p[:n], helicities), most=len(p))]
    evaluator.squared(p, helicities)
    times = kernel_times(lambda: evaluator.squared(p, helicities))

    # One kernel does the upper levels and the contraction, so time it again without products.
    stage, sums = evaluator._engine.method.amplitudes, evaluator._engine.method.contraction
    plan = sums._plan
    sums._plan = plan._replace(products=plan.products * [1, 1, 1, 1, 0])
    levels = kernel_times(lambda: evaluator.squared(p, helicities))["upper"]
    sums._plan = plan
    parts = [times["amplitudes"], times["lower"] + levels, max(0, times["upper"] - levels)]

    def rotation_flops(steps):
        sizes = sums._transform.sizes[steps[:, 0]].astype(int)
        return 2 * int((sizes * (2 * sizes - 1)).sum())

    flops = FLOPS_PER_JOIN * stage.joins + FLOPS_PER_DOT * stage.dots + 4 * sums.multiplications
    flops += sums._cosets * rotation_flops(plan.lower_steps)
    flops += sum(
        rotation_flops(plan.upper_steps[start:stop]) for start, stop in plan.columns[:, 2:4]
    )
    shares = [f"{part / times['all']:.0%}" for part in (*parts, times["all"] - sum(parts))]
    rate = flops * len(p) / times["all"]
    return [
        gluons,
        "alone" if alone else "batch",
        time_text(times["all"] / len(p)),
        *shares,
        f"{rate / peak:.0%}",
    ]


def main():
    peak = peak_flops()
    header = [
        "gluons",
        "points",
        "time",
        "amplitudes",
        "transform",
        "contraction",
        "checks and Python",
        "of peak",
    ]
    cases = [(n, False) for n in range(4, 12)] + [(n, True) for n in (8, 10, 11, 12)]
    title = f"Where the time goes (peak: {peak / 1e9:.0f} Gflop/s)"
    print_table(title, header, (row(gluons, peak, alone) for gluons, alone in cases))
