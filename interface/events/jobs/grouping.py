"""Sorting the events of a batch by process, so that each process is evaluated in one call."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colorsum.evaluate.process import BEAMS, MAX_EXPANDED_LEGS, Process
from colorsum.events.batch import EventBatch, Integers
from colorsum.events.errors import SKIP_REMEDY, EventFileError
from colorsum.events.formats.reading import Reading
from colorsum.events.jobs.masses import settled_masses
from colorsum.events.jobs.parameters import parameters_of
from colorsum.events.jobs.particles import INTERMEDIATE, Identified, Particles, Refusal, identify
from colorsum.events.jobs.standard_form import LEPTONS, standardized

_SAME_MOMENTUM = 0.01  # of the energy, which allows for any rounding


class Limit(NamedTuple):
    """The most partons that some part of a job serves."""

    partons: int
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
        groups = group_by_process(batch, reading, limit, merging=True)
        return work(_with_parameters(groups, batch, reading))
    return work(_with_parameters(group_by_process(batch, reading, limit), batch, reading))


def has_boson(groups: list[Group]) -> bool:
    return any(group.process.boson for group in groups)


def _with_parameters(groups: list[Group], batch: EventBatch, reading: Reading) -> list[Group]:
    if not has_boson(groups):
        return groups
    values = parameters_of(batch, reading).values
    return [
        replace(group, process=replace(group.process, electroweak=values))
        if group.process.boson
        else group
        for group in groups
    ]


def group_by_process(
    batch: EventBatch, reading: Reading, limit: Limit | None = None, merging: bool = False
) -> list[Group]:
    """Groups in the order of their first events. Filler and skipped events are in none."""
    groups: list[Group] = []
    refused: list[tuple[int, Refusal]] = []
    starts = np.cumsum(batch.counts) - batch.counts
    for count in np.unique(batch.counts[batch.counts > 0]):
        events = np.flatnonzero(batch.counts == count)
        rows = starts[events, np.newaxis] + np.arange(count)
        codes, status = batch.codes[rows], batch.status[rows]
        masses, is_nominal = settled_masses(batch, rows, reading)
        columns = [codes, status, masses, is_nominal, _are_lepton_pairs(batch, rows, codes, status)]
        if merging:
            columns[0], order = standardized(codes, status, masses)
            order += count * np.arange(len(events))[:, np.newaxis]
            rows, *columns = (column.take(order) for column in (rows, *columns))
        for members in _equal_rows(columns):
            first = members[0]
            found = identify(Particles(*(tuple(column[first].tolist()) for column in columns)))
            if isinstance(found, Identified) and limit and found.process.partons > limit.partons:
                most = f"{limit.subject} at most {limit.partons}"
                found = Refusal(f"it has {found.process.partons} partons, and {most}")
            if isinstance(found, Identified):
                groups.append(Group(found.process, events[members], rows[members][:, found.order]))
            elif not (reading.skip_unsupported and found.is_skippable):
                refused.append((events[first], found))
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
    if not (is_intermediate := np.isin(status, INTERMEDIATE)).any():
        return is_intermediate
    momenta = batch.momenta[rows]
    signs = np.where(np.isin(np.abs(codes), LEPTONS) & (np.abs(status) == 1), status, 0)
    with np.errstate(all="ignore"):  # the evaluator names what is out of range
        pair = (signs[..., np.newaxis] * momenta).sum(axis=1, keepdims=True)
        apart = np.minimum(np.abs(momenta - pair).max(axis=2), np.abs(momenta + pair).max(axis=2))
        return is_intermediate & (apart <= _SAME_MOMENTUM * np.abs(pair).max(axis=2))


def _equal_rows(tables: list[np.ndarray]) -> list[Integers]:
    """The indices of each set of rows that are equal in all tables, in rising order."""
    varying = [table for table in tables if (table != table[0]).any()]
    if not varying:
        return [np.arange(len(tables[0]))]
    table = np.hstack(varying)
    order = np.lexsort(table.T)
    in_order = table.take(order, axis=0)
    return np.split(order, 1 + np.flatnonzero((in_order[1:] != in_order[:-1]).any(axis=1)))
