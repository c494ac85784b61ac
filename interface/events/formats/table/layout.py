"""How a text table of momenta is laid out: its separator and the meaning of its columns."""

import csv
import re
from dataclasses import dataclass

from colorsum.events.formats.numerals import to_float_and_mark

MOMENTUM = ("E", "px", "py", "pz")
_NAMES = {
    "E": "e energy en p0 pe",
    "px": "px x",
    "py": "py y",
    "pz": "pz z",
    "event": "event evt ev ievent ievt eventid eventno eventnr eventnumber eventindex point entry",
    "code": "pdg pdgid pdgcode pid code idup flavor flavour particleid",
    "label": "id particle parton type name",  # a particle code, or just a running number
    "helicity": "helicity helicities hel h spinup",
    "mass": "mass m",
    "status": "status istup",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_COMPONENTS = {"p1": "px", "p2": "py", "p3": "pz"}

_WHITE_SPACE = " "
_SEPARATORS = (_WHITE_SPACE, ";", ",", "\t", "|")
_UNIT = re.compile(r"(?i)[ _]*(?:\[[^\]]*\]|\([^)]*\)|(?:/ *|in |(?<=[ _]))[kmgt]ev(?:/c)?\b)")
# A spreadsheet's error cell, such as #DIV/0! or #N/A, must not turn its row into a comment.
_ERROR_CELL = r"(?:[A-Z][A-Z/0]+[!?]|N/[AD]|NV)\"?\s*[,;|\t ]\s*\"?[-+]?\.?\d"
COMMENT = re.compile(rf"""(?:^[\s"]*|\s)(?:#(?!{_ERROR_CELL})|[!%]|//).*""")


@dataclass(frozen=True)
class Layout:
    """`legs` gives, for each particle on a row, the column of each role. None means no header,
    and rows of E px py pz repeated as often as they like."""

    separator: str
    header: list[str]
    legs: list[dict[str, int]] | None
    event_column: int | None = None


def split_cells(text: str, separator: str) -> list[str]:
    """The cells of a row, without quotes, padding and empty cells at the end."""
    if separator == _WHITE_SPACE:
        cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', text)]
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
    row = COMMENT.sub("", text)
    if row == text or not row or separator == _WHITE_SPACE:
        return row
    return (
        text
        if len(split_cells(row, separator)) < columns == len(split_cells(text, separator))
        else row
    )


def header_cells(text: str, separator: str) -> list[str]:
    return split_cells(_UNIT.sub("", text.lstrip("#!%/")).lower(), separator)


def names_momenta(text: str) -> bool:
    """Whether a line, which may be a comment, names at least three momentum components."""
    names = re.split(r"""[\s,;|"']+""", _UNIT.sub("", text.lstrip("#!%/ ")).lower())
    return len({role for role, _ in _meanings(names)} & set(MOMENTUM)) >= 3


def row_separators(text: str, below_header: bool) -> list[str]:
    """The separators that find the most numbers in a line; none if it is a title and not data."""
    counts = {}
    for separator in _SEPARATORS:
        cells = [cell for cell in split_cells(text, separator) if cell]
        numbers = sum(to_float_and_mark(cell)[0] is not None for cell in cells)
        if numbers >= 3 and (below_header or 2 * numbers > len(cells)):
            counts[separator] = numbers
    return [separator for separator, count in counts.items() if count == max(counts.values())]


def find_layout(header: str | None, row: str, separators: list[str]) -> Layout:
    """The layout, from the header line if there is one, and the first row of data."""
    if header is None:
        return Layout(separators[0], [], None)
    # A cell may hold spaces or be empty, so a separator that the header shares goes first.
    shared = [mark for mark in separators if mark != _WHITE_SPACE and mark in header]
    separator = (shared or separators)[0]
    if separator == "\t" and _WHITE_SPACE in separators and "\t\t" in header.strip() + row.strip():
        aligned = len(header_cells(header, " ")) == len(split_cells(row, " "))
        separator = _WHITE_SPACE if aligned else separator
    names = header_cells(header, separator)
    if COMMENT.match(header):  # free text, as in "# columns: E, px, py, pz"
        words = header_cells(re.sub(r"[,;|]", " ", header.rpartition(":")[2]), _WHITE_SPACE)
        known = [word for word, (role, _) in zip(words, _meanings(words), strict=True) if role]
        width = len(split_cells(row, separator))
        fitting = (found for found in (words, known) if len(found) == width)
        if len(names) != width or ":" in header:
            names = next(fitting, names)
    return _named_layout(separator, names)


def _named_layout(separator: str, names: list[str]) -> Layout:
    columns: dict[int | None, dict[str, int]] = {}
    for column, (role, leg) in enumerate(_meanings(names)):
        if not role:
            continue
        roles = columns.setdefault(leg, {})
        if role in roles and role != "label":
            twice = f"columns {roles[role] + 1} and {column + 1}"
            raise ValueError(f"{twice} of the header both give the {role}; rename or remove one")
        roles.setdefault(role, column)
    unnumbered = columns.pop(None, {})
    if any(role in unnumbered for role in MOMENTUM) or not columns:
        legs = {"": unnumbered}
    else:
        legs = {str(leg): columns[leg] for leg in sorted(leg or 0 for leg in columns)}
    for number, roles in legs.items():
        if missing := [role + number for role in MOMENTUM if role not in roles]:
            raise ValueError(f"the header names no column {', '.join(missing)}")
    return Layout(separator, names, list(legs.values()), unnumbered.get("event"))


def _meanings(names: list[str]) -> list[tuple[str, int | None]]:
    """Each column's role ("" if unknown) and, in names such as px3 and p3_x, its particle."""
    meanings: list[tuple[str, int | None]] = []
    for name in names:
        name = re.sub(r"[^a-z0-9]", "", name)
        numbered = re.fullmatch(r"([a-z]+)(\d{1,3})([a-z]*)", name)
        if role := _ROLES.get(name) or _COMPONENTS.get(name):
            meanings.append((role, None))
        elif numbered:
            before, leg, after = numbered.groups()
            meanings.append((_ROLES.get(before + after) or _ROLES.get(after, ""), int(leg)))
        else:
            meanings.append(("", None))
    return meanings
