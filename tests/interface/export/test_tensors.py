"""`colorsum export --tensors`: color sums of the caller's amplitudes, from C and Fortran."""

import ctypes
import json
import re
import shlex
import shutil
from ctypes import byref, c_char_p, c_int, c_size_t, c_void_p
from itertools import permutations
from pathlib import Path

import exported as umami
import numpy as np
import pytest
from exported import STRICT, StatusError, refused, require, run

import colorsum
from colorsum.cli.main import main

DATA = Path(__file__).parents[2] / "data"
REFERENCE = json.loads((DATA / "reference_tensors.json").read_text())
SEXTETS = json.loads((DATA / "reference_sextets.json").read_text())
CASES = [case for case in REFERENCE if "tensors" in case and case.get("nc", 3) == 3]
#: Long enough for the transform: one quark line and six gluons.
SHUFFLED = [
    f"T({','.join(order)},1,2)"
    for order in np.random.default_rng(1).permutation(list(permutations("345678")))
]


def matrix_of(case):
    if "numerators" in case:
        return np.array(case["numerators"]) / case["denominator"]
    return np.array(case["color_matrix"]) @ [1, 1j]


def squares(amplitudes, matrix):
    return np.einsum("...i,ij,...j", amplitudes.conj(), matrix, amplitudes).real


def random_amplitudes(*shape):
    return np.random.default_rng(1).normal(size=(*shape, 2)) @ [1, 1j]


class Sums:
    """A library of these lists of tensors, with a handle."""

    def __init__(self, folder, lists, *options):
        require("cc")
        self.folder, files = folder, [folder / f"{number}.txt" for number in range(len(lists))]
        for file, texts in zip(files, lists, strict=True):
            file.write_text("\n".join(texts))
        assert main(["export", "--tensors", *map(str, files), "-o", str(folder), *options]) == 0
        self.c, self.handle = ctypes.CDLL(str(*folder.glob("*.so"))), c_void_p()
        self.c.colorsum_message.restype = c_char_p
        self.c.colorsum_color_sum.argtypes = [c_void_p, c_int, c_size_t, c_void_p, c_void_p]
        self.c.colorsum_interference.argtypes = [c_void_p, c_int, c_size_t, *[c_void_p] * 3]
        self.check(self.c.umami_initialize(byref(self.handle), b""))

    def check(self, status):
        if status != umami.SUCCESS:
            raise StatusError(status, self.c.colorsum_message(self.handle).decode())

    def __call__(self, flavor, amplitudes):
        values = np.full(len(amplitudes), -7.0)
        arrays = amplitudes.ctypes.data, values.ctypes.data
        self.check(self.c.colorsum_color_sum(self.handle, flavor, len(values), *arrays))
        return values

    def interference(self, flavor, a, b):
        values = np.full(len(a), -7j)
        arrays = (array.ctypes.data for array in (a, b, values))
        self.check(self.c.colorsum_interference(self.handle, flavor, len(values), *arrays))
        return values


@pytest.fixture(scope="module")
def sums(tmp_path_factory):
    return Sums(tmp_path_factory.mktemp("sums"), [*(case["tensors"] for case in CASES), SHUFFLED])


@pytest.mark.parametrize("flavor", range(len(CASES)))
def test_sums_are_those_of_the_reference_matrices(sums, flavor):
    matrix, tensors = matrix_of(CASES[flavor]), c_int()
    assert sums.c.colorsum_tensor_count(flavor, byref(tensors)) == umami.SUCCESS
    assert tensors.value == len(matrix)
    for count in (0, 1, 2, 3, 9, 1001):
        amplitudes = random_amplitudes(count, len(matrix))
        np.testing.assert_allclose(sums(flavor, amplitudes), squares(amplitudes, matrix), 1e-11)


@pytest.mark.parametrize("flavor", range(len(CASES)))
def test_interferences_are_those_of_the_reference_matrices(sums, flavor):
    matrix = matrix_of(CASES[flavor])
    for count in (0, 1, 2, 3, 101):
        a, b = random_amplitudes(2, count, len(matrix))
        for first, second, scale in (a, b, 1), (a, a, 1), (1e-200 * a, 1e190 * b, 1e-10):
            expected = np.einsum("ni,ij,nj->n", first.conj(), matrix, second)
            found = sums.interference(flavor, first, second)
            np.testing.assert_allclose(found, expected, 0, 1e-12 * scale * np.trace(matrix).real)
        assert not sums.interference(flavor, a, 0 * b).any()


def test_sextets_epsilons_and_unusual_lists(tmp_path):
    known = [case for case in SEXTETS if "tensors" in case and case.get("nc", 3) == 3]
    lists = [(case["tensors"], np.array(case["color_matrix"])) for case in known]
    lists += [(["ColorOne()"], np.eye(1)), (["Tr(1,2,3,4,5) - Tr(1,5,4,3,2)"], np.eye(1) * 55 / 6)]
    far_apart = ["1000000000 T(1,2,3,4)", "0.000000001 T(2,1,3,4)"]
    summer = Sums(tmp_path, [*(texts for texts, _ in lists), far_apart])
    for flavor, (_, matrix) in enumerate(lists):
        for count in (1, 9):
            a, b = random_amplitudes(2, count, len(matrix))
            expected = np.einsum("ni,ij,nj->n", a.conj(), matrix, b)
            np.testing.assert_allclose(summer(flavor, a), squares(a, matrix), 1e-11)
            np.testing.assert_allclose(summer.interference(flavor, a, b), expected, 1e-11)
    a, b = np.array([[[1e-9, 0]], [[0, 1e9]]], complex)
    assert summer.interference(len(lists), a, b) == pytest.approx([-2 / 3], rel=1e-13)


