"""Whether a process in a generator's card has the diagrams that colorsum computes.

Those are the tree diagrams with the fewest electroweak vertices. `madgraph_card.py` and
`sherpa_card.py` read each generator's own syntax, and both judge by what is here.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from colorsum.evaluate.process.particles import (
    CHARGED_LEPTONS,
    GLUON,
    HIGGS,
    PARTICLES,
    PHOTON,
    QUARKS,
    W_BOSON,
    Z_BOSON,
)
from colorsum.events.provenance import NO_GLUON_VERTEX, Foreign

#: The PDG codes, without their signs, that a name in a card stands for.
type Leg = frozenset[int]

TOP, _QUARKS = QUARKS["t"], frozenset(QUARKS.values())
LIGHT_PARTONS = _QUARKS - {TOP} | {GLUON}
CHARGED = frozenset(CHARGED_LEPTONS.values())
NEUTRINOS = frozenset(abs(code) for code in PARTICLES if PARTICLES[code].is_neutrino)
_BY_NEUTRINOS = {PHOTON, Z_BOSON}, {W_BOSON}, {Z_BOSON}  # what a lepton pair comes from

ANOTHER_MODEL = "another model"
CHOSEN_DIAGRAMS = "a decay, or a choice of diagrams"
COMPLEX_MASSES = "the complex-mass scheme"
LOOPS = "loops"
OTHER_ORDERS = "other orders of the couplings"
QUARK_MIXING = "quark mixing, which --electroweak (electroweak= in Python) must give"


class Orders(NamedTuple):
    """The powers of the couplings in a diagram."""

    qcd: int
    qed: int
    hig: int = 0  # the Higgs's gluon vertex, with the powers of g_s that belong to it


class Model(NamedTuple):
    massive: set[int]
    yukawas: set[int]  # the fermions that couple to the Higgs
    has_gluon_vertex: bool


@dataclass(frozen=True)
class Request:
    """A process as a card asks for it."""

    legs: Sequence[Leg]

    @property
    def codes(self) -> set[int]:
        return set().union(*self.legs)

    @property
    def exchanged(self) -> set[int]:
        """The bosons that join its lepton pair to a quark line."""
        leptons = [leg for leg in self.legs if leg <= CHARGED | NEUTRINOS]
        pairs = product(*leptons) if len(leptons) == 2 else ()
        return set().union(*(_BY_NEUTRINOS[sum(c in NEUTRINOS for c in pair)] for pair in pairs))

    @property
    def has_w(self) -> bool:
        return W_BOSON in self.codes | self.exchanged

    def check_source(self, bosons: Sequence[Leg]) -> None:
        """Asking for these bosons must leave no diagram out. Z > e+ e- leaves out the photon."""
        if not self.exchanged or Request(bosons).codes != self.exchanged:
            raise Foreign(CHOSEN_DIAGRAMS)

    def check_excluded(self, model: Model, excluded: set[int]) -> None:
        """`excluded` are the particles that no diagram may have inside."""
        if excluded & (LIGHT_PARTONS | (self.codes & {TOP}) | self.exchanged):
            raise Foreign(CHOSEN_DIAGRAMS)
        coupled = set() if HIGGS in excluded else self.codes & model.yukawas
        if PHOTON in self.exchanged and coupled & CHARGED and coupled & _QUARKS:
            raise Foreign("the exchange of a Higgs boson too")

    def keeps_ours(self, model: Model, keeps: Callable[[Orders, Orders], bool]) -> bool:
        """`keeps` tells whether a card keeps the product of two diagrams. No others may be kept."""
        ours, *others = diagrams = self.diagrams(model)
        for other in others:
            if any(keeps(other, partner) for partner in diagrams):
                if other.hig != ours.hig:
                    raise Foreign("another vertex of the Higgs boson")
                raise Foreign("electroweak vertices between quark lines")
        return keeps(ours, ours)

    def diagrams(self, model: Model) -> list[Orders]:
        """The orders that its diagrams can have, with ours first."""
        parton_count = sum(bool(leg & (_QUARKS | {GLUON})) for leg in self.legs)
        quark_line_count = sum(bool(leg & _QUARKS) for leg in self.legs) // 2
        # An electroweak boson may take the place of each gluon that joins two quark lines.
        traded = range(0, 2 * max(quark_line_count, 1), 2)
        plain = [Orders(parton_count - 2 - n, len(self.legs) - parton_count + n) for n in traded]
        if {HIGGS} not in self.legs:
            return plain
        effective = [Orders(qcd, qed - 1, 1) for qcd, qed, _ in plain if model.has_gluon_vertex]
        if self.codes & model.massive & _QUARKS:
            return plain + effective
        if not effective:
            raise Foreign(NO_GLUON_VERTEX)
        return effective + (plain if self.codes & model.yukawas else plain[1:])
