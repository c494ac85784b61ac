"""The numbers in Les Houches events (hep-ph/0109068, hep-ph/0609017)."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from colorsum.events.batch import (
    EventBatch,
    Floats,
    Integers,
    coupling_from_alpha,
    without_remnants,
)
from colorsum.events.errors import EventFileError, error_at, quoted
from colorsum.events.formats.lhe.origin import Origin
from colorsum.events.formats.lhe.scanning import as_array, in_turns, scanner_for
from colorsum.events.formats.lhe.tags import (
    ATTRIBUTES,
    OPAQUE,
    Edit,
    Span,
    attributes_of,
    count_lines,
    edited,
)
from colorsum.events.formats.numerals import all_digits, to_float, to_floats
from colorsum.events.formats.rounding import rounding_of
from colorsum.events.tally import Trials

_EVENT_FIELDS = ("NUP", "IDPRUP", "XWGTUP", "SCALUP", "AQEDUP", "AQCDUP")
_PARTICLE_FIELDS = (
    *("IDUP", "ISTUP", "MOTHUP1", "MOTHUP2", "ICOLUP1", "ICOLUP2"),
    *("px", "py", "pz", "E", "mass", "VTIMUP", "SPINUP"),
)
_WHOLE_FIELDS = {*_EVENT_FIELDS[:2], *_PARTICLE_FIELDS[:6], "IDWTUP", "NPRUP", "LPRUP"}
_MOMENTUM = [9, 6, 7, 8]  # the columns E px py pz
_SHORT_ROW = 64  # bytes; where rows are shorter, the scanner runs out of room and starts anew
_SIGNS_OF_LIFE = [0, 1, *_MOMENTUM]  # all 0 in the rows that pad an event, or fill an empty one

BEFORE_ROW = rb"(?:\s+|#[^\r\n]*|<!--.*?-->|<\?.*?\?>)*+"  # white space and comments
_NEXT_ROW = re.compile(BEFORE_ROW + rb"([^\r\n#<]*)[^\r\n<]*", re.DOTALL)
_REST_OF_TAG = re.compile(rb"[^>]*>(?:[ \t]*(?:\r\n|\r|\n))?")
#: Comments and whole elements. Numbers in them are no particles.
ENCLOSED = re.compile(rb"(?s)%s|<([\w:.-]+)%s(?<!/)>.*?</\1\s*>" % (OPAQUE, ATTRIBUTES))
# Any text may follow the declared particles, but an incoming particle there is a lost event.
_INCOMING_ROW = re.compile(rb"[\r\n][ \t]*-?\d+[ \t]+-1(?:[ \t]+\d+){4}(?:[ \t]+[-+.\d]\S*){7}")


def read_row(row: bytes, fields: Sequence[str]) -> list[float]:
    """The numbers `fields` on one line. Words may follow them, but no further number."""
    found, values = to_floats(row), list[float]()
    for field, value in zip(fields, found, strict=False):
        if value is None or (field in _WHOLE_FIELDS and not _is_whole(value)):
            word, kind = row.split()[len(values)], "finite" if value is None else "whole"
            raise ValueError(f"{field} is {quoted(word)}, which is not a {kind} number")
        values.append(value)
    has_more = len(found) > len(fields) and found[len(fields)] is not None
    if has_more or len(values) < len(fields):
        amount = "more" if has_more else len(values)
        raise ValueError(f"expected {len(fields)} numbers ({' '.join(fields)}) but found {amount}")
    return values


def _is_whole(value: float) -> bool:
    return value.is_integer() and abs(value) < 2**53


@dataclass(frozen=True, kw_only=True)
class LheBatch(EventBatch):
    process_ids: Integers
    chunk: LheChunk

    def error(self, index: int, reason: str) -> EventFileError:
        return self.chunk.error(int(index), self.chunk.span(index)[0], reason)


@dataclass(frozen=True)
class LheChunk:
    """A run of whole events as text. `spans` holds the offsets between each event's tags."""

    source: str
    done: float
    data: bytes
    spans: Integers  # (events, 2)
    first_event: int
    first_line: int
    origin: Origin

    @property
    def scanner(self) -> Any:
        return scanner_for(self.first_event - 1 + len(self.spans), self.data)

    def span(self, index: int) -> Span:
        start, end = self.spans[index].tolist()
        return start, end

    def load(self) -> LheBatch:
        events, particles = self._rows()
        declared = counts = events[:, 0].astype(np.int64)
        if not particles[:, 0].all():
            is_particle = particles[:, _SIGNS_OF_LIFE].any(axis=1)
            owners = np.repeat(np.arange(len(events)), declared)[is_particle]
            counts, particles = np.bincount(owners, minlength=len(events)), particles[is_particle]
        momenta = particles.take(_MOMENTUM, axis=1)
        return LheBatch(
            source=self.source,
            done=self.done,
            numbers=self.first_event + np.arange(len(events)),
            chunk=self,
            counts=counts,
            process_ids=events[:, 1].astype(np.int64),
            weights=events[:, 2],
            couplings=coupling_from_alpha(events[:, 5]),
            alphas=events[:, 4],
            codes=particles[:, 0].astype(np.int64),
            status=without_remnants(particles[:, 1].astype(np.int64), particles[:, 2], counts),
            momenta=momenta,
            masses=particles[:, 10].copy(),
            helicities=particles[:, 12].copy(),
            helicity_frame=self.origin.helicity_frame,
            provenance=self.origin.provenance,
            rounding=rounding_of(momenta, counts, lambda i: self._written(i, declared[i])),
        )

    def edited(self, edits: list[Edit]) -> LheChunk:
        """The chunk after edits, which are in order and cross no event's tags."""
        ends = np.array([end for _, end, _ in edits], dtype=np.int64)
        growth = np.cumsum(
            [len(text) - (end - start) for start, end, text in edits], dtype=np.int64
        )
        return self._grown(edited(self.data, edits), ends, growth)

    def with_numbers(self, places: Integers, values: Floats) -> LheChunk:
        """The chunk with `values` written at the spans `places`, which are in order."""
        if scanner := self.scanner:
            text = np.empty(len(self.data) + len(values) * scanner.LONGEST_WRITTEN, np.uint8)
            growth = np.empty(len(values), np.int64)
            size = scanner.put_numbers(as_array(self.data), places, values, text, growth)
            if size != scanner.DECLINED:
                return self._grown(text[:size].tobytes(), places[:, 1], growth)
        numbers = zip(places.tolist(), map(all_digits, values.tolist()), strict=True)
        return self.edited([(start, end, text) for (start, end), text in numbers])

    def whole_event(self, index: int) -> Span:
        """From an event's opening tag to the line after its closing one."""
        start, end = self.span(index)
        closing = _REST_OF_TAG.match(self.data, end)
        return self.data.rfind(b"<event", 0, start), closing.end() if closing else end

    def trials_spans(self, index: int) -> dict[bytes, Span]:
        """Where an event's tag says how many trials it took: as `ntries`, or Sherpa's `trials`."""
        start = self.span(index)[0]
        attributes = attributes_of(self.data, (self.data.rfind(b"<event", 0, start), start))
        return {name: attributes[name] for name in (b"ntries", b"trials") if name in attributes}

    def trials(self) -> Trials:
        tags = list(filter(None, map(self.trials_spans, range(len(self.spans)))))
        stated = [to_float(self.data[slice(*next(iter(tag.values())))].strip()) for tag in tags]
        return Trials(
            stated=sum(math.nan if trials is None or trials < 0 else trials for trials in stated),
            silent_events=len(self.spans) - len(tags),
            is_standard=any(b"ntries" in tag for tag in tags),
        )

    def error(self, index: int, offset: int, reason: str) -> EventFileError:
        line = self.first_line + count_lines(self.data[:offset])
        return error_at(self.source, reason, event=self.first_event + index, line=line)

    def _written(self, index: int, declared: int) -> list[bytes]:
        """The momenta of an event's particles as the file spells them."""
        start, end = self.span(index)
        position, words = next_row(self.data, start, end)[2], []
        for _ in range(declared):
            begin, stop, position = next_row(self.data, position, end)
            row = self.data[begin:stop].split()
            if any(to_float(row[column]) for column in _SIGNS_OF_LIFE):
                words += [row[column] for column in _MOMENTUM]
        return words

    def _grown(self, data: bytes, ends: Integers, growth: Integers) -> LheChunk:
        """With the text `data`, which has grown by `growth` up to the old offsets `ends`."""
        shifts = np.append(0, growth)[np.searchsorted(ends, self.spans, side="right")]
        return replace(self, data=data, spans=self.spans + shifts)

    def _rows(self) -> tuple[Floats, Floats]:
        """The numbers of the events' first lines, and those of their particles."""
        scanner, text = self.scanner, as_array(self.data)
        events = np.empty((len(self.spans), len(_EVENT_FIELDS)))
        room = np.empty((len(text) // _SHORT_ROW, len(_PARTICLE_FIELDS)))

        def scan(first: int) -> tuple[int, Floats]:
            taken, rows = scanner.read_events(text, self.spans[first:], events[first:], room)
            return taken, room[:rows].copy()

        def judge(index: int) -> Floats:
            events[index], particles = self._read_event(index)
            return np.reshape(particles, (-1, len(_PARTICLE_FIELDS)))

        found = in_turns(len(events), scan if scanner else None, judge)
        return events, np.concatenate([room[:0], *found])

    def _read_event(self, index: int) -> tuple[list[float], list[list[float]]]:
        start, end = self.span(index)
        event, position = self._row(index, start, end, _EVENT_FIELDS, "")
        count, particles = int(event[0]), []
        if count < 0:
            raise self.error(index, position, f"the number of particles NUP is {count}")
        for number in range(1, count + 1):
            context = f"particle {number} of {count}: "
            particle, position = self._row(index, position, end, _PARTICLE_FIELDS, context)
            particles.append(particle)
        if _INCOMING_ROW.search(ENCLOSED.sub(b"", self.data[position:end])):
            reason = f"more particles follow the {count} declared; two events may have merged"
            raise self.error(index, position, reason)
        return event, particles

    def _row(
        self, index: int, start: int, end: int, fields: Sequence[str], context: str
    ) -> tuple[list[float], int]:
        begin, stop, position = next_row(self.data, start, end)
        try:
            return read_row(self.data[begin:stop], fields), position
        except ValueError as error:
            raise self.error(index, begin, f"{context}{error}") from None


def next_row(data: bytes, start: int, end: int) -> tuple[int, int, int]:
    """Where the numbers of the next row begin and stop, and where to look for the one after."""
    row = _NEXT_ROW.match(data, start, end)
    return (*row.span(1), row.end()) if row else (end, end, end)