def test_a_bad_amplitude_of_an_interference_is_named(sums):
    for vector, value, cause in [
        (0, np.nan, r"amplitude 2 \(counting from 0\) of a is NaN or infinite"),
        (1, complex(0, np.inf), "amplitude 2 .* of b "),
        (..., 1e200, "the result overflows"),
    ]:
        pair = random_amplitudes(2, 9, 720)
        pair[vector, 5, 2] = value
        refused(umami.ERROR, f"^event 5: {cause}", sums.interference, len(CASES), *pair)


def test_a_long_list_in_any_order_gives_our_own_matrix_element(sums):
    evaluator, p = colorsum.Evaluator("u~ u > 6g"), colorsum.rambo(8, 11, seed=1)
    texts = [f"T({','.join(str(leg + 1) for leg in label[1:-1])},1,2)" for label in evaluator.basis]
    order = [texts.index(text) for text in SHUFFLED]
    # Each gluon's generator is smaller by the root of 2 in MadGraph's normalization.
    amplitudes = np.ascontiguousarray(8 * evaluator.amplitudes(p, "+-+-+-+-")[:, order])
    for count in (1, 11):
        expected = evaluator.squared(p[:count], "+-+-+-+-")
        assert expected.all()
        np.testing.assert_allclose(sums(len(CASES), amplitudes[:count]), expected, 1e-11)


def test_the_json_file_lists_the_tensors(sums):
    files = json.loads((sums.folder / "colorsum.json").read_text())["files"]
    assert sums.c.colorsum_flavor_count() == len(files) == len(CASES) + 1
    assert (files[-1]["tensor_count"], files[-1]["tensors"]) == (720, SHUFFLED)


@pytest.mark.parametrize(("flavor", "length"), [(0, 3), (len(CASES), 720)])
@pytest.mark.parametrize("count", [2, 50])
def test_a_bad_amplitude_is_named(sums, flavor, length, count):
    good = random_amplitudes(count, length)
    expected = sums(flavor, good)
    for value, cause in [
        (np.nan, r"amplitude 2 \(counting from 0\) is NaN or infinite"),
        (complex(0, np.inf), "amplitude 2 "),
        (1e200, "the result overflows"),
    ]:
        bad = good.copy()
        bad[-1, 2] = value
        refused(umami.ERROR, f"^event {count - 1}: {cause}", sums, flavor, bad)
    assert (sums(flavor, good) == expected).all()


def test_bad_arguments_and_the_other_sort_of_library(sums, handle):
    c, room = sums.c, np.zeros(16)
    refused(umami.ERROR, "the flavor index is -1", sums, -1, room)
    status = c.colorsum_color_sum(sums.handle, 0, 1, None, room.ctypes.data)
    refused(umami.ERROR, "amplitudes is a null pointer", sums.check, status)
    status = c.umami_get_parameter(sums.handle, b"nc", c_void_p(room.ctypes.data), None)
    refused(umami.NOT_IMPLEMENTED, "has only color sums", sums.check, status)
    status = handle.c.colorsum_color_sum(handle.pointer, 0, c_size_t(0), None, None)
    refused(umami.NOT_IMPLEMENTED, "export a library with --tensors", handle.check, status)


def test_options_reach_the_library_and_it_compiles_without_warnings(tmp_path, monkeypatch):
    monkeypatch.setenv("CC", "cc -Wall -Wextra -Werror")
    case = next(case for case in REFERENCE if case.get("nc") == 4)
    loops = Sums(tmp_path, [case["tensors"]], "--nc", "4", "--name", "loops")
    amplitudes = random_amplitudes(5, len(case["tensors"]))
    np.testing.assert_allclose(loops(0, amplitudes), squares(amplitudes, matrix_of(case)), 1e-11)
    assert loops.c.loops_flavor_count() == 1
    assert "loops_color_sum(" in (tmp_path / "loops_example.f90").read_text()
    assert '"loops_interference"' in (tmp_path / "loops_madgraph.f90").read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "either processes"),
        ("4 --tensors good.txt", "either processes"),
        ("--tensors good.txt --correlations", "--correlations is for processes"),
        ("--tensors good.txt --mass t=1", "--mass is for processes"),
        ("--tensors good.txt --electroweak mz=90", "--electroweak is for processes"),
        ("--tensors good.txt absent.txt", "absent.txt"),
        ("--tensors good.txt bad.txt", "line 2 of bad.txt"),
    ],
)
def test_bad_input_leaves_nothing(arguments, cause, tmp_path, monkeypatch, capsys):
    require("cc")
    monkeypatch.chdir(tmp_path)
    Path("good.txt").write_text("T(1,2,3)")
    Path("bad.txt").write_text("T(1,2,3)\nQ(1,2,3)")
    assert main(["export", *arguments.split(), "-o", "new"]) == 1
    assert cause in capsys.readouterr().err
    assert not Path("new").exists()


@pytest.mark.parametrize("name", ["example.c", "example.f90"])
def test_the_examples_compile_and_give_the_right_values(sums, name, tmp_path):
    shutil.copytree(sums.folder, tmp_path, dirs_exist_ok=True)
    line = re.search(r"(cc|gfortran) .* -o example", (tmp_path / name).read_text())
    require(line[1])
    run(*shlex.split(line[0]), *STRICT, folder=tmp_path)
    printed = run(tmp_path / "example", env={}).decode()
    for value, case in zip(re.findall(r": *(\S+)", printed)[:-1], CASES, strict=True):
        k = 1 + np.arange(len(case["tensors"]))
        expected = squares(1 / k + 1j * (k % 3), matrix_of(case))
        assert float(value) == pytest.approx(expected, rel=1e-11, abs=0)
