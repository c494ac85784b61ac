"""Writing values as a table, JSON, CSV or HDF5. Text formats keep all 17 digits."""

import csv
import json
import math
from collections.abc import Callable, Iterator
from functools import partial
from io import TextIOWrapper
from operator import attrgetter
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any, TextIO

import h5py
import numpy as np

from colorsum.decoding import compression_for
from colorsum.events.values import SUMMED, EventValues, ValueSpool, labels_of, masses_of, results_of

_ARRAYS = ("events", "processes", "helicities", "g_s", "divisors", "values", "weights")
_GROUPS = ("expansion", "masses")
_FORMATS = {".json": "json", ".csv": "csv", ".h5": "h5", ".hdf5": "h5"}
_FORMATS |= dict.fromkeys(("", ".txt", ".dat", ".out"), "txt")
_PACKED_BYTES = 4 << 20


def output_format(path: Path) -> str:
    """The format that a file name asks for."""
    suffix = Path(path.stem if compression_for(path) else path).suffix.lower()
    if suffix not in _FORMATS:
        raise ValueError(
            f"cannot tell a format from the name {path.name}; end it in .txt, .csv, .json or .h5"
        )
    return _FORMATS[suffix]


def write_file(spool: ValueSpool, path: Path, file_format: str, name: Path) -> None:
    """Write to `path` what will be called `name`, whose ending may ask for compression."""
    with path.open("wb+") as file:
        if (compression := compression_for(name)) is None:
            _write(spool, file, file_format)
            return
        with TemporaryFile(dir=path.parent) as plain:
            _write(spool, plain, file_format)
            plain.seek(0)
            while piece := plain.read(_PACKED_BYTES):
                file.write(compression.pack(piece))


def describe(spool: ValueSpool) -> Iterator[str]:
    """Lines that say what the values are."""
    said = spool.conventions
    names = [json.dumps(name, ensure_ascii=False) for name in spool.files]
    yield f"|M|^2 for {names[0] if len(names) == 1 else f'{len(names)} files'} ({said['format']})"
    if len(names) > 1:
        yield from (f"file {number}: {name}" for number, name in enumerate(names, start=1))
    yield f"theory: {said['theory']}"
    if "electroweak" in said:
        yield f"electroweak: {said['electroweak']}"
    yield f"colors: {said['colors']}, Nc = {said['nc']}"
    for name in ("partons", "masses", "momenta", "helicities", "coupling", "average", "precision"):
        if name in said:
            yield f"{name}: {said[name]}"
    if spool.powers:
        yield "expansion: the value is the sum of each column Nc^k times Nc to the power k"
    if spool.correlated_legs:
        yield f"correlations: {said['correlations']}"
    yield f"evaluated: {spool.evaluated}, skipped: {spool.skipped}"


def write_table(spool: ValueSpool, stream: TextIO) -> None:
    stream.writelines(f"# {line}\n" for line in describe(spool))
    first = next(iter(spool))
    headings = [*labels_of(first), *results_of(first)]
    process_width = max(spool.longest_process, len("process"))
    helicity_width = max(spool.longest_helicities, len("helicities"))
    template = f"{{:>7}}  {{:<{process_width}}}  {{:<{helicity_width}}}  {{:>8}}  {{:>9}}"
    template += "  {:>23}" * len(results_of(first)) + "\n"
    if has_files := len(spool.files) > 1:
        template, headings = "{:>6}  " + template, ["file", *headings]
    stream.write(template.format(f"# {headings[0]}", *headings[1:]))
    for file, event, process, helicities, g_s, divisor, *numbers in _rows(spool, results_of):
        cells = [spool.files[file], event] if has_files else [event]
        if process is None:
            cells += ["skipped", "-", "-", "-"]
        else:
            cells += [process, helicities, f"{g_s:.6g}", f"{divisor:.0f}"]
        cells += ["null" if number is None else f"{number:.16e}" for number in numbers]
        stream.write(template.format(*cells))


