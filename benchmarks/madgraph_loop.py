"""`colorsum_color_sum` beside the loop over a color matrix that MadGraph writes, both from C.

The loop runs over the upper triangle of whole numbers, whose entries off the diagonal are doubled.
It is compiled for this processor, and may reorder its sums, which lets it use vector instructions.
"""

import ctypes
import subprocess
import tempfile
from functools import partial
from itertools import permutations
from pathlib import Path

import numpy as np
from measuring import median_times, print_table, time_text

import colorsum
from colorsum.export.building import export_tensors

GLUONS = range(4, 8)
BATCH = 64

DRIVER = """
#include "colorsum.h"
int by_library(UmamiHandle handle, int flavor, int at_once, int count, int size,
               const double *amplitudes, double *values) {
    int status = 0;
    for (int first = 0; first < count; first += at_once)
        status |= colorsum_color_sum(handle, flavor, at_once, amplitudes + 2 * size * first,
                                     values + first);
    return status;
}
"""
LOOP = """
void by_loop(const int *triangle, int count, int size, const double *amplitudes, double *values) {
    for (int event = 0; event < count; event++, amplitudes += 2 * size) {
        const int *entry = triangle;
        double sum = 0;
        for (int i = 0; i < size; entry += size - i++) {
            double real = 0, imaginary = 0;
            for (int j = i; j < size; j++) {
                real += entry[j - i] * amplitudes[2 * j];
                imaginary += entry[j - i] * amplitudes[2 * j + 1];
            }
            sum += real * amplitudes[2 * i] + imaginary * amplitudes[2 * i + 1];
        }
        values[event] = sum;
    }
}
"""


def texts(gluons):
    """One quark line, as in g g > t t~ + gluons."""
    orders = permutations(range(3, 3 + gluons))
    return [f"T({','.join(map(str, order))},1,2)" for order in orders]


def triangle(gluons):
    """Its whole numbers, and their denominator. An entry depends on the relative order alone."""
    basis, denominator = colorsum.open_tables().basis_of(texts(gluons)), 6**gluons // 3
    units, orders = np.eye(len(basis), dtype=np.int8), np.array(list(permutations(range(gluons))))
    digits, by_order = gluons ** np.arange(gluons), np.zeros(gluons**gluons, np.intc)
    by_order[orders @ digits] = np.rint(denominator * basis.color_sum(units[0], units).real)
    rows = [2 * by_order[np.argsort(order)[orders[i:]] @ digits] for i, order in enumerate(orders)]
    for row in rows:
        row[0] //= 2
    return np.concatenate(rows), denominator


def compiled(folder, name, source, *flags):
    (folder / f"{name}.c").write_text(source)
    subprocess.run(["cc", "-O3", "-fPIC", "-c", f"{name}.c", *flags], cwd=folder, check=True)
    subprocess.run(["cc", "-shared", f"{name}.o", "-o", f"{name}.so"], cwd=folder, check=True)
    return ctypes.CDLL(folder / f"{name}.so")


def address(array):
    return array.ctypes.data_as(ctypes.c_void_p)


def rows(folder):
    files = [folder / f"{gluons}.txt" for gluons in GLUONS]
    for gluons, file in zip(GLUONS, files, strict=True):
        file.write_text("\n".join(texts(gluons)))
    export_tensors(files, folder, cpu="native")
    library, handle = ctypes.CDLL(folder / "libcolorsum.so", ctypes.RTLD_GLOBAL), ctypes.c_void_p()
    if library.umami_initialize(ctypes.byref(handle), b""):
        raise RuntimeError("the library does not run here")
    by_library = compiled(folder, "driver", DRIVER).by_library
    by_loop = compiled(folder, "loop", LOOP, "-march=native", "-ffast-math").by_loop
    for flavor, gluons in enumerate(GLUONS):
        (entries, denominator), size = triangle(gluons), len(texts(gluons))
        count = BATCH * max(1, 240 // size)
        amplitudes = np.random.default_rng(1).normal(size=(count, size, 2))
        values = np.zeros((3, count))
        arguments = [(count, size, address(amplitudes), address(results)) for results in values]
        times = median_times(
            partial(by_loop, address(entries), *arguments[0]),
            partial(by_library, handle, flavor, 1, *arguments[1]),
            partial(by_library, handle, flavor, BATCH, *arguments[2]),
        )
        np.testing.assert_allclose(values[1:] * denominator, values[[0, 0]], rtol=1e-10)
        yield [size, *(time_text(each / count) for each in times), f"{times[0] / times[1]:.1f}"]


def main():
    header = ["tensors", "MadGraph's loop", "one vector a call", f"{BATCH} a call"]
    with tempfile.TemporaryDirectory() as folder:
        title = "Color sums from C, time per vector"
        print_table(title, [*header, "loop / one vector"], rows(Path(folder)))
