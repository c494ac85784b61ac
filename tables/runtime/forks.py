"""Forking beside threads: a child must never find a lock held by a thread that it does not have.

So a fork waits for our locks, and for the modules that our functions import on first use, on each
of which Python holds a lock.
"""

# The three unused imports take locks of their own before a fork. They must not do so while we wait,
# and such handlers run in the reverse order of their registration.
import concurrent.futures.thread  # noqa: F401
import logging  # noqa: F401
import os
import sys
import time
from contextlib import ExitStack
from threading import RLock, get_ident
from traceback import walk_stack
from typing import Any

import h5py  # noqa: F401

_POLL_SECONDS = 0.01
# An import may itself be waiting for the thread that forks.
_PATIENCE_SECONDS = 30.0


_locks: list[Any] = [RLock()]  # the first one lets forks take turns
_held = ExitStack()


def fork_safe[Lock: Any](lock: Lock) -> Lock:
    """Make every fork wait for this reentrant lock, so that the child gets whole what it guards.

    A fork takes these locks one after another, so nobody may wait for one while holding another.
    """
    _locks.append(lock)
    return lock


def _take_locks() -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        with ExitStack() as taken:
            for lock in _locks:
                taken.enter_context(lock)
            if not _another_thread_imports() or time.monotonic() > deadline:
                _held.push(taken.pop_all())
                return
        time.sleep(_POLL_SECONDS)


def _release_locks() -> None:
    _held.pop_all().close()


def _another_thread_imports() -> bool:
    """From within our code. The imports of the user's own may take for ever."""
    for thread, innermost in sys._current_frames().items():
        is_importing = False
        for frame, _ in walk_stack(innermost) if thread != get_ident() else ():
            is_importing |= frame.f_code.co_filename.startswith("<frozen importlib")
            if is_importing and frame.f_globals.get("__name__", "").partition(".")[0] == "colorsum":
                return True
    return False


if hasattr(os, "register_at_fork"):  # Windows cannot fork
    os.register_at_fork(
        before=_take_locks, after_in_parent=_release_locks, after_in_child=_release_locks
    )
