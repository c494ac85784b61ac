"""Running the caller's amplitudes through a contraction, and putting their faults into words."""

import numpy as np

from colorsum.evaluate.algebra.batches import PART_AMPLITUDES, finite, overflow
from colorsum.evaluate.algebra.placement import GivenRows, Placement
from colorsum.evaluate.call.long_call import FaultError
from colorsum.evaluate.call.planning import SINGLE_LANE_PENALTY
from colorsum.evaluate.call.program import Program
from colorsum.evaluate.call.runner import PART_POINTS, Runner
from colorsum.evaluate.vector.lanes import SINGLE, Lanes
from colorsum.evaluate.vector.machine import HOST, Machine
from colorsum.evaluate.workspace import NO_POINTS, AmplitudeStage, Contraction, Points

# A larger workspace is given up after each call.
_IDLE_WORKSPACE_BYTES = 2**22

_COMPLEX, _FLOAT = np.dtype(complex), np.dtype(float)
_BEFORE_VALUES = tuple(NO_POINTS[1 : Points._fields.index("values")])


class _Vectors:
    """The caller's [point, amplitude], as the inputs of a runner."""

    __slots__ = ("_rows", "points")

    def __init__(self, rows: np.ndarray) -> None:
        self._rows, self.points = rows, len(rows)

    def whole(self, values: np.ndarray) -> tuple:
        return (_as_doubles(self._rows), *_BEFORE_VALUES, values, 0)

    def part(self, start: int, stop: int) -> Points:
        return NO_POINTS._replace(inputs=_as_doubles(self._rows[start:stop]))


class GivenCalculation:
    """A placement and a contraction. Any number of threads may share it."""

    def __init__(self, name: str, placement: Placement, contraction: Contraction) -> None:
        self._name, self._placement, self._contraction = name, placement, contraction
        self._programs: dict[tuple[Lanes, Machine], Program] = {}
        # By whether rows run alone, and the number of threads.
        self._runners: dict[tuple[bool, int], Runner] = {}

    def program(self, rows: int, machine: Machine = HOST) -> Program:
        """The same for any number of rows from SINGLE_LANE_PENALTY on."""
        size = self._placement.size
        group_fits = 16 * len(machine.lanes) * size <= machine.largest_group_bytes
        lanes = machine.lanes if rows >= SINGLE_LANE_PENALTY and group_fits else SINGLE
        if (lanes, machine) not in self._programs:
            loading = GivenRows(lanes, self._placement)
            stage = AmplitudeStage(loading, [])
            program = Program(loading, stage, self._contraction, lanes, size, machine=machine)
            self._programs[lanes, machine] = program
        return self._programs[lanes, machine]

    def run(self, rows: np.ndarray, threads: int = 1) -> np.ndarray:
        """[row, output] for [row, amplitude]."""
        key = len(rows) < SINGLE_LANE_PENALTY, threads
        if (runner := self._runners.get(key)) is None:
            runner = self._runners[key] = self._runner(len(rows), threads)
        try:
            return runner.run(_Vectors(rows))
        except FaultError as error:
            point = error.fault.point
        finite(rows[point, None], point)
        raise overflow()

    def _runner(self, rows: int, threads: int) -> Runner:
        program = self.program(rows)
        part_points = min(1 + PART_AMPLITUDES // self._placement.length, PART_POINTS)
        is_small = program.workspace_bytes <= _IDLE_WORKSPACE_BYTES
        return Runner(self._name, program, threads, part_points, keeps_workspaces=is_small)


def _as_doubles(rows: np.ndarray) -> np.ndarray:
    """[row, amplitude, real or imaginary part]"""
    if not (rows.dtype is _COMPLEX and (flags := rows.flags).c_contiguous and flags.aligned):
        rows = np.array(rows, _COMPLEX, order="C")
    return rows[:, :, None].view(_FLOAT)
