"""One quantity of one process: running a batch through it, and putting its faults into words."""

import numpy as np

from colorsum.evaluate.call.batch import Batch
from colorsum.evaluate.call.long_call import FaultError
from colorsum.evaluate.call.planning import MOST_LANES, Amplitudes, choose_program
from colorsum.evaluate.call.program import Program
from colorsum.evaluate.call.runner import Runner
from colorsum.evaluate.errors import HELICITY, PointError
from colorsum.evaluate.kinematics.faults import Fault, explain
from colorsum.evaluate.process import Process
from colorsum.evaluate.process.particles import PARTICLES
from colorsum.evaluate.vector.machine import HOST, Machine
from colorsum.evaluate.workspace import Contraction


class Calculation:
    """Amplitudes and their contraction. Any number of threads may share it."""

    def __init__(
        self, name: str, amplitudes: Amplitudes, contraction: Contraction, threads: int = 1
    ) -> None:
        self.name, self.process = name, amplitudes.process
        self.amplitudes, self.contraction = amplitudes, contraction
        self._threads = threads
        # By the arguments of `program`.
        self._runners: dict[tuple[int, bool, int], Runner] = {}

    def program(
        self, points: int, summed: bool, probe: int = -1, machine: Machine = HOST
    ) -> Program:
        return choose_program(self.amplitudes, self.contraction, points, summed, probe, machine)

    def run(self, batch: Batch) -> np.ndarray:
        """[point, output]"""
        points = batch.points
        key = points if points < MOST_LANES else MOST_LANES, batch.summed, batch.probe
        if (runner := self._runners.get(key)) is None:
            if not points:
                return np.zeros((0, self.contraction.outputs))
            runner = self._runners[key] = self._runner_of(self.program(*key))
        try:
            values = runner.run(batch)
        except FaultError as error:
            raise self._explained(error.fault, batch, runner.program) from None
        return values if batch.refused is None else _with_nan(values, batch, self.process)

    def _runner_of(self, program: Program) -> Runner:
        """Calls of several sizes may have one program, and then need one set of workspaces."""
        for runner in list(self._runners.values()):
            if runner.program is program:
                return runner
        return Runner(f"{self.process} by {self.name}", program, self._threads)

    def _explained(self, fault: Fault, batch: Batch, program: Program) -> ValueError:
        point = batch.part(fault.point, fault.point + 1)
        if fault.code == HELICITY:
            reason = _bad_helicity(self.process, fault.leg, point.helicities[0, fault.leg])
            if not batch.has_own_helicities:
                return ValueError(reason)
            return PointError(fault.point, reason, fault.code, fault.leg)
        rolled = point._replace(inputs=np.roll(point.inputs, 1, axis=-1))
        fits_energy_last = not program.check(program.workspace(), rolled)
        tolerance = float(point.tolerances[0])
        reason = explain(fault, self.process, point.inputs[0], tolerance, fits_energy_last)
        return PointError(fault.point, reason, fault.code, fault.leg)


def _with_nan(values: np.ndarray, batch: Batch, process: Process) -> np.ndarray:
    """Every output of a bad point is NaN. Helicities that all points share must be right."""
    if not (batch.summed or batch.has_own_helicities):
        for leg, value in enumerate(batch.helicities[0]):
            if value not in PARTICLES[process.codes[leg]].helicities and leg != batch.probe:
                raise ValueError(_bad_helicity(process, leg, value))
    values[batch.refused] = values[~np.isfinite(values).all(axis=1)] = np.nan
    return values


def _bad_helicity(process: Process, leg: int, value: float) -> str:
    particle = PARTICLES[process.codes[leg]]
    allowed = " or ".join(f"{each:+d}" if each else "0" for each in particle.helicities[::-1])
    return (
        f"leg {leg} (counting from 0) has helicity {value:g}, not {allowed}, as {particle.name!r} "
        "must have"
    )