def write_json(spool: ValueSpool, stream: TextIO) -> None:
    def write_list(name: str, column: Callable[[EventValues], Any]) -> None:
        stream.write(f"{json.dumps(name)}: [")
        for index, batch in enumerate(spool):
            items = json.dumps(_plain(column(batch)), allow_nan=False)[1:-1]
            stream.write(f", {items}" if index else items)
        stream.write("]")

    counts = {"evaluated": spool.evaluated, "skipped": spool.skipped}
    stream.write(json.dumps({"conventions": spool.conventions, **counts}).removesuffix("}"))
    for name in _array_names(spool):
        stream.write(",\n")
        write_list(name, attrgetter(name))
    for name in _GROUPS:
        if keys := getattr(next(iter(spool)), name):
            for index, key in enumerate(keys):
                stream.write(",\n" if index else f',\n"{name}": {{')
                write_list(str(key), partial(_column_of_group, name, key))
            stream.write("}")
    stream.write("}\n")


def _write(spool: ValueSpool, file: IO[bytes], file_format: str) -> None:
    if file_format == "h5":
        _write_hdf5(spool, file)
        return
    stream = TextIOWrapper(file, encoding="utf-8", newline="")
    {"txt": write_table, "json": write_json, "csv": _write_csv}[file_format](spool, stream)
    stream.detach()


def _write_csv(spool: ValueSpool, stream: TextIO) -> None:
    """A spreadsheet would take a cell that starts with =, +, - or @ for a formula."""

    def numbers_of(batch: EventValues) -> dict[str, Any]:
        nc = np.full(len(batch), spool.conventions["nc"])
        return results_of(batch) | {"nc": nc} | masses_of(batch)

    writer = csv.writer(stream, lineterminator="\n")
    first, has_files = next(iter(spool)), len(spool.files) > 1
    headings = [*labels_of(first), *numbers_of(first)]
    writer.writerow(["file", *headings] if has_files else headings)
    for file, event, process, helicities, *numbers in _rows(spool, numbers_of):
        name = f"./{file}" if file[0] in "=+-@\t\r " else file
        signs = helicities if helicities in (SUMMED, None) else f"[{helicities}]"
        row = [event, process or "skipped", signs, *numbers]
        writer.writerow([name, *row] if has_files else row)


def _write_hdf5(spool: ValueSpool, stream: IO[bytes]) -> None:
    types = {
        "events": np.int64,
        "processes": h5py.string_dtype(length=spool.longest_process),
        "helicities": h5py.string_dtype(length=spool.longest_helicities),
        "files": h5py.string_dtype(length=max(len(name.encode()) for name in spool.files)),
    }
    # Through a Python file, a full disk is a plain OSError and no lock is needed.
    with h5py.File(stream, "w") as file:
        file.create_group("conventions").attrs.update(spool.conventions)
        file.attrs.update(evaluated=spool.evaluated, skipped=spool.skipped)
        start = 0
        for batch in spool:
            columns = {name: getattr(batch, name) for name in _array_names(spool)}
            for name in _GROUPS:
                columns |= {f"{name}/{key}": column for key, column in getattr(batch, name).items()}
            if "files" in columns:
                columns["files"] = [name.encode() for name in batch.files]
            for name, column in columns.items():
                array = np.asarray(column, types.get(name, np.float64))
                shape = spool.count, *array.shape[1:]
                file.require_dataset(name, shape, array.dtype)[start : start + len(batch)] = array
            start += len(batch)


def _array_names(spool: ValueSpool) -> list[str]:
    optional = {"files": len(spool.files) > 1, "color_correlated": spool.correlated_legs > 0}
    return [*_ARRAYS, *(name for name, is_there in optional.items() if is_there)]


def _column_of_group(group: str, key: int | str, batch: EventValues) -> np.ndarray:
    return getattr(batch, group)[key]


def _rows(
    spool: ValueSpool, numbers_of: Callable[[EventValues], dict[str, Any]]
) -> Iterator[tuple[Any, ...]]:
    for batch in spool:
        columns = [batch.files, *labels_of(batch).values(), *numbers_of(batch).values()]
        yield from zip(*map(_plain, columns), strict=True)


def _plain(column: np.ndarray | list[str]) -> list[Any]:
    """Python values, with None for those of skipped events, and matrices at their own size."""
    if isinstance(column, list):
        return [text or None for text in column]
    if column.ndim == 3:
        legs = np.isfinite(column[:, 0]).sum(axis=1).tolist()
        return [one[:size, :size].tolist() or None for one, size in zip(column, legs, strict=True)]
    return [number if math.isfinite(number) else None for number in column.tolist()]
