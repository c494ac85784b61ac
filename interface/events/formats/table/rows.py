"""The rows of a text table, each of which holds one particle or one event."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from colorsum.events.batch import NO_HELICITY
from colorsum.events.errors import EventFileError, error_at, quoted
from colorsum.events.formats.columns import MOMENTUM, POLAR_MOMENTUM, Columns
from colorsum.events.formats.numerals import to_float_and_mark, to_whole_number
from colorsum.events.formats.table.flavors import particle_code
from colorsum.events.formats.table.layout import (
    ABRIDGED,
    WHITE_SPACE,
    Layout,
    Lines,
    header_cells,
    names_momenta,
    numbered_columns,
    split_cells,
    without_comment,
)
from colorsum.events.formats.table.polar import cartesian

_NOTHING = re.compile(r"""(?i)[-=+:\s,;|"]*|```\w*|\s*(?:event|point)[\s#]*\d+\W*""")
_WORD = re.compile(r"(?i)(?<![\w.])(?!(?:nan|inf|infinity|null|none)\b)[^\W\d_]{3,}\b")
_SIGNS = {"+": 1.0, "-": -1.0, "": NO_HELICITY}


class Particle(NamedTuple):
    line: int
    cells: list[str]  # of its whole row, with an unnamed index last
    event: str
    momentum: list[float]
    written: list[str]
    code: int | None
    label: str
    status: int | None
    mass: float | None
    helicity: float


class RowReader:
    """Turns rows into particles, and sees that the file keeps to one decimal mark."""

    def __init__(self, source: str, layout: Layout, has_process: bool) -> None:
        self._source, self._layout, self._has_process = source, layout, has_process
        self._width = len(layout.columns.names) if layout.columns else 0
        self._mark = self._marked_cell = self._event = ""
        self._line = 0

    def rows(self, lines: Lines) -> Iterator[list[Particle]]:
        """Remarks may follow a table. Among its rows they are an error: one may be a lost row."""
        separator = self._layout.separator
        remark: EventFileError | None = None
        is_first = True
        for self._line, text in lines:
            try:
                row = without_comment(text, separator, self._width + self._layout.index_cells)
                if _NOTHING.fullmatch(row):
                    continue
                particles = self._particles(row)
            except ValueError as error:
                fault = error_at(self._source, str(error), line=self._line)
                if not is_first and self._is_header(text):
                    remark = None
                elif not is_first and self._is_remark(text):
                    remark = remark or fault
                else:
                    raise remark or fault from None
                continue
            if remark:
                raise remark
            is_first = False
            yield particles
        if is_first:
            raise error_at(self._source, "the file holds no events")

    def _is_header(self, text: str) -> bool:
        if not self._layout.header:
            return numbered_columns(text) > 0
        found = header_cells(text.lower(), self._layout.separator)
        return names_momenta(text) and found == [name.lower() for name in self._layout.header]

    def _is_remark(self, text: str) -> bool:
        cells = re.findall(r"""[^\s,;|"]+""", text)
        numbers = sum(to_float_and_mark(cell)[0] is not None for cell in cells)
        words = len(set(_WORD.findall(text)))
        if re.search(r"[^\W\d]\s*[:=]", text):  # a label, however short
            words += 1
        separator = self._layout.separator
        has_cells = separator != WHITE_SPACE and text.strip(f"{separator} ").count(separator) >= 3
        return numbers < min(words, 3) and not has_cells and not names_momenta(text)

    def _particles(self, row: str) -> list[Particle]:
        layout = self._layout
        if row.count('"') % 2:
            raise ValueError("a quote is not closed; a cell must stay on one line")
        cells = split_cells(row, layout.separator)
        if cells.count("...") > (3 if layout.columns else 0):
            raise ValueError(ABRIDGED)
        index, cells = cells[: layout.index_cells], cells[layout.index_cells :]
        if layout.columns is None:
            legs = self._unnamed_legs(cells, row)
        else:
            legs = layout.columns.legs
            self._fit(cells, layout.columns)
            if (column := layout.columns.of_event.get("event")) is not None:
                self._event = cells[column] or self._event  # merged cells are empty
        found = [{role: cells[column] for role, column in leg.items()} for leg in legs]
        while len(found) > 1 and not any(found[-1].values()):  # an event with fewer particles
            found.pop()
        cells += index
        return [self._particle(cell, cells) for cell in found]

    def _unnamed_legs(self, cells: list[str], row: str) -> list[dict[str, int]]:
        if cells and to_whole_number(cells[0]) in (None, 0, 1) and numbered_columns(row):
            raise ValueError("this row numbers the columns")
        if len(cells) % 4 or len(cells) in (0, 8) or (len(cells) == 12 and not self._has_process):
            raise ValueError(
                f"this row has {len(cells) + self._layout.index_cells} columns; unless a header or "
                "--columns names them, a row is E px py pz of one particle, or of each particle "
                "of one event"
            )
        return [
            {role: start + at for at, role in zip(self._layout.order, MOMENTUM, strict=True)}
            for start in range(0, len(cells), 4)
        ]

    def _fit(self, cells: list[str], columns: Columns) -> None:
        """Give the row one cell for each name."""
        separator, surplus = self._layout.separator, len(cells) - self._width
        column = columns.of_event.get("process")
        if column is not None and separator == WHITE_SPACE and surplus > 0:
            process = slice(column, column + surplus + 1)  # its spaces split it
            cells[process], surplus = [" ".join(cells[process])], 0
        if surplus > 0 or (surplus and separator == WHITE_SPACE and len(columns.legs) == 1):
            raise ValueError(
                f"this row has {len(cells)} columns, but {self._width} are named"
                + ("; decimal commas need another separator" if separator == "," else "")
            )
        cells += [""] * (self._width - len(cells))

    def _particle(self, cell: dict[str, str], cells: list[str]) -> Particle:
        helicity = cell.get("helicity", "")
        is_polar = "incomingpz" in cell
        roles = POLAR_MOMENTUM if is_polar else MOMENTUM
        numbers = [self._number(role, cell[role]) for role in roles]
        return Particle(
            line=self._line,
            cells=cells,
            event=self._event,
            momentum=cartesian(*numbers) if is_polar else numbers,
            written=[cell[role] for role in roles],
            code=particle_code(cell["code"]) if "code" in cell else None,
            label=cell.get("label", ""),
            status=_status(cell["status"]) if "status" in cell else None,
            mass=self._number("mass", cell["mass"]) if cell.get("mass") else None,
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


def _status(text: str) -> int:
    if (status := to_whole_number(text)) is None:
        raise ValueError(f"{quoted(text)} is not a status")
    return status
