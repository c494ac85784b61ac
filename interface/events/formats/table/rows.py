"""Text and CSV tables of momenta, with one particle or one event on each row."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, groupby, islice
from typing import NamedTuple

from colorsum.evaluate.process import GLUON
from colorsum.events.batch import NO_HELICITY, Event, beams_first
from colorsum.events.errors import error_at, quoted
from colorsum.events.formats.numerals import to_float_and_mark
from colorsum.events.formats.source import TextSource
from colorsum.events.formats.table.layout import (
    COMMENT,
    MOMENTUM,
    Layout,
    find_layout,
    header_cells,
    names_momenta,
    row_separators,
    split_cells,
    without_comment,
)

_NOTHING = re.compile(r"""(?i)[-=+:\s,;|"]*|```\w*|\s*(?:event|point)[\s#]*\d+\W*""")
_QUARKS = {name: code for code, name in enumerate("duscbt", start=1)}
_CODES = {"g": GLUON, "gluon": GLUON, **_QUARKS}
_CODES |= {name + bar: -code for name, code in _QUARKS.items() for bar in ("~", "bar")}
_SIGNS = {"+": 1.0, "-": -1.0, "": NO_HELICITY}
_MOST_PARTICLES = 100  # per event; more means that the rows were not told apart
_ROUGH_BALANCE = 1e-3  # only to find where an event ends; the evaluator is far stricter
_CONVENTION = (
    "each event lists its two incoming partons first, with positive energies, and the columns "
    "are E px py pz unless a header names them"
)


class _Particle(NamedTuple):
    line: int
    event: str
    momentum: list[float]
    written: list[str]
    code: int | None
    label: str
    status: int | None
    mass: float
    helicity: float


def read_table(source: TextSource, codes: Sequence[int] | None) -> Iterator[Event]:
    """The events of a table. Without a column of codes they are `codes`, or else gluons."""
    lines = source.lines()
    layout, first = _read_top(source.name, lines)
    rows = _RowReader(source.name, layout).rows(chain([first], lines))
    first_row = next(rows)
    groups: Iterator[list[_Particle]] = chain([first_row], rows)
    if len(first_row) == 1:
        particles = _single_particles(source.name, groups)
        if layout.event_column is None:
            groups = _split_by_energy(source.name, particles)
        else:
            labelled = groupby(particles, lambda particle: particle.event)
            groups = (list(islice(group, _MOST_PARTICLES + 1)) for _, group in labelled)
    for number, group in enumerate(groups, start=1):
        try:
            yield _event(number, group, codes)
        except ValueError as error:
            raise error_at(source.name, str(error), event=number, line=group[0].line) from None


def _read_top(source: str, lines: Iterator[tuple[int, str]]) -> tuple[Layout, tuple[int, str]]:
    """Pass over titles and comments to the first row of data, and note the header on the way."""
    header, header_line = None, 0
    for line, text in lines:
        row = COMMENT.sub("", text)
        below_header = header is not None and not COMMENT.match(header)
        try:
            separators = row_separators(row, below_header)
            if below_header and row and not separators:  # the # may be part of a note
                separators = row_separators(text, below_header)
        except ValueError as error:
            raise error_at(source, str(error), line=line) from None
        if separators:
            try:
                return find_layout(header, row, separators), (line, text)
            except ValueError as error:
                raise error_at(source, str(error), line=header_line) from None
        if names_momenta(row):
            header, header_line = row, line
        elif names_momenta(text) and not row.strip() and (not header or COMMENT.match(header)):
            header, header_line = text.strip(), line
        elif len(re.findall(r"\d[.,]\d{6}", row)) >= 3:  # too precise to be a title
            reason = (
                f"cannot tell the numbers in {quoted(row)} apart; separate them all by spaces, "
                "tabs, commas or semicolons"
            )
            raise error_at(source, reason, line=line)
    reason = (
        "found no events; expected Les Houches events, LHEH5, .npy, AMPLIGLUON_EVENT_V1 or a "
        "table with the columns E px py pz"
    )
    raise error_at(source, reason)


