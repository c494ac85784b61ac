"""Compiled kernels are reused, and never taken for those of another source or processor."""

import errno
import os
import platform
import shutil
import sys
import time
from importlib import import_module
from itertools import count
from pathlib import Path

import numba
import pytest
from processes import TIMEOUT_SECONDS, run_python, start_python

from colorsum.evaluate.vector import kernel_cache, kernel_folder
from colorsum.evaluate.vector.fingerprints import fingerprint

ROOT = Path(__file__).parents[3]

EARLIER = f"ordered_{'0' * 40}"
KERNEL_FILES = [
    "kernel.Recursion_fill.0123456789abcdef.nbc",
    ".kernel.Recursion_fill.0123456789abcdef.nbc.0123abcd-77-0123456789ab.partial",
    "exported.evaluate_0123456789ab.0123456789abcdef.nbc",
    f"{EARLIER}/recursion.Recursion.fill-79.py311.0123456789abcdef.nbc",
    f"{EARLIER}/recursion.fill-79.py311.nbi",
]
FOREIGN_FILES = ["notes.txt", "thesis.nbc", f"{EARLIER}/run.partial", f"mine/{KERNEL_FILES[0]}"]

SOURCE = """
from colorsum.evaluate.vector.jit import kernel

@kernel
def add(x, y):
    return x + y
"""


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "cache_folder", lambda: tmp_path / "kernels")
    monkeypatch.syspath_prepend(tmp_path)
    (path := tmp_path / "adding.py").write_text(SOURCE)
    return path


def is_reused(source, x=1, y=2):
    sys.modules.pop(source.stem, None)
    add = import_module(source.stem).add
    assert add(x, y) == x + y
    return bool(add.stats.cache_hits)


def test_a_kernel_is_compiled_anew_just_when_what_is_in_it_changes(tmp_path):
    package = Path(shutil.copytree(ROOT / "interface", tmp_path / "colorsum"))
    for folder in "evaluate", "tables":
        shutil.copytree(ROOT / folder, package / folder)
    (package / "stepping.py").write_text(
        "from colorsum.evaluate.vector.jit import kernel\n"
        "from colorsum.tables.multiplet import COMPONENTS\n"
        "step = kernel(lambda x: x + COMPONENTS)\n"
    )

    def run_after(changed, line="UNUSED = 1"):
        with (package / changed).open("a") as text:
            text.write(f"{line}\n")
        code = "from colorsum.stepping import step; print(step(0), bool(step.stats.cache_hits))"
        return run_python(code, PYTHONPATH=tmp_path, NUMBA_CACHE_DIR=tmp_path / "cache").strip()

    assert run_after("stepping.py") == "4 False"
    assert run_after("tables/runtime/progress.py") == "4 True"
    assert run_after("tables/multiplet.py", "COMPONENTS = 5") == "5 False"
    assert run_after("evaluate/vector/doubles.py") == "5 False"


PARTS = """
from types import ModuleType
from typing import NamedTuple
import numba, numpy as np
from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.packed import packed_type

UNUSED, STEP, TABLE, SIGNS = 0, 1, np.arange(2000), (1, (-1, 1))
other = ModuleType("parts.other")
other.SHIFT, other.IDLE = 3, 4

class Inner(NamedTuple):
    first: int
    second: int

class Outer(NamedTuple):
    inner: Inner

class Pair(NamedTuple):
    left: int
    right: int = 5

def scaling(factor):
    return inline(lambda x: factor * x)

scaled = scaling(6)

@inline
def callee(x, offset=7):
    return [SIGNS[1][0] * x + offset for _ in range(2)][0] + Pair(1).right

def root(plan):
    return callee(plan.inner.first) + scaled(STEP) + TABLE[1000] + other.SHIFT + np.sin(1)

TYPES = (packed_type(Outer(Inner(0, 0))),)
"""


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ("= 0, 1,", "= 9, 1,", False),
        ("3, 4", "3, 9", False),
        ("def root", "# a comment\n\ndef root", False),
        ("= 0, 1,", "= 0, 1.0,", True),
        ("TYPES =", "TABLE[1000] = 0\nTYPES =", True),
        ("(-1, 1)", "(-2, 1)", True),
        ("3, 4", "9, 4", True),
        ("first: int\n    second: int", "second: int\n    first: int", True),
        ("int = 5", "int = 9", True),
        ("scaling(6)", "scaling(9)", True),
        ("offset=7", "offset=9", True),
        ("x + offset", "x - offset", True),
        ("np.sin", "np.cos", True),
    ],
)
def test_a_fingerprint_follows_all_that_is_compiled_in_and_nothing_else(old, new, matters):
    def of(source):
        exec(source, names := {"__name__": "parts"})
        return fingerprint(names["root"], names.pop("TYPES"))  # numba reuses a living type

    assert PARTS.count(old) == 1
    assert (of(PARTS) != of(PARTS.replace(old, new))) == matters


