"""The off-shell recursion in the multiplet basis, and its sum of absolute squares.

The kernel carries out the steps that precompute/multiplet.py plans; see docs/multiplet.md.
"""

from collections.abc import Sequence
from math import sqrt
from typing import Any

import numpy as np

from colorsum.evaluate.kinematics.sets import Rows, kinematics_slots, load_rows, set_momentum
from colorsum.evaluate.multiplet.exchange import exchange
from colorsum.evaluate.multiplet.layout import (
    Blocks,
    find_exchanges,
    find_seams,
    find_unfolding,
    vector_sizes,
)
from colorsum.evaluate.ordered import feynman
from colorsum.evaluate.stages import AmplitudeStage, Contraction, Work, pieces
from colorsum.evaluate.vector.jit import inline, kernel
from colorsum.evaluate.vector.lanes import (
    Lanes,
    Real,
    View,
    complex_view,
    dot,
    partwise_product,
    real_view,
    shifted,
    zero_like,
)
from colorsum.tables.memory import require_memory
from colorsum.tables.multiplet import (
    CLEAR,
    CLOSE,
    COMPONENTS,
    EXCHANGE,
    EXTEND,
    EXTERNAL,
    JOIN,
    PROPAGATE,
    Vertex,
    multiplet_name,
    vector_size,
)
from colorsum.tables.section import Section
from colorsum.tables.store import TableStore
from colorsum.tables.su3 import SU3Irrep, exchange_section, read_blocks

Path = tuple[tuple[SU3Irrep, int], ...]

# The peak of building the plan, setting up and evaluating one point, measured at 11 gluons.
_BYTES_PER_FOLDED_PATH = 550
_CYCLES_PER_STEP, _CYCLES_PER_NUMBER = 10, 1.5


