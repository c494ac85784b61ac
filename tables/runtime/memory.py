"""Refusing work that will not fit in memory, before it starts.

`COLORSUM_MEMORY_GIB` says how much is available, where the user knows better.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from math import ceil
from pathlib import Path
from typing import NamedTuple

_ALWAYS_AVAILABLE_BYTES = 32 * 2**20
_OVERRIDE = "COLORSUM_MEMORY_GIB"
_CGROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")


class _GroupFiles(NamedTuple):
    limits: tuple[str, ...]
    usage: str
    #: The lines of memory.stat that count as used, but are given up on demand.
    reclaimable: tuple[str, ...]


_VERSION_1 = _GroupFiles(
    ("memory.limit_in_bytes",),
    "memory.usage_in_bytes",
    ("total_active_file", "total_inactive_file"),
)
# Beyond memory.high a job is not killed, but all but stops.
_VERSION_2 = _GroupFiles(
    ("memory.max", "memory.high"),
    "memory.current",
    ("active_file", "inactive_file", "slab_reclaimable"),
)


class InsufficientMemory(MemoryError, ValueError):
    """The job needs more memory than this process can get."""


def require_memory(needed: float, job: str) -> None:
    if needed <= _ALWAYS_AVAILABLE_BYTES:
        return
    rounded_up = ceil(100 * needed / 2**30) / 100  # so that granting the figure is enough
    need = f"{job} needs about {rounded_up:.2f} GiB of memory"
    if stated := os.environ.get(_OVERRIDE, "").strip():
        if needed > _stated_gibibytes(stated) * 2**30:
            raise InsufficientMemory(f"{need}, and {_OVERRIDE} allows {stated}")
    elif needed > (available := available_memory()):
        raise InsufficientMemory(
            f"{need}, and {max(available, 0) / 2**30:.2f} GiB are available. If there is more, "
            f"such as swap, set {_OVERRIDE} to that amount, or to inf"
        )


def _stated_gibibytes(text: str) -> float:
    with suppress(ValueError):
        if (gibibytes := float(text)) > 0:
            return gibibytes
    raise ValueError(f"{_OVERRIDE} must be a positive number, such as 7.5, or inf; not {text!r}")


def available_memory() -> int:
    """Bytes that the machine, a batch system's control group and `ulimit` all allow."""
    import psutil  # small jobs never need it

    limits = [psutil.virtual_memory().available]
    if sys.platform == "linux":
        process = psutil.Process()
        used = process.memory_info()
        for resource, taken in (psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data):
            if (limit := process.rlimit(resource)[0]) != psutil.RLIM_INFINITY:
                limits.append(limit - taken)
        for group, files in _control_groups():
            for name in files.limits:
                with suppress(OSError, ValueError):  # absent, or "max"
                    limit = int((group / name).read_text())
                    limits.append(limit - max(_held_in(group, files), used.rss - used.shared))
    return min(limits)


def _control_groups() -> Iterator[tuple[Path, _GroupFiles]]:
    """The groups that this process is in, and all above them."""
    with suppress(OSError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            group = Path(path.lstrip("/"))
            for ancestor in (group, *group.parents):
                yield _CGROUPS / controllers / ancestor, _VERSION_1 if controllers else _VERSION_2


def _held_in(group: Path, files: _GroupFiles) -> int:
    """What all the processes of a group hold, without the files that the kernel merely caches."""
    held = 0
    with suppress(OSError, ValueError):
        held = int((group / files.usage).read_text())
        counts = dict(map(str.split, (group / "memory.stat").read_text().splitlines()))
        held -= sum(int(counts.get(name, 0)) for name in files.reclaimable)
    return held
