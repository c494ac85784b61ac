"""The outgoing legs, their cuts, and the map from random numbers to their momenta."""

import sys

import madspace as ms

GLUON, Z_BOSON, W_BOSON = 21, 23, 24


class Legs:
    """What all subprocesses of a library share. Legs count from 0, with the two beams first."""

    def __init__(self, listed, options):
        self.codes, self.masses = listed["processes"][0]["pdg"], listed["masses"]
        outgoing = range(2, len(self.codes))
        self.leptons = [leg for leg in outgoing if 11 <= abs(self.codes[leg]) <= 16]
        self.others = [leg for leg in outgoing if leg not in self.leptons]
        self.jets = [leg for leg in self.others if not self.masses[leg]]  # a photon is cut as one
        self.electroweak = listed["electroweak"]
        charged = [self.codes[leg] for leg in self.leptons if self.codes[leg] % 2]
        # The code of the boson that decays. A negative code is a positive lepton.
        self.boson = (W_BOSON if charged[0] < 0 else -W_BOSON) if len(charged) == 1 else Z_BOSON
        self.pair_mass = options.pair_mass if len(charged) == 2 else (0, options.energy)
        if len(outgoing) == 1:
            sys.exit(
                "MadSpace needs two outgoing particles; add a jet, or name the boson's leptons"
            )
        if sum(self.masses) + len(self.jets) * options.pt + self.pair_mass[0] >= options.energy:
            sys.exit("the energy is too low for these particles and cuts")


def phase_space(options, legs):
    """A lepton pair is sampled by its resonance, and other legs by pT, rapidity and azimuth."""
    chili, cuts = ms.PhaseSpaceMapping.chili, cuts_on_jets(options, legs)
    if not legs.leptons:
        return ms.PhaseSpaceMapping(legs.masses, options.energy, mode=chili, cuts=cuts)
    return ms.PhaseSpaceMapping(ladder(legs), options.energy, t_channel_mode=chili, cuts=cuts)


def cuts_on_jets(options, legs):
    codes = [GLUON if leg in legs.jets else code for leg, code in enumerate(legs.codes)]

    def cut(observable, **limits):
        return ms.CutItem(ms.Observable(codes, observable, [[GLUON]]), **limits)

    cuts = []
    if legs.jets:
        cuts.append(cut(ms.Observable.obs_pt, min=options.pt))
        cuts.append(cut(ms.Observable.obs_eta_abs, max=options.eta))
    if len(legs.jets) > 1:
        cuts.append(cut(ms.Observable.obs_delta_r, min=options.delta_r))
    return ms.Cuts(cuts) if cuts else None


def ladder(legs):
    """A diagram in which the boson and the other legs leave one after another."""
    names = ("mz", "wz") if legs.boson == Z_BOSON else ("mw", "ww")
    mass, width = (legs.electroweak[name] for name in names)
    boson = ms.Propagator(mass, width, 0, *legs.pair_mass, legs.boson)
    # MadSpace calls the beams i0 and i1, the outgoing legs o0, o1, ..., and propagators p0, p1, ...
    leaving = [*(f"o{leg - 2}" for leg in legs.others), "p0"]
    rails = ["i0", *(f"p{rung}" for rung in range(1, len(leaving))), "i1"]
    vertices = [[rails[rung], line, rails[rung + 1]] for rung, line in enumerate(leaving)]
    vertices.append(["p0", *(f"o{leg - 2}" for leg in legs.leptons)])
    propagators = [boson] + [ms.Propagator()] * len(legs.others)
    return ms.Topology(ms.Diagram([0, 0], legs.masses[2:], propagators, vertices))


def energy_scale(options, legs, tables):
    """`tables` are those of the densities and the coupling. Beyond them MadSpace would hang."""
    least, most = max(table.q[0] for table in tables), min(table.q[-1] for table in tables)
    lowest = options.scale or (len(legs.jets) * options.pt + sum(legs.masses)) / 2
    if lowest and not least <= lowest <= most:
        sys.exit(f"the scale {lowest:g} GeV is outside the set's {least:g} to {most:g} GeV")
    if options.scale:
        return ms.EnergyScale(len(legs.codes), options.scale)
    # A lepton pair alone may have hardly any transverse momentum, so it takes its mass.
    kind = ms.EnergyScale.half_transverse_mass if legs.others else ms.EnergyScale.partonic_energy
    return ms.EnergyScale(len(legs.codes), kind)
