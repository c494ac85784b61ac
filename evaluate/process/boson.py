"""The colorless part of a process: what kind of boson it is, and how it couples to partons."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from math import pi

import numpy as np

from colorsum.evaluate.process.electroweak import YUKAWA_MASSES, Electroweak, mixing_name
from colorsum.evaluate.process.particles import (
    GLUON,
    PARTICLES,
    PHOTON,
    QUARKS,
    W_BOSON,
    Z_BOSON,
    LegKind,
)
from colorsum.evaluate.process.selection import net_flavors


class BosonKind(IntEnum):
    #: One or two.
    PHOTON = 0
    #: An outgoing W or Z.
    UNDECAYED = 1
    #: The W, or the photon and the Z, between the quarks and two leptons.
    LEPTON_PAIR = 2
    HIGGS_ON_QUARKS = 3
    HIGGS_ON_GLUONS = 4


@dataclass(frozen=True)
class Boson:
    kind: BosonKind
    #: All taken as outgoing, a lepton comes before an antilepton.
    legs: tuple[int, ...]
    #: Their PDG codes, as outgoing.
    codes: tuple[int, ...]
    #: A W turns a quark of the second of these flavors into one of the first. Others have none.
    flavors: tuple[int, ...]
    parameters: Electroweak

    @staticmethod
    def among(codes: Sequence[int], has_massive_quarks: bool, given: Electroweak) -> Boson | None:
        """All `codes` are taken as outgoing."""
        colorless = [leg for leg, code in enumerate(codes) if not PARTICLES[code].is_colored]
        if not colorless:
            return None
        legs = tuple(sorted(colorless, key=lambda leg: codes[leg] < 0))
        higgs = BosonKind.HIGGS_ON_QUARKS if has_massive_quarks else BosonKind.HIGGS_ON_GLUONS
        kind = {
            LegKind.PHOTON: BosonKind.PHOTON,
            LegKind.WEAK_BOSON: BosonKind.UNDECAYED,
            LegKind.LEPTON: BosonKind.LEPTON_PAIR,
            LegKind.HIGGS: higgs,
        }[PARTICLES[codes[legs[0]]].kind]
        by_net = dict(zip(net_flavors(codes), QUARKS.values(), strict=True))
        flavors = (by_net[-1], by_net[1]) if 1 in by_net else ()
        return Boson(kind, legs, tuple(codes[leg] for leg in legs), flavors, given)

    @property
    def is_photon(self) -> bool:
        return self.kind is BosonKind.PHOTON

    @property
    def is_higgs(self) -> bool:
        return self.kind in (BosonKind.HIGGS_ON_QUARKS, BosonKind.HIGGS_ON_GLUONS)

    @property
    def is_w(self) -> bool:
        return bool(self.flavors)

    @property
    def is_chiral(self) -> bool:
        return self.kind in (BosonKind.UNDECAYED, BosonKind.LEPTON_PAIR)

    @property
    def has_neutrino(self) -> bool:
        return any(PARTICLES[code].is_neutrino for code in self.codes)

    @property
    def mass_and_width(self) -> tuple[float, float]:
        return self.parameters.mass_and_width(W_BOSON if self.is_w else Z_BOSON)

    @property
    def parameter_names(self) -> set[str]:
        """Those that amplitudes can depend on."""
        if self.is_photon:
            return {"alpha"}
        if self.is_higgs:
            vertex = (
                YUKAWA_MASSES.values() if self.kind is BosonKind.HIGGS_ON_QUARKS else ["kappa_g"]
            )
            return {"alpha", "sin2", "mw", "mh", *vertex}
        mass, width = ("mw", "ww") if self.is_w else ("mz", "wz")
        names = {"alpha", "sin2", mass}
        if self.kind is BosonKind.LEPTON_PAIR:
            names.add(width)
        if self.is_w and (element := mixing_name(*self.flavors)):
            names.add(element)
        return names

    def couplings(self, flavor: int, mass: float) -> np.ndarray:
        """[the parton's chirality, the lepton's, pole], for a quark or gluon of this mass.

        Between two fermion lines it is the product of both vertices. Pole 0 is then the photon's,
        and pole 1 that of the Z or the W. A boson that is itself a leg has pole 0 alone.
        """
        couplings = np.zeros((2, 2, 2))
        if self.is_higgs:
            couplings[..., 0] = self._higgs_coupling(flavor, mass)
        elif flavor == GLUON or (self.is_w and flavor not in self.flavors):
            return couplings
        elif self.kind is not BosonKind.LEPTON_PAIR:
            couplings[..., 0] = np.array(self._quark_vertex(self.codes[0], flavor))[:, None]
        else:
            for pole, boson in [(1, W_BOSON)] if self.is_w else enumerate((PHOTON, Z_BOSON)):
                of_leptons = self.parameters.vertex(boson, *self.codes)
                couplings[..., pole] = np.outer(self._quark_vertex(boson, flavor), of_leptons)
        return couplings

    def _quark_vertex(self, boson: int, flavor: int) -> tuple[float, float]:
        return self.parameters.vertex(boson, *(self.flavors or (flavor, flavor)))

    def _higgs_coupling(self, flavor: int, mass: float) -> float:
        """What the Higgs field multiplies a quark's mass term by, or the gluon's kinetic term."""
        given = self.parameters
        if self.kind is BosonKind.HIGGS_ON_GLUONS:
            assert given.kappa_g is not None
            return -given.kappa_g / (12 * pi**2 * given.vacuum_value)
        if mass and flavor in YUKAWA_MASSES:
            mass = getattr(given, YUKAWA_MASSES[flavor])
        return mass / given.vacuum_value
