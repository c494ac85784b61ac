"""A plan for the compiled entry, with the sizes and costs that running it takes."""

from functools import cached_property
from math import prod
from typing import Any

import numpy as np

from colorsum.evaluate.call import entry
from colorsum.evaluate.contraction.spin import SpinMixing
from colorsum.evaluate.kinematics.rows import SCRATCH_REALS
from colorsum.evaluate.vector.lanes import Lanes
from colorsum.evaluate.vector.machine import HOST, Machine
from colorsum.evaluate.vector.numba_internals import c_address
from colorsum.evaluate.vector.packed import Packed, pack
from colorsum.evaluate.vector.views import aligned_zeros
from colorsum.evaluate.workspace import AmplitudeStage, Contraction, Phase, Points, Workspace

_LOADING_CYCLES = 1500
_ONE_TERM = np.zeros((1, 1), int)


class Program:
    """Immutable, so any number of evaluators and threads may share it."""

    def __init__(
        self,
        rows: Any,
        amplitudes: AmplitudeStage,
        contraction: Contraction,
        lanes: Lanes,
        size: int,
        terms: np.ndarray = _ONE_TERM,
        machine: Machine = HOST,
        spin: SpinMixing | None = None,
    ) -> None:
        """A slot has `size` amplitudes."""
        #: [row of a point, shared configuration], the configuration of each term of the sum
        self.terms = terms
        (self.rows_per_point, self.shared), self.width = terms.shape, len(lanes)
        slot_bytes = 16 * self.width * size
        fitting = min(contraction.groups, machine.chunk_bytes // slot_bytes) // self.shared
        groups = max(1, fitting) if self.width > 1 else 1
        slots = groups * self.shared
        summing = contraction.prepare(lanes, slots, size, machine)
        filling = [Phase(1, _LOADING_CYCLES), *amplitudes.phases]
        #: The plan of each stage.
        self.stages = {"load": rows, "fill": amplitudes.plan, "contract": summing.plan}
        self.stages |= {"mix": spin, "add_up": spin} if spin else {}
        self._images = {name: pack(plan) for name, plan in self.stages.items()}
        steps = (sum(phase.steps for phase in phases) for phases in (filling, summing.phases))
        #: The fields of `entry.Plan` that are no stages.
        self.counts = self.rows_per_point, groups, next(steps), next(steps)
        self.outputs, self.chunk_rows = contraction.outputs, groups * self.width
        sums = len(spin.factors) if spin else self.outputs
        mixing = [Phase(1, slots * size * self.width / 2)] if spin else []
        adding = Phase(1, 3 * slots * self.width * sums * summing.pieces)
        self.phases = [*filling * groups, *mixing, *summing.phases, adding]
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
            "sums": (slots, summing.pieces, sums, self.width),
        }

    @property
    def workspace_bytes(self) -> int:
        return 8 * sum(map(prod, self._own_shapes().values()))

    def workspace(self) -> Packed:
        arrays = {
            name: aligned_zeros(prod(shape)).reshape(shape)
            for name, shape in self._own_shapes().items()
        }
        if self.keeps_amplitudes:
            arrays["sums"] = arrays["buffer"].reshape(self.shapes["sums"])
        return pack(Workspace(**arrays, fault=np.zeros(4, np.int64)))

    def _own_shapes(self) -> dict[str, tuple[int, ...]]:
        """Amplitudes that are kept are their own sums."""
        aliases = ["sums"] if self.keeps_amplitudes else []
        return {name: shape for name, shape in self.shapes.items() if name not in aliases}

    def chunks(self, points: int) -> int:
        return (points * self.rows_per_point + self.chunk_rows - 1) // self.chunk_rows

    @cached_property
    def plan(self) -> Packed:
        """Compiles the stages, unless they are in the cache."""
        stages = {
            name: entry.Stage(
                c_address(*entry.stage_function(name, plan)), self._images[name].address
            )
            for name, plan in self.stages.items()
        }
        # Callers keep the bare address, so threads that get here at once must agree on one image.
        return vars(self).setdefault("plan", pack(self.plan_of(stages)))

    def plan_of(self, stages: dict[str, entry.Stage]) -> entry.Plan:
        of_spin = (stages.get(name, entry.NO_STAGE) for name in ("mix", "add_up"))
        return entry.Plan(
            stages["load"], stages["fill"], stages["contract"], *self.counts, *of_spin
        )

    def check(self, work: Packed, points: Points) -> int:
        """Only load the points. Returns a fault's code."""
        plan = pack(self.plan.content._replace(groups=1))
        first = pack(work.content._replace(weights=work.content.weights[: self.shared]))
        groups = (len(points.inputs) * self.rows_per_point + self.width - 1) // self.width
        return int(entry.from_python()(plan.address, first.address, points, 0, groups, 0, 1))
