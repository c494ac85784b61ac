"""How a text table of momenta is laid out: its separator, its header and its first row."""

import csv
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

from colorsum.events.errors import error_at, quoted
from colorsum.events.formats.columns import MOMENTUM, Columns, meaning, polar_names
from colorsum.events.formats.numerals import to_float_and_mark, to_whole_number

Lines = Iterator[tuple[int, str]]

WHITE_SPACE = " "
ABRIDGED = "the printout leaves out numbers at '...'; print or save them all"
_LINES_TO_TELL_AN_INDEX = 16
_SEPARATORS = (WHITE_SPACE, ";", ",", "\t", "|")
_UNIT = re.compile(r"(?i)[ _]*(?:\[[^\]]*\]|\([^)]*\)|(?:/ *|in |(?<=[ _]))[kmgt]ev(?:/c)?\b)")
# A spreadsheet's error cell, such as #DIV/0! or #N/A, must not turn its row into a comment.
_ERROR_CELL = r"(?:[A-Z][A-Z/0]+[!?]|N/[AD]|NV)\"?\s*[,;|\t ]\s*\"?[-+]?\.?\d"
COMMENT = re.compile(rf"""(?:^[\s"]*|\s)(?:#(?!{_ERROR_CELL})|[!%]|//).*""")
_COMMENT_MARK = re.compile("[#!%/]")  # much quicker to rule out


@dataclass(frozen=True)
class Layout:
    """Without `columns`, a row is the four components in `order`, as often as it likes."""

    separator: str
    header: list[str]  # as the file has it
    columns: Columns | None
    order: list[int]
    has_index: bool  # a first column that counts the rows, and has no name

    @property
    def index_cells(self) -> int:
        return 1 if self.has_index else 0


def read_layout(source: str, lines: Lines, given: Columns | None) -> tuple[Layout, Lines]:
    """Pass over titles and comments to the first row of data, and return the lines from there."""
    header, header_line, numbered = "", 0, 0
    polar: tuple[list[str], int] = [], 0
    for line, text in lines:
        row = COMMENT.sub("", text)
        if count := numbered_columns(row):
            numbered = count
            continue
        has_notes = bool(header and not COMMENT.match(header)) or bool(given and not given.order)
        try:
            separators = _row_separators(row, has_notes)
            if has_notes and row and not separators:  # the # may be part of a note
                separators = _row_separators(text, has_notes)
        except ValueError as error:
            raise error_at(source, str(error), line=line) from None
        if separators:
            break
        if names_momenta(row):
            header, header_line = row, line
        elif names_momenta(text) and not row.strip() and (not header or COMMENT.match(header)):
            header, header_line = text.strip(), line
        elif found := polar_names(_words(text)):
            polar = found, line
        elif len(re.findall(r"\d[.,]\d{6}", row)) >= 3:  # too precise to be a title
            reason = (
                f"cannot tell the numbers in {quoted(row)} apart; separate them all by spaces, "
                "tabs, commas or semicolons"
            )
            raise error_at(source, reason, line=line)
    else:
        reason = (
            "found no events; expected Les Houches events, LHEH5, .npy, AMPLIGLUON_EVENT_V1 or a "
            "table with the columns E px py pz"
        )
        raise error_at(source, reason)
    try:
        separator, names = _read_header(header, row, separators) if header else (separators[0], [])
        if "..." in names:
            raise ValueError(ABRIDGED)
        columns = given or (Columns.named(names) if header else None)
    except ValueError as error:
        raise error_at(source, str(error), line=header_line) from None
    cells = split_cells(row, separator)
    if columns is None and polar[0] and not _starts_with_a_beam(cells):
        reason = (
            f"the header gives the momenta as {', '.join(polar[0])}, which cannot describe the "
            "incoming partons; the columns must be E, px, py and pz, with px = pt cos(phi), "
            "py = pt sin(phi) and pz = pt sinh(eta), and the two incoming partons first; "
            "or else add NanoAOD's column incomingpz"
        )
        raise error_at(source, reason, line=polar[1])
    following: list[tuple[int, str]] = []
    if columns is None or (given and given.order):
        has_extra_cell = len(cells) % 4 == 1
        if has_extra_cell:
            following += islice(lines, _LINES_TO_TELL_AN_INDEX)
        is_counted = len(cells) == numbered + 1 or _counts_rows(cells[0], following, separator)
        order = given.order if given and given.order else [0, 1, 2, 3]
        layout = Layout(separator, names, None, order, has_extra_cell and is_counted)
    else:
        layout = Layout(separator, names, columns, [], _has_index(cells, columns))
    return layout, chain([(line, text)], following, lines)


