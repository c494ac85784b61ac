"""Compiled kernels are reused, and never taken for those of another source or processor."""

import errno
import os
import shutil
import sys
from importlib import import_module
from pathlib import Path

import pytest
from processes import TIMEOUT_SECONDS, run_python, start_python

from colorsum.evaluate.vector import kernel_cache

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


def test_the_cache_is_keyed_on_every_source(tmp_path):
    copy = Path(shutil.copytree(Path(kernel_cache.__file__).parents[1], tmp_path / "evaluate"))
    assert kernel_cache.sources_digest(copy) == kernel_cache.cache_folder().name
    with (copy / "ordered" / "feynman.py").open("a") as callee:
        callee.write("\n")
    assert kernel_cache.sources_digest(copy) != kernel_cache.cache_folder().name


def test_each_processor_and_set_of_features_has_its_own_code(source, tmp_path):
    code = f"""
        import sys; sys.path.insert(0, {str(tmp_path)!r})
        from adding import add
        print(add(1, 2), bool(add.stats.cache_hits))
    """
    targets = [{}, {"NUMBA_CPU_FEATURES": ""}, {"NUMBA_CPU_NAME": "generic"}, {}]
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
