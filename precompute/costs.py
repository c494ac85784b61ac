"""Roughly what building a section takes, so that a build says so, or refuses, before it starts."""

from collections.abc import Collection, Iterable
from math import factorial, log2
from typing import NamedTuple

from colorsum.tables.bases import ADJOINT, BASES
from colorsum.tables.color.chains import orbits
from colorsum.tables.runtime.memory import require_memory
from colorsum.tables.runtime.progress import announce
from colorsum.tables.su3.sections import exchanges_in_name, tensors_in_name


class Cost(NamedTuple):
    """On one core of a Zen 4, building and storing included."""

    subject: str
    seconds: float = 0.01
    memory_bytes: float = 0.0


def prepare_build(names: Iterable[str], present: Collection[str] = ()) -> None:
    """Check the memory for building what is not `present`, and announce it if it takes long."""
    needed = dict.fromkeys(part for name in names if name not in present for part in _parts(name))
    costs = [cost_of(name) for name in needed if name not in present]
    if costs:
        largest = max(costs, key=lambda cost: cost.memory_bytes)
        require_memory(largest.memory_bytes, f"building {largest.subject}")
        others = len(costs) - 1
        more = {0: "", 1: " and 1 more table"}.get(others, f" and {others} more tables")
        slowest = max(costs, key=lambda cost: cost.seconds).subject
        seconds = sum(cost.seconds for cost in costs)
        announce(f"building {slowest}{more}", seconds, largest.memory_bytes)


def cost_of(name: str) -> Cost:
    match name.split("/"):
        case ["overlap", basis, gluons] if basis in BASES:
            seconds, size = (1.5e-6, 85) if basis == ADJOINT.name else (2.2e-6, 210)
            subject, degree = f"the {basis} overlap of {gluons} gluons", BASES[basis].degree
            return _per_ordering(subject, degree(int(gluons)), seconds, size)
        case ["fourier", basis, label] if basis in BASES:
            gluons, _, nc = label.partition("-nc")
            subject = f"the {basis} Fourier blocks of {gluons} gluons"
            return _fourier_cost(subject, BASES[basis].degree(int(gluons)), nc)
        case ["dipole", gluons]:  # mostly the overlap of one gluon more
            subject = f"the dipole blocks of {gluons} gluons"
            return _per_ordering(subject, ADJOINT.degree(int(gluons) + 1), 2e-6, 85)
        case ["chain_overlap", quark_line_count, gluons]:
            return _chain_overlap_cost(int(quark_line_count), int(gluons))
        case ["chain_fourier", quark_line_count, gluons]:
            return _chain_fourier_cost(int(quark_line_count), int(gluons))
    if exchanges := exchanges_in_name(name):
        depth, quarks = exchanges
        seconds = (0.14 if quarks else 0.035) * depth**2
        return Cost(f"the SU(3) exchange matrices to depth {depth}", seconds, 1e8 + 2e7 * seconds)
    if tensors := tensors_in_name(name):
        source, parton = tensors
        seconds = 2e-4 * source.dimension * parton.dimension
        return Cost(f"the Clebsch-Gordan tensors of {source} x {parton}", seconds, 2e8)
    return Cost(f"the table {name}")


def _fourier_cost(subject: str, degree: int, nc: str) -> Cost:
    if not nc:
        return _per_ordering(subject, degree, 5e-6, 490)
    # A larger Nc lengthens the integers, until none fits 64 bits.
    bits = max(degree * log2(int(nc) / 3), 0)
    size = 100 + 5 * min(bits, 20) + 0.6 * bits
    return _per_ordering(subject, degree, 1.2e-6 * min(1 + bits / 8, 12), size)


def _chain_overlap_cost(quark_line_count: int, gluons: int) -> Cost:
    entries = len(orbits(quark_line_count, gluons)) ** 2 * factorial(gluons)
    subject = f"the overlap of {quark_line_count} quark lines with {gluons} gluons"
    return Cost(
        subject, 4e-8 * 2**gluons * entries, 2.5 * (quark_line_count + 2 * gluons) * entries
    )


def _chain_fourier_cost(quark_line_count: int, gluons: int) -> Cost:
    entries = (
        (quark_line_count + 2 * gluons)
        * len(orbits(quark_line_count, gluons)) ** 2
        * factorial(gluons)
    )
    subject = f"the Fourier blocks of {quark_line_count} quark lines with {gluons} gluons"
    return Cost(subject, 4e-7 * entries, 40 * entries)


def _per_ordering(subject: str, degree: int, seconds: float, size: float) -> Cost:
    return Cost(subject, seconds * factorial(degree), size * factorial(degree))


def _parts(name: str) -> list[str]:
    """A section, after the one that it is computed from."""
    family, _, label = name.partition("/")
    overlap = f"{family.replace('fourier', 'overlap')}/{label.partition('-nc')[0]}"
    return [overlap, name] if family.endswith("fourier") else [name]
