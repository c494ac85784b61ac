"""Helicity configurations, and the exact rules that shorten their sum.

A configuration is an integer whose bit i is set if leg i, taken as outgoing, has helicity +1. A W
or Z has a second bit, above those of all legs, for helicity -1. So its two bits read like those of
a lepton and an antilepton, and with neither it has helicity 0. A Higgs's bit is never set.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.process.boson import BosonKind
from colorsum.evaluate.process.notation import BEAMS
from colorsum.evaluate.process.process import Process
from colorsum.tables.runtime.kept import kept

# The time of a row grows about as this power of the number of configurations that it shares.
_SHARING_EXPONENT = 0.9


class Sharing(NamedTuple):
    """The legs, as bits, for which one row computes several configurations, and those."""

    legs: int
    configurations: tuple[int, ...]
    #: Whether each also stands for its parity partner, whose couplings may differ. It then takes
    #: the root mean square of the two couplings.
    averages_couplings: bool = False
    #: As in `sums_pair_as_vector`.
    pair_as_vector: bool = False


NOTHING_SHARED = Sharing(0, (0,))


class HelicitySum(NamedTuple):
    sharing: Sharing
    #: The configurations of the other legs, one for each row of a point.
    rows: np.ndarray
    #: [row, shared configuration], how many configurations of the sum each stands for
    weights: np.ndarray
    #: Whether the first of all also stands for every Parke-Taylor amplitude.
    parke_taylor: bool


def is_halved_by_parity(process: Process, resolves_leptons: bool = False) -> bool:
    """Whether reversing all helicities changes at most the couplings of a squared amplitude.

    With a Z or charged leptons that needs one massless line. See `helicity_sum` for the option.
    """
    boson = process.boson
    if boson is None or not boson.is_chiral:
        return True
    is_one_factor = process.quark_line_count == 1 and not process.has_massive_quarks
    is_resolved = resolves_leptons and sums_pair_as_vector(process)
    return is_one_factor and not (boson.is_w or boson.has_neutrino or is_resolved)


def vector_bits(process: Process) -> tuple[int, ...]:
    """The two bits of a W, a Z or a lepton pair. Other processes have none."""
    boson = process.boson
    if boson is None or not boson.is_chiral:
        return ()
    return (*boson.legs, process.legs) if boson.kind is BosonKind.UNDECAYED else boson.legs


def sums_pair_as_vector(process: Process) -> bool:
    """Whether a sum takes three states of a vector in place of four of two massive leptons.

    Massless quarks see only the pair's spin 1. Its states along the leptons' axis, in the pair's
    rest frame, do not interfere, and parity acts on them as on those of a Z.
    """
    boson = process.boson
    is_pair = boson is not None and boson.kind is BosonKind.LEPTON_PAIR
    are_massive = is_pair and all(process.masses[leg] for leg in vector_bits(process))
    return are_massive and not process.has_massive_quarks


@kept
def survivors(process: Process) -> np.ndarray:
    """Whether each configuration's tree amplitude can differ from zero, by exact rules alone.

    A massless flavor has as many right-handed quarks as antiquarks, since a W changes left-handed
    ones only. Neutrinos are left-handed. Without masses, two helicities of each sign are needed.
    """
    codes, boson, pair = process.outgoing_codes, process.boson, vector_bits(process)
    every = np.arange(2 ** (process.legs + (process.legs in pair)))
    positives = np.bitwise_count(every)
    survives = (np.minimum(positives, process.legs - positives) >= 2) | any(process.masses)

    def right_handed(leg: int) -> np.ndarray:
        """+1 for such a fermion, -1 for such an antifermion, and else 0."""
        is_positive = every >> leg & 1
        return is_positive if codes[leg] > 0 else is_positive - 1

    massless = [leg for leg in process.quark_legs if not process.masses[leg]]
    for flavor in {abs(codes[leg]) for leg in massless}:
        survives &= sum(right_handed(leg) for leg in massless if abs(codes[leg]) == flavor) == 0
    if boson and boson.is_higgs:
        survives &= every >> boson.legs[0] & 1 == 0
    elif boson and boson.kind is BosonKind.UNDECAYED:
        survives &= ~_has_bits(every, pair)
    elif boson and boson.kind is BosonKind.LEPTON_PAIR:
        leptons = [right_handed(leg) for leg in pair if not process.masses[leg]]
        survives &= sum(leptons) == 0
        if boson.has_neutrino:
            survives &= leptons[0] == 0
    return survives


def _has_bits(configurations: np.ndarray, bits: Sequence[int]) -> np.ndarray:
    return np.logical_and.reduce([configurations >> bit & 1 == 1 for bit in bits])


def helicity_sum(
    process: Process,
    sharable: Sequence[tuple[int, ...]] = (),
    most: int = 1,
    probe: int = -1,
    resolves_leptons: bool = False,
    for_tensor: bool = False,
) -> HelicitySum:
    """The sum over all helicities but that of the leg `probe`, with a row sharing `most` at most.

    `sharable` are sets of legs, those that gain most first. Parity may halve the sum. With
    gluons alone, the Parke-Taylor amplitudes all differ by factors that no ordering changes. With
    `resolves_leptons`, each term has helicities of the leptons, as drawing one needs.

    `for_tensor`, each term stands for both helicities of the probe. Gluons alone then keep the
    terms in which these interfere, after a first one that has a Parke-Taylor amplitude.
    """
    survives, is_halved = survivors(process), is_halved_by_parity(process, resolves_leptons)
    as_vector = sums_pair_as_vector(process) and not resolves_leptons
    every = np.arange(len(survives))
    parke_taylor = process.gluons == process.legs and (probe < 0 or for_tensor)
    if as_vector:
        survives = survives & ~_has_bits(every, vector_bits(process))
    if probe >= 0:
        flipped = survives[every ^ 1 << probe]
        survives = survives & flipped if parke_taylor else survives | flipped
        survives &= every >> probe & 1 == 0
    elif parke_taylor:
        positives = np.bitwise_count(every)
        survives = np.minimum(positives, process.legs - positives) > 2
    # Parity fixes the helicity of the leg that would gain least from sharing. A massless line is
    # one, since both of its ends change together.
    joint = [legs for legs in sharable if len(legs) > 1]
    ranked = [leg for legs in [*sharable, *joint[:1]] for leg in legs]
    ranked += [leg for leg in reversed(range(process.legs)) if leg not in (*ranked, probe)]
    boson = process.boson
    has_state_0 = boson and not boson.is_photon and any(process.masses[leg] for leg in boson.legs)
    unchanged = (*boson.legs, process.legs) if boson and has_state_0 else ()
    fixed = next(leg for leg in reversed(ranked) if leg not in unchanged)
    summed = every[survives & (every >> fixed & 1 == 0) if is_halved else survives]
    if parke_taylor:
        beams_negative = every[-(2**BEAMS)]
        first = beams_negative if fixed < BEAMS else beams_negative ^ every[-1]
        summed = np.append(first & ~(1 << probe) if for_tensor else first, summed)

    shared = _legs_to_share(summed, sharable, most)
    (rows, row), (columns, column) = (_in_order(summed & mask) for mask in (~shared, shared))
    weights = np.zeros((len(rows), len(columns)))
    weights[row, column] = 2 if is_halved else 1
    if parke_taylor and for_tensor:
        weights[0, 0] *= survives[summed[0]]
    elif parke_taylor and process.legs == 4:  # parity maps these onto one another
        weights[0, 0] = 1
    sharing = Sharing(shared, tuple(columns.tolist()), is_halved, as_vector)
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
