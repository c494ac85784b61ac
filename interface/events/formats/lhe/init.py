"""The <init> block of a Les Houches file, and how it must read after reweighting.

The weight strategy IDWTUP (hep-ph/0109068) tells a parton shower what the weights mean. It is
negative if weights may be.

    1  weighted, in pb; the shower unweights against XMAXUP and finds the cross section
    2  weighted, in any unit; the shower unweights against XMAXUP; XSECUP is the cross section
    3  unweighted; the shower ignores the size of the weights; XSECUP is the cross section
    4  weighted, in pb; the shower keeps the weights; their mean is the cross section
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NoReturn

from colorsum.events.errors import error_at
from colorsum.events.formats.lhe.events import count_lines, next_row, read_row
from colorsum.events.formats.lhe.stream import Preamble
from colorsum.events.formats.lhe.weights import WORD
from colorsum.events.formats.numerals import full_precision, to_float
from colorsum.events.tally import Tally

_BEAM_FIELDS = (
    *("IDBMUP1", "IDBMUP2", "EBMUP1", "EBMUP2", "PDFGUP1", "PDFGUP2", "PDFSUP1", "PDFSUP2"),
    *("IDWTUP", "NPRUP"),
)
_PROCESS_FIELDS = ("XSECUP", "XERRUP", "XMAXUP", "LPRUP")
_XSECINFO = re.compile(rb"<xsecinfo\s[^<>]*?(?=\s*/?>)")
_ATTRIBUTE = re.compile(rb"""(\w+)\s*=\s*["']([^"']*)["']""")
_IN_PICOBARN = 1e-3  # how close to XSECUP the mean weight must be, for strategy 3 to become 4
_CONSTANT = 1e-10  # factors this close together differ by rounding alone

Span = tuple[int, int]
Edit = tuple[int, int, bytes]


@dataclass(frozen=True)
class _Process:
    cross_section: float
    error: float
    maximum: float
    identifier: int
    spans: list[Span]

    @property
    def is_placeholder(self) -> bool:
        """POWHEG writes -1 -1, and others 0, for a cross section that they do not state."""
        return self.cross_section == 0 or (self.cross_section == -1 and self.error in (-1, 0))


class Init:
    """The numbers of <init>, and where each stands in the text."""

    def __init__(self, preamble: Preamble) -> None:
        self._preamble = preamble
        self._position = preamble.init_start
        beams, spans = self._read_row(_BEAM_FIELDS)
        self.strategy, self._strategy_span = int(beams[8]), spans[8]
        if not 1 <= abs(self.strategy) <= 4:
            self._fail(spans[8][0], f"the weight strategy IDWTUP is {self.strategy}, not 1 to 4")
        if beams[9] < 1:
            self._fail(spans[9][0], f"the number of processes NPRUP is {beams[9]:.0f}")
        self._processes = []
        for _ in range(int(beams[9])):
            (value, error, maximum, identifier), spans = self._read_row(_PROCESS_FIELDS)
            self._processes.append(_Process(value, error, maximum, int(identifier), spans))
        begin, stop, _ = next_row(preamble.data, self._position, preamble.init_end)
        words = preamble.data[begin:stop].split()
        if len(words) == len(_PROCESS_FIELDS) and None not in map(to_float, words):
            self._fail(begin, f"NPRUP is {beams[9]:.0f}, but more processes follow")

    @property
    def process_ids(self) -> frozenset[int]:
        return frozenset(process.identifier for process in self._processes)

    @property
    def states_cross_section(self) -> bool:
        return not all(process.is_placeholder for process in self._processes)

    def cross_sections(
        self, tallies: Mapping[int, Tally]
    ) -> tuple[tuple[float, float], tuple[float, float]]:
        """(value, error) before and after: as <init> states it, or else the mean weight."""
        if not self.states_cross_section:
            total = sum(tallies.values(), Tally())
            before, after = total.before, total.after
            return (before.mean, before.error_of_mean), (after.mean, after.error_of_mean)
        stated = [process for process in self._processes if not process.is_placeholder]
        old = [(process.cross_section, max(process.error, 0.0)) for process in stated]
        new = [
            tallies.get(process.identifier, Tally()).scale(*pair)
            for process, pair in zip(stated, old, strict=True)
        ]
        return _added(old), _added(new)

    def strategy_after(self, tallies: Mapping[int, Tally]) -> int:
        total = sum(tallies.values(), Tally())
        strategy = abs(self.strategy)
        if strategy == 3 and not total.factors.least == total.factors.most == 1:
            # Left at 3, the shower would throw the factors away.
            (value, error), _ = self.cross_sections(tallies)
            slack = _IN_PICOBARN * abs(value)
            if total.before.least < 0:  # then the mean fluctuates with the share of each sign
                slack += 3 * math.hypot(error, total.before.error_of_mean)
            if self.states_cross_section and abs(total.before.mean - value) <= slack:
                strategy = 4
            elif _varies(total):
                strategy = 2
        return -strategy if self.strategy < 0 or total.after.least < 0 else strategy

    def rewritten(self, tallies: Mapping[int, Tally], record: Sequence[str]) -> bytes:
        """The preamble with the numbers of the reweighted sample and `record` in its header."""
        strategy = self.strategy_after(tallies)
        edits = [self._record_edit(record), *self._xsecinfo_edits(tallies)]
        if strategy != self.strategy:
            edits.append((*self._strategy_span, b"%d" % strategy))
        for process, maximum in zip(self._processes, self._maxima(tallies, strategy), strict=True):
            old = [process.cross_section, process.error, process.maximum]
            new = [*old[:2], maximum]
            if not process.is_placeholder:
                new[:2] = tallies.get(process.identifier, Tally()).scale(*old[:2])
            if process.error < 0:  # not stated
                new[1] = process.error
            for span, before, after in zip(process.spans, old, new, strict=False):
                if after != before:
                    edits.append((*span, full_precision(after)))
        data = self._preamble.data
        for start, end, text in sorted(edits, reverse=True):
            data = data[:start] + text + data[end:]
        return data

    def _maxima(self, tallies: Mapping[int, Tally], strategy: int) -> list[float]:
        stated = [process.maximum for process in self._processes]
        if all(tally.factors.least == tally.factors.most == 1 for tally in tallies.values()):
            return stated
        found = [
            tallies.get(process.identifier, Tally()).after.largest_magnitude
            for process in self._processes
        ]
        if abs(strategy) > 2:
            return [new or old for old, new in zip(stated, found, strict=True)]
        # The shower accepts an event with probability weight / XMAXUP. The processes keep their
        # shares only if all maxima change by one common factor.
        if abs(self.strategy) == 3 or not all(stated):
            return [max(found)] * len(found)
        pairs = list(zip(stated, found, strict=True))
        growth = max(new / abs(old) for old, new in pairs) or 1.0
        return [max(abs(old) * growth, new) for old, new in pairs]

    def _xsecinfo_edits(self, tallies: Mapping[int, Tally]) -> Iterator[Edit]:
        """Version 2 of the format repeats the cross section in <xsecinfo>."""
        data, total = self._preamble.data, sum(tallies.values(), Tally())
        ratio, ratio_error = total.ratio()
        (before, _), (after, _) = self.cross_sections(tallies)
        growth = total.after.largest_magnitude / (total.before.largest_magnitude or 1.0)
        for tag in _XSECINFO.finditer(data, self._position, self._preamble.init_end):
            found = {match[1]: match for match in _ATTRIBUTE.finditer(data, *tag.span())}
            old = {name: to_float(match[2].strip()) or 0.0 for name, match in found.items()}
            value = old.get(b"totxsec", 0.0)
            new = {
                b"totxsec": value * (after / before if before else ratio),
                b"xsecerr": math.hypot(old.get(b"xsecerr", 0.0) * ratio, value * ratio_error),
                b"maxweight": old.get(b"maxweight", 0.0) * growth,
                b"meanweight": old.get(b"meanweight", 0.0) * ratio,
            }
            for name, number in new.items():
                if old.get(name) and number != old[name]:
                    yield *found[name].span(2), full_precision(number)
            if _varies(total) and b"varweights" in found:
                yield *found[b"varweights"].span(2), b"yes"
            elif _varies(total):
                yield tag.end(), tag.end(), b' varweights="yes"'

    def _record_edit(self, record: Sequence[str]) -> Edit:
        data, place = self._preamble.data, self._preamble.header_end
        if place is None:
            place, record = self._preamble.init_tag, ["<header>", *record, "</header>"]
        line_end = re.compile(rb"\r\n|\r|\n").search(data, place)
        ending = line_end[0] if line_end else b"\n"
        return place, place, b"".join(line.encode("ascii") + ending for line in record)

    def _read_row(self, fields: Sequence[str]) -> tuple[list[float], list[Span]]:
        data = self._preamble.data
        begin, stop, self._position = next_row(data, self._position, self._preamble.init_end)
        try:
            values = read_row(data[begin:stop], fields)
        except ValueError as error:
            self._fail(begin, str(error))
        return values, [word.span() for word in WORD.finditer(data, begin, stop)]

    def _fail(self, offset: int, reason: str) -> NoReturn:
        line = 1 + count_lines(self._preamble.data[:offset])
        raise error_at(self._preamble.source, f"in <init>, {reason}", line=line) from None


def _varies(tally: Tally) -> bool:
    return tally.factors.most - tally.factors.least > _CONSTANT


def _added(pairs: Sequence[tuple[float, float]]) -> tuple[float, float]:
    values, errors = zip(*pairs, strict=True)
    return math.fsum(values), math.hypot(*errors)