class _RowReader:
    """Turns rows into particles, and sees that the file keeps to one decimal mark."""

    def __init__(self, source: str, layout: Layout) -> None:
        self._source, self._layout = source, layout
        self._mark = self._marked_cell = self._event = ""
        self._line = 0

    def rows(self, lines: Iterator[tuple[int, str]]) -> Iterator[list[_Particle]]:
        layout = self._layout
        for self._line, text in lines:
            try:
                row = without_comment(text, layout.separator, len(layout.header))
                if _NOTHING.fullmatch(row):
                    continue
                if row.count('"') % 2:
                    raise ValueError("a quote is not closed; a cell must stay on one line")
                yield self._particles(split_cells(row, layout.separator))
            except ValueError as error:
                if not self._repeats_header(text):
                    raise error_at(self._source, str(error), line=self._line) from None

    def _repeats_header(self, text: str) -> bool:
        layout = self._layout
        return names_momenta(text) and header_cells(text, layout.separator) == layout.header

    def _particles(self, cells: list[str]) -> list[_Particle]:
        layout = self._layout
        legs = layout.legs
        if legs is None:
            if len(cells) % 4 or len(cells) in (0, 8, 12):
                raise ValueError(
                    f"this row has {len(cells)} columns; without a header that names them, a row "
                    "is E px py pz of one particle, or of each particle of one event"
                )
            legs = [
                {role: start + offset for offset, role in enumerate(MOMENTUM)}
                for start in range(0, len(cells), 4)
            ]
        elif len(cells) > len(layout.header) or (
            layout.separator == " " and len(legs) == 1 and len(cells) < len(layout.header)
        ):
            raise ValueError(
                f"this row has {len(cells)} columns, but the header names {len(layout.header)}"
                + ("; decimal commas need another separator" if layout.separator == "," else "")
            )
        cells += [""] * (len(layout.header) - len(cells))
        if layout.event_column is not None:
            self._event = cells[layout.event_column] or self._event  # merged cells are empty
        found = [{role: cells[column] for role, column in leg.items()} for leg in legs]
        while len(found) > 1 and not any(found[-1].values()):  # an event with fewer particles
            found.pop()
        return [self._particle(cell) for cell in found]

    def _particle(self, cell: dict[str, str]) -> _Particle:
        helicity = cell.get("helicity", "")
        return _Particle(
            line=self._line,
            event=self._event,
            momentum=[self._number(role, cell[role]) for role in MOMENTUM],
            written=[cell[role] for role in MOMENTUM],
            code=_particle_code(cell["code"]) if "code" in cell else None,
            label=cell.get("label", ""),
            status=_whole_number("status", cell["status"]) if "status" in cell else None,
            mass=self._number("mass", cell["mass"]) if cell.get("mass") else 0.0,
            helicity=_SIGNS.get(helicity) or self._number("helicity", helicity),
        )

    def _number(self, role: str, text: str) -> float:
        value, mark = to_float_and_mark(text)
        if value is None:
            found = f"{quoted(text)}, which is not a finite number" if text else "empty"
            raise ValueError(f"{role} is {found}")
        if mark and not self._mark:
            self._mark, self._marked_cell = mark, f"{quoted(text)} on line {self._line}"
        elif mark and mark != self._mark:
            raise ValueError(
                f"{quoted(text)} and {self._marked_cell} have different decimal marks; "
                "use one throughout, and no thousands separators"
            )
        return value


def _whole_number(role: str, text: str) -> int:
    value = to_float_and_mark(text)[0]
    if value is None or not value.is_integer() or abs(value) >= 2**53:
        raise ValueError(f"{quoted(text)} is not a {role}")
    return int(value)


def _particle_code(text: str) -> int:
    return _CODES.get(text.lower()) or _whole_number("PDG code or a parton such as g or u~", text)


def _single_particles(source: str, rows: Iterator[list[_Particle]]) -> Iterator[_Particle]:
    for row in rows:
        if len(row) != 1:
            reason = f"this row has {len(row)} particles, but the rows above have one each"
            raise error_at(source, reason, line=row[0].line)
        yield row[0]


def _split_by_energy(source: str, particles: Iterator[_Particle]) -> Iterator[list[_Particle]]:
    """End each event where its outgoing energy comes closest to the incoming.

    Empty rows could not do this job, because people add and remove them freely.
    """
    group: list[_Particle] = []
    number, missing = 1, 0.0
    for particle in chain(particles, [None]):
        energy = particle.momentum[0] if particle else 0.0
        if particle is None or (len(group) >= 4 and energy >= 2 * missing):
            _check_balance(source, number, group)
            yield group
            group, number, missing = [], number + 1, 0.0
        if particle:
            if energy <= 0 or len(group) > _MOST_PARTICLES:
                found = f"the energy is {energy:g}" if energy <= 0 else "the event does not end"
                raise error_at(source, f"{found}; {_CONVENTION}", event=number, line=particle.line)
            missing += energy if len(group) < 2 else -energy
            group.append(particle)


def _check_balance(source: str, number: int, group: list[_Particle]) -> None:
    """Stop at the first event that is cut wrongly, since all later ones would be too."""
    scale = sum(particle.momentum[0] for particle in group[:2])
    for axis, name in enumerate(MOMENTUM):
        incoming = sum(particle.momentum[axis] for particle in group[:2])
        outgoing = sum(particle.momentum[axis] for particle in group[2:])
        if not abs(incoming - outgoing) < _ROUGH_BALANCE * scale:
            reason = (
                f"the rows from here to line {group[-1].line} do not conserve momentum: {name} is "
                f"{incoming:.9g} incoming and {outgoing:.9g} outgoing; {_CONVENTION}"
            )
            raise error_at(source, reason, event=number, line=group[0].line)


def _event(number: int, group: list[_Particle], codes: Sequence[int] | None) -> Event:
    legs = len(group)
    if not 4 <= legs <= _MOST_PARTICLES:
        raise ValueError(
            f"this event has {legs} particles; an event has two incoming and two or more outgoing "
            "partons, on rows that follow each other"
        )
    named = _named_codes(group)
    if codes is not None and len(codes) != legs:
        raise ValueError(f"this event has {legs} momenta, but the process has {len(codes)} partons")
    if codes is not None and named is not None and list(codes) != named:
        raise ValueError(f"its particle codes {named} are not those of the given process")
    status = [particle.status for particle in group if particle.status is not None]
    return Event(
        number=number,
        line=group[0].line,
        codes=named or codes or [GLUON] * legs,
        status=status if len(status) == legs else beams_first(legs),
        momenta=[particle.momentum for particle in group],
        masses=[particle.mass for particle in group],
        helicities=[particle.helicity for particle in group],
        written=[word for particle in group for word in particle.written],
    )


def _named_codes(group: list[_Particle]) -> list[int] | None:
    if any(particle.code is not None for particle in group):
        if any(particle.code is None for particle in group):
            raise ValueError("only some of its particles have a column of codes")
        return [particle.code or 0 for particle in group]
    if not any(particle.label for particle in group):
        return None
    labels = [_particle_code(particle.label) for particle in group]
    is_running_number = labels == list(range(labels[0], labels[0] + len(labels)))
    return None if is_running_number else labels
