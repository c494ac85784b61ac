"""Evaluating a batch by a method, and putting its faults into words."""

import numpy as np

from colorsum.evaluate import job
from colorsum.evaluate.batch import Batch
from colorsum.evaluate.entry import from_python
from colorsum.evaluate.errors import PointError
from colorsum.evaluate.job import FaultError, Job
from colorsum.evaluate.kinematics.faults import HELICITY, Fault, explain
from colorsum.evaluate.method import Method
from colorsum.evaluate.program import Program
from colorsum.evaluate.vector.lanes import WIDE
from colorsum.evaluate.vector.packed import Packed


class Engine:
    """A method with its workspaces. Any number of threads may share it."""

    def __init__(self, method: Method, threads: int = 1) -> None:
        self.method, self._threads = method, threads
        self._chosen: dict[tuple[int, bool, int], tuple[Program, list[Packed]]] = {}
        self._idle: dict[Program, list[Packed]] = {}

    def run(self, batch: Batch) -> np.ndarray:
        """[point, output]"""
        points = batch.points
        key = min(points, len(WIDE)), batch.summed, batch.probe
        if (chosen := self._chosen.get(key)) is None:
            if not points:
                return np.zeros((0, self.method.contraction.outputs))
            program = self.method.program(*key)
            chosen = self._chosen[key] = program, self._idle.setdefault(program, [])
        program, idle = chosen
        values, chunks = np.zeros((points, program.outputs)), program.chunks(points)
        quick = job.CYCLES_PER_CALL if self._threads == 1 else job.THREADED_CYCLES
        try:
            is_quick = points <= job.BLOCK_POINTS and chunks * program.cost < quick
            if is_quick and (work := _borrow(idle)):
                if from_python()(
                    program.plan.address,
                    work.address,
                    batch.whole(values),
                    0,
                    chunks,
                    0,
                    program.steps,
                ):
                    raise FaultError(work)
                idle.append(work)
            else:
                name = f"{self.method.process} by {self.method.name}"
                Job(name, program, idle, self._threads).run(batch.block, values)
        except FaultError as error:
            raise self._explained(error.fault, batch, program) from None
        return values

    def _explained(self, fault: Fault, batch: Batch, program: Program) -> ValueError:
        point = batch.block(fault.point, fault.point + 1)
        if fault.code == HELICITY:
            value = point.helicities[0, fault.leg]
            reason = f"leg {fault.leg} (counting from 0) has helicity {value:g}, not +1 or -1"
            return (
                PointError(fault.point, reason) if batch.has_own_helicities else ValueError(reason)
            )
        rolled = point._replace(momenta=np.roll(point.momenta, 1, axis=-1))
        fits_energy_last = not program.check(program.workspace(), rolled)
        tolerance = float(point.tolerances[0])
        reason = explain(fault, self.method.process, point.momenta[0], tolerance, fits_energy_last)
        return PointError(fault.point, reason)


def _borrow(idle: list[Packed]) -> Packed | None:
    try:
        return idle.pop()
    except IndexError:
        return None
