"""`colorsum export`: its options, its refusals, and what it leaves in a folder."""

import json
import platform
import shutil
from errno import ENOSPC

import numpy as np
import pytest
from exported import UNSUPPORTED_OUTPUT, StatusError, export, require

from colorsum.cli.main import main
from colorsum.export import processors
from colorsum.export.toolchain import Compiler
from colorsum.tables.store import SHIPPED_TABLES

FILES = {"libcolorsum.so", "colorsum.h", "colorsum.f90", "colorsum.json"}
FILES |= {"example.c", "example.cpp", "example.f90"}
on_x86 = pytest.mark.skipif(platform.machine() != "x86_64", reason="the levels are x86-64's")


@pytest.fixture(autouse=True)
def needs_a_compiler():
    require("cc")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def error_of(capsys, folder, *arguments):
    assert main(["export", *map(str, arguments), "-o", str(folder)]) == 1
    return capsys.readouterr().err


def assert_right(library, counts=(1, 9)):
    with library.open() as handle:
        for count in counts:
            p, random = library.points(count), {"random_helicity": 0.4, "random_color": 0.7}
            values, helicities, _ = handle.call(p, "value", "helicity", "color", **random)
            library.assert_values(values, p)
            given = handle.call(p, helicity=helicities)
            assert given.all()
            library.assert_values(given, p, 0, helicities)


def test_options_reach_the_library(tmp_path, capsys):
    tables = shutil.copy(SHIPPED_TABLES, tmp_path)
    options = "--nc", 5, "--mass", "b=4.75", "--method", "trace-direct", "--tables", tables
    library = export(tmp_path / "new" / "ü 'x\"", "g g > b b~ g", *options, "--json")
    summary = json.loads(capsys.readouterr().out)
    assert (summary["nc"], summary["masses"]) == (5, [0, 0, 4.75, 4.75, 0])
    assert (summary["library"], summary["processes"][0]["method"]) == (
        str(library.path),
        "trace-direct",
    )
    assert set(contents(library.folder)) == FILES
    assert_right(library)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["4", "5"], "same number of legs, but g g > g g has 4 and g g > g g g has 5"),
        (["g g > t t~ g", "g g > g t t~"], "same masses, leg by leg"),
        (["g g > e+ e-"], "e+"),
        (["u g > u g", "--method", "multiplet"], "for gluons only"),
        (["4", "--nc", "1"], "nc"),
        (["4", "--mass", "x=1"], "masses names 'x'"),
        (["p p > 2j", "--flavors", "6"], "flavors must be a whole number from 0 to 5"),
        (["p p > 2j", "--mass", "b=4.75"], "only outgoing quarks may be massive"),
        (["11", "--correlations"], "correlations serve at most 10 partons"),
        (["4", "--name", "3jets"], "a letter and then letters, digits or _"),
        (["4", "--name", "../jets"], "a letter and then letters, digits or _"),
        (["4", "--name", "j" * 25], "at most 24"),
        (["4", "--name", "umami"], "would clash"),
        (["4", "--name", "ISO_C_BINDING"], "would clash"),
        (["4", "--name", "stdlib"], "the system's stdlib.h"),
        (["4", "--name", "features"], "the system's features.h"),
        (["4", "--name", "dl"], "the system's libdl"),
        (["4", "--cpu", "abacus"], "'abacus'"),
        (["4", "--tables", "absent.h5"], "absent.h5"),
    ],
)
def test_bad_arguments_leave_nothing(arguments, cause, tmp_path, capsys):
    assert cause in error_of(capsys, tmp_path / "a" / "b", *arguments)
    assert not contents(tmp_path)


@pytest.mark.parametrize(
    ("environment", "cause"),
    [
        ({"PATH": "", "CC": ""}, "needs a C compiler, and none is on the PATH"),
        ({"CC": "absent-cc -O2"}, "needs a C compiler, and CC names absent-cc"),
        ({"CC": "cc -Wl,--no-such-option"}, "no-such-option"),
    ],
)
def test_a_missing_or_failing_compiler_is_named(environment, cause, tmp_path, capsys, monkeypatch):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert cause in error_of(capsys, tmp_path / "new", "4")
    assert not contents(tmp_path)


