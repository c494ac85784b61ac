"""Sorting the events of a batch by process, so that each process is evaluated in one call."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from colorsum.evaluate.process import BEAMS, MAX_EXPANDED_LEGS, LegKind, Process
from colorsum.evaluate.process.particles import PARTICLES, of_kind
from colorsum.events.batch import EventBatch, Floats, Integers
from colorsum.events.errors import SKIP_REMEDY, EventFileError
from colorsum.events.formats.reading import Reading
from colorsum.events.jobs.masses import settled_masses
from colorsum.events.jobs.parameters import Stated
from colorsum.events.jobs.particles import INTERMEDIATE, Identified, Particles, Refusal, identify
from colorsum.events.jobs.standard_order import standard_order

_SAME_MOMENTUM = 0.01  # of the energy, which allows for any rounding


class Limit(NamedTuple):
    """The most partons that some part of a job serves."""

    parton_count: int
    subject: str


EXPANSION = Limit(MAX_EXPANDED_LEGS, "the expansion in Nc, which gives leading color, serves")


@dataclass(frozen=True)
class Group:
    """The events of one process."""

    process: Process
    events: Integers  # indices in the batch
    rows: Integers  # (events, legs): the particle of the batch that each leg is

    def where(self, chosen: NDArray[np.bool_] | Integers) -> Group:
        return Group(self.process, self.events[chosen], self.rows[chosen])

    def helicities(self, batch: EventBatch) -> tuple[Floats, NDArray[np.bool_]]:
        """Those in the file, and which events have one for every leg. A Higgs needs none."""
        found = batch.helicities.take(self.rows)
        is_valid = np.abs(found) == 1
        for leg in self.process.boson.legs if self.process.boson else ():
            states = PARTICLES[self.process.codes[leg]].helicities
            if states == (0,):
                found[:, leg] = 0
            if 0 in states:
                is_valid[:, leg] |= found[:, leg] == 0
        return found, is_valid.all(axis=1)

    def places(self) -> Integers:
        """Where each leg stands in the process as the file has it."""
        ordered = in_file_order(self.rows)
        return (self.rows[:, :, np.newaxis] == ordered[:, np.newaxis]).argmax(axis=2)


def in_file_order(rows: Integers) -> Integers:
    """The rows of events' legs in the order that the user sees: the beams, and then the others."""
    return np.hstack([np.sort(rows[:, :BEAMS]), np.sort(rows[:, BEAMS:])])


def on_groups[Result](
    work: Callable[[list[Group]], Result], batch: EventBatch, reading: Reading, limit: Limit | None
) -> Result:
    """`work` on merged groups. If that fails it runs on the file's own, which messages describe."""
    with suppress(EventFileError):
        return work(group_by_process(batch, reading, limit, merging=True))
    return work(group_by_process(batch, reading, limit))


def group_by_process(
    batch: EventBatch, reading: Reading, limit: Limit | None = None, merging: bool = False
) -> list[Group]:
    """Groups in the order of their first events. Filler and skipped events are in none."""
    groups: list[Group] = []
    refused: list[tuple[int, Refusal]] = []
    identify_row = _row_identifier(Stated.of(batch, reading), merging)
    starts = np.cumsum(batch.counts) - batch.counts
    for count in np.unique(batch.counts[batch.counts > 0]):
        events = np.flatnonzero(batch.counts == count)
        rows = starts[events, np.newaxis] + np.arange(count)
        codes, status = batch.codes[rows], batch.status[rows]
        masses, is_nominal = settled_masses(batch, rows, reading)
        columns = [codes, status, masses, is_nominal, _are_lepton_pairs(batch, rows, codes, status)]
        if merging:
            order = standard_order(codes, status) + count * np.arange(len(events))[:, np.newaxis]
            rows, *columns = (column.take(order) for column in (rows, *columns))
        for found, members in _by_outcome(identify_row, np.hstack(columns, dtype=np.float64)):
            if (
                isinstance(found, Identified)
                and limit
                and found.process.parton_count > limit.parton_count
            ):
                most = f"{limit.subject} at most {limit.parton_count}"
                found = Refusal(f"it has {found.process.parton_count} partons, and {most}")
            if isinstance(found, Identified):
                groups.append(Group(found.process, events[members], rows[members][:, found.order]))
            elif not (reading.skip_unsupported and found.is_skippable):
                refused.append((events[members[0]], found))
    if refused:
        event, (reason, is_skippable) = min(refused)
        raise batch.error(event, f"{reason.rstrip('.')}; {SKIP_REMEDY}" if is_skippable else reason)
    return sorted(groups, key=lambda group: group.events[0])


def _are_lepton_pairs(
    batch: EventBatch, rows: Integers, codes: Integers, status: Integers
) -> NDArray[np.bool_]:
    """Which particles are intermediate states that carry the momentum of their event's leptons.

    That tells the Z of Z + jets from one that decayed to quarks, in formats without mothers too.
    """
    if not (is_intermediate := np.abs(status) == max(INTERMEDIATE)).any():
        return is_intermediate
    momenta = batch.momenta[rows]
    signs = np.where(np.isin(codes, of_kind(LegKind.LEPTON)) & (np.abs(status) == 1), status, 0)
    with np.errstate(all="ignore"):  # the evaluator names what is out of range
        pair = (signs[..., np.newaxis] * momenta).sum(axis=1, keepdims=True)
        apart = np.minimum(np.abs(momenta - pair).max(axis=2), np.abs(momenta + pair).max(axis=2))
        return is_intermediate & (apart <= _SAME_MOMENTUM * np.abs(pair).max(axis=2))


@lru_cache(maxsize=8)
def _row_identifier(stated: Stated, merging: bool) -> Callable[[bytes], Identified | Refusal]:
    """For the fields of `Particles` in a row of floats. Merged, equal values get one result."""
    firsts: WeakValueDictionary[Hashable, Identified] = WeakValueDictionary()

    @lru_cache(maxsize=1 << 14)
    def identify_row(row: bytes) -> Identified | Refusal:
        fields = zip(np.frombuffer(row).reshape(5, -1), (int, int, float, bool, bool), strict=True)
        found = identify(Particles(*(tuple(x.astype(kind).tolist()) for x, kind in fields)), stated)
        if not merging or isinstance(found, Refusal):
            return found
        process = found.process
        # The output names masses and parameters, so those must be the same too.
        key = process.signature, process.flavor_masses, process.electroweak, found.order
        return firsts.setdefault(key, found)

    return identify_row


def _by_outcome[Outcome](
    function: Callable[[bytes], Outcome], table: np.ndarray
) -> Iterator[tuple[Outcome, Integers]]:
    """Each object that `function` gives for rows of the table, with those rows in rising order."""
    rows = np.ascontiguousarray(table).view(f"V{table[0].nbytes}").ravel()
    if (table == table[0]).all():
        yield function(rows[0].tobytes()), np.arange(len(rows))
        return
    outcomes = list(map(function, rows.tolist()))
    identities = np.fromiter(map(id, outcomes), np.uint64, len(outcomes))
    order = np.argsort(identities, kind="stable")
    for members in np.split(order, 1 + np.flatnonzero(np.diff(identities[order]))):
        yield outcomes[members[0]], members
