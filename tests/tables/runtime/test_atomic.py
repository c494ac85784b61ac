"""Every output appears whole, keeps its permissions, and cleans up after killed jobs."""

import errno
import os
import stat
import time

import psutil
import pytest
from processes import TIMEOUT_SECONDS, start_python

from colorsum.tables.runtime import atomic
from colorsum.tables.runtime.atomic import atomic_path


def write(path, text):
    with atomic_path(path) as partial:
        partial.write_text(text)


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.fixture
def writer(tmp_path):
    """Another process, in the middle of writing `out`."""
    job = start_python(f"""
        import pathlib, time
        from colorsum.tables.runtime.atomic import atomic_path
        with atomic_path(pathlib.Path({str(tmp_path / "out")!r})):
            print("writing", flush=True)
            time.sleep({TIMEOUT_SECONDS})
    """)
    with job:
        assert job.stdout.readline() == "writing\n"
        yield job
        job.kill()


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o444, 0o751])
def test_a_replaced_file_keeps_its_permissions(tmp_path, mode):
    (path := tmp_path / "out").write_text("old")
    path.chmod(mode)
    (link := tmp_path / "link").symlink_to(path)
    with atomic_path(link) as partial:
        assert not partial.stat().st_mode & 0o077 & ~mode  # nor is it readable meanwhile
        partial.write_text("new")
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", mode)
    assert link.is_symlink()


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_a_replaced_file_keeps_its_owner_and_group(tmp_path):
    (path := tmp_path / "out").touch()
    os.chown(path, 1234, 5678)
    write(path, "new")
    assert (path.stat().st_uid, path.stat().st_gid) == (1234, 5678)


def test_a_partial_file_stays_while_its_job_lives_and_no_longer(tmp_path, writer):
    (partial,) = names(tmp_path)
    write(tmp_path / "out", "mine")
    assert names(tmp_path) == [partial, "out"]
    writer.kill()
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while psutil.Process(writer.pid).status() != psutil.STATUS_ZOMBIE:  # dead, and not yet reaped
        assert time.monotonic() < deadline
        time.sleep(0.01)
    write(tmp_path / "another", "mine")
    assert names(tmp_path) == ["another", "out"]


def test_what_another_host_left_goes_once_the_same_output_is_written(tmp_path, writer, monkeypatch):
    monkeypatch.setattr(atomic.platform, "node", lambda: "elsewhere")
    (tmp_path / ".out.0123456789ab.partial").touch()  # as the first release names them
    (tmp_path / ".out.notes.partial").touch()
    write(tmp_path / "another", "mine")
    assert len(names(tmp_path)) == 4
    write(tmp_path / "out", "mine")
    assert names(tmp_path) == [".out.notes.partial", "another", "out"]


def test_one_process_may_write_several_files_at_once(tmp_path):
    with atomic_path(tmp_path / "out") as partial:
        write(tmp_path / "out", "first")
        partial.write_text(partial.read_text() + "second")
    assert (tmp_path / "out").read_text() == "second"


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EDQUOT])
def test_a_full_disk_is_named_with_the_file(tmp_path, monkeypatch, code):
    def full(_):
        raise OSError(code, "errno")

    (path := tmp_path / "out").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=f"/out was not written: {os.strerror(code)}"):
        write(path, "new")
    assert (names(tmp_path), path.read_text()) == (["out"], "old")
