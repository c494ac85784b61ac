"""Helicity configurations, and the exact rules that shorten their sum.

A configuration is an integer whose bit i is set if leg i, taken as outgoing, has helicity +1.
"""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.process.notation import BEAMS
from colorsum.evaluate.process.partons import Process
from colorsum.tables.kept import kept

# The time of a row grows about as this power of the number of configurations that it shares.
_SHARING_EXPONENT = 0.9


class Parity(Enum):
    """What reversing all helicities does to a squared amplitude."""

    #: Nothing, as in QCD and with a photon.
    CONSERVED = "conserved"
    #: It changes one factor, the couplings of a massless line to a pair of charged leptons.
    UP_TO_COUPLINGS = "up to couplings"
    VIOLATED = "violated"


class Sharing(NamedTuple):
    """The legs, as bits, for which one row computes several configurations, and those."""

    legs: int
    configurations: tuple[int, ...]
    #: Whether each also stands for its parity image, whose couplings differ. It then takes the
    #: root mean square of the two couplings.
    averages_couplings: bool = False


NOTHING_SHARED = Sharing(0, (0,))


class HelicitySum(NamedTuple):
    sharing: Sharing
    #: The configurations of the other legs, one for each row of a point.
    rows: np.ndarray
    #: [row, shared configuration], how many configurations of the sum each stands for
    weights: np.ndarray
    #: Whether the first of all also stands for every Parke-Taylor amplitude.
    parke_taylor: bool


def parity_of(process: Process) -> Parity:
    boson = process.boson
    if boson is None or boson.is_photon:
        return Parity.CONSERVED
    if process.lines > 1 or any(process.masses) or boson.has_neutrino:
        return Parity.VIOLATED
    return Parity.UP_TO_COUPLINGS


@kept
def survivors(process: Process) -> np.ndarray:
    """Whether each configuration's tree amplitude can differ from zero, by exact rules alone.

    A massless flavor has as many right-handed quarks as antiquarks, since a W changes left-handed
    ones only. Neutrinos are left-handed. Without masses, two helicities of each sign are needed.
    """
    every, codes, boson = np.arange(2**process.legs), process.outgoing_codes, process.boson
    positives = np.bitwise_count(every)
    survives = (np.minimum(positives, process.legs - positives) >= 2) | any(process.masses)

    def right_handed(leg: int) -> np.ndarray:
        """+1 for such a fermion, -1 for such an antifermion, and else 0."""
        is_positive = every >> leg & 1
        return is_positive if codes[leg] > 0 else is_positive - 1

    massless = [leg for leg in process.quark_legs if not process.masses[leg]]
    for flavor in {abs(codes[leg]) for leg in massless}:
        survives &= sum(right_handed(leg) for leg in massless if abs(codes[leg]) == flavor) == 0
    if boson and not boson.is_photon:
        lepton, antilepton = map(right_handed, boson.legs)
        survives &= lepton + antilepton == 0
        if boson.has_neutrino:
            survives &= lepton == 0
    return survives


def helicity_sum(
    process: Process, sharable: Sequence[tuple[int, ...]] = (), most: int = 1, probe: int = -1
) -> HelicitySum:
    """The sum over all helicities but that of the leg `probe`, with a row sharing `most` at most.

    `sharable` are sets of legs, those that gain most first. Parity may halve the sum. With
    gluons alone, the Parke-Taylor amplitudes all differ by factors that no ordering changes.
    """
    every, survives = np.arange(2**process.legs), survivors(process)
    parke_taylor = not process.lines and probe < 0
    if probe >= 0:
        survives = (survives | survives[every ^ 1 << probe]) & (every >> probe & 1 == 0)
    if parke_taylor:
        positives = np.bitwise_count(every)
        survives = np.minimum(positives, process.legs - positives) > 2
    # Parity fixes the helicity of the leg that would gain least from sharing. A massless line is
    # one, since both of its ends change together.
    lines = [legs for legs in sharable if len(legs) > 1]
    ranked = [leg for legs in [*sharable, *lines[:1]] for leg in legs]
    ranked += [leg for leg in reversed(range(process.legs)) if leg not in (*ranked, probe)]
    fixed, parity = ranked[-1], parity_of(process)
    is_halved = parity is not Parity.VIOLATED
    summed = every[survives & (every >> fixed & 1 == 0) if is_halved else survives]
    if parke_taylor:
        beams_negative = every[-(2**BEAMS)]
        summed = np.append(beams_negative if fixed < BEAMS else beams_negative ^ every[-1], summed)

    shared = _legs_to_share(summed, sharable, most)
    (rows, row), (columns, column) = (_in_order(summed & mask) for mask in (~shared, shared))
    weights = np.zeros((len(rows), len(columns)))
    weights[row, column] = 2 if is_halved else 1
    if parke_taylor and process.legs == 4:  # parity maps these onto one another
        weights[0, 0] = 1
    sharing = Sharing(shared, tuple(columns.tolist()), parity is Parity.UP_TO_COUPLINGS)
    return HelicitySum(sharing, rows, weights, parke_taylor)


def _legs_to_share(summed: np.ndarray, sharable: Sequence[tuple[int, ...]], most: int) -> int:
    """As bits. A row computes all shared configurations, also those that its sum does not need."""

    def cost(legs: int) -> float:
        rows, shared = len(np.unique(summed & ~legs)), len(np.unique(summed & legs))
        return rows * shared**_SHARING_EXPONENT

    fitting = [0]
    for legs in sharable:
        more = fitting[-1] | sum(1 << leg for leg in legs)
        if len(np.unique(summed & more)) <= most:
            fitting.append(more)
    return min(reversed(fitting), key=cost)


def _in_order(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The different values in the order in which they first occur, and the index of each value."""
    index = {value: number for number, value in enumerate(dict.fromkeys(values.tolist()))}
    return np.array(list(index)), np.array([index[value] for value in values.tolist()])
