"""Choosing the program for a number of points: its lanes, and what its rows share."""

from typing import Protocol

import numpy as np

from colorsum.evaluate.call.program import Program
from colorsum.evaluate.contraction import spin
from colorsum.evaluate.contraction.squares import KeptAmplitudes
from colorsum.evaluate.kinematics.faults import required_masses
from colorsum.evaluate.kinematics.rows import Rows
from colorsum.evaluate.kinematics.singular import singularities_of
from colorsum.evaluate.ordered.amplitudes import OrderedAmplitudes
from colorsum.evaluate.process import LegKind, Process
from colorsum.evaluate.process.helicities import (
    NOTHING_SHARED,
    HelicitySum,
    Sharing,
    helicity_sum,
    survivors,
)
from colorsum.evaluate.vector.lanes import EIGHT, FOUR, SINGLE, Lanes, doubled
from colorsum.evaluate.vector.machine import Machine
from colorsum.evaluate.workspace import AmplitudeStage, Contraction
from colorsum.tables.runtime.kept import kept

#: The program is the same for any number of points from this on.
MOST_LANES = len(EIGHT)
# With so few legs, the work is mostly a group's overhead.
_LIGHT_LEGS = 5
#: A row costs about this much more alone than in a full group of eight.
SINGLE_LANE_PENALTY = 3
# A configuration costs about this much when it is shared.
_SHARED_COST = 0.5

_AS_GIVEN = HelicitySum(NOTHING_SHARED, np.zeros(1, int), np.ones((1, 1)), parke_taylor=False)


class Amplitudes(Protocol):
    """The partial amplitudes of a process in one basis."""

    @property
    def process(self) -> Process: ...

    @property
    def size(self) -> int: ...

    @property
    def resolves_leptons(self) -> bool:
        """As in `helicity_sum`."""

    def __hash__(self) -> int: ...

    def buffer_places(self) -> np.ndarray:
        """Where each coefficient, in the order that users see, lies in the buffer."""

    def sharable(self) -> list[tuple[int, ...]]:
        """Sets of legs whose helicities a row can share, those that gain most first."""

    def relabelings(self) -> np.ndarray | None:
        """[lane, leg], for one row alone; None if it has to run in a group."""

    def bytes_per_lane(self) -> int: ...

    def prepare(self, lanes: Lanes, sharing: Sharing, machine: Machine) -> AmplitudeStage: ...


def choose_program(
    amplitudes: Amplitudes,
    contraction: Contraction,
    points: int,
    summed: bool,
    probe: int,
    machine: Machine,
) -> Program:
    """`summed` is over all helicities but that of the leg `probe`, which may be -1."""
    lanes = _group_lanes(amplitudes.process, points, machine)
    width, group_bytes = len(lanes), len(lanes) * amplitudes.bytes_per_lane()
    group_fits, rows = group_bytes <= machine.largest_group_bytes, points
    for_tensor = isinstance(contraction, spin.SpinTensor)
    if summed:
        rows *= len(_helicity_sum(amplitudes, for_tensor, probe, 0).rows)
    if summed and group_fits:
        most_shared = max(1, machine.sharing_bytes // group_bytes // (2 if for_tensor else 1))
        sharing_rows, shared = _helicity_sum(
            amplitudes, for_tensor, probe, most_shared
        ).weights.shape
        # Sharing leaves fewer rows, so with few points it may leave lanes empty.
        cost = _groups(points * sharing_rows, width) * shared * _SHARED_COST
        if points >= width or cost < _groups(rows, width):
            return _program(amplitudes, contraction, lanes, probe, most_shared, machine)
    can_run_alone = contraction.has_single_lane and amplitudes.relabelings() is not None
    if can_run_alone and (rows < SINGLE_LANE_PENALTY * width / MOST_LANES or not group_fits):
        lanes = SINGLE
    return _program(amplitudes, contraction, lanes, probe, 0 if summed else None, machine)


def _group_lanes(process: Process, points: int, machine: Machine) -> Lanes:
    if process.legs <= _LIGHT_LEGS and points >= MOST_LANES:
        return machine.light_lanes
    if process.legs <= _LIGHT_LEGS and points == 1:
        return FOUR
    return machine.lanes


def _groups(rows: int, width: int) -> int:
    return (rows + width - 1) // width


@kept
def _helicity_sum(
    amplitudes: Amplitudes, for_tensor: bool, probe: int, most_shared: int
) -> HelicitySum:
    sharable = [legs for legs in amplitudes.sharable() if probe not in legs]
    process, resolves_leptons = amplitudes.process, amplitudes.resolves_leptons
    return helicity_sum(
        process, sharable if most_shared else (), most_shared, probe, resolves_leptons, for_tensor
    )


@kept
def _program(
    amplitudes: Amplitudes,
    contraction: Contraction,
    lanes: Lanes,
    probe: int,
    most_shared: int | None,
    machine: Machine,
) -> Program:
    """A row shares so many configurations of a helicity sum at most; with None they are given."""
    process, for_tensor = amplitudes.process, isinstance(contraction, spin.SpinTensor)
    terms = (
        _AS_GIVEN
        if most_shared is None
        else _helicity_sum(amplitudes, for_tensor, probe, most_shared)
    )
    sharing = spin.with_both_helicities(terms.sharing, probe) if for_tensor else terms.sharing
    stage = amplitudes.prepare(lanes, sharing, machine)
    relabelings = amplitudes.relabelings() if lanes == SINGLE else None
    if relabelings is None:
        relabelings = np.tile(np.arange(process.legs), (len(lanes), 1))
    vector_legs = [leg for leg, kind in enumerate(process.kinds) if kind is LegKind.WEAK_BOSON]
    filled = (0,) * len(relabelings)
    rows = Rows(
        lanes=filled,
        row_lanes=lanes,
        state_lanes=doubled(filled) if stage.is_double_double else filled,
        relabelings=relabelings.astype(np.uint8),
        masses=required_masses(process),
        vector_leg=vector_legs[0] if vector_legs else -1,
        singular=singularities_of(process, stage.is_double_double),
        strong_vertices=process.strong_power,
        survives=survivors(process),
        configurations=terms.rows.astype(np.uint16),
        weights=spin.slot_weights(terms) if for_tensor else terms.weights,
        parke_taylor=terms.parke_taylor and not for_tensor,
        squared=not isinstance(contraction, KeptAmplitudes),
    )
    configurations = terms.rows[:, None] | np.array(terms.sharing.configurations)
    if not isinstance(contraction, spin.SpinTensor):
        return Program(rows, stage, contraction, lanes, amplitudes.size, configurations, machine)
    assert isinstance(amplitudes, OrderedAmplitudes)
    rules, pairs = amplitudes.rules(sharing), configurations.shape[1]
    is_computed = np.isin(rules.configurations[:pairs], rules.computed_configurations)
    mixing = spin.SpinMixing(
        lanes=lanes,
        state_lanes=rows.state_lanes,
        leg=probe,
        rows_per_point=len(terms.rows),
        size=amplitudes.size,
        signs=np.where(is_computed, 1.0, -1.0),
        parke_taylor_slot=spin.parke_taylor_slot(terms, probe),
        factors=np.array(contraction.factors),
    )
    of_slots = configurations[:, np.arange(rows.weights.shape[1]) % pairs]
    return Program(rows, stage, contraction, lanes, amplitudes.size, of_slots, machine, mixing)
