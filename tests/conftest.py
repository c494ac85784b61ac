"""For every test: tolerances as they are written, a private table cache, and sharing the cores."""

from pathlib import Path

import psutil
import pytest

from colorsum.tables.runtime.memory import available_memory

_TESTS = Path(__file__).parent
# Workers begin with these, in this order, so that none is left alone with a slow one at the end.
_FIRST = [
    "evaluate/test_reference.py",  # compiles the common kernels
    "precompute",  # needs none, so no other worker compiles the same ones meanwhile
    "test_platforms.py",
    "test_packaging.py",
    "interface/export",
    "evaluate/test_digits.py",
    "evaluate/multiplet",
    "tables/test_jobs.py",
    "test_notebooks.py",
    "test_docs.py",
]
_MOST_WORKERS = 4
_QUICK_TEST_BYTES, _LONG_TEST_BYTES = 2 * 2**30, 6 * 2**30

_approx = pytest.approx


def _approx_as_written(expected, rel=None, abs=None, nan_ok=False):
    """pytest's own adds an absolute 1e-12, which is more than most matrix elements are."""
    if abs is None:
        rel, abs = 1e-6 if rel is None else rel, 0
    return _approx(expected, rel=rel, abs=abs, nan_ok=nan_ok)


pytest.approx = _approx_as_written


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers(config):
    """One for each core, as far as the memory goes."""
    each = _QUICK_TEST_BYTES if config.option.markexpr == "not long" else _LONG_TEST_BYTES
    return max(1, min(psutil.cpu_count() or 1, available_memory() // each, _MOST_WORKERS))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Quick tests that share fixtures or kernels go to one worker. Long ones go to any."""
    if hasattr(config, "workerinput"):
        items.sort(key=lambda item: _rank(item.path))
        for item in items:
            if not item.get_closest_marker("long"):
                item.add_marker(pytest.mark.xdist_group(_group(item.path)))


def _rank(file):
    matches = (rank for rank, part in enumerate(_FIRST) if file.is_relative_to(_TESTS / part))
    return next(matches, len(_FIRST))


def _group(file):
    """Its folder or file in `_FIRST`, or else the file itself."""
    rank = _rank(file)
    return _FIRST[rank] if rank < len(_FIRST) else file.relative_to(_TESTS).as_posix()


@pytest.fixture(scope="session", autouse=True)
def private_cache(request, tmp_path_factory):
    """Tables built by the tests stay out of the user's cache, and never come from it.

    Workers share the folder as any jobs may, so each table is built once.
    """
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if hasattr(request.config, "workerinput") else base) / "shared-cache"
    folder.mkdir(exist_ok=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COLORSUM_TABLES", str(folder))
        patch.delenv("COLORSUM_MEMORY_GIB", raising=False)
        yield


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    folder = tmp_path / "cache"
    monkeypatch.setenv("COLORSUM_TABLES", str(folder))
    return folder
