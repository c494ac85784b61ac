"""Exported libraries, as C, C++ and Fortran programs and ctypes see them."""

import ctypes
import json
import platform
import shutil
import subprocess
from ctypes import POINTER, byref, c_char_p, c_double, c_int, c_size_t, c_void_p
from math import pi, sqrt

import numpy as np
import pytest
from llvmlite.binding import get_host_cpu_features
from processes import TIMEOUT_SECONDS

import colorsum
from colorsum.cli.main import main

# The numbers of the standard's own header, umami.h of MadGraph 7, version 1.3.
SUCCESS, ERROR, NOT_IMPLEMENTED, UNSUPPORTED_INPUT, UNSUPPORTED_OUTPUT = range(5)
UNSUPPORTED_META, MISSING_INPUT, UNKNOWN_PARAMETER = 6, 7, 8
INPUTS = {
    "momenta": (0, np.float64),
    "alpha_s": (1, np.float64),
    "flavor": (2, np.intc),
    "random_color": (3, np.float64),
    "random_helicity": (4, np.float64),
    "random_diagram": (5, np.float64),
    "helicity": (6, np.intc),
    "diagram": (7, np.intc),
}
OUTPUTS = {
    "value": (0, np.float64),
    "squared_diagrams": (1, np.float64),
    "color": (2, np.intc),
    "helicity": (3, np.intc),
    "diagram": (4, np.intc),
}
SPIN_LEGS, SPIN_VECTORS = 17, 18
SQUARED_ORDERS, COLOR_CORRELATED, SPIN_CORRELATED = 14, 15, 16
STRICT = ("-O2", "-Wall", "-Wextra", "-pedantic", "-Werror")


def require(*programs):
    """Skips a test unless libraries can be exported and run here, and these programs exist."""
    if platform.system() != "Linux":
        pytest.skip(f"libraries are exported on Linux only, and this is {platform.system()}")
    if platform.machine() == "x86_64" and not get_host_cpu_features().get("avx2"):
        pytest.skip("this processor lacks the AVX2 of a library's default level")
    for program in programs:
        if shutil.which(program) is None:
            pytest.skip(f"{program} is not installed")


def run(*command, folder=None, **options):
    """The output of a program that must succeed, and say nothing on standard error."""
    done = subprocess.run(
        command, cwd=folder, capture_output=True, timeout=TIMEOUT_SECONDS, **options
    )
    assert (done.returncode, done.stderr.decode()) == (0, ""), done.stdout[-1000:]
    return done.stdout


def star(masses):
    """The point of the example programs, for the masses of the outgoing legs."""
    angles = 2 * np.pi * np.arange(len(masses)) / len(masses)
    energies = np.hypot(100, masses)
    outgoing = np.array([energies, 80 * np.cos(angles), 100 * np.sin(angles), 60 * np.cos(angles)])
    return np.vstack([energies.sum() / 2 * np.array([[1, 0, 0, 1], [1, 0, 0, -1]]), outgoing.T])


def export(folder, *arguments):
    require("cc")
    assert main(["export", *map(str, arguments), "-o", str(folder)]) == 0
    name = arguments[arguments.index("--name") + 1] if "--name" in arguments else "colorsum"
    return Library(folder, name)


class StatusError(Exception):
    def __init__(self, status, message):
        super().__init__(message)
        self.status = status


def refused(status, message, call, *arguments, **options):
    with pytest.raises(StatusError, match=message) as caught:
        call(*arguments, **options)
    assert caught.value.status == status


class Library:
    def __init__(self, folder, name="colorsum"):
        self.folder, self.path = folder, folder / f"lib{name}.so"
        self.index = json.loads((folder / f"{name}.json").read_text())
        self.processes = [entry["process"] for entry in self.index["processes"]]
        self.helicities = np.array(self.index["helicities"])
        names = self.processes[0].replace("~", "").replace(">", "").split()
        masses = zip(names, self.index["masses"], strict=True)
        self.masses = {n: m for n, m in masses if m and n not in ("w+", "w-", "z", "h")}
        self.electroweak = self.index["electroweak"]
        self.c = c = ctypes.CDLL(str(self.path))
        c.colorsum_message.restype, c.colorsum_message.argtypes = c_char_p, [c_void_p]
        c.umami_matrix_element.argtypes = [
            *(c_void_p, c_size_t, c_size_t, c_size_t),
            *(c_size_t, c_void_p, c_void_p) * 2,
        ]
        first, last = [c_void_p, c_int, c_size_t, c_void_p], [c_void_p, c_double, c_void_p]
        c.colorsum_values.argtypes = c.colorsum_color_correlated.argtypes = first + last
        c.colorsum_pair_correlated.argtypes = [*first, c_int, c_int, *last]
        c.colorsum_spin_tensor.argtypes = [*first, c_int, c_int, *last]
        c.colorsum_spin_correlated.argtypes = [*first, c_int, c_void_p, *last]
        c.umami_set_parameter.argtypes = [c_void_p, c_char_p, c_double, c_double]
        c.umami_get_parameter.argtypes = [c_void_p, c_char_p, *[POINTER(c_double)] * 2]

    def points(self, count, seed=1):
        return colorsum.rambo(self.processes[0], count, seed=seed, masses=self.masses)

    def evaluator(self, flavor, method="auto", nc=None):
        return colorsum.Evaluator(
            self.processes[flavor],
            method,
            nc=self.index["nc"] if nc is None else nc,
            masses=self.masses,
            electroweak=self.electroweak,
        )

    def expected(self, momenta, flavors=0, helicities=None, alpha_s=0.118):
        """By `Evaluator`; `helicities` are indices."""
        count = len(momenta)
        flavors, values = np.broadcast_to(flavors, count), np.zeros(count)
        g_s = sqrt(4 * pi) * np.broadcast_to(np.sqrt(alpha_s), count)
        for flavor in np.unique(flavors):
            of_flavor = flavors == flavor
            signs = None if helicities is None else self.helicities[helicities][of_flavor]
            values[of_flavor] = self.evaluator(flavor).squared(
                momenta[of_flavor], signs, g_s[of_flavor], True
            )
        return values

    def assert_values(self, found, momenta, flavors=0, helicities=None, alpha_s=0.118):
        """To 1e-12. A helicity with a tiny share of the sum has lost digits to cancellation."""
        expected = self.expected(momenta, flavors, helicities, alpha_s)
        floor = 1e-4 * self.expected(momenta, flavors, None, alpha_s) * (expected > 0)
        assert (abs(np.array(found) - expected) <= 1e-12 * np.maximum(expected, floor)).all()

    def check(self, status, handle=None):
        if status != SUCCESS:
            raise StatusError(status, self.c.colorsum_message(handle).decode())

    def open(self, card=""):
        handle = c_void_p()
        self.check(self.c.umami_initialize(byref(handle), str(card).encode()))
        return Handle(self, handle)


