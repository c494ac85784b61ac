"""The off-shell recursion in the multiplet basis, and its sum of absolute squares.

The kernel carries out the steps that precompute/multiplet.py plans; see docs/multiplet.md.
"""

from math import ceil, sqrt
from typing import Any, NamedTuple

import numpy as np

from colorsum.evaluate.kinematics.sets import (
    LEG_SIZE,
    NEGATIVE,
    POSITIVE,
    kinematics_size,
    set_momentum,
)
from colorsum.evaluate.multiplet.exchange import exchange
from colorsum.evaluate.multiplet.layout import (
    Blocks,
    FoldedExchanges,
    Seams,
    Unfolding,
    find_exchanges,
    find_seams,
    find_unfolding,
    vector_sizes,
)
from colorsum.evaluate.ordered import feynman
from colorsum.evaluate.process import Process
from colorsum.evaluate.process.helicities import Sharing
from colorsum.evaluate.vector.jit import inline, stage
from colorsum.evaluate.vector.lanes import SINGLE, Lanes, Real, zero_like
from colorsum.evaluate.vector.machine import Machine
from colorsum.evaluate.vector.records import rows_as_records, signed, span
from colorsum.evaluate.vector.views import View, complex_view, shifted
from colorsum.evaluate.workspace import AmplitudeStage, Phase, Workspace
from colorsum.tables.multiplet import (
    CLEAR,
    CLOSE,
    COMPONENTS,
    EXCHANGE,
    EXTEND,
    EXTERNAL,
    JOIN,
    PROPAGATE,
    Step,
    VertexLabel,
    multiplet_name,
    vector_size,
)
from colorsum.tables.runtime.kept import kept
from colorsum.tables.runtime.memory import require_memory
from colorsum.tables.section import Section
from colorsum.tables.store import TableStore
from colorsum.tables.su3 import SU3Irrep, exchange_section, read_blocks

# The peak of building the plan, setting up and evaluating one point, measured at 11 gluons.
_BYTES_PER_FOLDED_PATH = 550
_CYCLES_PER_STEP, _CYCLES_PER_NUMBER = 10, 1.5


