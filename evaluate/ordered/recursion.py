"""Berends-Giele recursion for the partial amplitudes of all orderings at once."""

from functools import cached_property
from math import factorial

import numpy as np

from colorsum.evaluate.kinematics.sets import Rows, kinematics_slots, load_rows, set_momentum
from colorsum.evaluate.ordered import feynman
from colorsum.evaluate.ordered.feynman import GLUON, GLUON_GLUON, Four
from colorsum.evaluate.ordered.orderings import Orderings
from colorsum.evaluate.ordered.plan import CURRENT_SLOTS, Circle, RecursionPlan, plan_recursion
from colorsum.evaluate.stages import Work, pieces
from colorsum.evaluate.vector.jit import inline, kernel
from colorsum.evaluate.vector.lanes import (
    SINGLE,
    Lanes,
    View,
    complex_view,
    dot,
    make_complex,
    prefetch,
    shifted,
    zero_like,
)
from colorsum.tables.permutations import all_permutations, insertion_rank

_CYCLES_PER_JOIN, _CYCLES_PER_DOT = 6, 2.5
_LOOK_AHEAD = 4  # long words whose amplitudes are on their way to the cache
# Either is 5 to 6 MB of amplitudes.
_SINGLE_BLOCK, _WIDE_BLOCK = factorial(9), factorial(8)


class OrderedRecursion:
    """The amplitude stage of the trace, adjoint and open-chain bases."""

    def __init__(self, circle: Circle) -> None:
        self._circle, self._degree = circle, len(circle.permuted)
        self._plan = plan = plan_recursion(circle, _SINGLE_BLOCK)
        self._first_current = kinematics_slots(len(plan.particles))
        self.basis = Orderings(
            circle.permuted,
            (((() if circle.head is None else (circle.head,), self._degree, circle.tail),),),
        )
        self.size = factorial(self._degree)
        short, short_end, long, long_end, _, splits, *_ = plan.tasks.T.astype(float)
        self.dots = float(((short_end - short) * (long_end - long)).sum())
        self.joins = float(((long_end - long) * splits).sum() + plan.tasks[:, 4].min())
        self.cost = _CYCLES_PER_JOIN * self.joins + _CYCLES_PER_DOT * self.dots

    @cached_property
    def _wide_plan(self) -> RecursionPlan:
        return self._plan if self.size <= _WIDE_BLOCK else plan_recursion(self._circle, _WIDE_BLOCK)

    def buffer_places(self) -> np.ndarray:
        return insertion_rank(all_permutations(self._degree))

    def scratch_doubles(self, width: int) -> int:
        return 2 * width * (self._first_current + CURRENT_SLOTS * int(self._plan.sets[-1, 3]))

    def fill(self, rows: Rows, first_row: int, work: Work) -> None:
        plan = self._plan if work.lanes == SINGLE else self._wide_plan
        for start, stop in pieces(len(plan.tasks), self.cost, work):
            _fill(
                *rows, first_row, work.groups, start, stop, *plan, self._first_current,
                self.size, work.buffer, work.scratch, work.lanes,
            )  # fmt: skip


@kernel
def _fill(
    light_cone: np.ndarray,
    configurations: np.ndarray,
    per_point: int,
    first_row: int,
    groups: int,
    first_task: int,
    end_task: int,
    particles: np.ndarray,
    sets: np.ndarray,
    joins: np.ndarray,
    vertices: np.ndarray,
    offsets: np.ndarray,
    tasks: np.ndarray,
    first_current: int,
    size: int,
    buffer: np.ndarray,
    scratch: np.ndarray,
    lanes: Lanes,
) -> None:
    kinematics = complex_view(scratch, lanes)
    currents = shifted(kinematics, first_current)
    for group in range(groups):
        amplitudes = shifted(complex_view(buffer, lanes), group * size)
        if first_task == 0:
            row = first_row + group * len(lanes)
            load_rows(light_cone, configurations, per_point, row, scratch, lanes)
            _short_currents(kinematics, currents, particles, sets, joins, vertices)
        for task in range(first_task, end_task):
            for place in range(np.int64(tasks[task, 6]), np.int64(tasks[task, 7])):
                amplitudes[place] = zero_like(amplitudes[place])
            _meet_in_the_middle(tasks[task], currents, joins, vertices, offsets, amplitudes)


@inline
def _short_currents(
    kinematics: View,
    currents: View,
    particles: np.ndarray,
    sets: np.ndarray,
    joins: np.ndarray,
    vertices: np.ndarray,
) -> None:
    legs = len(particles)
    for leg in range(legs):
        current, plus = feynman.external(kinematics, leg, particles[leg])
        feynman.store(currents, CURRENT_SLOTS * leg, current)
        currents[CURRENT_SLOTS * leg + 4] = make_complex(plus, plus)
    for row in range(len(sets)):
        particle, join, splits = sets[row, 1], np.int64(sets[row, 4]), np.int64(sets[row, 5])
        p = set_momentum(kinematics, legs, np.int64(sets[row, 0]))
        per_both = 1 / (p.s * p.plus)  # dividing is slow
        per_s, per_plus = per_both * p.plus, per_both * p.s
        for word in range(np.int64(sets[row, 2]), np.int64(sets[row, 3])):
            source = _source(currents, joins, vertices, join, splits)
            join += splits
            if particle == GLUON:
                current = feynman.propagate_gluon(source, p, per_s, per_plus)
            else:
                current = feynman.propagate_on_line(particle, source, p, per_s)
            feynman.store(currents, CURRENT_SLOTS * word, current)
            currents[CURRENT_SLOTS * word + 4] = make_complex(p.plus, p.plus)


@inline
def _meet_in_the_middle(
    task: np.ndarray,
    currents: View,
    joins: np.ndarray,
    vertices: np.ndarray,
    offsets: np.ndarray,
    amplitudes: View,
) -> None:
    first_short, end_short = np.uint64(task[0]), np.uint64(task[1])
    join, splits = np.int64(task[4]), np.int64(task[5])
    last = np.uint64(len(offsets) - 1)
    for long in range(np.uint64(task[2]), np.uint64(task[3])):
        source = _source(currents, joins, vertices, join, splits)
        join += splits
        partners = shifted(amplitudes, offsets[long])
        upcoming = shifted(amplitudes, offsets[min(long + np.uint64(_LOOK_AHEAD), last)])
        for short in range(first_short, end_short):
            prefetch(upcoming, offsets[short])
            current = feynman.load(currents, CURRENT_SLOTS * np.int64(short))
            partners[offsets[short]] += dot(current, source)


@inline
def _source(
    currents: View, joins: np.ndarray, vertices: np.ndarray, first: int, splits: int
) -> Four:
    """The sum over the splits of one word."""
    zero = zero_like(currents[0])
    source = (zero, zero, zero, zero)
    for join in range(np.uint64(first), np.uint64(first + splits)):
        left, right = shifted(currents, joins[join, 0]), shifted(currents, joins[join, 1])
        if vertices[join] == GLUON_GLUON:
            x, y = left[4].real, right[4].real
            term = feynman.join_gluons(feynman.load(left, 0), x, feynman.load(right, 0), y)
        else:
            vertex = vertices[join]
            term = feynman.join_on_line(vertex, feynman.load(left, 0), feynman.load(right, 0))
        source = feynman.add(source, term)
    return source
