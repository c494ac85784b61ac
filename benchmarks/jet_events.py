"""The time to 1000 unweighted events by `examples/jets.py`, and the library's share of it.

It needs madspace and pythia8mc, whose wheel has the parton densities. Times are processor times.
"""

import ctypes
import json
import runpy
import subprocess
import sys
import tempfile
from importlib.metadata import files
from itertools import product
from pathlib import Path
from time import process_time

from measuring import print_table, time_text

from colorsum.export.building import export_library

EXAMPLE = Path(__file__).parents[1] / "examples" / "jets.py"
GRID = "NNPDF31_lo_as_0118_0000.dat"

# MadSpace loads this in place of the library, and finds all other functions in that.
STOPWATCH = """
#include <time.h>
#include "NAME.h"
double seconds, points;
static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}
UmamiStatus umami_matrix_element(UmamiHandle handle, size_t count, size_t stride, size_t offset,
        size_t input_count, const UmamiInputKey *input_keys, const void *const *inputs,
        size_t output_count, const UmamiOutputKey *output_keys, void *const *outputs) {
    double start = now();
    UmamiStatus status = NAME_matrix_element(handle, count, stride, offset, input_count,
        input_keys, inputs, output_count, output_keys, outputs);
    seconds += now() - start, points += count;
    return status;
}
"""


def measure(jets, others, folder):
    sys.path.append(str(EXAMPLE.parent))  # for the example's own parts
    example = runpy.run_path(str(EXAMPLE))
    (grid,) = (each.locate() for each in files("pythia8mc") if each.name == GRID)
    arguments = jets, grid, "--with", others, "-o", folder / "jets.lhe"
    options = example["parse"](list(map(str, arguments)))
    process, name = example["process_of"](options), f"jets{jets}_{len(others)}"
    export_library([process], folder, name=name)
    (folder / "stopwatch.c").write_text(STOPWATCH.replace("NAME", name))
    compiling = f"cc -shared -fPIC stopwatch.c -L. -l{name} -Wl,-rpath,$ORIGIN -o libcolorsum.so"
    subprocess.run(compiling.split(), cwd=folder, check=True)
    stopwatch = ctypes.CDLL(folder / "libcolorsum.so")
    listed = json.loads((folder / f"{name}.json").read_text())
    coupling = example["strong_coupling"](options.grid, 0.118, folder)

    start = process_time()
    example["generate"](options, folder, listed, coupling)
    total = process_time() - start
    ours, points = (ctypes.c_double.in_dll(stopwatch, name).value for name in ("seconds", "points"))
    times = time_text(total), time_text(ours), f"{ours / total:.0%}"
    return [process, len(listed["processes"]), f"{points:,.0f}", *times]


def main():
    rows = []
    for others, jets in product(("", "e+ e-"), (2, 3, 4)):
        with tempfile.TemporaryDirectory() as folder:
            rows.append(measure(jets, others, Path(folder)))
    header = ["process", "subprocesses", "points", "time", "in the library", "its share"]
    print_table("1000 unweighted events", header, rows)
