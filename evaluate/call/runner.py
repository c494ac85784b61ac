"""Running a program: in one call of the entry if that is short, and else as a `LongCall`."""

from functools import lru_cache
from typing import Protocol
from weakref import WeakValueDictionary

import numpy as np

from colorsum.evaluate.call.entry import from_python
from colorsum.evaluate.call.long_call import FaultError, LongCall, most_points_at_once
from colorsum.evaluate.call.program import Program
from colorsum.evaluate.vector.packed import Packed
from colorsum.evaluate.workspace import Points

#: So many points are converted to the entry's type at once.
PART_POINTS = 2**13
_SMALL_WORKSPACE_BYTES = 2**19


class _Idle(list[Packed]):
    """Workspaces of one layout. Unlike a plain list, it can be referred to weakly."""


# Each pair of legs has a program of its own, but they need not hold large workspaces each.
_IN_USE = WeakValueDictionary[tuple, _Idle]()


class Inputs(Protocol):
    """The checked arguments of one call."""

    points: int

    def whole(self, values: np.ndarray) -> tuple:
        """The fields of `Points`; a plain tuple is quicker to make."""

    def part(self, start: int, stop: int) -> Points: ...


class Runner:
    """A program with its idle workspaces. Any number of threads may share it."""

    def __init__(
        self,
        name: str,
        program: Program,
        threads: int = 1,
        part_points: int = PART_POINTS,
        keeps_workspaces: bool = True,
    ) -> None:
        self._name, self.program, self._threads = name, program, threads
        self._part_points, self._keeps_workspaces = part_points, keeps_workspaces
        layout = *program.shapes.values(), program.keeps_amplitudes
        is_small = program.workspace_bytes < _SMALL_WORKSPACE_BYTES
        self._idle = _lasting_idle(layout) if is_small else _IN_USE.setdefault(layout, _Idle())
        # A short call takes microseconds, so it looks nothing up that it need not.
        self._evaluate, self._plan_address = from_python(), program.plan.address
        self._most_at_once = min(most_points_at_once(program, threads), part_points)
        self._most_in_one_chunk = program.chunk_rows // program.rows_per_point

    def run(self, inputs: Inputs) -> np.ndarray:
        """[point, output], or a `FaultError`."""
        program, points = self.program, inputs.points
        values = np.zeros((points, program.outputs))
        try:
            work = self._idle.pop() if points <= self._most_at_once else None
        except IndexError:  # none is made yet, or other threads have them all
            work = None
        if work is None:
            idle = self._idle if self._keeps_workspaces else []
            LongCall(self._name, program, idle, self._threads).run(
                inputs.part, values, self._part_points
            )
            return values
        chunks = 1 if points <= self._most_in_one_chunk else program.chunks(points)
        whole = inputs.whole(values)
        if self._evaluate(self._plan_address, work.address, whole, 0, chunks, 0, program.steps):
            raise FaultError(work)
        self._idle.append(work)
        return values


@lru_cache(maxsize=32 * 2**20 // _SMALL_WORKSPACE_BYTES)
def _lasting_idle(_layout: tuple) -> list[Packed]:
    """Small workspaces outlive their evaluator, since a mixed sample makes thousands of those."""
    return []
