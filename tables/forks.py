"""Locks that a forked child never finds held by a thread that it does not have."""

import os
from typing import Any, TypeVar

_Lock = TypeVar("_Lock", bound=Any)


def fork_safe(lock: _Lock) -> _Lock:
    """Make every fork wait for this reentrant lock, so that the child gets whole what it guards.

    A fork takes these locks one after another. So whoever holds one may take only those that were
    made safe before it.
    """
    if hasattr(os, "register_at_fork"):  # Windows cannot fork
        os.register_at_fork(
            before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release
        )
    return lock
