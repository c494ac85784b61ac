"""How evaluated events look in a notebook."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from colorsum.views import markup
from colorsum.views.markup import counted, literal, prose

_ROWS_AT_EACH_END = 5
_MOST_COLUMNS = 12
_GAP = "&hellip;"


def values_html(columns: Mapping[str, Sequence[Any]], conventions: Mapping[str, Any]) -> str:
    """The first and last events, and the conventions. File names are the user's text."""
    count, skipped = len(columns["process"]), columns["process"].count("")
    names = list(columns)[:_MOST_COLUMNS]

    def row(index: int) -> list[str]:
        return [_cell(name, columns[name][index]) for name in names]

    if count > 2 * _ROWS_AT_EACH_END + 1:
        last = range(count - _ROWS_AT_EACH_END, count)
        rows = [*map(row, range(_ROWS_AT_EACH_END)), [_GAP] * len(names), *map(row, last)]
    else:
        rows = list(map(row, range(count)))
    hidden = len(columns) - len(names)
    more = f", with {counted(hidden, 'more column')}" if hidden else ""
    return markup.card(
        "Squared matrix elements",
        counted(count, "event") + (f", {skipped:,} of them skipped" if skipped else ""),
        markup.table(list(map(prose, names)), rows, "right"),
        markup.facts({name: prose(str(text)) for name, text in conventions.items()}),
        markup.note(f"{literal('to_pandas()')} gives the whole table{more}."),
    )


def _cell(column: str, entry: Any) -> str:
    if isinstance(entry, str):
        return prose(entry or ("skipped" if column == "process" else ""))
    if math.isnan(entry):
        return ""
    return f"{entry:.0f}" if column in ("event", "divisor") else f"{entry:.7g}"
