"""Programs in C, C++ and Fortran, with nothing but a copy of the library."""

import platform
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from exported import STRICT, export, require, run, star

CALLERS = Path(__file__).with_name("programs")
COMPILERS = {
    "c": ("cc", "-std=c99", *STRICT, CALLERS / "caller.c"),
    "fortran": (
        *("gfortran", "-std=f2008", *STRICT, "-fcheck=bounds", "-ffpe-trap=invalid,zero,overflow"),
        *("colorsum.f90", CALLERS / "caller.f90"),
    ),
}
COUNT, STRIDE, OFFSET = 701, 740, 13


@pytest.fixture(scope="module", params=COMPILERS)
def caller(request, exported, tmp_path_factory):
    """Compiled once, since the header and the module serve any library."""
    command, folder = COMPILERS[request.param], tmp_path_factory.mktemp("caller") / "build"
    require(command[0])
    shutil.copytree(exported("four").folder, folder)
    linking = "-I.", "-L.", "-lcolorsum", "-lm", "-Wl,-rpath,$ORIGIN"
    run(*command, *linking, "-o", "caller", folder=folder)
    return folder / "caller"


def check_caller(caller, library, folder, *runner):
    for file in (caller, library.path):
        shutil.copy(file, folder)
    random = np.random.default_rng(3)
    momenta, alpha_s = library.points(STRIDE), random.uniform(0.08, 0.3, STRIDE)
    flavors = random.integers(len(library.processes), size=STRIDE, dtype=np.intc)
    helicities = random.integers(len(library.helicities), size=STRIDE, dtype=np.intc)
    numbers, inside = random.random((2, STRIDE)), np.arange(OFFSET, OFFSET + COUNT)
    outside = np.setdiff1d(np.arange(STRIDE), inside)
    momenta[outside], alpha_s[outside], flavors[outside], helicities[outside] = np.nan, -1, -1, -1
    arrays = np.intc([COUNT, STRIDE, OFFSET]), momenta.T, alpha_s, numbers, flavors, helicities
    (folder / "in.bin").write_bytes(b"".join(array.tobytes() for array in arrays))
    (folder / "card.dat").write_text("Block mass\n 6 1.725e+02\n")

    printed = run(*runner, folder / "caller", folder=folder, env={}).decode()
    assert re.fullmatch(r"event 12: leg 0 \(counting from 0\) has a NaN .*\)\n", printed)
    values = np.fromfile(folder / "out.bin", count=2 * STRIDE).reshape(2, -1)
    drawn = np.fromfile(folder / "out.bin", np.intc, offset=values.nbytes).reshape(2, -1)
    assert (values[:, outside] == -7).all()
    assert (drawn[:, outside] == -7).all()
    p, chosen, coupling = momenta[inside], flavors[inside], alpha_s[inside]
    for found, signs in zip(values, (None, helicities[inside]), strict=True):
        library.assert_values(found[inside], p, chosen, signs, coupling)
    with library.open() as handle:
        given = {"random_helicity": numbers[0, inside], "random_color": numbers[1, inside]}
        assert (
            drawn[:, inside] == handle.call(p, "helicity", "color", flavor=chosen, **given)
        ).all()


@pytest.mark.parametrize("name", ["four", "six", "tops"])
def test_programs_reproduce_the_evaluator(caller, exported, name, tmp_path):
    check_caller(caller, exported(name), tmp_path)


@pytest.mark.parametrize("caller", ["c"], indirect=True)
def test_nothing_leaks_and_no_memory_is_misused(caller, exported, tmp_path):
    require("valgrind")
    options = "--quiet", "--leak-check=full", "--errors-for-leak-kinds=all", "--error-exitcode=1"
    check_caller(caller, exported("six"), tmp_path, shutil.which("valgrind"), *options)


def built_example(library, name, folder):
    """By the compile line in its first comment."""
    shutil.copytree(library.folder, folder)
    line = re.search(r"(cc|c\+\+|gfortran) .* -o example", (folder / name).read_text())
    require(line[1])
    run(*shlex.split(line[0]), *STRICT, folder=folder)
    return folder / "example"


@pytest.mark.parametrize("name", ["example.c", "example.cpp", "example.f90"])
def test_the_examples_compile_and_give_the_right_values(exported, name, tmp_path):
    library = exported("tops")
    printed = run(built_example(library, name, tmp_path / "a b"), env={}).decode()
    values = [float(value) for value in re.findall(r"flavor \d: *(\S+)", printed)]
    point = star([172.5, 172.5, 0])
    expected = library.expected(np.array([point, point]), [0, 1])
    assert values == pytest.approx(expected[: 1 if name.endswith("cpp") else 2], rel=1e-12, abs=0)


def test_the_library_shows_only_its_interface_and_cannot_exit(exported):
    require("nm", "readelf")
    library = exported("six")
    header = (library.folder / "colorsum.h").read_text()
    shown, used = (
        {line.split()[-1].split("@")[0] for line in listing.decode().splitlines()}
        for listing in (run("nm", "-D", flag, library.path) for flag in ("--defined-only", "-u"))
    )
    assert shown == set(re.findall(r"\b((?:umami|colorsum)_\w+)\(", header))
    unwanted = r"Py|numba|NRT|exit|abort|assert|puts|putc|write|perror|^printf|stdout"
    assert not [name for name in used if re.search(unwanted, name)]
    needed = re.findall(r"NEEDED.*\[(\w+)", run("readelf", "-d", library.path).decode())
    assert set(needed) <= {"libc", "libm", "ld"}


@pytest.mark.parametrize("name", ["six", "tops"])
def test_a_library_asks_for_no_glibc_above_2_17(exported, name):
    require("readelf")
    if platform.libc_ver()[0] != "glibc":
        pytest.skip("the C library is not glibc")
    needs = run("readelf", "--version-info", exported(name).path).decode()
    versions = set(re.findall(r"Name: GLIBC_(\S+)", needs))
    assert max(tuple(map(int, each.split("."))) for each in versions) <= (2, 17)


@pytest.mark.long
def test_a_real_processor_without_the_instructions_gets_a_message(tmp_path):
    """Valgrind's has no AVX-512."""
    require("valgrind")
    library = export(tmp_path / "library", "g g > g g", "--cpu", "x86-64-v4")
    example = built_example(library, "example.c", tmp_path / "copy")
    with pytest.raises(AssertionError, match="lacks the avx512f instructions of x86-64-v4"):
        run("sh", "-c", f"valgrind -q {example} 2>&1")