def load_multiplet(gluons: int, store: TableStore) -> tuple[AmplitudeStage, Contraction]:
    needed = _BYTES_PER_FOLDED_PATH * vector_size(gluons)
    require_memory(needed, f"the multiplet basis with {gluons} gluons")
    plan = store.section(multiplet_name(gluons), f"--gluons {gluons}")
    blocks = read_blocks(exchange_section(store, gluons // 2), gluons // 2)
    recursion = MultipletRecursion(plan, blocks)
    return recursion, SumOfSquares(recursion.size)


class Paths(Sequence[Path]):
    """For each gluon, the irrep it leads to and the copy of its vertex; made when asked for."""

    def __init__(self, vertices: list[Vertex], paths: np.ndarray) -> None:
        self._labels, self._paths = [vertex[1:] for vertex in vertices], paths

    def __len__(self) -> int:
        return len(self._paths)

    def __getitem__(self, index: Any) -> Any:
        ranks = range(len(self))[index]
        if isinstance(ranks, range):
            return [self[rank] for rank in ranks]
        return tuple(self._labels[vertex] for vertex in self._paths[ranks].tolist())

    def __repr__(self) -> str:
        return f"<{len(self)} multiplet paths of {self._paths.shape[1]} gluons>"


class MultipletRecursion:
    """The amplitude stage of the multiplet basis."""

    def __init__(self, plan: Section, blocks: Blocks) -> None:
        paths, self._steps = plan["paths"], np.array(plan["steps"])
        self.size, gluons = paths.shape
        vertices = [
            Vertex(SU3Irrep(*row[:2]), SU3Irrep(*row[2:4]), row[4])
            for row in plan["vertices"].tolist()
        ]
        self.basis = Paths(vertices, paths)
        sizes, unfolding = vector_sizes(gluons), find_unfolding(vertices, paths)
        # Steps use normalized vertices: a commutator is sqrt(6) of them, the trace sqrt(8).
        unfolding.weights[:] *= sqrt(8 * 6 ** (gluons - 2))
        self._layout = sizes, *find_seams(gluons), *find_exchanges(gluons, blocks), *unfolding
        self._first_vector = -(-kinematics_slots(gluons) // COMPONENTS) * COMPONENTS
        self._slots = self._first_vector + int(plan.attributes["storage"])
        exchanged = self._steps[self._steps[:, 0] == EXCHANGE, 2]
        numbers = (sizes[exchanged] * np.where(exchanged == gluons, 1, COMPONENTS)).sum()
        self.cost = float(_CYCLES_PER_STEP * len(self._steps) + _CYCLES_PER_NUMBER * numbers)

    def buffer_places(self) -> np.ndarray:
        return np.arange(self.size)

    def scratch_doubles(self, width: int) -> int:
        return 2 * width * self._slots

    def fill(self, rows: Rows, first_row: int, work: Work) -> None:
        for start, stop in pieces(len(self._steps), self.cost, work):
            _fill(
                *rows, first_row, work.groups, start, stop, self._steps, *self._layout,
                self._first_vector, self.size, work.buffer, work.scratch, work.lanes,
            )  # fmt: skip


class SumOfSquares:
    """The color sum in an orthonormal basis."""

    outputs = 1

    def __init__(self, size: int) -> None:
        self._size, self.cost = size, float(size)

    def scratch_doubles(self, width: int) -> int:
        return 0

    def contract(self, work: Work, out: np.ndarray) -> None:
        _add_squares(self._size, work.groups, work.buffer, out, work.lanes)
        work.advance(self.cost * work.groups * len(work.lanes))


@kernel
def _add_squares(size: int, groups: int, buffer: np.ndarray, out: np.ndarray, lanes: Lanes) -> None:
    for group in range(groups):
        amplitudes = shifted(complex_view(buffer, lanes), group * size)
        total = zero_like(amplitudes[0])
        for path in range(size):
            total += partwise_product(amplitudes[path], amplitudes[path])
        real_view(out, lanes)[group] += total.real + total.imag


@kernel
def _fill(
    light_cone: np.ndarray,
    configurations: np.ndarray,
    per_point: int,
    first_row: int,
    groups: int,
    first_step: int,
    end_step: int,
    steps: np.ndarray,
    sizes: np.ndarray,
    seam_ranges: np.ndarray,
    seam_bases: np.ndarray,
    exchange_ranges: np.ndarray,
    segments: np.ndarray,
    bases: np.ndarray,
    rows: np.ndarray,
    entries: np.ndarray,
    paths: np.ndarray,
    folded: np.ndarray,
    weights: np.ndarray,
    first_vector: int,
    size: int,
    buffer: np.ndarray,
    scratch: np.ndarray,
    lanes: Lanes,
) -> None:
    legs, kinematics = light_cone.shape[1], complex_view(scratch, lanes)
    vectors, per_number = shifted(kinematics, first_vector), 2 * len(lanes)
    for group in range(groups):
        if first_step == 0:
            row = first_row + group * len(lanes)
            load_rows(light_cone, configurations, per_point, row, scratch, lanes)
        for index in range(np.uint64(first_step), np.uint64(end_step)):
            step = steps[index]
            gluons, position = np.uint64(step[2]), np.uint64(step[3])
            components = 1 if step[2] == legs else COMPONENTS
            if step[0] == EXCHANGE:
                first, end = (
                    exchange_ranges[gluons, position, 0],
                    exchange_ranges[gluons, position, 1],
                )
                start, doubles = per_number * (first_vector + step[1]), per_number * components
                exchange(scratch[start:], doubles, segments[first:end], bases, rows, entries)
            elif step[0] == CLEAR:
                _clear(shifted(vectors, step[1]), components * sizes[gluons])
            elif step[0] == EXTERNAL:
                current, _ = feynman.external(kinematics, np.int64(step[3]), feynman.GLUON)
                feynman.store(vectors, step[1], current)
            elif step[0] == PROPAGATE:
                _propagate(shifted(vectors, step[1]), sizes[gluons], kinematics, legs, step[6])
            else:
                seam = seam_ranges[gluons, position]
                _concatenate(
                    step, seam_bases[seam[0] : seam[1]], seam[2], vectors, kinematics, legs
                )
        if end_step == len(steps):
            amplitudes = shifted(complex_view(buffer, lanes), group * size)
            _clear(amplitudes, size)
            for term in range(len(paths)):
                amplitudes[paths[term]] += weights[term] * vectors[folded[term]]


@inline
def _clear(vector: View, numbers: int) -> None:
    for place in range(numbers):
        vector[place] = zero_like(vector[place])


@inline
def _propagate(vector: View, paths: int, kinematics: View, legs: int, members: int) -> None:
    p = set_momentum(kinematics, legs, np.int64(members))
    per_s, per_plus = 1 / p.s, 1 / p.plus
    for slot in range(0, COMPONENTS * paths, COMPONENTS):
        current = feynman.propagate_gluon(feynman.load(vector, slot), p, per_s, per_plus)
        feynman.store(vector, slot, current)


@inline
def _concatenate(
    step: np.ndarray, bases: np.ndarray, run: int, vectors: View, kinematics: View, legs: int
) -> None:
    """Path i of the head, followed by path j of the tail, is path `bases[i] + j` of the target."""
    target = shifted(vectors, step[1])
    head, tail = shifted(vectors, step[4]), shifted(vectors, step[5])
    x = set_momentum(kinematics, legs, np.int64(step[6])).plus
    y = set_momentum(kinematics, legs, np.int64(step[7])).plus
    for i in range(len(bases)):
        left = feynman.load(head, COMPONENTS * i)
        if step[0] == JOIN:
            _add_joins(shifted(target, COMPONENTS * bases[i]), left, x, tail, y, run)
        elif step[0] == CLOSE:
            for j in range(run):
                target[bases[i] + j] += dot(feynman.load(tail, COMPONENTS * j), left)
        elif step[0] == EXTEND:
            feynman.store(target, COMPONENTS * bases[i], left)


@inline
def _add_joins(target: View, left: feynman.Four, x: Real, tail: View, y: Real, run: int) -> None:
    for slot in range(0, COMPONENTS * run, COMPONENTS):
        source = feynman.join_gluons(left, x, feynman.load(tail, slot), y)
        feynman.store(target, slot, feynman.add(feynman.load(target, slot), source))
