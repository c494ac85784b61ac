"""The registers, caches and clock of a processor. Every size that depends on them is derived here.

They decide how work is laid out, so they change the time of a result, and at most its rounding.
"""

import platform
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from colorsum.evaluate.vector.lanes import EIGHT, FOUR, Lanes, lanes_for
from colorsum.evaluate.vector.numba_internals import target_features

KIB, MIB = 2**10, 2**20

_FIRST_PROCESSOR = Path("/sys/devices/system/cpu/cpu0")
# Virtual machines report anything, and other jobs take most of a large last cache.
_OWN_CACHE_RANGE, _LAST_CACHE_RANGE = (256 * KIB, 2 * MIB), (8 * MIB, 32 * MIB)
_CLOCK_RANGE = 10**9, 6 * 10**9


class Machine(NamedTuple):
    """The defaults are safe for a processor of which nothing is known."""

    #: Those that the recursion's loops can keep in registers.
    lanes: Lanes = FOUR
    #: For loops with so little arithmetic that sharing their overhead is worth more.
    light_lanes: Lanes = FOUR
    #: The second level, which a core has to itself, and the last, which it shares.
    own_cache_bytes: int = 512 * KIB
    last_cache_bytes: int = 16 * MIB
    cycles_per_second: int = 3 * 10**9

    @property
    def sharing_bytes(self) -> int:
        """The amplitudes of all the helicities that a group shares.

        Four lanes compute slowly enough for the last cache to feed them. Eight lanes do not: on
        Zen 4, one and a half times the second cache did best.
        """
        return self.own_cache_bytes * 3 // 2 if self.lanes == EIGHT else self.block_bytes

    @property
    def block_bytes(self) -> int:
        """The amplitudes that the recursion adds to at one time."""
        return self.last_cache_bytes * 3 // 16

    @property
    def chunk_bytes(self) -> int:
        """The amplitudes of the groups that are contracted together."""
        return self.last_cache_bytes // 8

    @property
    def largest_group_bytes(self) -> int:
        """Larger points run one by one."""
        return 2 * self.last_cache_bytes


def light_lanes_on(architecture: str) -> Lanes:
    """x86 computes on operands in memory. ARM has to load each one that found no register."""
    return EIGHT if architecture.lower() in ("x86_64", "amd64") else FOUR


def read_machine(folder: Path = _FIRST_PROCESSOR) -> Machine:
    """As Linux describes it. What is missing keeps its default."""
    machine, sizes = Machine(lanes_for(target_features()), light_lanes_on(platform.machine())), {}
    for cache in folder.glob("cache/index*"):
        with suppress(OSError, ValueError):
            kibibytes = (cache / "size").read_text().strip().removesuffix("K")
            sizes[int((cache / "level").read_text())] = int(kibibytes) * KIB
    if 2 in sizes:
        machine = machine._replace(
            own_cache_bytes=_within(_OWN_CACHE_RANGE, sizes[2]),
            last_cache_bytes=_within(_LAST_CACHE_RANGE, sizes[max(sizes)]),
        )
    with suppress(OSError, ValueError):
        kilohertz = int((folder / "cpufreq/cpuinfo_max_freq").read_text())
        machine = machine._replace(cycles_per_second=_within(_CLOCK_RANGE, 1000 * kilohertz))
    return machine


def _within(bounds: tuple[int, int], value: int) -> int:
    return min(max(bounds[0], value), bounds[1])


#: The one that this process computes on.
HOST = read_machine()