def test_the_fingerprints_of_our_kernels_are_the_same_in_every_process():
    code = """
        import gc, pkgutil, colorsum.evaluate, colorsum.events.formats.lhe.scanner
        from numba.core.registry import CPUDispatcher
        from colorsum.evaluate.vector.fingerprints import fingerprint
        for module in pkgutil.walk_packages(colorsum.evaluate.__path__, "colorsum.evaluate."):
            __import__(module.name)
        kernels = [each for each in gc.get_objects() if type(each) is CPUDispatcher]
        ours = [each.py_func for each in kernels if each.__module__.startswith("colorsum")]
        print(*sorted(fingerprint(function, ()) for function in ours))
    """
    first, second = (run_python(code, PYTHONHASHSEED=seed).split() for seed in (1, 2))
    assert first == second
    assert len(set(first)) > 12


@pytest.fixture
def used_days_ago(tmp_path, monkeypatch):
    """Makes the folder of another version, beside the place of ours."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    numbers = count()

    def make(days, name=None, file=KERNEL_FILES[0], read=None):
        folder = tmp_path / "kernels" / (name or f"{next(numbers):016x}")
        (kernel := folder / file).parent.mkdir(parents=True)
        kernel.touch()
        then = time.time() - 86400 * days
        os.utime(kernel, (then if read is None else time.time() - 86400 * read, then))
        os.utime(folder, (then, then))
        return folder

    return make


def start_up():
    return kernel_folder.cache_folder.__wrapped__()


def test_only_folders_of_kernels_that_nobody_uses_are_removed(used_days_ago, tmp_path):
    kept = [
        used_days_ago(20),
        used_days_ago(400, read=1),  # by a release that leaves no mark
        used_days_ago(400, name="notes"),
        *(used_days_ago(400, file=file) for file in FOREIGN_FILES),
    ]
    (link := tmp_path / "kernels" / ("f" * 16)).symlink_to(kept[2])
    for file in KERNEL_FILES:
        used_days_ago(40, file=file)
    in_use = start_up()
    assert set(in_use.parent.iterdir()) == {in_use, link, *kept}
    assert all(any(map(Path.is_file, folder.rglob("*"))) for folder in kept)


@pytest.mark.parametrize(("days", "left"), [(1, 12), (3, 7)])
def test_of_many_folders_the_last_used_stay(used_days_ago, days, left):
    folders = [used_days_ago(days + index / 100) for index in range(12)]
    start_up()
    assert [folder for folder in folders if folder.exists()] == folders[:left]


def test_a_folder_in_use_is_marked_and_outlives_those_around_it(used_days_ago):
    (in_use := start_up()).rmdir()
    used_days_ago(400, name=in_use.name)
    other = used_days_ago(40)
    assert start_up() == in_use
    assert time.time() - in_use.stat().st_mtime < 86400
    assert list(in_use.rglob("*.nbc"))
    assert not other.exists()


def test_a_job_whose_folder_is_removed_goes_on(source, tmp_path):
    assert not is_reused(source)
    add = sys.modules[source.stem].add
    shutil.rmtree(tmp_path / "kernels")
    assert (add(1, 2), add(0.5, 0.25)) == (3, 0.75)
    assert is_reused(source, 0.5, 0.25)


def test_each_processor_and_set_of_features_has_its_own_code(source, tmp_path):
    code = f"""
        import sys; sys.path.insert(0, {str(tmp_path)!r})
        from adding import add
        print(add(1, 2), bool(add.stats.cache_hits))
    """
    basic = "+sse2" if platform.machine() == "x86_64" else "+neon"
    targets = [{}, {"NUMBA_CPU_FEATURES": basic}, {"NUMBA_CPU_NAME": "generic"}, {}]
    said = [run_python(code, NUMBA_CACHE_DIR=tmp_path, **target) for target in targets]
    assert said == ["3 False\n"] * 3 + ["3 True\n"]
    assert len(list(tmp_path.rglob("*.nbc"))) == 3


def test_code_that_is_damaged_or_misplaced_is_never_run(source, tmp_path):
    assert [is_reused(source), is_reused(source)] == [False, True]
    (integers,) = tmp_path.rglob("*.nbc")
    assert not is_reused(source, 0.5, 0.25)
    (floats,) = set(tmp_path.rglob("*.nbc")) - {integers}
    flipped = bytearray(integers.read_bytes())
    flipped[len(flipped) // 4] ^= 1
    for content in floats.read_bytes(), flipped, b"":
        integers.write_bytes(content)
        assert [is_reused(source), is_reused(source)] == [False, True]


def test_a_failed_write_costs_only_the_saving(source, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "full")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        assert not is_reused(source)
    assert not [path for path in (tmp_path / "kernels").rglob("*") if path.is_file()]
    assert [is_reused(source), is_reused(source)] == [False, True]


def test_a_disabled_jit_is_named():
    code = """
        import colorsum
        from colorsum.cli.main import main
        print(main(["compare"]))
        colorsum.Evaluator(4)
    """
    output, errors = start_python(code, NUMBA_DISABLE_JIT=1).communicate(timeout=TIMEOUT_SECONDS)
    assert output == "1\n"
    assert errors.startswith("colorsum: error: NUMBA_DISABLE_JIT is set")
    assert errors.splitlines()[-1].startswith("ImportError: NUMBA_DISABLE_JIT is set")
