"""The paper's two tables and its figure, with our times and memory beside its own.

The paper's figures are from R. Frederix, V. Hirschi and M. Sjödahl, "Exact color sums for
multi-gluon amplitudes: direct, multiplet and symmetric-group Fourier methods" (i7-8700K).
"""

from measuring import (
    batch_size,
    in_fresh_process,
    median_times,
    memory_text,
    picture_path,
    print_table,
    time_text,
)

import colorsum
from colorsum.comparison import alternating, estimate_direct_seconds

GLUONS = range(4, 12)
PAPER_SECONDS = {
    "trace-direct": [0.729e-6, 6.23e-6, 138e-6, 6.16e-3, 0.381, 29.7, 2.4e3, 2.4e5],
    "adjoint-direct": [0.543e-6, 2.44e-6, 15.3e-6, 0.196e-3, 5.78e-3, 0.303, 20.9, 1.7e3],
    "multiplet": [0.923e-6, 6.38e-6, 62.3e-6, 0.718e-3, 8.26e-3, 0.104, 1.49, 19.8],
    "trace-fft": [0.968e-6, 4.41e-6, 26.2e-6, 0.186e-3, 1.62e-3, 0.0155, 0.215, 3.08],
    "adjoint-fft": [0.645e-6, 2.62e-6, 13.3e-6, 0.0832e-3, 0.620e-3, 0.00523, 0.0589, 0.814],
}
#: The paper estimates these, and so do we.
ESTIMATED = {("trace-direct", 10), ("trace-direct", 11), ("adjoint-direct", 11)}
PAPER_MEBIBYTES = {
    "trace-direct": [4.24, 14.0],
    "adjoint-direct": [3.34, 7.66, 43.9],
    "multiplet": [10.1, 55.4, 425, 3.96 * 1024],
    "trace-fft": [4.43, 14.8, 111, 1.09 * 1024],
    "adjoint-fft": [3.54, 7.86, 44.6, 398],
}
STYLES = {
    "trace-direct": ("#005A8D", "s"),
    "adjoint-direct": ("#C45100", "^"),
    "multiplet": ("#009E73", "o"),
    "trace-fft": ("#56B4E9", "D"),
    "adjoint-fft": ("#E69F00", "p"),
}


def our_seconds(method, gluons):
    """The time per point in a batch, and for a point alone."""
    if (method, gluons) in ESTIMATED:
        return (estimate_direct_seconds(method, gluons),) * 2
    evaluator, helicities = colorsum.Evaluator(gluons, method), alternating(gluons)
    p = colorsum.rambo(gluons, 2**15, seed=1)
    evaluator.squared(p[0], helicities)
    p = p[: batch_size(lambda points: evaluator.squared(p[:points], helicities), most=len(p))]
    batch, alone = median_times(
        lambda: evaluator.squared(p, helicities),
        lambda: evaluator.squared(p[0], helicities),
        seconds=1,
        rounds=3,
    )
    return batch / len(p), alone


def our_memory(method, gluons):
    code = f"""
        import colorsum
        point = colorsum.rambo({gluons}, seed=1)
        colorsum.Evaluator({gluons}, {method!r}).squared(point, {alternating(gluons)!r})
    """
    in_fresh_process(code)  # builds the tables and compiles, if need be
    return in_fresh_process(code)[2]


def time_cell(method, gluons, seconds):
    theirs, mark = PAPER_SECONDS[method][gluons - 4], "\\*" * ((method, gluons) in ESTIMATED)
    speed_up = float(f"{theirs / seconds:.2g}")
    return f"{time_text(seconds)}{mark} / {time_text(theirs)}{mark} = {speed_up:g}×"


def memory_row(method):
    """Four gluons load the interpreter, the libraries and the kernels, and next to no data."""
    baseline = our_memory(method, 4)
    cells = [
        f"{memory_text(our_memory(method, gluons) - baseline)} / {memory_text(theirs * 2**20)}"
        for gluons, theirs in enumerate(PAPER_MEBIBYTES[method], 8)
    ]
    return [method, memory_text(baseline), *cells, *["not run"] * (4 - len(cells))]


def draw(times):
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

    figure = Figure(figsize=(7, 4.6), layout="constrained")
    axes = figure.subplots()
    for method, (color, marker) in STYLES.items():
        ours = [times[method, gluons][0] for gluons in GLUONS]
        axes.plot(GLUONS, PAPER_SECONDS[method], ":", color=color, linewidth=1.3)
        axes.plot(GLUONS, ours, color=color, marker=marker, label=method)
        for gluons, seconds in zip(GLUONS, ours, strict=True):
            if (method, gluons) in ESTIMATED:
                axes.plot(gluons, seconds, marker, color=color, markerfacecolor="white")
    keys = [
        Line2D([], [], color="gray", linestyle=":", label="the paper (i7-8700K)"),
        Line2D([], [], color="gray", marker="o", linestyle="", mfc="white", label="estimate"),
    ]
    axes.legend(handles=[*axes.get_legend_handles_labels()[0], *keys], ncols=2, frameon=False)
    axes.set(yscale="log", xlabel="number of gluons", ylabel="time per point in a batch [s]")
    axes.grid(axis="y", alpha=0.3)
    figure.savefig(picture_path("timing.png"), dpi=110)


def main():
    """Sec. V, Fig. 1 of the paper, and its tables of time and memory."""
    times = {
        (method, gluons): our_seconds(method, gluons) for gluons in GLUONS for method in STYLES
    }
    for index, title in enumerate(["in a batch", "for one point alone"]):
        rows = ([n, *(time_cell(m, n, times[m, n][index]) for m in STYLES)] for n in GLUONS)
        print_table(f"Time {title}: ours / the paper's = speed-up", ["gluons", *STYLES], rows)
    header = ["method", "the process at 4 gluons", "8 gluons", "9", "10", "11"]
    print_table("Peak memory above that: ours / the paper's", header, map(memory_row, STYLES))
    draw(times)
