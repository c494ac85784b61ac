"""Evaluating a batch: check it, cut it into blocks of points, and scale the results."""

from collections.abc import Callable
from functools import cached_property, partial
from math import isfinite
from typing import Any

import numpy as np

from colorsum.evaluate.arguments import as_batch, real_array
from colorsum.evaluate.errors import PointError
from colorsum.evaluate.helicities import as_helicities, encode, encode_signs, helicity_rules
from colorsum.evaluate.kinematics.momenta import to_light_cone
from colorsum.evaluate.kinematics.sets import Rows
from colorsum.evaluate.methods import Method
from colorsum.evaluate.pipeline import Job, Pipeline
from colorsum.evaluate.process import Process
from colorsum.evaluate.stages import Work
from colorsum.evaluate.vector.jit import kernel
from colorsum.evaluate.vector.lanes import Lanes
from colorsum.tables.memory import require_memory

_BLOCK_ROWS = 2**13
_BLOCKS_PER_THREAD = 8
# Beside a point that costs this much, checking it twice goes unnoticed.
_CHECK_FIRST_CYCLES = 1e4
# Far outside these, powers of the coupling would leave the range of floats.
_MIN_COUPLING, _MAX_COUPLING = 1e-3, 1e3
_OVERFLOW = "the result overflows; the point is too close to a soft or collinear limit"


class Batch:
    """The checked arguments of one call."""

    def __init__(
        self, process: Process, momenta: Any, helicities: Any, g_s: Any, tolerance: Any = None
    ) -> None:
        self.rules = helicity_rules(process)
        self.momenta, self.is_single = as_batch(momenta, process.legs)
        self.points = len(self.momenta)
        self._tolerances = _as_tolerances(tolerance, self.points)
        self.summed = helicities is None
        self.per_point = len(self.rules.summed) if self.summed else 1
        self._shared, self._helicities = self.rules.summed, None
        if isinstance(helicities, str):
            self._shared = encode_signs(helicities, self.rules)
        elif not self.summed:
            helicities = as_helicities(helicities, process.legs, self.points)
            if helicities.ndim == 1:
                self._shared = encode(helicities, self.rules.survives, 0)
            else:
                self._helicities = helicities
        self._coupling, self._power = _as_coupling(g_s, self.points), 2 * (process.legs - 2)

    def block(self, start: int, stop: int) -> tuple[Rows, np.ndarray]:
        """The rows of some points, and the factor for each point's squared amplitudes."""
        light_cone, factors = to_light_cone(
            self.momenta[start:stop], start, self._tolerances[start:stop]
        )
        configurations = self._shared
        if self._helicities is not None:
            configurations = encode(self._helicities[start:stop], self.rules.survives, start)
        if isinstance(self._coupling, np.ndarray):
            factors *= self._coupling[start:stop].astype(float) ** self._power
        elif self._coupling != 1:
            factors *= self._coupling**self._power
        return Rows(light_cone, configurations, self.per_point), factors


def _as_tolerances(tolerance: Any, points: int) -> np.ndarray:
    array = real_array(0 if tolerance is None else tolerance, "tolerance")
    if array.shape not in ((), (points,)):
        raise ValueError(
            f"tolerance must be one value or {points}, one per point, not {array.shape}"
        )
    if tolerance is not None and not ((array > 0) & (array <= 0.05)).all():
        raise ValueError("tolerance must be above 0 and at most 0.05")
    return np.broadcast_to(array, points)


def _as_coupling(g_s: Any, points: int) -> float | np.ndarray:
    if isinstance(g_s, float) and _MIN_COUPLING <= g_s <= _MAX_COUPLING:
        return g_s
    array = real_array(g_s, "g_s")
    if array.shape not in ((), (points,)):
        raise ValueError(f"g_s must be one value or {points}, one per point, not {array.shape}")
    bad = np.flatnonzero(~((array >= _MIN_COUPLING) & (array <= _MAX_COUPLING) | (array == 0)))
    if len(bad):
        reason = (
            f"g_s must lie from {_MIN_COUPLING:g} to {_MAX_COUPLING:g}, not {array.flat[bad[0]]}"
        )
        raise PointError(int(bad[0]), reason) if array.ndim else ValueError(reason)
    return array if array.ndim else float(array)


