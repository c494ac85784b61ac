"""Running rows through the stages: in bounded memory, in threads, with progress and Ctrl-C."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import Lock
from typing import Any

import numpy as np

from colorsum.evaluate.stages import CYCLES_PER_CALL, SINGLE_LANE_PENALTY, Contraction, Work
from colorsum.evaluate.vector.lanes import SINGLE, WIDE, Lanes, aligned_zeros
from colorsum.tables.memory import require_memory
from colorsum.tables.progress import progress_bar

# Enough groups share a call that threads seldom wait for the GIL between calls.
_CHUNK_BYTES = 2**22
# Larger points run one by one: a full group of them would leave the last cache.
_WIDE_LIMIT_BYTES = 2**26
_LONG_JOB_CYCLES = 2e9


class _Cancelled(Exception):
    pass


class Job:
    """One call's threads and progress. Results never depend on the number of threads."""

    def __init__(self, description: str, cost: float, threads: int) -> None:
        self.threads, self.is_long = threads, cost > _LONG_JOB_CYCLES
        self._description, self._cost = description, cost
        self._bar: Any = None
        self._cancelled = False

    def __enter__(self) -> "Job":
        if self.is_long:
            layout = "{l_bar}{bar}| {elapsed}<{remaining}"
            self._bar = progress_bar(self._description, 1.001 * self._cost, bar_format=layout)
            self._bar_lock = Lock()
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def advance(self, cost: float) -> None:
        if self._cancelled:
            raise _Cancelled
        if self._bar is not None:
            with self._bar_lock:
                self._bar.update(min(cost, self._bar.total - self._bar.n))

    def run(self, task: Callable[[int], None], starts: Sequence[int], parallel: bool) -> None:
        """Call `task` on each start. The first error, in their order, is raised."""
        if not parallel or self.threads == 1 or len(starts) < 2:
            for start in starts:
                task(start)
            return
        # The pool lives for one call, so none is left to break in a forked child.
        pool = ThreadPoolExecutor(self.threads)
        try:
            for _ in pool.map(task, starts):
                pass
        except BaseException:
            self._cancelled = True
            raise
        finally:
            pool.shutdown(cancel_futures=True)


class Pipeline:
    """Work arrays for stages of one size, lent to one thread at a time."""

    def __init__(self, name: str, size: int, stages: Sequence[Any]) -> None:
        self._name, self._size = name, size
        self.cost: float = sum(stage.cost for stage in stages)
        self._idle: dict[Lanes, list[tuple[np.ndarray, np.ndarray]]] = {WIDE: [], SINGLE: []}
        self._groups, self._doubles = {}, {}
        for lanes in self._idle:
            width = len(lanes)
            by_time = CYCLES_PER_CALL / (self.cost * max(width, SINGLE_LANE_PENALTY))
            self._groups[lanes] = max(1, int(min(_CHUNK_BYTES / (16 * width * size), by_time)))
            scratch = max(stage.scratch_doubles(width) for stage in stages)
            self._doubles[lanes] = self._groups[lanes] * 2 * width * size, scratch

    def lanes_for(self, rows: int, threads: int) -> Lanes:
        """The width for a job, which is refused here if its work arrays will not fit."""
        wide = rows >= SINGLE_LANE_PENALTY and 8 * max(self._doubles[WIDE]) <= _WIDE_LIMIT_BYTES
        lanes = WIDE if wide else SINGLE
        if (idle := len(self._idle[lanes])) < threads:
            missing = min(threads, -(-rows // self.chunk_rows(lanes))) - idle
            require_memory(8 * missing * sum(self._doubles[lanes]), self._name)
        return lanes

    def chunk_rows(self, lanes: Lanes) -> int:
        return self._groups[lanes] * len(lanes)

    def run(
        self, rows: int, lanes: Lanes, job: Job, parallel: bool, stages: Callable[[int, Work], None]
    ) -> None:
        """Call `stages(first_row, work)` for each chunk of rows."""
        step = self.chunk_rows(lanes)

        def run_chunk(first_row: int) -> None:
            idle = self._idle[lanes]
            try:
                arrays = idle.pop()
            except IndexError:
                buffer, scratch = self._doubles[lanes]
                arrays = aligned_zeros(buffer), aligned_zeros(scratch)
            groups = -(-min(step, rows - first_row) // len(lanes))
            stages(first_row, Work(lanes, groups, *arrays, job.advance))
            idle.append(arrays)

        job.run(run_chunk, range(0, rows, step), parallel)

    def color_sums(
        self,
        fill: Callable[[int, Work], None],
        contraction: Contraction,
        rows: int,
        lanes: Lanes,
        job: Job,
        parallel: bool,
    ) -> np.ndarray:
        """The contraction's [group, output, lane] for the amplitudes that `fill` writes."""
        width = len(lanes)
        out = np.zeros((-(-rows // width), contraction.outputs, width))

        def stages(first_row: int, work: Work) -> None:
            fill(first_row, work)
            contraction.contract(work, out[first_row // width :])

        self.run(rows, lanes, job, parallel, stages)
        return out

    def buffer_parts(self, work: Work) -> np.ndarray:
        """The buffer as [group, lane, place, real or imaginary part]."""
        shape = work.groups, self._size, 2, len(work.lanes)
        return work.buffer[: np.prod(shape)].reshape(shape).transpose(0, 3, 1, 2)
