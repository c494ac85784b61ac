"""Tree amplitudes from the textbook Lagrangian, with the wave functions of docs/conventions.md.

It solves the field equations order by order in Feynman gauge, with explicit Dirac and color
matrices, and shares no code or color basis with colorsum. Every leg is a plane wave e^(+ipx) of
its outgoing momentum, so the field of a set of legs is the sum of its diagrams.
"""

from functools import cache
from itertools import combinations

import numpy as np
from oracles import METRIC

PAULI = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
ZERO = np.zeros((2, 2))
GAMMA = np.array([np.block([[ZERO, s], [g * s, ZERO]]) for s, g in zip(PAULI, METRIC, strict=True)])
ONE, GAMMA_5 = np.eye(4), np.diag([-1.0, -1, 1, 1])
LEFT = (ONE - GAMMA_5) / 2
QUARKS = dict(enumerate("duscbt", 1))
HIGGS, BOSONS = 25, {22: "a", 23: "z", 24: "w", -24: "w"}


def slash(vector):
    return np.tensordot(METRIC * vector, GAMMA, 1)


def polarization(leg, p, helicity):
    """Already conjugated if the leg is outgoing."""
    if leg < 2:
        return np.array([0, 1, 1j * helicity * (-1) ** leg, 0]) / np.sqrt(2)
    kappa = (p[1] - 1j * helicity * p[2]) / (p[0] + p[3])
    return np.array([kappa, 1, -1j * helicity, -kappa]) / np.sqrt(2)


def two_spinor(p, helicity, is_massive):
    length, across = np.linalg.norm(p[1:]), p[1] + 1j * p[2]
    if is_massive and p[3] < 0:
        up = np.array([across.conjugate(), length - p[3]])
    elif length + p[3]:
        up = np.array([length + p[3], across])
    else:  # a quark at rest, or the second beam
        up = np.array([1, 0] if is_massive else [0, 1], complex)
    up /= np.linalg.norm(up)
    return up if helicity > 0 else np.array([-up[1], up[0]]).conj()


def massive_polarization(p, helicity):
    """Of an outgoing W or Z, already conjugated."""
    same, other = (two_spinor(p, h, is_massive=True) for h in (helicity or 1, -helicity or 1))
    spatial = same.conj() @ PAULI[1:] @ other
    if helicity:
        return np.array([0, *spatial]) / np.sqrt(2)
    return np.array([np.linalg.norm(p[1:]), *p[0] * spatial]) / np.sqrt(METRIC @ p**2)


def wave_function(leg, code, p, helicity, masses):
    if abs(code) < 21:
        return dirac_wave(leg, code, p, helicity, masses.get(abs(code), 0))
    if code == HIGGS:
        return 1
    return massive_polarization(p, helicity) if abs(code) > 22 else polarization(leg, p, helicity)


def u_spinor(p, helicity, mass):
    length, xi = np.linalg.norm(p[1:]), two_spinor(p, helicity, mass > 0)
    large = np.sqrt(p[0] + length)
    left, right = (mass / large, large) if helicity > 0 else (large, mass / large)
    return np.concatenate([left * xi, right * xi])


def v_spinor(p, helicity, mass):
    return -helicity * GAMMA_5 @ u_spinor(p, -helicity, mass)


def dirac_wave(leg, code, p, helicity, mass):
    """A row for what is a fermion when taken as outgoing, and a column for an antifermion."""
    spinor = (u_spinor if code > 0 else v_spinor)(p, helicity, mass)
    if mass:
        spinor *= -helicity if p[3] < 0 else helicity
    return spinor.conj() @ GAMMA[0] if (code > 0) == (leg >= 2) else spinor


def amplitude(codes, momenta, helicities, colors, masses, electroweak):
    """M at g_s = 1. `colors` has a traceless matrix for each gluon, and a vector for each quark."""
    return _Fields(codes, momenta, helicities, colors, masses, electroweak).amplitude()


def _commutator(x, y):
    return x @ y - y @ x


