"""No job waits on a dead one, whatever the file system makes of locks."""

import errno
import fcntl
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from colorsum.precompute.sections import build_sections
from colorsum.tables.cache import TableCache
from colorsum.tables.runtime import locks
from colorsum.tables.runtime.locks import exclusive


def build():
    return next(build_sections(["irreps/3"]))


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_without_locks_a_killed_job_blocks_nobody(tmp_path, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, "no locks here")

    monkeypatch.setattr(fcntl, "flock", refuse)
    monkeypatch.setattr(locks.time, "sleep", lambda _: pytest.fail("it waited"))
    (tmp_path / ".irreps.3.v1.h5.lock").write_text("1234\nanother-host\n")
    assert TableCache(tmp_path).build_once("irreps/3", build)["dimensions"].tolist() == [1, 2, 1]
    assert [path.name for path in tmp_path.iterdir()] == ["irreps.3.v1.h5"]


def test_a_lock_that_is_never_released_is_given_up_on(tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "_PATIENCE_SECONDS", 0.1)
    with exclusive(tmp_path / "irreps.3.v1.h5"):
        assert TableCache(tmp_path).build_once("irreps/3", build).name == "irreps/3"
        assert (tmp_path / ".irreps.3.v1.h5.lock").exists()


def test_holders_take_turns_and_leave_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "_POLL_SECONDS", 0)
    count = 0

    def increment(_):
        nonlocal count
        with exclusive(tmp_path / "count"):
            before = count
            time.sleep(0.0005)
            count = before + 1

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(increment, range(100)))
    assert (count, list(tmp_path.iterdir())) == (100, [])
