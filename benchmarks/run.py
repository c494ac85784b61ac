"""Measure the figures of docs/performance.md: `python benchmarks/run.py [PART ...]`."""

import sys

import breakdown
import native
import paper
import reach
import reweighting
import startup
import versus
from measuring import hardware

PARTS = {
    "paper": paper.main,
    "threads": reach.threads,
    "helicity-sums": reach.helicity_sums,
    "breakdown": breakdown.main,
    "startup": startup.main,
    "reweighting": lambda: reweighting.main([]),
    "native": native.main,
    "largest": reach.largest,
    "peer": versus.main,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"unknown part {', '.join(unknown)}; choose from {', '.join(PARTS)}")
    print(hardware())
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