class _Fields:
    def __init__(self, codes, momenta, helicities, colors, masses, electroweak):
        self.codes = [-c if leg < 2 and abs(c) < 20 else c for leg, c in enumerate(codes)]
        self.p = np.array([-p if leg < 2 else p for leg, p in enumerate(momenta)])
        self.colors, self.masses, self.parameters = colors, masses, electroweak
        self.waves = [
            wave_function(leg, code, p, h, masses)
            for leg, (code, p, h) in enumerate(zip(codes, momenta, helicities, strict=True))
        ]
        self.legs = frozenset(range(len(codes)))
        self.colorless = frozenset(leg for leg in self.legs if leg not in colors)
        are_photons = all(codes[leg] == 22 for leg in self.colorless)
        self.bosons = [{leg} for leg in self.colorless] if are_photons else [self.colorless]
        has_massive_quarks = any(masses.get(abs(codes[leg])) for leg in colors)
        self.higgs_on_gluons = (
            self.colorless if HIGGS in codes and not has_massive_quarks else set()
        )
        self.nc = len(next(iter(colors.values())))
        # The sign of fermions is that of the order quark, antiquark, quark, antiquark, ...
        quarks = [leg for leg in sorted(colors) if 0 < self.codes[leg] < 7]
        antiquarks = [leg for leg in sorted(colors) if self.codes[leg] < 0]
        self.fermions = [leg for pair in zip(quarks, antiquarks, strict=True) for leg in pair]
        self.gluon, self.spinor, self.strength = map(
            cache, (self.gluon, self.spinor, self.strength)
        )

    def amplitude(self):
        root = self.fermions[0] if self.fermions else 0
        rest = self.legs - {root}
        if self.fermions:
            external = np.outer(self.waves[root], self.colors[root])
            return (external * self.spinor_source(rest, -self.codes[root])).sum()
        external = (METRIC * self.waves[root])[:, None, None] * self.colors[root]
        return 2 * np.einsum("mij,mji", external, self.gluon_source(rest))

    def splits(self, legs):
        """Two parts, and the sign of putting the fermions of the first before the second's."""
        for count in range(1, len(legs)):
            for first in map(frozenset, combinations(legs, count)):
                pairs = combinations((leg for leg in self.fermions if leg in legs), 2)
                swaps = sum(a not in first and b in first for a, b in pairs)
                yield first, legs - first, (-1) ** swaps

    def momentum(self, legs):
        return self.p[list(legs)].sum(axis=0)

    def gluon(self, legs):
        """A^mu as color matrices."""
        if len(legs) == 1 and self.codes[leg := min(legs)] == 21:
            return self.waves[leg][:, None, None] * self.colors[leg]
        if len(legs) == 1 or legs <= self.colorless or self.net_quarks(legs):
            return self.none
        source = self.gluon_source(legs)
        return source / (METRIC @ self.momentum(legs) ** 2) if source.any() else source

    def net_quarks(self, legs):
        return sum(np.sign(self.codes[leg]) for leg in legs if leg in self.fermions)

    @property
    def none(self):
        return np.zeros((4, self.nc, self.nc), complex)

    def strength(self, legs):
        """F^(mu nu)"""
        curl = 1j * self.momentum(legs)[:, None, None, None] * self.gluon(legs)
        return curl - curl.swapaxes(0, 1) - 1j * self.commutators(legs)

    def higgs_term(self, legs):
        """The Lagrangian's -(1 - c H) F^2 / 4 makes the field equation that of (1 - c H) F."""
        if not (self.higgs_on_gluons and self.higgs_on_gluons < legs):
            return 0
        c = self.parameters["kappa_g"] / (12 * np.pi**2 * self.vacuum_value)
        return -c * self.strength(legs - self.higgs_on_gluons)

    @property
    def vacuum_value(self):
        given = self.parameters
        return 2 * given["mw"] * np.sqrt(given["sin2"] / (4 * np.pi * given["alpha"]))

    def commutators(self, legs):
        total = np.zeros((4, 4, self.nc, self.nc), complex)
        for x, y, sign in self.splits(legs):
            if self.gluon(x).any():
                total += sign * _commutator(self.gluon(x)[:, None], self.gluon(y))
        return total

    def gluon_source(self, legs):
        source = np.tensordot(
            METRIC * self.momentum(legs), self.commutators(legs) + 1j * self.higgs_term(legs), 1
        )
        for x, y, sign in self.splits(legs):
            if self.gluon(x).any():
                terms = _commutator(self.gluon(x)[:, None], self.strength(y) + self.higgs_term(y))
                source -= 1j * sign * np.tensordot(METRIC, terms, 1)
            for flavor in range(1, 7):
                row, column = self.spinor(x, flavor), self.spinor(y, -flavor)
                if row.any() and column.any():
                    current = np.einsum("aj,mab,bi->mij", row, GAMMA, column)
                    trace = np.einsum("mii,jk->mjk", current, np.eye(self.nc))
                    source += sign * (current - trace / self.nc) / 2
        return source

    def spinor(self, legs, code):
        """[Dirac, color] of the conjugate field for a quark's code, and else of the field."""
        is_another = len(legs) == 1 and self.codes[min(legs)] != code
        if is_another or self.net_quarks(legs) != np.sign(code):
            return np.zeros((4, self.nc))
        if len(legs) == 1:
            return np.outer(self.waves[min(legs)], self.colors[min(legs)])
        p, mass = self.momentum(legs), self.masses.get(abs(code), 0)
        propagator = -(slash(p) + mass * ONE).T if code > 0 else slash(p) - mass * ONE
        return propagator @ self.spinor_source(legs, code) / (METRIC @ p**2 - mass**2)

    def spinor_source(self, legs, code):
        source = np.zeros((4, self.nc), complex)
        for x, y, sign in self.splits(legs):
            if y in self.bosons:
                for other in range(1, 7):
                    vertex = self.boson_vertex(y, *((other, code) if code > 0 else (-code, other)))
                    current = self.spinor(x, np.sign(code) * other)
                    source += (vertex.T if code > 0 else vertex) @ current
            elif (current := self.spinor(x, code)).any():
                indices = "mab,mij,ai->bj" if code > 0 else "mab,mij,bj->ai"
                lowered = METRIC[:, None, None] * GAMMA
                source += sign * np.einsum(indices, lowered, self.gluon(y), current)
        return source

    def boson_vertex(self, legs, outgoing, incoming):
        """The boson's field times its vertex between these flavors."""
        code, given = self.codes[min(legs)], self.parameters
        if code == HIGGS:
            mass = self.masses.get(outgoing, 0) * (outgoing == incoming)
            return -ONE * (mass and given.get(f"ym{QUARKS[outgoing]}", mass)) / self.vacuum_value
        if len(legs) == 1:
            if abs(code) == 24 and outgoing % 2 != (code > 0):
                return 0 * ONE
            return slash(self.waves[min(legs)]) @ self.coupling(BOSONS[code], outgoing, incoming)
        lepton, antilepton = sorted(legs, key=lambda leg: -self.codes[leg])
        q, total = self.momentum(legs), 0
        for name in "azw":
            mass, width = given.get(f"m{name}", 0), given.get(f"w{name}", 0)
            coupling = self.coupling(name, self.codes[lepton], -self.codes[antilepton])
            current = self.waves[lepton] @ GAMMA @ coupling @ self.waves[antilepton]
            if mass:
                current = current - q * (METRIC * q @ current) / mass**2
            field = current / (METRIC @ q**2 - mass**2 + 1j * mass * width)
            if name != "w" or outgoing % 2 != self.codes[lepton] % 2:
                total = total + slash(field) @ self.coupling(name, outgoing, incoming)
        return total

    def coupling(self, boson, outgoing, incoming):
        e, sin2 = np.sqrt(4 * np.pi * self.parameters["alpha"]), self.parameters["sin2"]
        if boson == "w":
            is_doublet = outgoing != incoming and (outgoing + 1) // 2 == (incoming + 1) // 2
            up, down = sorted((outgoing, incoming), key=lambda flavor: flavor % 2)
            mixing = self.parameters.get(f"v{QUARKS.get(up)}{QUARKS.get(down)}", is_doublet)
            return mixing * e * LEFT / np.sqrt(2 * sin2)
        isospin = 0.5 - outgoing % 2
        charge = isospin + (1 / 6 if outgoing < 7 else -0.5)
        of_z = (isospin * LEFT - charge * sin2 * ONE) / np.sqrt(sin2 * (1 - sin2))
        return (outgoing == incoming) * e * (charge * ONE if boson == "a" else of_z)
