"""Timing calls, running fresh processes, and printing Markdown tables."""

import json
import os
import platform
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from textwrap import dedent
from time import perf_counter

from colorsum.comparison import format_seconds

PEAK_MEMORY = """
def peak_bytes():
    import resource, sys
    if sys.platform == "linux":  # ru_maxrss would start from the parent's size
        return 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
"""


def seconds_of(call):
    start = perf_counter()
    call()
    return perf_counter() - start


def median_times(*calls, seconds=2.0, rounds=5):
    """The median time of each call. The calls take turns, so that they see the same noise."""
    times, start = [[] for _ in calls], perf_counter()
    while len(times[0]) < rounds or perf_counter() - start < seconds:
        for call, of_call in zip(calls, times, strict=True):
            first = seconds_of(call)
            # A quick call is repeated, so that it is not timed in a cache that its rival filled.
            of_call.append(median([first, *(seconds_of(call) for _ in range(int(0.02 / first)))]))
    return [median(of_call) for of_call in times]


def batch_size(call_with_points, seconds=0.05, most=100_000):
    """A multiple of eight points that takes about `seconds`."""
    points = 8
    call_with_points(points)
    while points < most and seconds_of(lambda: call_with_points(points)) < seconds / 2:  # noqa: B023
        points *= 2
    return points


def in_fresh_process(code, **environment):
    """Run `code`, which may set `result`. Returns that, the wall time and the peak memory."""
    program = f"{PEAK_MEMORY}\nresult = None\n{dedent(code)}\nimport json\n"
    program += "print(json.dumps([result, peak_bytes()]))"
    start = perf_counter()
    output = subprocess.run(
        [sys.executable, "-P", "-c", program],
        env=os.environ | {name: str(value) for name, value in environment.items()},
        check=True,
        stdout=subprocess.PIPE,
        text=True,
    ).stdout
    result, peak = json.loads(output.splitlines()[-1])
    return result, perf_counter() - start, peak


def time_text(seconds):
    return format_seconds(seconds).replace("us", "µs")


def memory_text(size):
    return f"{size / 2**20:.3g} MiB" if size < 999 * 2**20 else f"{size / 2**30:.2f} GiB"


def print_table(title, header, rows):
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def picture_path(name):
    """In `build/`, unless COLORSUM_PICTURES names another folder, such as `docs`."""
    folder = Path(__file__).parents[1] / os.environ.get("COLORSUM_PICTURES", "build/pictures")
    folder.mkdir(parents=True, exist_ok=True)
    print(f"\nThe picture is {folder / name}")
    return folder / name


def hardware():
    import llvmlite.binding
    import numba

    info = Path("/proc/cpuinfo")
    text = info.read_text() if info.exists() else ""
    model = text.partition("model name")[2].split("\n")[0].strip("\t :") or platform.processor()
    return (
        f"{model} ({llvmlite.binding.get_host_cpu_name()}), {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, numba {numba.__version__}"
    )


def instruction_sets():
    """The environment in which numba makes code for each instruction set of this processor."""
    import llvmlite.binding

    features = llvmlite.binding.get_host_cpu_features()
    if features.get("avx512f"):
        return {"AVX-512": {}, "AVX2": {"NUMBA_CPU_NAME": "znver3", "NUMBA_CPU_FEATURES": ""}}
    return {"AVX2" if features.get("avx2") else "native": {}}


@contextmanager
def worker(environment, script="worker.py"):
    """A function that has one job timed."""
    command = [sys.executable, "-P", Path(__file__).with_name(script)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with on_one_core(), subprocess.Popen(command, env=os.environ | environment, **pipes) as process:

        def ask(**job):
            print(json.dumps(job), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield ask


@contextmanager
def on_one_core():
    """Cores differ in speed, so rivals take the same one. Child processes inherit it."""
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    if cores:
        os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        if cores:
            os.sched_setaffinity(0, cores)


def for_each_instruction_set(module, call):
    """The name of each instruction set, and the JSON result of `module.call` in a new process."""
    code = f"""
        import sys
        sys.path.insert(0, {str(Path(__file__).parent)!r})
        import {module}
        result = {module}.{call}
    """
    for name, environment in instruction_sets().items():
        yield name, in_fresh_process(code, **environment)[0]