@kept
def load_multiplet(gluons: int, store: TableStore) -> MultipletAmplitudes:
    needed = _BYTES_PER_FOLDED_PATH * vector_size(gluons)
    require_memory(needed, f"the multiplet basis with {gluons} gluons")
    plan = store.section(multiplet_name(gluons), f"--gluons {gluons}")
    return MultipletAmplitudes(plan, read_blocks(exchange_section(store, gluons // 2), gluons // 2))


class MultipletAmplitudes:
    """The amplitude stage of the multiplet basis."""

    resolves_leptons = False

    def __init__(self, plan: Section, blocks: Blocks) -> None:
        paths, steps = plan["paths"], rows_as_records(Step, plan["steps"])
        self.size, gluons = paths.shape
        vertices = [
            VertexLabel(SU3Irrep(*row[:2]), SU3Irrep(*row[2:4]), row[4])
            for row in plan["vertices"].tolist()
        ]
        self.process = Process.parse(gluons)
        sizes, unfolding = vector_sizes(gluons), find_unfolding(vertices, paths)
        # Steps use normalized vertices: a commutator is sqrt(6) of them, the trace sqrt(8).
        unfolding.weights[:] *= sqrt(8 * 6 ** (gluons - 2))
        first_vector = ceil(kinematics_size(gluons) / COMPONENTS) * COMPONENTS
        layout = sizes, find_seams(gluons), find_exchanges(gluons, blocks), unfolding
        self._plan = Multiplet(SINGLE, SINGLE, steps, *layout, gluons, first_vector, self.size)
        self._state_size = first_vector + int(plan.attributes["storage"])
        exchanged = steps["gluons"][steps["operation"] == EXCHANGE]
        numbers = (sizes[exchanged] * np.where(exchanged == gluons, 1, COMPONENTS)).sum()
        self._cost = float(_CYCLES_PER_STEP * len(steps) + _CYCLES_PER_NUMBER * numbers)

    def buffer_places(self) -> np.ndarray:
        return np.arange(self.size)

    def sharable(self) -> list[tuple[int, ...]]:
        return []

    def relabelings(self) -> np.ndarray:
        return np.arange(self._plan.legs)[None]

    def bytes_per_lane(self) -> int:
        return 16 * max(self.size, self._state_size)

    def prepare(self, lanes: Lanes, sharing: Sharing, machine: Machine) -> AmplitudeStage:
        phase = Phase(len(self._plan.steps), self._cost * max(len(lanes), 2))
        return AmplitudeStage(
            self._plan._replace(lanes=lanes, exchange_lanes=machine.light_lanes),
            [phase],
            2 * len(lanes) * self._state_size,
        )


class Multiplet(NamedTuple):
    """The plan of the recursion in Sec. III of the paper."""

    lanes: Lanes
    exchange_lanes: Lanes
    #: Records of `Step`.
    steps: np.ndarray
    #: [gluons], the paths of a vector
    sizes: np.ndarray
    seams: Seams
    exchanges: FoldedExchanges
    unfolding: Unfolding
    legs: int
    first_vector: int
    size: int

    @stage
    def fill(self, work: Workspace, group: int, first_step: int, end_step: int) -> int:
        kinematics, per_number = complex_view(work.state, self.lanes), 2 * len(self.lanes)
        vectors = shifted(kinematics, self.first_vector)
        for index in span(first_step, end_step):
            step = self.steps[index]
            target, paths = shifted(vectors, step.target), self.sizes[step.gluons]
            components = 1 if step.gluons == self.legs else COMPONENTS
            if step.operation == EXCHANGE:
                numbers = work.state[per_number * (self.first_vector + step.target) :]
                segments = self.exchanges.ranges[step.gluons, step.position]
                exchange(
                    numbers,
                    None,
                    per_number * components,
                    self.exchanges.plan,
                    segments.first,
                    segments.end,
                    self.exchange_lanes,
                )
            elif step.operation == CLEAR:
                _clear(target, components * paths)
            elif step.operation == EXTERNAL:
                leg = signed(step.position)
                leg_state = shifted(kinematics, LEG_SIZE * leg)
                current = feynman.external_gluon(
                    leg_state, leg, leg_state[POSITIVE], leg_state[NEGATIVE]
                )
                feynman.store(target, 0, current)
            elif step.operation == PROPAGATE:
                _propagate(target, paths, kinematics, self.legs, step.head_legs)
            else:
                _concatenate(step, self.seams, vectors, kinematics, self.legs)
        if end_step == len(self.steps):
            amplitudes = shifted(complex_view(work.buffer, self.lanes), group * self.size)
            paths_of, folded, weights = (
                self.unfolding.paths,
                self.unfolding.folded,
                self.unfolding.weights,
            )
            _clear(amplitudes, self.size)
            for term in span(0, len(weights)):
                amplitudes[paths_of[term]] += weights[term] * vectors[folded[term]]
        return 0


@inline
def _clear(vector: View, numbers: int) -> None:
    for place in range(numbers):
        vector[place] = zero_like(vector[place])


@inline
def _propagate(vector: View, paths: int, kinematics: View, legs: int, members: int) -> None:
    p, s = set_momentum(kinematics, legs, signed(members), zero_like(vector[0].real))
    per_s, per_plus = 1 / s, 1 / p.plus
    for start in range(0, COMPONENTS * paths, COMPONENTS):
        current = feynman.propagate_gluon(feynman.load(vector, start), p, per_s, per_plus)
        feynman.store(vector, start, current)


@inline
def _concatenate(step: Any, seams: Seams, vectors: View, kinematics: View, legs: int) -> None:
    """Path i of the head, followed by path j of the tail, is path `bases[i] + j` of the target."""
    seam, massless = seams.ranges[step.gluons, step.position], zero_like(vectors[0].real)
    head, tail, run = shifted(vectors, step.head), shifted(vectors, step.tail), signed(seam.run)
    x = set_momentum(kinematics, legs, signed(step.head_legs), massless)[0].plus
    y = set_momentum(kinematics, legs, signed(step.tail_legs), massless)[0].plus
    target, bases = shifted(vectors, step.target), seams.bases[seam.first_base : seam.end_base]
    for i in range(len(bases)):
        left = feynman.load(head, COMPONENTS * i)
        if step.operation == JOIN:
            _add_joins(shifted(target, COMPONENTS * bases[i]), left, x, tail, y, run)
        elif step.operation == CLOSE:
            for j in range(run):
                right = feynman.load(tail, COMPONENTS * j)
                target[bases[i] + j] += feynman.dot(right, left)
        elif step.operation == EXTEND:
            feynman.store(target, COMPONENTS * bases[i], left)


@inline
def _add_joins(target: View, left: feynman.Four, x: Real, tail: View, y: Real, run: int) -> None:
    for start in range(0, COMPONENTS * run, COMPONENTS):
        source, right = feynman.load(target, start), feynman.load(tail, start)
        feynman.store(target, start, feynman.join_gluons(source, left, x, right, y))
