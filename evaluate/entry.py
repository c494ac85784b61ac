"""The one compiled call: from points to values, or to a fault.

It touches no Python object and allocates nothing, so C programs call it too. Rows pass through
it in *chunks* of one or a few groups. The work on a chunk is a fixed sequence of steps: for each
group, loading it and the steps of the amplitude stage; then those of the contraction; and last,
adding up. A caller may run any consecutive range of them, and gets the same bits.
"""

from math import isfinite
from typing import Any, NamedTuple

import numpy as np

from colorsum.evaluate.kinematics.faults import GOOD, OVERFLOW
from colorsum.evaluate.kinematics.rows import locate
from colorsum.evaluate.vector.jit import by_plan, inline, kernel
from colorsum.evaluate.vector.lanes import difference
from colorsum.evaluate.workspace import Points, Workspace


class Plan(NamedTuple):
    """The types of the first three choose the code, so each combination is compiled apart."""

    rows: Any
    amplitudes: Any
    contraction: Any
    rows_per_point: int
    groups: int
    #: The steps of one group, with its loading, and those of the contraction.
    group_steps: int
    contraction_steps: int


@by_plan
def load(rows: Any, points: Points, first_row: int, work: Workspace, first_slot: int) -> int:
    """Check a group's points and set the weights of its slots. Returns a fault's code."""
    raise NotImplementedError


@by_plan
def fill(amplitudes: Any, work: Workspace, group: int, first_step: int, end_step: int) -> None:
    """Put the amplitudes of the group that was loaded last into its slots."""
    raise NotImplementedError


@by_plan
def contract(contraction: Any, work: Workspace, first_step: int, end_step: int) -> None:
    """Set the sums of every slot that has a weight. May overwrite the buffer."""
    raise NotImplementedError


@kernel
def evaluate(
    plan: Plan,
    work: Workspace,
    points: Points,
    values: np.ndarray,
    first_chunk: int,
    end_chunk: int,
    first_step: int,
    end_step: int,
) -> int:
    """Add to `values[point, output]`, and return GOOD or the code of `work.fault`.

    If `values` has more lines than there are points, they are [point, row, shared configuration].
    """
    slots, width = work.weights.shape
    shared, filling = slots // plan.groups, plan.groups * plan.group_steps
    for chunk in range(first_chunk, end_chunk):
        for group in range(plan.groups):
            first = max(first_step - group * plan.group_steps, 0)
            end = min(end_step - group * plan.group_steps, plan.group_steps)
            row = (chunk * plan.groups + group) * width
            if row >= len(points.momenta) * plan.rows_per_point:
                for slot in range(group * shared, (group + 1) * shared):
                    for lane in range(width):
                        work.weights[slot, lane] = 0
                continue
            if first == 0 < end and load(plan.rows, points, row, work, group * shared) != GOOD:
                return work.fault[0]
            if max(first, 1) < end:
                fill(plan.amplitudes, work, group, max(first, 1) - 1, end - 1)
        first, end = max(first_step - filling, 0), min(end_step - filling, plan.contraction_steps)
        if first < end:
            contract(plan.contraction, work, first, end)
        if end_step > filling + plan.contraction_steps and not _add_up(
            plan, work, points, values, chunk
        ):
            return OVERFLOW
    return GOOD


@inline
def _add_up(plan: Plan, work: Workspace, points: Points, values: np.ndarray, chunk: int) -> bool:
    (slots, pieces, outputs, width), count = work.sums.shape, len(points.momenta)
    shared, first_row = slots // plan.groups, chunk * plan.groups * width
    for group in range(plan.groups):
        for lane in range(min(width, count * plan.rows_per_point - first_row - group * width)):
            point, row = locate(first_row + group * width + lane, count, plan.rows_per_point, width)
            for configuration in range(shared):
                slot, at = np.uint64(group * shared + configuration), np.uint64(lane)
                weight = work.weights[slot, at]
                if weight == 0:
                    continue
                line = (point * plan.rows_per_point + row) * shared + configuration
                results = values[np.uint64(line if len(values) > count else point)]
                for output in range(np.uint64(outputs)):
                    total = work.sums[slot, 0, output, at]
                    for piece in range(np.uint64(1), np.uint64(pieces)):
                        total += work.sums[slot, piece, output, at]
                    results[output] = difference(results[output], -weight * total)  # never fused
                    if not isfinite(results[output]):
                        work.fault[0], work.fault[1] = OVERFLOW, point
                        return False
    return True
