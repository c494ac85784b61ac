"""Writing values as a table, JSON, CSV or HDF5. Text formats keep all 17 digits."""

import csv
import json
import math
from collections.abc import Callable, Iterator
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import Any, TextIO

import h5py
import numpy as np

from colorsum.events.values import SUMMED, EventValues, ValueSpool

_COLUMNS = ("events", "processes", "helicities", "g_s", "divisors", "values")
_HEADINGS = ("event", "process", "helicities", "g_s", "divisor", "value")
_FORMATS = {".json": "json", ".csv": "csv", ".h5": "hdf5", ".hdf5": "hdf5"}
_TABLE_SUFFIXES = ("", ".txt", ".dat", ".out")


def output_format(path: Path) -> str:
    """The format that a file name asks for."""
    suffix = path.suffix.lower()
    if suffix not in (*_FORMATS, *_TABLE_SUFFIXES):
        raise ValueError(
            f"cannot tell a format from the name {path.name}; end it in .txt, .csv, .json or .h5"
        )
    return _FORMATS.get(suffix, "table")


def write_file(spool: ValueSpool, path: Path, file_format: str) -> None:
    if file_format == "hdf5":
        _write_hdf5(spool, path)
        return
    writer = {"table": write_table, "json": write_json, "csv": _write_csv}[file_format]
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer(spool, stream)


def describe(spool: ValueSpool) -> Iterator[str]:
    """Lines that say what the values are."""
    said = spool.conventions
    yield f"|M|^2 for {json.dumps(said['file'], ensure_ascii=False)} ({said['format']})"
    yield f"colors: {said['colors']}, Nc = {said['nc']}"
    for name in ("helicities", "coupling", "average"):
        yield f"{name}: {said[name]}"
    if spool.powers:
        yield "expansion: the value is the sum of each column Nc^k times Nc to the power k"
    yield f"evaluated: {spool.evaluated}, skipped: {spool.skipped}"


def write_table(spool: ValueSpool, stream: TextIO) -> None:
    stream.writelines(f"# {line}\n" for line in describe(spool))
    process_width = max(spool.longest_process, len("process"))
    helicity_width = max(spool.longest_helicities, len("helicities"))
    template = f"{{:>7}}  {{:<{process_width}}}  {{:<{helicity_width}}}  {{:>8}}  {{:>9}}"
    template += "  {:>23}" * (1 + len(spool.powers)) + "\n"
    stream.write(template.format("# event", *_headings(spool)[1:]))
    for event, process, helicities, g_s, divisor, *numbers in _rows(spool):
        if process is None:
            cells = ["skipped", "-", "-", "-", *["null"] * len(numbers)]
        else:
            cells = [process, helicities, f"{g_s:.6g}", f"{divisor:.0f}"]
            cells += [f"{number:.16e}" for number in numbers]
        stream.write(template.format(event, *cells))


def write_json(spool: ValueSpool, stream: TextIO) -> None:
    def write_list(name: str, column: Callable[[EventValues], Any]) -> None:
        stream.write(f"{json.dumps(name)}: [")
        for index, batch in enumerate(spool):
            items = json.dumps(_plain(column(batch)), allow_nan=False)[1:-1]
            stream.write(f", {items}" if index else items)
        stream.write("]")

    counts = {"evaluated": spool.evaluated, "skipped": spool.skipped}
    stream.write(json.dumps({"conventions": spool.conventions, **counts}).removesuffix("}"))
    for name in _COLUMNS:
        stream.write(",\n")
        write_list(name, attrgetter(name))
    if spool.powers:
        for index, power in enumerate(spool.powers):
            stream.write(",\n" if index else ',\n"expansion": {')
            write_list(str(power), partial(_coefficients, power))
        stream.write("}")
    stream.write("}\n")


def _write_csv(spool: ValueSpool, stream: TextIO) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow([*_headings(spool), "nc"])
    for event, process, helicities, *numbers in _rows(spool):
        # A spreadsheet would take a cell that starts with + or - for a formula.
        signs = helicities if helicities in (SUMMED, None) else f"[{helicities}]"
        writer.writerow([event, process or "skipped", signs, *numbers, spool.conventions["nc"]])


def _write_hdf5(spool: ValueSpool, path: Path) -> None:
    types = {
        "events": np.int64,
        "processes": h5py.string_dtype(length=spool.longest_process),
        "helicities": h5py.string_dtype(length=spool.longest_helicities),
    }
    # Through a Python file, a full disk is a plain OSError and no lock is needed.
    with path.open("wb+") as stream, h5py.File(stream, "w") as file:
        file.create_group("conventions").attrs.update(spool.conventions)
        file.attrs.update(evaluated=spool.evaluated, skipped=spool.skipped)
        start = 0
        for batch in spool:
            columns = {name: getattr(batch, name) for name in _COLUMNS}
            columns |= {f"expansion/{power}": batch.expansion[power] for power in spool.powers}
            for name, column in columns.items():
                dtype = types.get(name, np.float64)
                dataset = file.require_dataset(name, (spool.count,), dtype)
                dataset[start : start + len(batch)] = np.asarray(column, dtype)
            start += len(batch)


def _coefficients(power: int, batch: EventValues) -> np.ndarray:
    return batch.expansion[power]


def _headings(spool: ValueSpool) -> list[str]:
    return [*_HEADINGS, *(f"Nc^{power}" for power in spool.powers)]


def _rows(spool: ValueSpool) -> Iterator[tuple[Any, ...]]:
    for batch in spool:
        columns = [*(getattr(batch, name) for name in _COLUMNS), *batch.expansion.values()]
        yield from zip(*map(_plain, columns), strict=True)


def _plain(column: np.ndarray | list[str]) -> list[Any]:
    """Python values, with None for those of skipped events."""
    if isinstance(column, list):
        return [text or None for text in column]
    return [None if math.isnan(number) else number for number in column.tolist()]
