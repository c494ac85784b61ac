"""The partonic processes that protons and jets stand for."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations_with_replacement, product
from numbers import Integral
from operator import add

from colorsum.evaluate.errors import UnsupportedProcess
from colorsum.evaluate.process import BEAMS, Process, net_flavors
from colorsum.evaluate.process.notation import ANY_PARTON, GLUON, NAMES, read_process
from colorsum.evaluate.process.partons import crossed, require_supported_size, unsupported
from colorsum.evaluate.process.selection import colorless_fault, flavor_changes

MAX_FLAVORS = 5


def subprocesses(process: str, flavors: int = MAX_FLAVORS) -> list[str]:
    """Every tree-level process that a text such as `"p p > e+ e- 2j"` stands for.

    `p`, `p~` and `j` are a gluon, or a quark or antiquark of the `flavors` lightest flavors. Both
    orders of the beams are listed, and one order of the outgoing legs: named ones keep their
    places, and among the jets quarks come first and gluons last. The result is a list of texts.

    >>> colorsum.subprocesses("p p > e+ ve", flavors=2)
    ['d~ u > e+ ve', 'u d~ > e+ ve']
    """
    if isinstance(flavors, bool) or not (
        isinstance(flavors, Integral) and 0 <= flavors <= MAX_FLAVORS
    ):
        raise ValueError(f"flavors must be a whole number from 0 to {MAX_FLAVORS}, not {flavors!r}")
    beams, outgoing = read_process(process, True) if isinstance(process, str) else ([], [])
    if ANY_PARTON not in beams + outgoing:
        return [str(Process.parse(process, {"t": 0}))]
    if len(beams) != BEAMS:
        raise UnsupportedProcess(f"{process!r} has {len(beams)} incoming particles, and needs two")
    as_gluons = [GLUON if code == ANY_PARTON else code for code in beams + outgoing]
    if fault := colorless_fault(crossed(as_gluons), as_gluons[:BEAMS]):
        raise unsupported(f"{process!r} {fault}")
    require_supported_size(repr(process), len(as_gluons), flavors > 0 or set(as_gluons) != {GLUON})

    quarks = [code for flavor in range(1, flavors + 1) for code in (flavor, -flavor)]
    finals = defaultdict(list)
    for final in _with_jets(outgoing, [*quarks, GLUON]):
        finals[net_flavors(final)].append(final)
    choices = ([GLUON, *quarks] if code == ANY_PARTON else [code] for code in beams)
    changes, is_pure_qcd = flavor_changes(crossed(as_gluons)), set(as_gluons) <= set(NAMES)
    candidates = (
        Process(initial + final)
        for initial in product(*choices)
        for change in changes
        for final in finals[tuple(map(add, net_flavors(initial), change, strict=True))]
    )
    found = [str(each) for each in candidates if is_pure_qcd or each.lines]
    if not found:
        rule = "conserves quark flavor" if is_pure_qcd else "has quarks of the right flavors"
        raise UnsupportedProcess(f"no subprocess of {process!r} {rule}, with flavors={flavors}")
    return found


def _with_jets(outgoing: list[int], partons: list[int]) -> Iterator[tuple[int, ...]]:
    """Those with the most gluons come first."""
    every = combinations_with_replacement(partons, outgoing.count(ANY_PARTON))
    for jets in sorted(every, key=lambda jets: -jets.count(GLUON)):
        remaining = iter(jets)
        yield tuple(next(remaining) if code == ANY_PARTON else code for code in outgoing)
