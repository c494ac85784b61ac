"""Points, helicities and reference values of processes with colorless bosons."""

import json
from itertools import product
from pathlib import Path

import numpy as np

import colorsum

#: Computed by other programs; each case names its `source`.
REFERENCE = json.loads((Path(__file__).parents[1] / "data/reference_bosons.json").read_text())
MIXING = {"vud": 0.974, "vus": 0.225, "vub": 0.004, "vcd": 0.22, "vcs": 0.973, "vcb": 0.041}
_STATES = {"z": (-1, 0, 1), "w+": (-1, 0, 1), "w-": (-1, 0, 1), "h": (0,)}


def evaluator_of(case, method="auto"):
    options = {name: case[name] for name in ("nc", "masses", "electroweak") if name in case}
    return colorsum.Evaluator(case["process"], method, **options)


def points_of(evaluator, count=None, seed=1, **options):
    given = {"masses": evaluator.masses, "electroweak": evaluator.electroweak}
    return colorsum.rambo(evaluator.process, count, seed=seed, **given, **options)


def helicities_of(evaluator):
    names = evaluator.process.replace("> ", "").split()
    return np.array(list(product(*(_STATES.get(name, (-1, 1)) for name in names))))


def each_helicity(evaluator, point):
    helicities = helicities_of(evaluator)
    return evaluator.squared(np.tile(point, (len(helicities), 1, 1)), helicities)
