"""The one compiled call: from points to values, or to a fault.

It touches no Python object and allocates nothing, so C programs call it too. Rows pass through
it in *chunks* of one or a few groups. The work on a chunk is a fixed sequence of steps: for each
group, loading it and the steps of the amplitude stage; then those of the contraction; and last,
adding up. A caller may run any consecutive range of them, and gets the same bits.

A plan names its three stages by address, so each is compiled once, whatever it is combined with:

    load(rows, work, points, first_row, first_slot)   checks a group and sets its weights
    fill(amplitudes, work, group, first, end)         computes that group's slots
    contract(contraction, work, first, end)           sets the sums of the slots that have weights

A spin tensor has two more, since it combines the slots of its one group:

    mix(spin, work)                                   a step of its own before the contraction
    add_up(spin, work, points, first_row, rows)       in place of the usual adding up
"""

from functools import cache
from math import isfinite
from typing import Any, NamedTuple

import numba

from colorsum.evaluate.errors import GOOD, OVERFLOW
from colorsum.evaluate.kinematics.rows import locate
from colorsum.evaluate.vector.jit import inline, kernel
from colorsum.evaluate.vector.lanes import add_in_order
from colorsum.evaluate.vector.numba_internals import Function, python_function
from colorsum.evaluate.vector.packed import call, on_stack, packed_type
from colorsum.evaluate.vector.records import span, unsigned
from colorsum.evaluate.workspace import NO_POINTS, NO_WORKSPACE, Points, Workspace

_INTEGER = numba.types.int64
_WORKSPACE, _POINTS = packed_type(NO_WORKSPACE), packed_type(NO_POINTS)


class Stage(NamedTuple):
    """The addresses of a compiled function and of the image of its plan."""

    code: int
    plan: int


NO_STAGE = Stage(0, 0)


class Plan(NamedTuple):
    load: Stage
    fill: Stage
    contract: Stage
    rows_per_point: int
    groups: int
    #: The steps of one group, with its loading, and those of the contraction.
    group_steps: int
    contraction_steps: int
    mix: Stage = NO_STAGE
    add_up: Stage = NO_STAGE


PLAN = packed_type(Plan(NO_STAGE, NO_STAGE, NO_STAGE, 0, 0, 0, 0))
#: The types of the arguments of `evaluate`.
ARGUMENTS = (PLAN, _WORKSPACE, _POINTS, *[_INTEGER] * 4)
_STAGE_ARGUMENTS = {
    "load": (_WORKSPACE, _POINTS, _INTEGER, _INTEGER),
    "fill": (_WORKSPACE, _INTEGER, _INTEGER, _INTEGER),
    "contract": (_WORKSPACE, _INTEGER, _INTEGER),
    "mix": (_WORKSPACE,),
    "add_up": (_WORKSPACE, _POINTS, _INTEGER, _INTEGER),
}


def stage_function(name: str, plan: Any) -> tuple[Any, tuple]:
    """The dispatcher of a plan's stage, and the types of its arguments."""
    return getattr(type(plan), name), (packed_type(plan), *_STAGE_ARGUMENTS[name])


@inline
def evaluate(
    plan: Plan,
    work: Workspace,
    points: Points,
    first_chunk: int,
    end_chunk: int,
    first_step: int,
    end_step: int,
) -> int:
    """Add to `points.values`, and return GOOD or the code of `work.fault`."""
    slots, width = work.weights.shape
    all_rows, chunk_rows = len(points.inputs) * plan.rows_per_point, plan.groups * width
    shared, filling_steps = slots // plan.groups, plan.groups * plan.group_steps
    filling_steps += 1 if plan.mix.code else 0
    for chunk in range(first_chunk, end_chunk):
        first_row, used_slots = chunk * chunk_rows, 0
        rows = min(all_rows - first_row, chunk_rows)
        for group in range(plan.groups):
            if group * width >= rows:
                break
            first, end = _among(first_step, end_step, group * plan.group_steps, plan.group_steps)
            if first == 0 and end > 0:
                loading = plan.load.plan, work, points, first_row + group * width, used_slots
                if call(plan.load.code, loading) != GOOD:
                    return work.fault[0]
            first, end = _among(first, end, 1, plan.group_steps - 1)
            if first < end:
                call(plan.fill.code, (plan.fill.plan, work, group, first, end))
            used_slots += shared
        if first_step == 0:
            for spare in span(used_slots, slots):
                for lane in span(0, width):
                    work.weights[spare, lane] = 0
        if plan.mix.code and first_step < filling_steps <= end_step:
            call(plan.mix.code, (plan.mix.plan, work))
        first, end = _among(first_step, end_step, filling_steps, plan.contraction_steps)
        if first < end:
            call(plan.contract.code, (plan.contract.plan, work, first, end))
        if end_step <= filling_steps + plan.contraction_steps:
            continue
        if plan.add_up.code:
            if call(plan.add_up.code, (plan.add_up.plan, work, points, first_row, rows)) != GOOD:
                return OVERFLOW
        elif not _add_up(plan, work, points, first_row, rows):
            return OVERFLOW
    return GOOD


