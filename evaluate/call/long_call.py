"""A call that is cut up: for bounded memory, threads, progress and Ctrl-C.

Its points are converted to the entry's type a *part* at a time. Threads take whole parts if there
are enough, or else the chunks of a part, or else *slices* of the steps of one chunk.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import pairwise
from queue import SimpleQueue
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from colorsum.evaluate.call.entry import from_python
from colorsum.evaluate.call.program import Program
from colorsum.evaluate.errors import OVERFLOW
from colorsum.evaluate.kinematics.faults import Fault
from colorsum.evaluate.vector.machine import HOST
from colorsum.evaluate.vector.packed import Packed, pack
from colorsum.evaluate.vector.views import aligned_zeros
from colorsum.evaluate.workspace import Points
from colorsum.tables.runtime.memory import require_memory
from colorsum.tables.runtime.progress import progress_bar

# Python sees Ctrl-C only between calls of the entry.
_CYCLES_PER_CALL = 0.1 * HOST.cycles_per_second
# Less than this is over before a second thread has started.
_THREADED_CYCLES = 3e-4 * HOST.cycles_per_second
_WORTH_A_BAR_SECONDS = 0.7
# Each thread gets about so many pieces of work, so that all finish together.
_SHARES_PER_THREAD = 8
# Beside a chunk that costs this much, loading it twice goes unnoticed.
_CHECK_FIRST_CYCLES = 1e5


def most_points_at_once(program: Program, threads: int) -> int:
    """So many need no `LongCall`."""
    chunks = int((_CYCLES_PER_CALL if threads == 1 else _THREADED_CYCLES) / program.cost)
    return chunks * program.chunk_rows // program.rows_per_point


class FaultError(Exception):
    def __init__(self, work: Packed, first_point: int = 0) -> None:
        fault = Fault(*work.content.fault.tolist())
        self.fault = fault._replace(point=first_point + fault.point)


class _Cancelled(Exception):
    pass


class _Slice(NamedTuple):
    """One call of the entry."""

    chunks: range
    steps: range
    cost: float


class LongCall:
    """One call's threads and progress. Results never depend on the number of threads."""

    def __init__(self, name: str, program: Program, idle: list[Packed], threads: int) -> None:
        """Workspaces are borrowed from `idle`, and new ones are left there."""
        self._name, self._program, self._idle, self._threads = name, program, idle, threads
        self._bar: Any = None
        self._bar_lock, self._cancelled = Lock(), False

    def run(self, part: Callable[[int, int], Points], values: np.ndarray, most: int) -> None:
        """Fill `values[point, output]`, which are zero.

        `part(start, stop)` gives the points, about `most` at a time.
        """
        program, chunks = self._program, self._program.chunks(len(values))
        if chunks * program.cost < _THREADED_CYCLES:
            self._threads = 1
        workspaces = self._threads if chunks >= self._threads else 1
        require_memory((workspaces - len(self._idle)) * program.workspace_bytes, self._name)
        starts, threads_take_parts = self._cut_into_parts(len(values), most)

        def run_part(start: int) -> None:
            part_values = values[start : start + starts.step]
            points = part(start, start + starts.step)._replace(values=part_values)
            every_chunk = range(program.chunks(len(part_values)))
            if threads_take_parts:
                self._run_chunks(points, start, every_chunk, threads=1)
            elif workspaces > 1:
                self._share_chunks(points, start)
            else:
                self._run_chunks(points, start, every_chunk, self._threads)

        with ExitStack() as stack:
            if chunks * program.cost > _WORTH_A_BAR_SECONDS * HOST.cycles_per_second:
                memory = workspaces * program.workspace_bytes + values.nbytes
                self._bar = stack.enter_context(self._progress_bar(chunks * program.cost, memory))
                if chunks > 1 and program.cost > _CHECK_FIRST_CYCLES:
                    self._check_first(part, starts)
            # The pool lives for one call, so none is left to break in a forked child.
            if self._threads > 1:
                self._pool = ThreadPoolExecutor(self._threads)
                stack.callback(self._pool.shutdown, cancel_futures=True)
            self._each(run_part, starts, threads_take_parts)

    def advance(self, cost: float) -> None:
        if self._cancelled:
            raise _Cancelled
        if self._bar is not None:
            with self._bar_lock:
                self._bar.update(min(cost, self._bar.total - self._bar.n))

    def _cut_into_parts(self, points: int, most: int) -> tuple[range, bool]:
        """Their starts, and whether there are enough for each thread to take its own."""
        unit = self._program.chunk_rows
        units = max(self._threads, most // unit)
        units_in_a_share = points // (self._threads * _SHARES_PER_THREAD * unit)
        if self._threads > 1 and units_in_a_share > 0:
            return range(0, points, unit * min(units, units_in_a_share)), True
        return range(0, points, unit * units), False

    def _progress_bar(self, cost: float, memory_bytes: int) -> Any:
        seconds = cost / HOST.cycles_per_second / self._threads
        # Its total is a little larger, since the costs of the slices are rounded.
        return progress_bar(self._name, 1.001 * cost, seconds=seconds, memory_bytes=memory_bytes)

    def _check_first(self, part: Callable[[int, int], Points], starts: range) -> None:
        """A bad point should not come to light after hours."""
        with self._workspace() as work:
            for start in starts:
                if self._program.check(work, part(start, start + starts.step)):
                    raise FaultError(work, start)

    def _each(self, action: Callable[[Any], None], items: Iterable[Any], parallel: bool) -> None:
        """The first error, in the order of the items, is raised."""
        try:
            for _ in (self._pool.map if parallel else map)(action, items):
                pass
        except BaseException:
            self._cancelled = True
            raise

    @contextmanager
    def _workspace(self) -> Iterator[Packed]:
        try:
            work = self._idle.pop()
        except IndexError:
            work = self._program.workspace()
        yield work
        self._idle.append(work)

    def _share_chunks(self, points: Points, start: int) -> None:
        """Threads write each term apart, and the terms are then added as the entry adds them."""
        program, values = self._program, points.values
        chunks, count = range(program.chunks(len(values))), program.terms.size
        terms = np.zeros((len(values) * count, program.outputs)) if count > 1 else values
        shares = _cut(chunks, max(1, len(chunks) // (self._threads * _SHARES_PER_THREAD)))
        apart = points._replace(values=terms)
        self._each(lambda share: self._run_chunks(apart, start, share, threads=1), shares, True)
        if count > 1:
            with np.errstate(over="ignore", invalid="ignore"):
                # Unlike `sum`, this adds strictly in order.
                values[:] = terms.reshape(len(values), count, -1).cumsum(axis=1)[:, -1]
            finite = np.isfinite(values).all(axis=1)
            if not (finite.all() or points.skips_faults):
                with self._workspace() as work:
                    work.content.fault[:2] = OVERFLOW, finite.argmin()
                    raise FaultError(work, start)

    def _run_chunks(self, points: Points, start: int, chunks: range, threads: int) -> None:
        """One after the other, in one workspace. `start` is the number of the first point."""
        program, evaluate = self._program, from_python()

        def call(work: Packed, piece: _Slice) -> None:
            bounds = piece.chunks.start, piece.chunks.stop, piece.steps.start, piece.steps.stop
            if evaluate(program.plan.address, work.address, points, *bounds):
                raise FaultError(work, start)
            self.advance(piece.cost)

        with self._workspace() as work:
            if program.cost <= _CYCLES_PER_CALL and threads == 1:
                for some in _cut(chunks, int(_CYCLES_PER_CALL / program.cost)):
                    call(work, _Slice(some, range(program.steps), len(some) * program.cost))
                return
            copies = _with_own_scratch(work, threads if threads > 1 else 0)

            def call_beside_others(piece: _Slice) -> None:
                private_work = copies.get()
                try:
                    call(private_work, piece)
                finally:
                    copies.put(private_work)

            for chunk in _cut(chunks, 1):
                for slices, parallel in self._slices(chunk, threads):
                    action = call_beside_others if parallel else partial(call, work)
                    self._each(action, slices, parallel)

    def _slices(self, chunk: range, threads: int) -> Iterator[tuple[list[_Slice], bool]]:
        """For each phase: its slices, and whether they run at once."""
        first = 0
        for phase in self._program.phases:
            parallel = phase.parallel and threads > 1 and phase.cost > _THREADED_CYCLES
            wanted = phase.cost / _CYCLES_PER_CALL
            if parallel:
                wanted = max(wanted, threads * _SHARES_PER_THREAD)
            count = min(phase.steps, 1 + int(wanted))
            bounds = pairwise(first + phase.steps * number // count for number in range(count + 1))
            yield [_Slice(chunk, range(*steps), phase.cost / count) for steps in bounds], parallel
            first += phase.steps


def _cut(whole: range, length: int) -> list[range]:
    return [whole[start : start + length] for start in range(0, len(whole), length)]


def _with_own_scratch(work: Packed, count: int) -> SimpleQueue[Packed]:
    """Threads that share a chunk share all of its workspace but the scratch array."""
    copies = SimpleQueue[Packed]()
    for _ in range(count):
        copies.put(pack(work.content._replace(scratch=aligned_zeros(len(work.content.scratch)))))
    return copies
