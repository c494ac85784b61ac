"""Which partons a table's event has, and the watch for flavors in a column that is not read."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

from colorsum.evaluate.process import Electroweak, Process, net_flavors
from colorsum.evaluate.process.electroweak import MIXING
from colorsum.evaluate.process.notation import read_process
from colorsum.evaluate.process.particles import PARTICLES
from colorsum.evaluate.process.process import crossed
from colorsum.evaluate.process.selection import flavor_changes
from colorsum.events.errors import EventFileError, error_at, quoted
from colorsum.events.formats.numerals import to_whole_number
from colorsum.events.formats.stacking import Event
from colorsum.events.formats.table.layout import Layout

_ANY_MIXING = dict.fromkeys(MIXING, 1.0)
_ARROW = re.compile("[>\u2192]")
# Small numbers in these columns are no quarks, even if all of them are 1.
_NO_FLAVOR = re.compile(
    r"(?i)^$|weight|wgt|spin|hel|charge|^run|lumi|^i?ev|event|entry|ind?e?x|moth|daug|colou?r|stat"
)
_ENOUGH_EVENTS = 100  # to tell what a column holds
_INDEX = -1  # an unnamed first column is moved to the end of its row


def particle_code(text: str) -> int:
    if (code := _code_or_none(text)) is None:
        raise ValueError(
            f"{quoted(text)} is not a PDG code or a parton such as g or u~, nor a lepton such as e+"
        )
    return code


def codes_of_labels(labels: Sequence[str]) -> list[int] | None:
    """The codes in a column such as `id`, or None if it is empty or just counts the particles."""
    if not any(labels):
        return None
    codes = list(map(particle_code, labels))
    return None if codes == list(range(codes[0], codes[0] + len(codes))) else codes


@lru_cache(maxsize=4096)
def codes_of_process(text: str) -> tuple[int, ...] | None:
    """The codes in a `process` cell, or None if it is just a number or the name of a sample."""
    if _ARROW.search(text):
        return Process.parse(text, {"t": 0}, _ANY_MIXING).codes  # parameters are settled later
    codes = _all_codes(re.findall(r"[^\s,;\[\]()']+", text))
    return codes if codes and len(codes) >= 3 else None


class FlavorWatch:
    """Stops a run that would take quarks for gluons because their column has an unknown name.

    Quarks beside a gluon's 21 are proof. Quarks alone, as in 1 1 1 1, count only if the column
    never holds anything but flavors.
    """

    def __init__(self, source: str, layout: Layout) -> None:
        self._source = source
        self._names = [*(layout.columns.names if layout.columns else []), ""]
        self._watched = list(map(tuple, layout.columns.ignored if layout.columns else []))
        self._watched += [(_INDEX,)] if layout.has_index else []
        self._held_flavors: set[tuple[int, ...]] = set()
        self._doubts: dict[tuple[int, ...], EventFileError | None] = {}
        self._events = 0
        self._first: dict[bool, Event] = {}  # by whether it is taken for gluons

    def compare(self, event: Event) -> None:
        """Where some events name their particles, one that does not has lost a cell."""
        self._first.setdefault(event.gluons_assumed, event)
        if len(self._first) > 1:
            unnamed, named = self._first[True], self._first[False]
            reason = f"this event does not name its particles, as that on line {named.line} does"
            raise error_at(self._source, reason, event=unnamed.number, line=unnamed.line)

    def look_at(self, rows: Sequence[Sequence[str]], number: int, line: int) -> None:
        """`rows` holds the cells of each particle's row, for an event that is taken for gluons."""
        for columns in self._watched:
            if len(columns) > 1:
                texts = [rows[0][column] for column in columns[: len(rows)]]
            else:
                texts = [row[columns[0]] for row in (rows[:1] if rows[0] is rows[1] else rows)]
            listed = _listed(texts[0])
            codes = listed or _all_codes(texts)
            if codes is None or len(codes) != len(rows) or not _are_flavors(codes):
                self._doubts[columns] = None
                continue
            self._held_flavors.add(columns)
            if any(abs(code) <= 6 for code in codes):
                name = self._names[columns[0]]
                error = error_at(self._source, _complaint(name, codes), event=number, line=line)
                if listed or any(abs(code) > 6 for code in codes):
                    raise error
                if not _NO_FLAVOR.search(name):
                    self._doubts.setdefault(columns, error)
        self._events += 1
        if self._events == _ENOUGH_EVENTS:
            self.conclude()
            self._watched = [found for found in self._watched if found in self._held_flavors]

    def conclude(self) -> None:
        if error := next(filter(None, self._doubts.values()), None):
            raise error


def _complaint(name: str, codes: Sequence[int]) -> str:
    column = f"the column {quoted(name)}" if name else "a column without a name"
    return (
        f"{column} is not read, but it holds the flavors "
        f"{' '.join(map(str, codes))}, and the event would be taken for gluons; name the column "
        "pdg (or process, for a whole process), or give the partons with --process "
        "(process= in Python)"
    )


@lru_cache(maxsize=4096)
def _code_or_none(text: str) -> int | None:
    if text[:1].isalpha():
        with suppress(ValueError):
            (code,), _ = read_process("g >" if text.lower() == "gluon" else f"{text} >")
            return code
    return to_whole_number(text)


def _all_codes(texts: Sequence[str]) -> tuple[int, ...] | None:
    codes = []
    for text in texts:
        if (code := _code_or_none(text)) is None:
            return None
        codes.append(code)
    return tuple(codes)


@lru_cache(maxsize=4096)
def _listed(text: str) -> tuple[int, ...] | None:
    try:
        return codes_of_process(text) if re.search(r"[\s,>\u2192]", text) else None
    except ValueError:
        return None


@lru_cache(maxsize=4096)
def _are_flavors(codes: tuple[int, ...]) -> bool:
    if not all(code in PARTICLES for code in codes):
        return False
    outgoing = crossed(codes)
    return net_flavors(outgoing) in flavor_changes(outgoing, Electroweak(**_ANY_MIXING))
