"""The working tree beside a release from git history, each in its own process, timed in turns."""

import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from measuring import instruction_sets, print_table, time_text, worker

from colorsum.comparison import alternating
from colorsum.evaluate.process import Process

ROOT = Path(__file__).parents[1]
RELEASE = os.environ.get("COLORSUM_RELEASE", "79e0c6c")
HEADER = ["process", "instructions", "now", f"release {RELEASE}", "speed-up"]

QUARKS = [f"u u~ > {gluons}g" for gluons in range(4, 9)]
QUARKS += [
    "u d > u d g g",
    "g g > t t~ g g",
    "g g > t t~ 4g",
    "g g > t t~ 5g",
    "u u > u u 4g",
    "u u > u u 5g",
    "u u~ > e+ e-",
    "u u~ > e+ e- g g",
    "u u~ > e+ e- 4g",
    "u d~ > e+ ve 4g",
    "u d > e+ e- u d g",
    "g u > a u g g",
]


def installed():
    """The folder that holds the release."""
    target = ROOT / "build" / "releases" / RELEASE
    if not target.exists():
        with tempfile.TemporaryDirectory() as source:
            archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
            subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
            pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
            subprocess.run([*pip, "--target", target, source], check=True)
    return target


def row(both, process, summed=False, alone=False, method="auto", seconds=20):
    legs = Process.parse(process).legs
    job = {"process": process, "method": method, "legs": process, "points": None if alone else 8}
    job["helicities"] = None if summed else alternating(legs)
    (_, now), (_, then) = (ask(**job, seconds=0) for ask in both)
    if abs(now / then - 1) > 1e-9:
        raise SystemExit(f"{process}: {now} now, but {then} in the release")
    while not alone and job["points"] < 2**16 and both[0](**job, seconds=0)[0] < 0.02:
        job["points"] *= 2
    times = []
    while len(times) < 3 or (len(times) < 41 and sum(map(sum, times)) < seconds):
        times.append([ask(**job, seconds=0.04)[0] for ask in both])
    now, then = (
        median(of_version) / (job["points"] or 1) for of_version in zip(*times, strict=True)
    )
    return [time_text(now), time_text(then), f"{median(b / a for a, b in times):.2f}×"]


def rows(processes, **options):
    for name, environment in instruction_sets().items():
        with ExitStack() as stack:
            paths = {}, {"PYTHONPATH": str(installed())}
            both = [stack.enter_context(worker(environment | path)) for path in paths]
            for process in processes:
                yield [process, name, *row(both, process, **options)]


def batches():
    print_table("Batches, one helicity", HEADER, rows(range(4, 12)))
    print_table("Batches with quarks, one helicity", HEADER, rows(QUARKS))
    for method in ("trace-direct", "adjoint-direct", "trace-fft", "multiplet"):
        print_table(f"Batches, one helicity, by {method}", HEADER, rows([4, 6, 8], method=method))


def sums():
    print_table(
        "Batches, summed over helicities", HEADER, rows([*range(4, 11), *QUARKS], summed=True)
    )


def alone():
    print_table("One point alone", HEADER, rows([4, 6, 8, 10, 11, 12, 13], alone=True))


def main():
    batches()
    sums()
    alone()
