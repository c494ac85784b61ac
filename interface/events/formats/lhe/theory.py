"""Whether a process in a generator's card has the diagrams that colorsum computes.

Those are the tree diagrams with the fewest electroweak vertices. `madgraph_card.py` and
`sherpa_card.py` read each generator's own syntax, and both judge by what is here.
"""

import re
from collections.abc import Iterable, Sequence
from enum import Enum, auto
from typing import NamedTuple

from colorsum.events.errors import quoted
from colorsum.events.formats.lhe.tags import count_lines

ANOTHER_MODEL = "another model"
MORE_VERTICES = "electroweak vertices between quark lines"
LOOPS = "loops"
CHOSEN_DIAGRAMS = "a decay, or a choice of diagrams"
QUARK_MIXING = "quark mixing"


class Leg(Enum):
    """What a name in a card stands for."""

    PARTON = auto()  # a light quark, or any of several partons
    GLUON = auto()
    TOP = auto()
    LEPTON = auto()
    NEUTRINO = auto()
    PHOTON = auto()
    Z = auto()
    W = auto()
    HIGGS = auto()

    @staticmethod
    def of(code: int) -> Leg:
        if 11 <= abs(code) <= 16:
            return Leg.LEPTON if code % 2 else Leg.NEUTRINO
        return _BY_CODE.get(abs(code), Leg.PARTON)


_BY_CODE = {6: Leg.TOP, 21: Leg.GLUON, 22: Leg.PHOTON, 23: Leg.Z, 24: Leg.W, 25: Leg.HIGGS}


class Doubt(NamedTuple):
    """A statement of a card that asks for something else."""

    start: int  # in the header
    statement: str
    cause: str


def in_words(doubts: Iterable[Doubt], header: bytes) -> tuple[str, ...]:
    """The first doubt of each cause, with its line."""
    first: dict[str, str] = {}
    for start, statement, cause in doubts:
        line = 1 + count_lines(header[:start])
        first.setdefault(cause, f"line {line}, {quoted(statement)}, asks for {cause}")
    return tuple(first.values())


def plain(statement: bytes) -> str:
    """Without XML's escapes, and on one line."""
    text = statement.decode(errors="replace").replace("&gt;", ">").replace("&lt;", "<")
    return re.sub(r"\s+", " ", text).strip()


def fewest_vertices(legs: Sequence[Leg]) -> int:
    """Of the electroweak kind: one for each colorless leg."""
    return sum(leg not in (Leg.PARTON, Leg.GLUON, Leg.TOP) for leg in legs)


def has_more_vertices(legs: Sequence[Leg], allowed: float) -> bool:
    """Whether diagrams with up to `allowed` electroweak vertices include any with a further boson.

    That boson has two vertices, and needs two quark lines to join.
    """
    quarks = legs.count(Leg.PARTON) + legs.count(Leg.TOP)
    return quarks >= 4 and allowed >= fewest_vertices(legs) + 2


def exchanged_bosons(legs: Sequence[Leg]) -> set[Leg]:
    """Those that join the lepton pair among `legs` to a quark line."""
    by_pair = {(2, 0): {Leg.PHOTON, Leg.Z}, (0, 2): {Leg.Z}, (1, 1): {Leg.W}}
    return by_pair.get((legs.count(Leg.LEPTON), legs.count(Leg.NEUTRINO)), set())


def has_w(legs: Sequence[Leg]) -> bool:
    return Leg.W in {*legs, *exchanged_bosons(legs)}


def is_only_source(bosons: Iterable[Leg], products: Sequence[Leg]) -> bool:
    """Whether asking for these bosons leaves no diagram out. Z > e+ e- leaves out the photon."""
    return set(bosons) == exchanged_bosons(products) != set()
