"""Reweighting small samples, and what a parton shower then makes of them."""

import json
import warnings
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pylhe
from event_samples import events_of, saved

import colorsum

CASES = Path(__file__).parents[1] / "data" / "cases"


def expected_of(name):
    """The options of `eval` for a file of `CASES`, its right values, and a fair tolerance."""
    case = json.loads((CASES / "expected.json").read_text())[name]
    return case["arguments"], np.array(case["values"], float), case["rtol"]


def reweighted(folder, content, name="out.lhe", **options):
    """The summary, and the output as pylhe reads it: <init>, its processes and the weights."""
    summary = colorsum.reweight(saved(folder, content), folder / name, **options)
    file = pylhe.LHEFile.fromfile(folder / name)
    weights = np.array([event.eventinfo.weight for event in file.events])
    return summary, file.init, weights


def reweight_noting_warnings(path, output, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        summary = colorsum.reweight(path, output, **options)
    return summary, " ".join(str(warning.message) for warning in caught)


def with_known_factors(weights, process_ids=None):
    """u u~ > g g events with these weights, and their factors from the analytic result."""
    events = events_of((2, -2, 21, 21), len(weights), helicities=(9,) * 4)
    cosine = np.array([event.momenta[2, 3] / event.momenta[2, 0] for event in events])
    ids = [1] * len(weights) if process_ids is None else process_ids
    events = [
        replace(event, weight=weight, process_id=key)
        for event, weight, key in zip(events, weights, ids, strict=True)
    ]
    # Nc (Nc^2 - 1) [t^2 + u^2 - s^2 / Nc^2] over Nc^3 (t^2 + u^2)
    return events, 8 / 9 * (1 - 2 / (1 + cosine**2) / 9)


class Showered(NamedTuple):
    cross_section: float
    parts: np.ndarray  # what each event adds to it


def as_pythia_reads(path):
    """What Pythia gets on average. The long tests hold this model against the real program."""
    file = pylhe.LHEFile.fromfile(path)
    strategy = abs(file.init.initInfo.weightingStrategy)
    maxima = {process.procId: process.unitWeight for process in file.init.procInfo}
    stated = sum(process.xSection for process in file.init.procInfo)
    weights, limits = np.array(
        [(e.eventinfo.weight, maxima[e.eventinfo.pid]) for e in file.events]
    ).T
    accepted = np.clip(weights / limits, -1, 1)
    shares = [accepted, accepted, np.sign(weights), weights][strategy - 1]
    total = [sum(maxima.values()) * shares.mean(), stated, stated * shares.mean(), shares.mean()]
    return Showered(total[strategy - 1], total[strategy - 1] * shares / shares.sum())
