"""Sorting the events of a batch by process, so that each process is evaluated in one call."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from colorsum.evaluate.errors import PointError
from colorsum.evaluate.process import GLUON, Process, UnsupportedProcess
from colorsum.events.batch import INCOMING, OUTGOING, EventBatch, Floats, Integers
from colorsum.tables.bases import ADJOINT, MAX_POLYNOMIAL_DEGREE

# Of the event's largest energy. POWHEG writes rounding masses of 1e-8 of it on massless partons.
_MASS_TOLERANCE = 1e-6
_MOST_EXPANDED = MAX_POLYNOMIAL_DEGREE + ADJOINT.fixed_gluons
_INTERMEDIATE = (2, -2)
_BOOKKEEPING = (3, -9)  # documentation lines and beam particles
_SUPPORTED = "colorsum supports gluons with at most one massless quark line"


@dataclass(frozen=True)
class Group:
    """The events of one process, with their incoming partons first."""

    process: Process
    events: Integers  # indices in the batch
    momenta: Floats  # (events, legs, 4)
    helicities: Floats  # (events, legs)

    @property
    def has_helicities(self) -> NDArray[np.bool_]:
        """Which events give +1 or -1 for every parton."""
        return np.asarray((np.abs(self.helicities) == 1).all(axis=1))

    def where(self, chosen: NDArray[np.bool_]) -> "Group":
        return Group(
            self.process, self.events[chosen], self.momenta[chosen], self.helicities[chosen]
        )


def group_by_process(batch: EventBatch, skip_unsupported: bool, expanding: bool) -> list[Group]:
    """Groups in the order of their first events. Filler and skipped events are in none."""
    groups = []
    for events, rows, key in sorted(_alike_events(batch), key=lambda alike: alike[0][0]):
        codes, status, massive = (tuple(part) for part in key.tolist())
        try:
            found = _identify(codes, status, massive, expanding)
        except ValueError as error:
            raise batch.error(events[0], str(error)) from None
        if isinstance(found, str):
            if skip_unsupported:
                continue
            remedy = "--skip-unsupported (skip_unsupported=True in Python) passes over such events"
            raise batch.error(events[0], f"{found.rstrip('.')}; {remedy}")
        process, order = found
        rows = rows[:, list(order)]
        groups.append(Group(process, events, batch.momenta[rows], batch.helicities[rows]))
    return groups


@contextmanager
def naming_the_event(batch: EventBatch, group: Group) -> Iterator[None]:
    """Turn the evaluator's complaint about a point into one about an event and its line."""
    try:
        yield
    except PointError as error:
        raise batch.error(group.events[error.point], error.reason) from None


def _alike_events(batch: EventBatch) -> Iterator[tuple[Integers, Integers, Integers]]:
    """Events with equal particle lists: their indices, their particle rows, and that list."""
    starts = np.cumsum(batch.counts) - batch.counts
    for count in np.unique(batch.counts[batch.counts > 0]):
        events = np.flatnonzero(batch.counts == count)
        rows = starts[events, np.newaxis] + np.arange(count)
        external = np.abs(batch.status[rows]) == 1
        scale = np.abs(batch.momenta[rows, 0] * external).max(axis=1, keepdims=True)
        massive = np.abs(batch.masses[rows]) > _MASS_TOLERANCE * scale
        keys = np.stack([batch.codes[rows], batch.status[rows], massive], axis=1)
        members: dict[bytes, list[int]] = {}
        for index, key in enumerate(keys):
            members.setdefault(key.tobytes(), []).append(index)
        for indices in members.values():
            yield events[indices], rows[indices], keys[indices[0]]


@lru_cache(maxsize=4096)
def _identify(
    codes: tuple[int, ...], status: tuple[int, ...], massive: tuple[int, ...], expanding: bool
) -> tuple[Process, tuple[int, ...]] | str:
    """The process and the rows of its legs, or the reason why it is unsupported."""
    for row, state in enumerate(status):
        if state not in (INCOMING, OUTGOING, *_INTERMEDIATE, *_BOOKKEEPING):
            raise ValueError(f"particle {row + 1} has the status {state}, which has no meaning")
    incoming = [row for row, state in enumerate(status) if state == INCOMING]
    order = (*incoming, *(row for row, state in enumerate(status) if state == OUTGOING))
    if len(incoming) != 2:
        return f"it has {len(incoming)} incoming particles, and colorsum supports two"
    try:
        process = Process.from_codes([codes[row] for row in order])
    except UnsupportedProcess as error:
        return str(error)
    if expanding and process.legs > _MOST_EXPANDED:
        return (
            f"it has {process.legs} partons, and the expansion in Nc, which gives leading color, "
            f"serves at most {_MOST_EXPANDED}"
        )
    for row, code in enumerate(codes):
        # The decay products of a resonance can look like a QCD process, but are not one.
        if status[row] in _INTERMEDIATE and code != GLUON and not 1 <= abs(code) <= 5:
            return f"particle {row + 1} is an intermediate state with PDG code {code}; {_SUPPORTED}"
        if row in order and massive[row]:
            kind = "gluon" if code == GLUON else "quark"
            return f"particle {row + 1} of {process} is a massive {kind}; {_SUPPORTED}"
    return process, order
