"""Where the time of `adjoint-fft` goes: the entry's steps, timed stage by stage."""

from itertools import pairwise
from time import perf_counter

import numpy as np
from measuring import median_times, print_table, time_text

import colorsum
from colorsum.comparison import alternating
from colorsum.evaluate.call.batch import Batch
from colorsum.evaluate.call.entry import from_python
from colorsum.evaluate.call.runner import Runner
from colorsum.evaluate.vector.machine import HOST, Machine

STAGES = ["checks and kinematics", "short currents", "joins and dot products", "color sum"]


def row(gluons, points, summed):
    """Chunks are independent, so running each up to a later step adds that stage's time."""
    program = colorsum.Evaluator(gluons, "adjoint-fft")._squared.program(points, summed)
    batch = Batch(
        gluons, colorsum.rambo(gluons, points, seed=1), None if summed else alternating(gluons)
    )
    work, block = program.workspace(), batch.whole(np.zeros((points, 1)))
    _, _, group_steps, _ = program.counts
    times, start = [], perf_counter()
    while len(times) < 5 or perf_counter() - start < 2:
        marks = [perf_counter()]
        for end in (1, 2, group_steps, program.steps):
            from_python()(
                program.plan.address, work.address, block, 0, program.chunks(points), 0, end
            )
            marks.append(perf_counter())
        times.append(np.diff(marks))
    reached = np.median(np.array(times) / np.array(times)[:, -1:], axis=0)
    shares = [f"{later - earlier:.0%}" for earlier, later in pairwise([0, *reached])]
    kind = "helicity sum" if summed else "batch" if points > 1 else "alone"
    return [gluons, kind, time_text(np.median(times, axis=0)[-1] / points), *shares]


def main():
    cases = [(4, 1024, False), (6, 256, False), (8, 32, False), (10, 8, False)]
    cases += [(7, 16, True), (8, 8, True), (9, 8, True), (10, 1, False), (12, 1, False)]
    header = ["gluons", "points", "time", *STAGES]
    print_table("Where the time goes", header, (row(*case) for case in cases))


class _WithoutSharing(Machine):
    sharing_bytes = 0


def sharing_row(process, points):
    calculation, p = colorsum.Evaluator(process)._squared, colorsum.rambo(process, points, seed=1)
    # The changed clock only keeps the two programs apart in the cache.
    machines = HOST, _WithoutSharing(*HOST._replace(cycles_per_second=1))
    runners = [Runner(process, calculation.program(points, True, -1, each)) for each in machines]
    calls = [lambda runner=runner: runner.run(Batch(p.shape[1], p)) for runner in runners]
    shared, apart = median_times(*calls, seconds=1, rounds=3)
    return [
        process,
        runners[0].program.shared,
        time_text(shared / points),
        f"{apart / shared:.2f}×",
    ]


def sharing():
    cases = {"g g > 4g": 512, "g g > 5g": 64, "g g > 6g": 8, "g g > 7g": 8, "g g > 8g": 4}
    cases |= {"u u~ > 7g": 8, "u u~ > 8g": 4, "g g > t t~ 5g": 8, "u u > u u 5g": 8}
    header = ["process", "helicities that a row shares", "time", "gain"]
    print_table(
        "Sharing in helicity sums", header, map(sharing_row, cases, cases.values(), strict=True)
    )