class Engine:
    """One method, ready to run. Any number of threads may share it."""

    def __init__(self, process: Process, method: Method, threads: int) -> None:
        self.method, self._threads = method, threads
        self._name = f"{process} by {method.name}"
        stages = [method.amplitudes, method.contraction]
        self._sums = Pipeline(self._name, method.amplitudes.size, stages)
        self._amplitudes = Pipeline(self._name, method.amplitudes.size, stages[:1])

    def color_sums(self, batch: Batch) -> np.ndarray:
        """[output, point]"""
        contraction = self.method.contraction
        results = np.empty((contraction.outputs, batch.points))

        def run_block(start: int, stop: int, lanes: Lanes, job: Job, parallel: bool) -> None:
            rows, factors = batch.block(start, stop)
            fill, count = partial(self.method.amplitudes.fill, rows), len(factors) * rows.per_point
            sums = self._sums.color_sums(fill, contraction, count, lanes, job, parallel)
            weights = (
                batch.rules.weights(rows.light_cone, factors)
                if batch.summed
                else (factors, factors)
            )
            if (point := _add_up(sums, rows.per_point, *weights, results, start)) >= 0:
                raise PointError(start + point, _OVERFLOW)

        self._run(batch, self._sums, run_block)
        return results

    def amplitudes(self, batch: Batch) -> np.ndarray:
        """[point, coefficient]"""
        stage = self.method.amplitudes
        require_memory(
            16 * (batch.points + 3) * stage.size, f"the amplitudes of {batch.points} points"
        )
        results, places = np.empty((batch.points, stage.size), complex), self._buffer_places

        def run_block(start: int, stop: int, lanes: Lanes, job: Job, parallel: bool) -> None:
            rows, factors = batch.block(start, stop)
            parts = results[start:stop].view(float).reshape(len(factors), stage.size, 2)

            def stages(first_row: int, work: Work) -> None:
                stage.fill(rows, first_row, work)
                chunk = slice(first_row, first_row + work.groups * len(lanes))
                computed = self._amplitudes.buffer_parts(work)[:, :, places]
                computed = computed.reshape(-1, stage.size, 2)[: len(parts[chunk])]
                np.multiply(computed, np.sqrt(factors[chunk])[:, None, None], out=parts[chunk])
                if not (finite := np.isfinite(parts[chunk]).all(axis=(1, 2))).all():
                    raise PointError(start + first_row + int(finite.argmin()), _OVERFLOW)

            self._amplitudes.run(len(factors), lanes, job, parallel, stages)

        self._run(batch, self._amplitudes, run_block)
        return results

    @cached_property
    def _buffer_places(self) -> np.ndarray:
        return self.method.amplitudes.buffer_places()

    def _run(self, batch: Batch, pipeline: Pipeline, run_block: Callable[..., None]) -> None:
        rows = batch.points * batch.per_point
        lanes = pipeline.lanes_for(rows, self._threads)
        size = _BLOCK_ROWS // batch.per_point
        # Threads take whole blocks if there can be enough, and else share the rows of each.
        share = batch.points // (self._threads * _BLOCKS_PER_THREAD * len(lanes)) * len(lanes)
        by_block = self._threads > 1 and share > 0
        size = min(size, share) if by_block else size
        starts = range(0, batch.points, size)
        with Job(self._name, rows * pipeline.cost, self._threads) as job:
            checking_is_cheap = pipeline.cost * batch.per_point > _CHECK_FIRST_CYCLES
            if job.is_long and len(starts) > 1 and checking_is_cheap:
                for start in starts:  # a bad point should not come to light after hours
                    batch.block(start, start + size)
            job.run(lambda at: run_block(at, at + size, lanes, job, not by_block), starts, by_block)


@kernel
def _add_up(
    sums: np.ndarray,
    per_point: int,
    first_weights: np.ndarray,
    other_weights: np.ndarray,
    results: np.ndarray,
    start: int,
) -> int:
    """Add each point's rows of sums[group, output, lane]. Returns a point that overflows, or -1."""
    for output in range(len(results)):
        group = lane = 0
        for point in range(len(other_weights)):
            total = 0.0
            for row in range(per_point):
                weight = other_weights[point] if row else first_weights[point]
                total += weight * sums[group, output, lane]
                group, lane = (group, lane + 1) if lane + 1 < sums.shape[2] else (group + 1, 0)
            results[output, start + point] = total
            if not isfinite(total):
                return point
    return -1
