"""The working tree beside a release from git history, each in its own process, timed in turns."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median

from measuring import instruction_sets, print_table, time_text

from colorsum.comparison import alternating
from colorsum.evaluate.process import Process

ROOT = Path(__file__).parents[1]
RELEASE = os.environ.get("COLORSUM_RELEASE", "a411333")
HEADER = ["process", "instructions", "now", f"release {RELEASE}", "speed-up"]

ONE_LINE = [f"u u~ > {gluons}g" for gluons in range(4, 9)]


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


@contextmanager
def worker(environment):
    """A function that has one job timed."""
    command = [sys.executable, "-P", Path(__file__).with_name("worker.py")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=os.environ | environment, **pipes) as process:

        def ask(**job):
            print(json.dumps(job), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield ask


def row(both, process, summed=False, alone=False, method="auto", rounds=9):
    legs = Process.parse(process).legs
    job = {"process": process, "method": method, "legs": legs, "points": None if alone else 8}
    job["helicities"] = None if summed else alternating(legs)
    (_, now), (_, then) = (ask(**job, seconds=0) for ask in both)
    if abs(now / then - 1) > 1e-9:
        raise SystemExit(f"{process}: {now} now, but {then} in the release")
    while not alone and job["points"] < 2**16 and both[0](**job, seconds=0)[0] < 0.02:
        job["points"] *= 2
    times = [[ask(**job, seconds=0.06)[0] for ask in both] for _ in range(rounds)]
    now, then = (median(own) / (job["points"] or 1) for own in zip(*times, strict=True))
    return [time_text(now), time_text(then), f"{median(b / a for a, b in times):.2f}×"]


def rows(processes, **options):
    for name, environment in instruction_sets().items():
        with ExitStack() as stack:
            paths = {}, {"PYTHONPATH": str(installed())}
            both = [stack.enter_context(worker(environment | path)) for path in paths]
            for process in processes:
                yield [process, name, *row(both, process, **options)]


def main():
    print_table("Batches, one helicity", HEADER, rows(range(4, 12)))
    print_table(
        "Batches, summed over helicities", HEADER, rows([*range(4, 11), *ONE_LINE], summed=True)
    )
    print_table("One point alone", HEADER, rows([4, 6, 8, 10, 11, 12, 13], alone=True, rounds=5))
    for method in ("trace-direct", "adjoint-direct", "trace-fft", "multiplet"):
        print_table(f"Batches, one helicity, by {method}", HEADER, rows([4, 6, 8], method=method))
