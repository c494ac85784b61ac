"""Locks that spare jobs from repeating each other's work, and never outlive their holder.

Only the operating system's own lock is used. A marker file in its place would stay behind when
its job is killed, and block the jobs of other hosts for good.
"""

import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from threading import RLock
from typing import BinaryIO
from weakref import WeakSet

from colorsum.tables.runtime.forks import fork_safe
from colorsum.tables.runtime.progress import progress_bar

_POLL_SECONDS = 0.05
# A file server may keep the lock of a host that crashed, and a job may be suspended.
_PATIENCE_SECONDS = 600.0

_opened = WeakSet[BinaryIO]()
_opening = fork_safe(RLock())


@contextmanager
def exclusive(target: Path) -> Iterator[None]:
    """Wait for the other jobs that write `target`. Go on without a lock if none can be had."""
    lock_file = target.with_name(f".{target.name}.lock")
    with ExitStack() as held:
        with suppress(OSError, ImportError), progress_bar(f"waiting for {target}") as bar:
            deadline = time.monotonic() + _PATIENCE_SECONDS
            while not _try_lock(lock_file, held) and time.monotonic() < deadline:
                time.sleep(_POLL_SECONDS)
                bar.update()
        yield


def _try_lock(lock_file: Path, held: ExitStack) -> bool:
    import fcntl  # Windows has none

    with ExitStack() as attempt:
        with _opening:
            opened = attempt.enter_context(lock_file.open("a+b", buffering=0))
            _opened.add(opened)
        try:
            fcntl.flock(opened, fcntl.LOCK_EX | fcntl.LOCK_NB)
            if not os.path.samestat(os.fstat(opened.fileno()), lock_file.stat()):
                return False  # the last holder removed the file that we opened
        except BlockingIOError, FileNotFoundError:
            return False
        except OSError:
            _remove(lock_file, opened)
            raise
        attempt.callback(_remove, lock_file, opened)
        held.push(attempt.pop_all())
    return True


def _remove(lock_file: Path, opened: BinaryIO) -> None:
    if not opened.closed:  # or else it is the lock of our parent
        with suppress(OSError):
            lock_file.unlink()


def _leave_to_parent() -> None:
    """A lock lasts while any process has its file open, so a child would prolong it."""
    for opened in list(_opened):
        opened.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_to_parent)
