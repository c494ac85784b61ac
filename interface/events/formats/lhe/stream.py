"""Cutting a Les Houches event file into its preamble and runs of whole events.

No XML parser sees the file. Real headers are not valid XML, and reweighting must keep every byte,
so the preamble and the chunks joined together are exactly the text of the file.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from colorsum.events.batch import BATCH_EFFORT, Integers, effort
from colorsum.events.errors import EventFileError, error_at, quoted
from colorsum.events.formats.lhe.events import ENCLOSED, LheChunk
from colorsum.events.formats.lhe.origin import origin_of
from colorsum.events.formats.lhe.scanning import as_array, scanner_for
from colorsum.events.formats.lhe.tags import ATTRIBUTES, count_lines, mistyped
from colorsum.events.formats.source import DamagedStream, TextSource

_BLOCK = 1 << 20
_CHUNK_BYTES = 2 << 20
_LONGEST_RECORD = 64 << 20  # bounds the memory that a missing closing tag can cost
_MOST_QUOTED_EVENTS = 100  # with more inside <header>, its end has been missed
_EFFORTS = np.array([effort(legs) for legs in range(20)])

_TAG = re.compile(
    rb"<(?:(!--|!\[CDATA\[|\?(?=[^\r\n]*\?>))"
    rb"|(/?(?:event|init|header|LesHouchesEvents))%s>)" % ATTRIBUTES
)
_END_OF_OPAQUE = {
    b"!--": re.compile(rb"-->"),
    b"![CDATA[": re.compile(rb"\]\]>"),
    b"?": re.compile(rb"\?>"),
}
_PARTICLE_COUNT = re.compile(rb"\s*(\d{1,4})\s")
_ROW_OF_NUMBERS = re.compile(rb"^[ \t]*(?:[-+.\d][-+.\deEdD]*[ \t]+){5}.*", re.MULTILINE)


@dataclass(frozen=True)
class Preamble:
    """The file up to the end of `</init>`, with the offsets of its parts."""

    source: str
    data: bytes
    header_end: int | None  # where `</header>` starts
    init_tag: int  # where `<init>` starts
    init_start: int
    init_end: int


def looks_like_lhe(head: bytes) -> bool:
    return re.search(rb"(?mi)<LesHouchesEvents[\s>]|^\s*<(?:init|event)[\s>]", head) is not None


class LheStream:
    """Reads `preamble` and `origin` on construction; `chunks()` yields the rest."""

    def __init__(self, source: TextSource) -> None:
        self._source = source
        self._data = b""  # read but not yet handed on
        self._line = 1  # of the start of `_data`
        self._events = 0  # opened so far
        self.preamble = self._read_preamble()
        first = self._next_tag(0)
        self.origin = origin_of(self.preamble.data + self._data[: first.start() if first else 0])

    def chunks(self) -> Iterator[LheChunk]:
        spans = np.empty((BATCH_EFFORT, 2), np.int64)
        events = position = spent = 0
        while True:
            if scanner := scanner_for(self._events, self._data):
                limits = _CHUNK_BYTES, _EFFORTS, BATCH_EFFORT - spent
                found, position, cost = scanner.cut_events(
                    as_array(self._data), position, *limits, spans[events:]
                )
                self._events, events, spent = self._events + found, events + found, spent + cost
            if spent >= BATCH_EFFORT or position >= _CHUNK_BYTES:
                yield self._chunk(position, spans[:events].copy())
                events = position = spent = 0
                continue
            opening = self._next_tag(position)
            if opening is None:
                reason = "the file ends here without </LesHouchesEvents>, so it is truncated"
                raise self._unclosed(b"LesHouchesEvents", position, None, reason)
            if opening[2] not in (b"event", b"/LesHouchesEvents"):
                reason = f"{quoted(opening[0])} follows this event, where <event> should"
                raise self._error(reason, opening.start())
            if opening.start() - position > 2:
                self._check_gap(position, opening.start())
            if opening[2] != b"event":
                break
            self._events += 1
            if opening[0].endswith(b"/>"):
                raise self._error(f"{quoted(opening[0])} is empty", opening.start())
            closing = self._next_tag(opening.end())
            if closing is None:
                reason = "the file ends inside this event, so it is truncated"
                raise self._unclosed(b"event", opening.end(), None, reason)
            if closing[2] != b"/event":
                reason = "this event has no </event>"
                raise self._unclosed(b"event", opening.end(), closing, reason, opening.start())
            spans[events] = opening.end(), closing.start()
            events, position = events + 1, closing.end()
            count = _PARTICLE_COUNT.match(self._data, opening.end())
            spent += effort(int(count[1]) if count else 0)
        if extra := self._next_tag(opening.end()):
            reason = (
                f"{quoted(extra[0])} comes after </LesHouchesEvents>; if several files were "
                "joined, give them one at a time"
            )
            raise self._error(reason, extra.start())
        yield self._chunk(len(self._data), spans[:events])

    def _read_preamble(self) -> Preamble:
        header_start = header_end = None
        position = quoted_events = 0
        while tag := self._next_tag(position):
            position = tag.end()
            if tag[2] == b"header" and not tag[0].endswith(b"/>"):
                header_start = tag.start()
            elif tag[2] == b"/header":
                header_start, header_end = None, tag.start()
            elif header_start is not None and tag[2] == b"/event":
                quoted_events += 1
                if quoted_events > _MOST_QUOTED_EVENTS:
                    break
            elif header_start is None and tag[2] == b"event":
                raise self._error("there is no <init> block before the first event", tag.start())
            elif header_start is None and tag[2] == b"init":
                closing = self._next_tag(position)
                if closing is None or closing[2] != b"/init":
                    reason = "<init> has no </init>, so the file is truncated or malformed"
                    raise self._unclosed(b"init", position, closing, reason, tag.start())
                data = self._take(closing.end())
                name = self._source.name
                return Preamble(name, data, header_end, tag.start(), position, closing.start())
        if header_start is not None:
            reason = "<header> has no </header>, so the file is truncated or malformed"
            raise self._unclosed(b"header", header_start + 2, None, reason, header_start)
        reason = "the file ends before any <init> block, so it is truncated or malformed"
        raise self._error(reason, len(self._data.rstrip()))

    def _next_tag(self, position: int) -> re.Match[bytes] | None:
        """The next tag that structures the file, outside comments and CDATA."""
        while (tag := self._search(_TAG, position)) and tag[1]:
            end = self._search(_END_OF_OPAQUE[tag[1]], tag.end())
            if end is None:
                reason = f"{quoted(tag[0])} is never closed, so the file is truncated or malformed"
                raise self._error(reason, tag.start())
            position = end.end()
        return tag

    def _search(self, pattern: re.Pattern[bytes], position: int) -> re.Match[bytes] | None:
        while (match := pattern.search(self._data, position)) is None:
            if len(self._data) > _LONGEST_RECORD:
                reason = f"no header or event ends within {_LONGEST_RECORD >> 20} MB of here"
                raise self._error(reason, 0)
            try:
                more = self._source.read(max(_BLOCK, len(self._data) - position))
            except DamagedStream as damage:
                raise self._error(str(damage), len(self._data)) from None
            if not more:
                break
            self._data += more
        return match

    def _check_gap(self, start: int, end: int) -> None:
        """An event that lost both of its tags must not pass for text between events."""
        if row := _ROW_OF_NUMBERS.search(ENCLOSED.sub(b"", self._data[start:end])):
            reason = f"the numbers {quoted(row[0])} follow this event, outside any <event>"
            raise self._error(reason, max(start, self._data.find(row[0], start)))

    def _chunk(self, end: int, spans: Integers) -> LheChunk:
        first_event, first_line = self._events - len(spans) + 1, self._line
        done = self._source.done(unused=len(self._data) - end)
        text = self._take(end)
        return LheChunk(self._source.name, done, text, spans, first_event, first_line, self.origin)

    def _take(self, end: int) -> bytes:
        taken, self._data = self._data[:end], self._data[end:]
        self._line += count_lines(taken)
        return taken

    def _unclosed(
        self,
        name: bytes,
        start: int,
        following: re.Match[bytes] | None,
        reason: str,
        offset: int | None = None,
    ) -> EventFileError:
        """Name a mistyped closing tag if there is one before `following`, and else `reason`."""
        end = len(self._data)
        if following is not None:  # which is the slip itself in <event/>
            end = following.end() if following[0].endswith(b"/>") else following.start()
        if slip := mistyped(name, self._data, start, end):
            return self._error(f"{quoted(slip[0])} is a mistyped </{name.decode()}>", slip.start())
        return self._error(reason, len(self._data.rstrip()) if offset is None else offset)

    def _error(self, reason: str, offset: int) -> EventFileError:
        line = self._line + count_lines(self._data[:offset])
        return error_at(self._source.name, reason, event=self._events, line=line)
