"""Running a task on each piece of a file, in order, here or on Dask workers."""

import logging
import math
import pickle
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any, Protocol

from colorsum.events.batch import Piece
from colorsum.events.jobs.shipping import guarded_call
from colorsum.tables.runtime.progress import progress_bar

_CONNECT_SECONDS = 10
_BAR_FORMAT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}"
_COUNT_FORMAT = "{desc}: {elapsed}{postfix}"


class Outcome(Protocol):
    def __len__(self) -> int:
        """The number of events."""


def run_in_order[PieceT: Piece, OutcomeT: Outcome](
    task: Callable[[PieceT], OutcomeT], pieces: Iterable[PieceT], client: Any, description: str
) -> Iterator[OutcomeT]:
    """Yield `task(piece)` for each piece, showing progress. `client` is a Dask client or None."""
    if client is None:
        outcomes: Iterator[tuple[float, OutcomeT]] = ((piece.done, task(piece)) for piece in pieces)
    else:
        outcomes = _on_workers(task, pieces, client)
    events = 0
    with progress_bar(description, total=1.0, bar_format=_BAR_FORMAT) as bar:
        for done, outcome in outcomes:
            events += len(outcome)
            bar.set_postfix_str(f"{events:,} events", refresh=False)
            if math.isnan(done):  # a pipe has no known length
                bar.total, bar.bar_format, done = None, _COUNT_FORMAT, 0.0
            bar.update(min(done, 1.0) - bar.n)
            yield outcome


def _on_workers[PieceT: Piece, OutcomeT: Outcome](
    task: Callable[[PieceT], OutcomeT], pieces: Iterable[PieceT], client: Any
) -> Iterator[tuple[float, OutcomeT]]:
    """Keep only a few pieces per worker in flight, so that memory stays flat.

    Each piece travels inside its task and is not scattered: the scheduler then holds a copy, and
    gives it to another worker if one dies. Workers need not see the file.
    """
    distributed = _import_distributed()
    if not isinstance(client, distributed.Client):
        raise ValueError(f"client must be a dask.distributed.Client, not {type(client).__name__}")
    if not client.nthreads():
        print("colorsum: waiting for a Dask worker to join", file=sys.stderr)
    pending: deque[tuple[float, Any]] = deque()
    call = guarded_call()

    def oldest() -> tuple[float, OutcomeT]:
        done, future = pending.popleft()
        return done, future.result()

    try:
        # Check the workers that are there already, but not one that is just going away.
        for answer in client.run(call, on_error="return").values():
            if isinstance(answer, ImportError):
                raise answer
        for piece in pieces:
            pickled = pickle.dumps((task, piece), pickle.HIGHEST_PROTOCOL)
            pending.append((piece.done, client.submit(call, pickled, pure=False)))
            window = 2 + 2 * sum(client.nthreads().values())  # workers come and go
            while len(pending) >= window:
                yield oldest()
        while pending:
            yield oldest()
    except distributed.KilledWorker:
        raise OSError(
            "several Dask workers in a row died on the same events; they may be short of memory"
        ) from None
    except (distributed.CancelledError, distributed.client.ClosedClientError) as error:
        raise OSError(f"the Dask scheduler dropped the work or went away ({error})") from None
    finally:
        pending.clear()  # a future that nobody holds is cancelled


@contextmanager
def connect(workers: int | None, scheduler: str | None) -> Iterator[Any]:
    """A client of a new local cluster or of a running scheduler; None if neither is asked for."""
    if workers is None and scheduler is None:
        yield None
        return
    if workers is not None and workers < 1:
        raise ValueError(f"the number of workers must be at least 1, not {workers}")
    distributed = _import_distributed()
    if scheduler is not None:
        try:
            client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise OSError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
        with client:
            yield client
        return
    cluster = distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,  # parsing holds the GIL
        host="127.0.0.1",
        dashboard_address=None,
        # Without this the scheduler's status pages still take port 8787, and jobs collide.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        memory_limit=0,  # an even share of the memory would kill a worker that builds a table
        silence_logs=logging.CRITICAL,  # a task's error is reported once, by the caller
    )
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


def _import_distributed() -> ModuleType:
    try:
        import distributed
    except ImportError:
        raise ImportError(
            'running on workers needs Dask; install it with: pip install "dask[distributed]"'
        ) from None
    return distributed
