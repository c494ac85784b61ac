"""A plan for the compiled entry, with the sizes and costs that running it takes."""

from collections.abc import Callable
from functools import cached_property
from math import prod
from typing import Any

import numpy as np

from colorsum.evaluate import entry
from colorsum.evaluate.kinematics.rows import SCRATCH_REALS
from colorsum.evaluate.vector.jit import specialized
from colorsum.evaluate.vector.lanes import Lanes, aligned_zeros
from colorsum.evaluate.workspace import AmplitudeStage, Contraction, Phase, Points, Workspace

_CHUNK_BYTES = 2**22
_LOADING_CYCLES = 1500
EXAMPLE_POINTS = Points(
    np.zeros((0, 0, 0)), np.zeros((0, 0)), np.zeros(0), np.zeros(0), np.zeros((0, 0)), -1
)


class Program:
    """Immutable, so any number of evaluators and threads may share it."""

    def __init__(
        self,
        rows: Any,
        amplitudes: AmplitudeStage,
        contraction: Contraction,
        lanes: Lanes,
        size: int,
        weights: tuple[int, ...] = (1, 1),
    ) -> None:
        """`weights` is the shape of `Rows.weights`, and a slot has `size` amplitudes."""
        (self.rows_per_point, self.shared), self.width = weights, len(lanes)
        fitting = min(contraction.groups, _CHUNK_BYTES // (16 * self.width * size)) // self.shared
        groups = max(1, fitting) if self.width > 1 else 1
        slots = groups * self.shared
        summing = contraction.stage(lanes, slots, size)
        filling = [Phase(1, _LOADING_CYCLES), *amplitudes.phases]
        steps = (sum(phase.steps for phase in phases) for phases in (filling, summing.phases))
        self.plan = entry.Plan(
            rows, amplitudes.plan, summing.plan, self.rows_per_point, groups, *steps
        )
        self.outputs, self.chunk_rows = contraction.outputs, groups * self.width
        adding = Phase(1, 3 * slots * self.width * self.outputs * summing.pieces)
        self.phases = [*filling * groups, *summing.phases, adding]
        self.steps = sum(phase.steps for phase in self.phases)
        #: Of one chunk.
        self.cost = float(sum(phase.cost for phase in self.phases))
        self.keeps_amplitudes = summing.keeps_amplitudes
        scratch = max(8 * SCRATCH_REALS, amplitudes.scratch_doubles, summing.scratch_doubles)
        #: The shape of each array of a workspace.
        self.shapes = {
            "state": (amplitudes.state_doubles,),
            "buffer": (2 * self.width * slots * size,),
            "flows": (summing.flows_doubles,),
            "scratch": (scratch,),
            "weights": (slots, self.width),
            "sums": (slots, summing.pieces, self.outputs, self.width),
        }

    @property
    def workspace_bytes(self) -> int:
        doubles = sum(map(prod, self.shapes.values()))
        return 8 * (doubles - self.keeps_amplitudes * self.shapes["buffer"][0])

    def workspace(self) -> Workspace:
        arrays: dict[str, np.ndarray] = {}
        for name, shape in self.shapes.items():
            is_alias = name == "sums" and self.keeps_amplitudes
            arrays[name] = (arrays["buffer"] if is_alias else aligned_zeros(prod(shape))).reshape(
                shape
            )
        return Workspace(**arrays, fault=np.zeros(4, np.int64))

    def chunks(self, points: int) -> int:
        return -(-points * self.rows_per_point // self.chunk_rows)

    @cached_property
    def evaluate(self) -> Callable[..., int]:
        """`entry.evaluate`, compiled for this plan."""
        flat, fault = np.zeros(0), np.zeros(0, np.int64)
        work = Workspace(flat, flat, flat, flat, np.zeros((0, 0)), np.zeros((0,) * 4), fault)
        return specialized(
            entry.evaluate, self.plan, work, EXAMPLE_POINTS, work.weights, 0, 0, 0, 0
        )

    def check(self, work: Workspace, points: Points) -> int:
        """Only load the points. Returns a fault's code."""
        plan = self.plan._replace(groups=1)
        groups = -(-len(points.momenta) * self.rows_per_point // self.width)
        first = work._replace(weights=work.weights[: self.shared])
        return self.evaluate(plan, first, points, work.weights, 0, groups, 0, 1)
