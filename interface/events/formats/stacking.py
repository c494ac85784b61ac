"""Stacking the events of the line-by-line readers into batches."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from colorsum.events.batch import BATCH_EFFORT, EventBatch, Floats, HelicityFrame, effort
from colorsum.events.formats.rounding import rounding_of
from colorsum.events.formats.source import TextSource


class Event(NamedTuple):
    """One event, as the line-by-line readers find it."""

    number: int
    line: int
    codes: Sequence[int]
    status: Sequence[int]
    momenta: Sequence[Sequence[float]]
    masses: Sequence[float]
    helicities: Sequence[float]
    written: Sequence[str]  # the momenta as the file spells them, one component after another
    coupling: float = 0.0
    weight: float | None = None
    gluons_assumed: bool = False
    rounding: Floats | None = None  # where `written` is not E px py pz


def in_batches(events: Iterable[Event], source: TextSource) -> Iterator[EventBatch]:
    held: list[Event] = []
    spent = 0
    for event in events:
        held.append(event)
        spent += effort(len(event.codes))
        if spent >= BATCH_EFFORT:
            yield _stacked(held, source)
            held, spent = [], 0
    if held:
        yield _stacked(held, source)


def _stacked(events: list[Event], source: TextSource) -> EventBatch:
    counts = np.array([len(event.codes) for event in events])
    momenta = np.array([momentum for event in events for momentum in event.momenta]).reshape(-1, 4)
    if known := [event.rounding for event in events if event.rounding is not None]:
        rounding = np.concatenate(known) if any(map(np.any, known)) else None
    else:
        rounding = rounding_of(momenta, counts, lambda index: events[index].written)
    return EventBatch(
        source=source.name,
        done=source.done(),
        numbers=np.array([event.number for event in events]),
        lines=np.array([event.line for event in events]),
        counts=counts,
        couplings=np.array([event.coupling for event in events]),
        weights=np.array([1.0 if event.weight is None else event.weight for event in events]),
        codes=np.array([code for event in events for code in event.codes], np.int64),
        status=np.array([status for event in events for status in event.status], np.int64),
        momenta=momenta,
        masses=np.array([mass for event in events for mass in event.masses]),
        helicities=np.array([helicity for event in events for helicity in event.helicities]),
        rounding=rounding,
        gluons_assumed=any(event.gluons_assumed for event in events),
        has_weights=events[0].weight is not None,
        takes_masses=True,
        helicity_frame=HelicityFrame.GIVEN,
    )
