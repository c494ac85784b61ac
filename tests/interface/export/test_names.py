"""Named libraries, side by side in one folder and in one program."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from exported import STRICT, export, require, run, star

from colorsum.export.folder import check_name
from colorsum.export.naming import Naming
from colorsum.export.toolchain import Compiler

PROGRAMS = Path(__file__).with_name("programs")
COMMANDS = {
    "c": ("cc", "-std=c99", PROGRAMS / "two_libraries.c"),
    "c++": ("c++", "-x", "c++", PROGRAMS / "two_libraries.c"),
    "fortran": ("gfortran", "-std=f2008", "jets2.f90", "jets3.f90", PROGRAMS / "two_libraries.f90"),
}


@pytest.fixture(scope="module")
def libraries(exported, tmp_path_factory):
    two = exported("two_jets")
    shutil.copytree(two.folder, folder := tmp_path_factory.mktemp("named") / "both")
    return two, export(folder, "g g > 3g", "u g > u g g", "--correlations", "--name", "jets3")


def test_they_share_a_folder(libraries):
    require("readelf")
    endings = ".h", ".f90", ".json", "_example.c", "_example.cpp", "_example.f90"
    expected = {f"jets{n}{ending}" for n in (2, 3) for ending in endings}
    files = {path.name for path in libraries[1].folder.iterdir()}
    assert files == expected | {"libjets2.so", "libjets3.so"}
    assert "soname: [libjets3.so]" in run("readelf", "-d", libraries[1].path).decode()


@pytest.mark.parametrize("order", [("-ljets2", "-ljets3"), ("-ljets3", "-ljets2")], ids=" ".join)
@pytest.mark.parametrize("language", COMMANDS)
def test_one_program_links_both(libraries, language, order, tmp_path):
    require(COMMANDS[language][0])
    two, three = libraries
    shutil.copytree(three.folder, tmp_path, dirs_exist_ok=True)
    linking = "-I.", "-L.", *order, "-Wl,-rpath,$ORIGIN"
    run(*COMMANDS[language], *STRICT, *linking, "-o", "both", folder=tmp_path)
    p, q = two.points(1), three.points(1)
    text = " ".join(map(repr, [*p.ravel().tolist(), *q.ravel().tolist()]))
    *numbers, message = run(tmp_path / "both", input=text.encode(), env={}).decode().splitlines()
    dipoles = three.evaluator(1).color_correlated(q[0], None, np.sqrt(4 * np.pi * 0.118), True)
    flavor = two.processes.index("u g > u g")
    expected = [*two.expected(p, flavor), *three.expected(q, 1), dipoles[0, 1]]
    assert list(map(float, numbers)) == pytest.approx(expected, rel=1e-12, abs=0)
    assert message.endswith("the handle is not one of libjets3.so")


def test_no_library_can_call_into_another(libraries):
    """The dynamic linker binds none of its own functions."""
    require("readelf")
    relocations = run("readelf", "--relocs", "--wide", libraries[1].path).decode()
    assert "calloc" in relocations
    assert not re.findall("umami_|colorsum_|jets3_", relocations)


@pytest.mark.parametrize("ending", ["c", "cpp", "f90"])
def test_their_examples_use_their_names(libraries, ending, tmp_path):
    shutil.copytree(libraries[1].folder, tmp_path, dirs_exist_ok=True)
    source = (tmp_path / f"jets3_example.{ending}").read_text()
    line = re.search(r"(cc|c\+\+|gfortran) .* -o example", source)
    require(line[1])
    run(*shlex.split(line[0]), folder=tmp_path)
    value = float(run(tmp_path / "example", env={}).split()[2])
    assert [value] == pytest.approx(libraries[1].expected(star([0, 0, 0])[None]), rel=1e-12, abs=0)


def test_an_installed_export_is_no_clash(libraries, monkeypatch):
    for variable in "CPATH", "LIBRARY_PATH":
        monkeypatch.setenv(variable, str(libraries[1].folder))
    compiler = Compiler()
    assert compiler.has_header("jets3.h", unless_defining="ANOTHER_MACRO")
    check_name(Naming("jets3"), compiler)


def test_a_card_may_address_a_library_by_its_name(libraries, tmp_path):
    """Numbered entries are those of a model that has a block of the same name."""
    (card := tmp_path / "card.dat").write_text("Block JETS3\n 1 0.5\n alpha_s 0.13\n")
    with libraries[0].open(card) as two, libraries[1].open(card) as three:
        assert (two.get("alpha_s"), three.get("alpha_s")) == (0.118, 0.13)
