"""The recipes that put a library in the place of MadGraph's loop over its color matrix."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest
from exported import STRICT, require, run

from colorsum.cli.main import main
from colorsum.export.madgraph import recipe_for

PROGRAMS = Path(__file__).with_name("programs")
MANUAL = Path(__file__).parents[3] / "docs" / "native.md"
#: With each file, what its own loop prints.
FILES = {
    "plain": ("matrix.f", [128.72 / 3]),
    "split orders": ("split_orders.f", [42, 54, 117]),
    "madevent": ("template_matrix1.f", [54]),
}


def edited(source, recipe):
    declaration, body = recipe.split("\n", 1)
    source = re.sub(r"C +BEGIN LOOP.*END LOOP\n", lambda _: body, source, flags=re.S)
    return source.replace("IMPLICIT NONE\n", f"IMPLICIT NONE\n{declaration}\n")


@pytest.mark.parametrize("name", FILES)
def test_a_user_follows_the_recipe_that_the_export_names(name, tmp_path, capsys):
    require("cc", "gfortran", "make")
    (file, expected), folder = FILES[name], tmp_path / "my $ library #1"
    assert main(["export", "--tensors", str(PROGRAMS / file), "-o", str(folder)]) == 0
    printed = capsys.readouterr().out
    assert f'needs the recipe "{name}"' in printed
    assert json.loads((folder / "colorsum.json").read_text())["files"][0]["recipe"] == name
    glue = (folder / "colorsum_madgraph.f90").read_text()
    recipe = re.sub("(?m)^! ", "", re.search(rf'Recipe "{name}".*\n!\n((?:!  .*\n)+)', glue)[1])
    assert f"```fortran\n{recipe}```" in MANUAL.read_text("utf-8")

    source = (PROGRAMS / file).read_text()
    (tmp_path / "old.f").write_text(source)
    (tmp_path / "new.f").write_text(edited(source, recipe))
    rule = "%: %.f\n\tgfortran -o $@ $< $(LINKLIBS)\n"
    (tmp_path / "makefile").write_text(rule + printed.splitlines()[-1])
    run("make", "old", "new", folder=tmp_path, env={"PATH": os.environ["PATH"]})
    for program in "old", "new":
        values = list(map(float, run(tmp_path / program, env={}).split()))
        assert values == pytest.approx(expected, rel=1e-13)


def test_the_glue_is_standard_fortran_and_stops_with_the_cause(tmp_path):
    require("cc", "gfortran")
    assert main(["export", "--tensors", str(PROGRAMS / "matrix.f"), "-o", str(tmp_path)]) == 0
    run("gfortran", "-std=f2008", *STRICT, "-c", "colorsum_madgraph.f90", folder=tmp_path)
    recipe = "      REAL*8 COLOR_SUM\n      MATRIX = COLOR_SUM(1, JAMP)\n"
    (tmp_path / "new.f").write_text(edited((PROGRAMS / "matrix.f").read_text(), recipe))
    linking = "colorsum_madgraph.o", "-L.", "-lcolorsum", "-Wl,-rpath,$ORIGIN"
    run("gfortran", "new.f", *linking, "-o", "new", folder=tmp_path)
    done = subprocess.run(tmp_path / "new", capture_output=True, text=True, timeout=60)
    assert done.returncode
    assert done.stderr.startswith("colorsum: the flavor index is 1; it must lie from 0 to 0\n")


@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_a_file_as_editors_save_it_gets_the_same_recipe(encoding, end, tmp_path):
    path = tmp_path / "saved.f"
    for name, (file, _) in FILES.items():
        path.write_text((PROGRAMS / file).read_text(), encoding, newline=end)
        assert recipe_for(path) == name
    path.write_text("T(1,2,3)  # as in JAMP(NCOLOR)", encoding)
    assert recipe_for(path) is None
