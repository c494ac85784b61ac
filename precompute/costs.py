"""Roughly what building a section takes, so that a build says so, or refuses, before it starts."""

from collections.abc import Collection, Iterable
from math import factorial, log2
from typing import NamedTuple

from colorsum.tables.bases import ADJOINT, BASES
from colorsum.tables.memory import require_memory
from colorsum.tables.progress import announce


class Cost(NamedTuple):
    """On one core of a Zen 4, building and storing included."""

    subject: str
    seconds: float = 0.0
    memory_bytes: float = 0.0


def prepare_build(names: Iterable[str], present: Collection[str] = ()) -> None:
    """Check the memory for building what is not `present`, and announce it if it takes long."""
    needed = dict.fromkeys(part for name in names if name not in present for part in _parts(name))
    costs = [cost_of(name) for name in needed if name not in present]
    if costs:
        largest = max(costs, key=lambda cost: cost.memory_bytes)
        require_memory(largest.memory_bytes, f"building {largest.subject}")
        more = f" and {len(costs) - 1} more table{'s' * (len(costs) > 2)}" * (len(costs) > 1)
        slowest = max(costs, key=lambda cost: cost.seconds).subject
        seconds = sum(cost.seconds for cost in costs)
        announce(f"building {slowest}{more}", seconds, largest.memory_bytes)


def cost_of(name: str) -> Cost:
    match name.split("/"):
        case ["overlap", basis, gluons] if basis in BASES:
            orderings = factorial(BASES[basis].degree(int(gluons)))
            seconds, size = (1.6e-6, 100) if basis == ADJOINT.name else (2e-6, 230)
            subject = f"the {basis} overlap of {gluons} gluons"
            return Cost(subject, seconds * orderings, size * orderings)
        case ["fourier", basis, label] if basis in BASES:
            gluons, _, nc = label.partition("-nc")
            degree = BASES[basis].degree(int(gluons))
            subject = f"the {basis} Fourier blocks of {gluons} gluons"
            return Cost(
                subject, 1e-6 * factorial(degree), 100 * factorial(degree) * log2(int(nc or 2))
            )
    return Cost(f"the table {name}")


def _parts(name: str) -> list[str]:
    """A section, after the one that it is computed from."""
    family, _, label = name.partition("/")
    return [f"overlap/{label.partition('-nc')[0]}", name] if family == "fourier" else [name]
