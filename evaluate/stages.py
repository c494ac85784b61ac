"""The two stages of every method: amplitudes in a color basis, then their contraction.

Rows travel in *groups* of one row per lane. Between the stages lies a buffer that holds, for
each group, `size` complex vectors. Costs are rough processor cycles per row in a full group;
they only decide how work is cut into calls.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from colorsum.evaluate.kinematics.sets import Rows
from colorsum.evaluate.vector.lanes import Lanes

# About a tenth of a second: Python sees Ctrl-C only between kernel calls.
CYCLES_PER_CALL = 3e8
#: A row costs about this much more alone than in a full group.
SINGLE_LANE_PENALTY = 3


class Work(NamedTuple):
    """Some groups in flight, and the arrays they pass through."""

    lanes: Lanes
    groups: int
    buffer: np.ndarray
    scratch: np.ndarray
    #: Takes the cost done since the last call. Raises if the job was cancelled.
    advance: Callable[[float], None]


class AmplitudeStage(Protocol):
    size: int
    cost: float

    @property
    def basis(self) -> Sequence[tuple]:
        """The label of each coefficient, in the order that users see."""

    def buffer_places(self) -> np.ndarray:
        """Where each coefficient of `basis` lies in the buffer."""

    def scratch_doubles(self, width: int) -> int: ...

    def fill(self, rows: Rows, first_row: int, work: Work) -> None: ...


class Contraction(Protocol):
    outputs: int
    cost: float

    def scratch_doubles(self, width: int) -> int: ...

    def contract(self, work: Work, out: np.ndarray) -> None:
        """Add each group's color sums to `out[group, output, lane]`. May overwrite the buffer."""


def pieces(tasks: int, cost: float, work: Work) -> Iterator[tuple[int, int]]:
    """Cut `tasks` of total `cost` into ranges for one kernel call each, reporting progress.

    Several groups share a call only when they are quick, so they are never cut.
    """
    width = len(work.lanes)
    cycles = cost * (width if width > 1 else SINGLE_LANE_PENALTY)
    quick = cycles < CYCLES_PER_CALL or work.groups > 1
    count = 1 if quick else min(tasks, 1 + int(cycles / CYCLES_PER_CALL))
    for piece in range(count):
        yield tasks * piece // count, tasks * (piece + 1) // count
        work.advance(cost * work.groups * width / count)
