"""numba's internals stay behind one door, and a change in them is noticed and explained."""

import re
import tomllib
from pathlib import Path

import pytest
from processes import run_python

from colorsum.evaluate.vector import numba_internals

ROOT = Path(__file__).parents[3]

KERNEL = """
from colorsum.evaluate.vector.jit import inline, kernel

@inline
def twice(x):
    return 2 * x

@kernel
def add(x, y):
    return twice(x) + y
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "adding.py").write_text(KERNEL)
    return lambda code: run_python(code, PYTHONPATH=tmp_path, NUMBA_CACHE_DIR=tmp_path).strip()


def test_one_module_imports_them():
    sources = (ROOT / folder for folder in ("evaluate", "interface", "precompute", "tables"))
    importing = [
        source.name
        for folder in sources
        for source in folder.rglob("*.py")
        if re.search(
            r"numba\.(core|np|cpython)\b|numba import .*\bcore\b", source.read_text("utf-8")
        )
    ]
    assert importing == ["numba_internals.py"]


def test_the_tried_version_is_the_declared_one():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert f"numba>={numba_internals.TRIED_VERSION}" in declared


def test_numba_still_calls_every_override(run):
    unused = run("""
        import numba
        from colorsum.evaluate.vector import jit, numba_internals as door

        unused = set()

        def watch(owner, name):
            override = getattr(owner, name)
            unused.add((owner.__name__, name))

            def watched(*arguments):
                unused.discard((owner.__name__, name))
                return override(*arguments)

            setattr(owner, name, watched)

        for owner in door._SourceOnly, door._object_library_class(), door._cache_class():
            for name in list(vars(owner)):
                if not name.startswith(("__", "_abc_")):
                    watch(owner, name)
        assert len(unused) == 6

        from adding import add
        assert add(1, 2) == 4
        if door.entrypoints._already_initialized:
            unused.add("extensions are put off")
        door.object_file(add.py_func, (numba.types.int64,) * 2, jit.OPTIONS, "add", "")
        numba.njit(lambda: 0)()
        if not door.entrypoints._already_initialized:
            unused.add("extensions load for the user's code")
        print(unused or "none")
    """)
    assert unused == "none"


@pytest.mark.parametrize(
    "change",
    [
        "numba.core.caching.NullCache.__init_subclass__ = None",
        "del numba.core.compiler.CompileResult._reduce",
        "del numba.core.codegen.CPUCodegen.magic_tuple",
    ],
)
def test_a_changed_cache_is_done_without(change, run, tmp_path):
    assert run(f"import numba\n{change}\nfrom adding import add\nprint(add(1, 2))") == "4"
    assert not list(tmp_path.rglob("*.nb[ci]"))


@pytest.mark.parametrize(
    "change",
    [
        "del numba.core.codegen.JITCodeLibrary",
        "from colorsum.evaluate.vector import numba_internals as door; door.compiler = object()",
        "numba.__version__ = '9.0'; numba.core.compiler.compile_extra = lambda: None",
    ],
)
def test_any_other_change_says_which_numba_to_install(change, run):
    said = run(f"""
        import numba
        {change}
        try:
            from adding import add
            add(1, 2)
        except ImportError as error:
            print(error)
    """)
    assert said.endswith(f"run `pip install numba=={numba_internals.TRIED_VERSION}`.")


def test_only_exporting_needs_the_code_for_object_files(run):
    said = run("""
        import numba
        del numba.core.codegen.AOTCodeLibrary, numba.core.codegen.AOTCPUCodegen
        from adding import add
        from colorsum.export.objects import Kernel, object_code
        print(add(1, 2))
        try:
            object_code(Kernel(add.py_func, (numba.types.int64,) * 2), "")
        except ImportError as error:
            print(error)
    """)
    assert said.startswith("4\ncolorsum cannot compile with numba")
    assert "AOTCodeLibrary" in said