def split_cells(text: str, separator: str) -> list[str]:
    """The cells of a row, without quotes, padding and empty cells at the end."""
    if separator == WHITE_SPACE:
        # A spreadsheet keeps such a row in one cell, and saves it with quotes or empty cells.
        text = text.rstrip(" ,;")
        if '"' not in text:
            return text.split()
        cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', text)]
        cells = cells[0].split() if len(cells) == 1 else cells
    elif '"' in text:
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise ValueError(f"the quotes on this line cannot be read ({error})") from None
    else:
        cells = text.split(separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def without_comment(text: str, separator: str, columns: int) -> str:
    """A row up to its comment. A # among the named columns belongs to a note, as in "run #3"."""
    row = COMMENT.sub("", text) if _COMMENT_MARK.search(text) else text
    if row == text or not row or separator == WHITE_SPACE:
        return row
    return (
        text
        if len(split_cells(row, separator)) < columns == len(split_cells(text, separator))
        else row
    )


def header_cells(text: str, separator: str) -> list[str]:
    return split_cells(_UNIT.sub("", text.lstrip("#!%/")), separator)


def names_momenta(text: str) -> bool:
    """Whether a line, which may be a comment, names at least three momentum components."""
    roles = {meaning(name).role for name in _words(text)}
    return len(roles & set(MOMENTUM)) >= 3 or roles >= {"pt", "incomingpz"}


def numbered_columns(row: str) -> int:
    """How many columns a header such as pandas' 0,1,2,3 or R's V1 V2 V3 V4 has; else 0."""
    words = re.findall(r"""[^\s,;|"]+""", row)
    if len(words) < 4:
        return 0
    prefix = words[0].rstrip("01") if words[0][0].isalpha() else ""
    numbers = (to_whole_number(word.removeprefix(prefix)) for word in words)
    first = next(numbers)
    counts = first in (0, 1) and all(number == at for at, number in enumerate(numbers, first + 1))
    return len(words) if counts and not names_momenta(row) else 0


def _words(text: str) -> list[str]:
    return re.split(r"""[\s,;|"']+""", _UNIT.sub("", text.lstrip("#!%/ ")))


def _row_separators(text: str, has_notes: bool) -> list[str]:
    """The separators that find the most numbers in a line; none if it is a title and not data."""
    counts = {}
    for separator in _SEPARATORS:
        cells = [cell for cell in split_cells(text, separator) if cell]
        numbers = sum(to_float_and_mark(cell)[0] is not None for cell in cells)
        if numbers >= 3 and (has_notes or 2 * numbers > len(cells)):
            counts[separator] = numbers
    return [separator for separator, count in counts.items() if count == max(counts.values())]


def _read_header(header: str, row: str, separators: list[str]) -> tuple[str, list[str]]:
    """The separator and the names, from the header line and the first row of data."""
    # A cell may hold spaces or be empty, so a separator that the header shares goes first.
    shared = [mark for mark in separators if mark != WHITE_SPACE and mark in header]
    separator = (shared or separators)[0]
    if separator == "\t" and WHITE_SPACE in separators and "\t\t" in header.strip() + row.strip():
        aligned = len(header_cells(header, " ")) == len(split_cells(row, " "))
        separator = WHITE_SPACE if aligned else separator
    names = header_cells(header, separator)
    if COMMENT.match(header):  # free text, as in "# columns: E, px, py, pz"
        words = header_cells(re.sub(r"[,;|]", " ", header.rpartition(":")[2]), WHITE_SPACE)
        known = [word for word in words if meaning(word).role and not meaning(word).is_spare]
        width = len(split_cells(row, separator))
        fitting = (found for found in (words, known) if len(found) == width)
        if len(names) != width or ":" in header:
            names = next(fitting, names)
    return separator, names


def _starts_with_a_beam(cells: list[str]) -> bool:
    energy, *vector = (
        to_float_and_mark(cell)[0] or 0.0 for cell in cells[len(cells) % 4 :][:4] or "0"
    )
    return energy > 0 and math.isclose(energy, math.hypot(*vector), rel_tol=0.01)


def _has_index(cells: list[str], columns: Columns) -> bool:
    """A printed data frame has one column more than names, and that one holds whole numbers."""
    if len(cells) != len(columns.names) + 1 or not cells[0].isdecimal():
        return False
    return columns.is_polar or (to_float_and_mark(cells[1 + columns.legs[0]["E"]])[0] or 0.0) > 0


def _counts_rows(first: str, following: list[tuple[int, str]], separator: str) -> bool:
    """Whether the first cells go 0, 1, 2, 3 or 1, 2, 3, 4, as no flavors or energies do."""
    rows = (COMMENT.sub("", text).replace('"', "") for _, text in following)
    starts = [first, *(cells[0] for row in rows if (cells := split_cells(row, separator)))][:4]
    return "".join(starts) in ("0123", "1234")