@inline
def _among(first_step: int, end_step: int, start: int, count: int) -> tuple[int, int]:
    """Those of the steps that are among `count` from `start` on, counted from there."""
    return max(first_step - start, 0), min(end_step - start, count)


@inline
def _add_up(plan: Plan, work: Workspace, points: Points, first_row: int, rows: int) -> bool:
    """Add the weighted sums to the values. Returns False at one that overflows."""
    (slots, pieces, outputs, width), count = work.sums.shape, len(points.inputs)
    shared, values, group, lane = slots // plan.groups, points.values, 0, 0
    if plan.rows_per_point * shared * pieces * outputs == 1:  # the usual case needs no inner loops
        for row in span(0, rows):
            weight, point = work.weights.flat[row], unsigned(first_row) + row
            values[point, 0] += weight * work.sums.flat[row] if weight else 0.0
            if not (isfinite(values[point, 0]) or points.skips_faults):
                work.fault[0], work.fault[1] = OVERFLOW, point
                return False
        return True
    keeps_terms_apart = len(values) > count
    if plan.rows_per_point * pieces * outputs == 1 and not keeps_terms_apart:
        return _add_shared(work, points, first_row, rows, shared)
    for row in range(first_row, first_row + rows):
        point, number = locate(row, count, plan.rows_per_point, width)
        for configuration in range(shared):
            slot = unsigned(group * shared + configuration)
            weight = work.weights[slot, unsigned(lane)]
            if weight == 0:  # its sums may never have been set
                continue
            term = (point * plan.rows_per_point + number) * shared + configuration
            target = unsigned(term if keeps_terms_apart else point)
            for output in span(0, outputs):
                total = 0.0
                for piece in span(0, pieces):
                    total = add_in_order(total, work.sums[slot, piece, output, unsigned(lane)])
                values[target, output] = add_in_order(values[target, output], weight * total)
                if not (isfinite(values[target, output]) or points.skips_faults):
                    work.fault[0], work.fault[1] = OVERFLOW, point
                    return False
        group, lane = (group, lane + 1) if lane + 1 < width else (group + 1, 0)
    return True


@inline
def _add_shared(work: Workspace, points: Points, first_row: int, rows: int, shared: int) -> bool:
    """As `_add_up`, where a point's one row shares all its helicities, with one sum for each."""
    width = work.weights.shape[1]
    for start in range(0, rows, width):
        for lane in range(min(width, rows - start)):
            point, first = unsigned(first_row + start + lane), start * shared + lane
            total = points.values[point, 0]
            for configuration in range(shared):
                place = unsigned(first + configuration * width)
                weight = work.weights.flat[place]
                total = add_in_order(total, weight * work.sums.flat[place] if weight else 0.0)
            points.values[point, 0] = total
            if not (isfinite(total) or points.skips_faults):
                work.fault[0], work.fault[1] = OVERFLOW, point
                return False
    return True


@kernel
def _from_python(
    plan: Plan,
    work: Workspace,
    points: Points,
    first_chunk: int,
    end_chunk: int,
    first_step: int,
    end_step: int,
) -> int:
    return evaluate(plan, work, on_stack(points), first_chunk, end_chunk, first_step, end_step)


@cache
def from_python() -> Function:
    """`evaluate`, for the addresses of a plan and of a workspace, and for `Points` as they are."""
    types = PLAN, _WORKSPACE, numba.typeof(NO_POINTS), *ARGUMENTS[3:]
    return python_function(_from_python, types)
