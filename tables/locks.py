"""Locks that spare jobs from repeating each other's work, and never outlive their holder.

Only the operating system's own lock is used. A marker file in its place would stay behind when
its job is killed, and block the jobs of other hosts for good.
"""

import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from colorsum.tables.progress import progress_bar

_POLL_SECONDS = 0.05
# A file server may keep the lock of a host that crashed, and a job may be suspended.
_PATIENCE_SECONDS = 600.0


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
        descriptor = os.open(lock_file, os.O_RDWR | os.O_CREAT, 0o666)
        attempt.callback(os.close, descriptor)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            if not os.path.samestat(os.fstat(descriptor), lock_file.stat()):
                return False  # the last holder removed the file that we opened
        except (BlockingIOError, FileNotFoundError):
            return False
        except OSError:
            _remove(lock_file)
            raise
        attempt.callback(_remove, lock_file)
        held.push(attempt.pop_all())
    return True


def _remove(lock_file: Path) -> None:
    with suppress(OSError):
        lock_file.unlink()
