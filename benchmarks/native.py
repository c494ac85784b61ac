"""Exported libraries: beside `Evaluator` at the same instruction set, and the time to export."""

import ctypes
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from measuring import (
    batch_size,
    in_fresh_process,
    instruction_sets,
    median_times,
    memory_text,
    print_table,
    time_text,
)
from startup import command

import colorsum
from colorsum.export.building import export_library

PROCESSES = ("g g > 2g", "g g > 4g", "g g > 6g", "u d > u d g g", "g g > t t~ g g")
CPUS = {"AVX-512": "x86-64-v4", "AVX2": "x86-64-v3", "native": "native"}

# Calls are repeated in C, so that no time of Python's is in a single event.
DRIVER = """
#include "colorsum.h"
int drive(UmamiHandle handle, size_t events, size_t at_once, size_t input_count,
          const UmamiInputKey *input_keys, const void *const *inputs, size_t output_count,
          void *const *outputs) {
    const UmamiOutputKey keys[] = {UMAMI_OUT_MATRIX_ELEMENT, UMAMI_OUT_HELICITY_INDEX,
                                   UMAMI_OUT_COLOR_INDEX};
    int status = 0;
    for (size_t offset = 0; offset < events; offset += at_once)
        status |= umami_matrix_element(handle, at_once, events, offset, input_count, input_keys,
                                       inputs, output_count, keys, outputs);
    return status;
}
"""
MOMENTA, RANDOM_COLOR, RANDOM_HELICITY, HELICITY = 0, 3, 4, 6


class Library:
    def __init__(self, process, cpu, folder):
        export_library([process], folder, cpu=cpu)
        (folder / "driver.c").write_text(DRIVER)
        compiling = "cc -O2 -shared -fPIC driver.c -o driver.so"
        subprocess.run(compiling.split(), cwd=folder, check=True)
        self._library = ctypes.CDLL(folder / "libcolorsum.so", ctypes.RTLD_GLOBAL)
        self._drive, self._handle = ctypes.CDLL(folder / "driver.so").drive, ctypes.c_void_p()
        if self._library.umami_initialize(ctypes.byref(self._handle), b""):
            raise RuntimeError("the library does not run here")

    def job(self, momenta, at_once, inputs, outputs=1):
        """A call that returns the values."""
        inputs = {MOMENTA: momenta.T.copy(), **inputs}
        results = [np.zeros(len(momenta)) for _ in range(outputs)]
        sources, targets = (
            (ctypes.c_void_p * 3)(*(array.ctypes.data for array in arrays))
            for arrays in (inputs.values(), results)
        )
        sizes = map(ctypes.c_size_t, (len(momenta), at_once, len(inputs)))
        arguments = *sizes, (ctypes.c_int * 3)(*inputs), sources, ctypes.c_size_t(outputs), targets

        def call(_alive=inputs):
            if self._drive(self._handle, *arguments):
                raise RuntimeError("the library reports an error")
            return results[0]

        return call


def measure(process, cpu):
    """Seconds per event. It needs a process of its own, whose numba compiles for `cpu`."""
    with tempfile.TemporaryDirectory() as folder:
        library = Library(process, cpu, Path(folder))
    evaluator, random = colorsum.Evaluator(process), np.random.default_rng(1)
    p = colorsum.rambo(process, 2**13, seed=1)
    squared = partial(evaluator.squared, g_s=np.sqrt(4 * np.pi * 0.118), average=True)
    # One helicity for all, the largest of the first point's.
    legs = p.shape[1]
    every = 2 * (np.arange(2**legs)[:, None] >> np.arange(legs)[::-1] & 1) - 1
    index = int(squared(np.tile(p[0], (len(every), 1, 1)), every).argmax())

    times = []
    for signs in (every[index], None):
        some = p[: batch_size(lambda n: squared(p[:n], signs), most=len(p))]  # noqa: B023
        inputs = {} if signs is None else {HELICITY: np.full(len(some), index, np.intc)}
        calls = [partial(squared, some, signs), library.job(some, len(some), inputs)]
        np.testing.assert_allclose(calls[1](), calls[0](), rtol=1e-8)
        calls.append(library.job(some, 1, inputs))
        if signs is None:
            numbers = {key: random.random(len(some)) for key in (RANDOM_HELICITY, RANDOM_COLOR)}
            calls.append(library.job(some, len(some), numbers, outputs=3))
        times += [seconds / len(some) for seconds in median_times(*calls)]
    return times


def speed_rows():
    for name, environment in instruction_sets().items():
        for process in PROCESSES:
            code = f"""
                import sys
                sys.path.insert(0, {str(Path(__file__).parent)!r})
                import native
                result = native.measure({process!r}, {CPUS[name]!r})
            """
            times = in_fresh_process(code, **environment)[0]
            for kind, (python, batch, single, *drawn) in ("one", times[:3]), ("all", times[3:]):
                texts = [time_text(python), time_text(batch), f"{batch / python:.2f}"]
                texts += time_text(single), time_text(*drawn) if drawn else ""
                yield [process, name, kind, *texts]


def export_rows():
    with tempfile.TemporaryDirectory() as folder:
        for label in ("with an empty kernel cache", "again"):
            code = command(f"export 8 -o {folder}")
            _, seconds, peak = in_fresh_process(code, NUMBA_CACHE_DIR=Path(folder, "cache"))
            size = Path(folder, "libcolorsum.so").stat().st_size
            yield [f"8 gluons, {label}", time_text(seconds), memory_text(peak), memory_text(size)]


def main():
    header = ["process", "instructions", "helicities", "`Evaluator`", "library", "ratio"]
    header += ["one event a call", "with both draws"]
    print_table("Exported libraries, time per event", header, speed_rows())
    print_table("`colorsum export`", ["job", "time", "peak memory", "library"], export_rows())