def test_other_systems_get_a_clear_message(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(platform, "system", lambda: "Darwin")
    assert "on Linux only, and this is Darwin" in error_of(capsys, tmp_path / "new", "4")
    assert not contents(tmp_path)
    with pytest.raises(pytest.skip.Exception, match="Linux only"):
        export(tmp_path, "4")


def test_the_c_layer_compiles_without_warnings(tmp_path, monkeypatch):
    monkeypatch.setenv("CC", "cc -Wall -Wextra -Werror")
    assert export(tmp_path, "u d > u d").processes == ["u d > u d"]


def test_an_export_replaces_its_own_files_and_no_others(four, tmp_path, capsys):
    shutil.copytree(four.folder, folder := tmp_path / "library")
    for name in ("example.c", "notes.txt"):
        (folder / name).write_text("mine")
    library = export(folder, "u d > u d")
    assert (library.c.colorsum_flavor_count(), library.processes) == (1, ["u d > u d"])
    assert [contents(folder)[name] for name in ("example.c", "notes.txt")] == [b"mine"] * 2

    (folder / "colorsum.h").write_text("mine")
    before = contents(folder)
    assert "colorsum.h is not from an earlier export" in error_of(capsys, folder, "4")
    assert "is not a folder" in error_of(capsys, folder / "notes.txt", "4")
    assert contents(folder) == before


def test_a_full_disk_leaves_the_old_library_whole(four, tmp_path, capsys, monkeypatch):
    shutil.copytree(four.folder, folder := tmp_path / "library")
    before, copy = contents(folder), shutil.copyfile

    def copy_until_full(source, target):
        copy(source, target)
        if target.name.startswith(".colorsum.f90"):
            raise OSError(ENOSPC, "No space left on device")

    monkeypatch.setattr(shutil, "copyfile", copy_until_full)
    assert "No space left" in error_of(capsys, folder, "4")
    assert contents(folder) == before


@on_x86
def test_processors_map_to_levels():
    names = None, "nehalem", "haswell", "skylake-avx512", "AVX512", "generic"
    chosen = [processors.choose_processor(name, Compiler()) for name in names]
    assert [(each.name[6:], len(each.lanes)) for each in chosen] == [
        *[("-v3", 4), ("-v2", 4), ("-v3", 4)],
        *[("-v4", 8), ("-v4", 8), ("", 4)],
    ]


@on_x86
@pytest.mark.parametrize(
    "feature",
    [
        processors.Feature("reserved-bit", 1, 2, 16),
        processors.Feature("unknown-leaf", 0x7FFFFFF, 3, 0),
        processors.Feature("unsaved-registers", 1, 3, 0, saved_state=1 << 31),
    ],
    ids=lambda feature: feature.name,
)
def test_missing_instructions_fail_initializing(feature, tmp_path, monkeypatch):
    monkeypatch.setitem(processors.LEVELS, "x86-64", [feature])
    with pytest.raises(StatusError, match=f"lacks the {feature.name} instructions of x86-64-v3"):
        export(tmp_path, "4").open()


@pytest.mark.long
@pytest.mark.parametrize(
    "arguments",
    [
        ["7", "--method", "multiplet"],
        ["7", "--method", "trace-direct"],
        ["7", "--method", "adjoint-direct"],
        ["7", "--method", "trace-fft", "--nc", "2"],
        ["8", "--cpu", "native"],
        ["g g > t t~ b b~ g", "--mass", "b=4.75", "--cpu", "native"],
        ["u u > u u 4g"],
        pytest.param(["7", "--cpu", "x86-64"], marks=on_x86),
    ],
    ids=" ".join,
)
def test_every_method_and_processor(arguments, tmp_path):
    assert_right(export(tmp_path, *arguments))


@pytest.mark.long
def test_eleven_gluons_leave_their_flows_to_the_function(tmp_path):
    library = export(tmp_path, "11")
    entry = library.index["processes"][0]
    assert (entry["color_count"], entry["color_flows"]) == (3628800, None)
    p = library.points(1)
    with library.open() as handle:
        value, color = handle.call(p, "value", "color", helicity=[682], random_color=0.5)
    np.testing.assert_allclose(value, library.expected(p, 0, [682]), 1e-10)
    amplitudes = library.evaluator(0, "trace-direct").amplitudes(p[0], library.helicities[682])
    shares = np.cumsum(abs(amplitudes) ** 2)
    assert shares[color - 1] < 0.5 * shares[-1] * (1 + 1e-9) < shares[color] * (1 + 2e-9)


@pytest.mark.long
def test_twelve_gluons_have_no_color_flows(tmp_path):
    library = export(tmp_path, "12")
    p = library.points(1)
    with library.open() as handle:
        value = handle.call(p, helicity=[1365])
        with pytest.raises(StatusError) as caught:
            handle.call(p, "color", helicity=[1365])
    assert caught.value.status == UNSUPPORTED_OUTPUT
    np.testing.assert_allclose(value, library.expected(p, 0, [1365]), 1e-10)