class Handle:
    def __init__(self, library, pointer):
        self.library, self.c, self.pointer = library, library.c, pointer

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.library.check(self.c.umami_free(self.pointer))

    def check(self, status):
        self.library.check(status, self.pointer)

    def raw(self, count, stride, offset, inputs, outputs):
        """Arrays, or None, by the number of their key."""
        lists = []
        for arrays in (inputs, outputs):
            pointers = [None if array is None else array.ctypes.data for array in arrays.values()]
            size = len(arrays)
            lists += [size, (c_int * size)(*arrays), (c_void_p * size)(*pointers)]
        self.check(self.c.umami_matrix_element(self.pointer, count, stride, offset, *lists))

    def call(self, momenta, *wanted, offset=0, count=None, **given):
        """The outputs that are named, or else the values."""
        size = len(momenta)
        given = {name: np.broadcast_to(value, size) for name, value in given.items()}
        inputs = {
            INPUTS[name][0]: np.ascontiguousarray(array, INPUTS[name][1])
            for name, array in (given | {"momenta": momenta.T}).items()
        }
        outputs = {OUTPUTS[n][0]: np.full(size, -7, OUTPUTS[n][1]) for n in wanted or ["value"]}
        self.raw(size - offset if count is None else count, size, offset, inputs, outputs)
        return tuple(outputs.values()) if len(wanted) > 1 else next(iter(outputs.values()))

    def values(self, momenta, flavor=0, signs=None, alpha_s=0.118):
        return self._in_rows(self.c.colorsum_values, (), momenta, flavor, signs, alpha_s)

    def color_correlated(self, momenta, flavor=0, signs=None, alpha_s=0.118):
        function, shape = self.c.colorsum_color_correlated, (momenta.shape[1],) * 2
        return self._in_rows(function, shape, momenta, flavor, signs, alpha_s)

    def spin_correlated(self, momenta, leg, vectors, flavor=0, signs=None, alpha_s=0.118):
        function, vectors = self.c.colorsum_spin_correlated, np.ascontiguousarray(vectors)
        spin = leg, vectors.ctypes.data
        return self._in_rows(function, momenta.shape[1:2], momenta, flavor, signs, alpha_s, *spin)

    def pair_correlated(self, momenta, leg, spectator, flavor=0, signs=None, alpha_s=0.118):
        function = self.c.colorsum_pair_correlated
        return self._in_rows(function, (), momenta, flavor, signs, alpha_s, leg, spectator)

    def spin_tensor(self, momenta, leg, spectator=-1, flavor=0, signs=None, alpha_s=0.118):
        function = self.c.colorsum_spin_tensor
        return self._in_rows(function, (4, 4), momenta, flavor, signs, alpha_s, leg, spectator)

    def _in_rows(self, function, shape, momenta, flavor, signs, alpha_s, *spin):
        momenta, values = np.ascontiguousarray(momenta), np.full((len(momenta), *shape), -7.0)
        signs = None if signs is None else np.ascontiguousarray(signs, np.intc)
        arrays = momenta.ctypes.data, *spin, None if signs is None else signs.ctypes.data
        self.check(
            function(self.pointer, flavor, len(values), *arrays, alpha_s, values.ctypes.data)
        )
        return values

    def set(self, name, value):
        self.check(self.c.umami_set_parameter(self.pointer, name.encode(), value, 0))

    def get(self, name):
        value = c_double()
        self.check(self.c.umami_get_parameter(self.pointer, name.encode(), byref(value), None))
        return value.value
