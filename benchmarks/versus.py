"""colorsum beside pyAmpliCol in one run: one core, public interfaces, values compared first."""

from contextlib import ExitStack
from functools import cache
from statistics import median

import numpy as np
import peer
from measuring import (
    batch_size,
    instruction_sets,
    median_times,
    picture_path,
    print_table,
    time_text,
    worker,
)

import colorsum
from colorsum.comparison import alternating

GLUONS = [f"g g > {n - 2}g" for n in range(4, 11)]
QUARKS = [
    "u u~ > 5g",
    "u d > u d g g",
    "u u > u u 4g",
    "g g > u u~ d d~ s s~",
    "g g > t t~ g g",
    "g g > t t~ 3g",
]

ELECTROWEAK = [
    "u d~ > e+ ve 3g",
    "u d~ > e+ ve 4g",
    "u d~ > e+ ve 5g",
    "u u~ > e+ e- 4g",
    "g u > e+ e- u u u~ g",
    "u u~ > e+ e- 5g",
    "u d~ > w+ 4g",
    "u u~ > z 4g",
]
HIGGS = [
    *(f"g g > h {n}g" for n in range(2, 6)),
    "g u > h u 3g",
    "u d > h u d g g",
    "g g > t t~ h g g",
]
# Here the peer misses MadGraph's value, which is ours, by some percent.
_PEER_DIFFERS = ["u d > h u d g g"]

load_peer = cache(peer.load)
#: The seconds per point in batches, of the peer and of colorsum, by process and whether summed.
measured = {}


def row(workers, process, summed=False, alone=False):
    """The peer runs in this process, with the code that it chooses for the processor."""
    p = colorsum.rambo(process, 2**12, seed=1)
    helicities = None if summed else alternating(p.shape[1])
    job = {"process": process, "method": "auto", "legs": process, "helicities": helicities}
    job["points"] = None if alone else 8
    for ask in workers:
        ask(**job, seconds=0)
    while not alone and job["points"] < 2**16 and workers[0](**job, seconds=0)[0] < 0.02:
        job["points"] *= 2

    def ours():
        return [ask(**job, seconds=0.05)[0] / (job["points"] or 1) for ask in workers]

    if not peer.INSTALLED:
        return [process, "not installed", *map(time_text, ours()), ""]

    theirs = load_peer(process)
    count = 1 if alone else max(16, batch_size(lambda n: theirs(p[:n], summed), 0.1, len(p)))
    values = colorsum.Evaluator(process).squared(p[:count], helicities, peer.G_S, average=True)
    difference = np.median(abs(np.real(theirs(p[:count], summed)) / values - 1))
    if difference > 1e-10 and process not in _PEER_DIFFERS:
        raise SystemExit(f"{process}: the values differ by {difference:.1e}")
    # The peer gets whichever of an array and nested lists it reads faster.
    calls = [lambda given=given: theirs(given, summed) for given in (p[:count], p[:count].tolist())]
    rounds = np.array(
        [[min(median_times(*calls, seconds=0, rounds=1)) / count, *ours()] for _ in range(7)]
    )
    if not alone:
        measured[process, summed] = np.median(rounds, axis=0)[:2]
    texts = [
        f"{time_text(median(of_rival))}, {median(rounds[:, 0] / of_rival):.1f}×"
        for of_rival in rounds.T[1:]
    ]
    return [process, time_text(median(rounds[:, 0])), *texts, f"{difference:.0e}"]


def mixed_helicities(gluons):
    evaluator, rng = colorsum.Evaluator(gluons), np.random.default_rng(1)
    p = colorsum.rambo(gluons, 2**17 if gluons < 8 else 2**12, seed=1)
    p = p[: batch_size(lambda points: evaluator.squared(p[:points], alternating(gluons)))]
    # Only helicities that do not vanish: at least two of each sign, taken as outgoing.
    outgoing = rng.choice([-1, 1], (4 * len(p) + 99, gluons))
    helicities = outgoing[abs(outgoing.sum(axis=1)) <= gluons - 4][: len(p)]
    helicities[:, :2] *= -1
    one, mixed = median_times(
        lambda: evaluator.squared(p, alternating(gluons)), lambda: evaluator.squared(p, helicities)
    )
    return [gluons, time_text(mixed / len(p)), f"{mixed / one:.2f}"]


def draw():
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 3.1), layout="constrained")
    panels = zip(figure.subplots(1, 2, sharey=True), ("one helicity", "summed"), strict=True)
    for axes, title in panels:
        known = [each for each in GLUONS if (each, title == "summed") in measured]
        gluons = [4 + GLUONS.index(each) for each in known]
        theirs, ours = np.array([measured[each, title == "summed"] for each in known]).T
        axes.plot(gluons, theirs, "s--", color="#C45100", label="pyAmpliCol")
        axes.plot(gluons, ours, "o-", color="#005A8D", label="colorsum")
        for count, slow, fast in zip(gluons, theirs, ours, strict=True):
            axes.text(count, (slow * fast) ** 0.5, f"{slow / fast:.0f}×", ha="center", va="center")
        axes.set(yscale="log", xticks=gluons, xlabel="number of gluons", title=title)
        axes.margins(x=0.08)
        axes.grid(axis="y", alpha=0.3)
    figure.axes[0].set_ylabel("time per point [s]")
    figure.axes[0].legend(frameon=False)
    figure.savefig(picture_path("peer.png"), dpi=110)


def print_tables(*tables):
    """Each table is its title, its processes and the options of `row`."""
    if peer.INSTALLED:
        peer.generate(process for _, processes, _ in tables for process in processes)
    with ExitStack() as stack:
        workers = [stack.enter_context(worker(each)) for each in instruction_sets().values()]
        header = ["process", "pyAmpliCol", *instruction_sets(), "values differ by"]
        for title, processes, options in tables:
            print_table(title, header, (row(workers, process, **options) for process in processes))


def electroweak():
    print_tables(("W and Z + jets, summed over helicities", ELECTROWEAK, {"summed": True}))


def higgs():
    print_tables(("Higgs + jets, summed over helicities", HIGGS, {"summed": True}))


def main():
    print_tables(
        ("Batches, one helicity", GLUONS + QUARKS, {}),
        ("Batches, summed over helicities", GLUONS[:5] + QUARKS, {"summed": True}),
        ("One point alone", GLUONS[4:], {"alone": True}),
    )
    if peer.INSTALLED:
        draw()
    header = ["gluons", "time", "over the one-helicity time"]
    print_table("Batches, a helicity per point", header, map(mixed_helicities, range(4, 11, 2)))
