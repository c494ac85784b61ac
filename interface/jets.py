"""The processes that protons, jets and groups of leptons stand for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, product
from numbers import Integral
from operator import add

from colorsum.evaluate.errors import UnsupportedProcess
from colorsum.evaluate.process import (
    BEAMS,
    GLUON,
    Electroweak,
    GivenElectroweak,
    Process,
    net_flavors,
    read_electroweak,
)
from colorsum.evaluate.process.notation import ANY_PARTON, LEPTON_GROUPS, read_process
from colorsum.evaluate.process.particles import PARTICLES
from colorsum.evaluate.process.process import crossed, require_supported_size, unsupported
from colorsum.evaluate.process.selection import (
    colorless_fault,
    conserves_lepton_flavor,
    flavor_changes,
    flavor_fault,
)

MAX_FLAVORS = 5


def subprocesses(
    process: str, flavors: int = MAX_FLAVORS, *, electroweak: GivenElectroweak = None
) -> list[str]:
    """Every tree-level process that a text such as `"p p > l+ l- 2j"` stands for.

    `p`, `p~` and `j` are a gluon, or a quark or antiquark of the `flavors` lightest flavors. `l+`
    and `l-` are electrons and muons, and `vl` and `vl~` all three neutrinos. Both orders of the
    beams are listed, and one order of the outgoing legs: named ones keep their places, and among
    the jets quarks come first and gluons last. A W changes the flavors that the quark mixing in
    `electroweak` allows. The result is a list of texts.

    >>> colorsum.subprocesses("p p > e+ ve", flavors=2)
    ['d~ u > e+ ve', 'u d~ > e+ ve']
    """
    if isinstance(flavors, bool) or not (
        isinstance(flavors, Integral) and 0 <= flavors <= MAX_FLAVORS
    ):
        raise ValueError(f"flavors must be a whole number from 0 to {MAX_FLAVORS}, not {flavors!r}")
    beams, outgoing = read_process(process, True) if isinstance(process, str) else ([], [])
    if PARTICLES.keys() >= {*beams, *outgoing}:
        return [str(Process.parse(process, {"t": 0}, electroweak))]
    if len(beams) != BEAMS:
        raise UnsupportedProcess(f"{process!r} has {len(beams)} incoming particles, and needs two")
    codes, parameters = beams + outgoing, read_electroweak(electroweak)
    first = _as_gluons([LEPTON_GROUPS.get(code, [code])[0] for code in codes])
    require_supported_size(repr(process), first, not flavors and set(first) == {GLUON})
    every = list(product(*(LEPTON_GROUPS.get(code, [code]) for code in codes)))
    conserving = [each for each in every if conserves_lepton_flavor(crossed(_as_gluons(each)))]
    found = []
    for named in conserving or every:
        if fault := colorless_fault(crossed(_as_gluons(named)), _as_gluons(named[:BEAMS])):
            raise unsupported(f"{process!r} {fault}")
        found += _with_partons(named, flavors, parameters)
    if not found and ANY_PARTON not in codes:
        raise unsupported(f"{process!r} {flavor_fault(crossed(conserving[0]), parameters)}")
    if not found:
        is_pure_qcd = all(PARTICLES[code].is_colored for code in first)
        rule = "conserves quark flavor" if is_pure_qcd else "has quarks of the right flavors"
        raise UnsupportedProcess(f"no subprocess of {process!r} {rule}, with flavors={flavors}")
    return found


def _as_gluons(codes: Sequence[int]) -> list[int]:
    return [GLUON if code == ANY_PARTON else code for code in codes]


def _with_partons(codes: Sequence[int], flavors: int, electroweak: Electroweak) -> list[str]:
    quarks = [code for flavor in range(1, flavors + 1) for code in (flavor, -flavor)]
    finals = defaultdict(list)
    for final in _with_jets(codes[BEAMS:], [*quarks, GLUON]):
        finals[net_flavors(final)].append(final)
    choices = ([GLUON, *quarks] if code == ANY_PARTON else [code] for code in codes[:BEAMS])
    changes = flavor_changes(crossed(_as_gluons(codes)), electroweak)
    candidates = (
        initial + final
        for initial in product(*choices)
        for change in changes
        for final in finals[tuple(map(add, net_flavors(initial), change, strict=True))]
    )
    return [
        str(Process(each)) for each in candidates if not flavor_fault(crossed(each), electroweak)
    ]


def _with_jets(outgoing: Sequence[int], jet_codes: list[int]) -> Iterator[tuple[int, ...]]:
    """Those with the most gluons come first."""
    every = combinations_with_replacement(jet_codes, outgoing.count(ANY_PARTON))
    for jets in sorted(every, key=lambda jets: -jets.count(GLUON)):
        remaining = iter(jets)
        yield tuple(next(remaining) if code == ANY_PARTON else code for code in outgoing)
