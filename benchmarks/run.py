"""Measure the figures of docs/performance.md: `python benchmarks/run.py [PART ...]`."""

import sys

import breakdown
import color_sums
import correlations
import jet_events
import lepton_masses
import madgraph_loop
import native
import paper
import precision
import reach
import release
import reweighting
import spills
import startup
import transforms
import versus
from measuring import hardware

PARTS = {
    "peer": versus.main,
    "electroweak": versus.electroweak,
    "higgs": versus.higgs,
    "largest-higgs": reach.higgs,
    "lepton-masses": lepton_masses.main,
    "release": release.main,
    "color-sums": color_sums.main,
    "transforms": transforms.main,
    "correlations": correlations.main,
    "native": native.main,
    "color-sums-in-c": madgraph_loop.main,
    "jets": jet_events.main,
    "reweighting": lambda: reweighting.main([]),
    "largest": reach.largest,
    "quarks": reach.quarks,
    "helicity-sums": reach.helicity_sums,
    "threads": reach.threads,
    "breakdown": breakdown.main,
    "sharing": breakdown.sharing,
    "precision": precision.main,
    "spills": spills.main,
    "startup": startup.main,
    "paper": paper.main,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"unknown part {', '.join(unknown)}; choose from {', '.join(PARTS)}")
    print(hardware())
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
