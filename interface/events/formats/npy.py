"""Momenta or whole events in NumPy's `.npy` format."""

from collections.abc import Iterator
from tokenize import TokenError
from typing import IO

import numpy as np

from colorsum.evaluate.call.arrays import four_vectors
from colorsum.evaluate.process import GLUON
from colorsum.events.batch import (
    BATCH_EFFORT,
    NO_HELICITY,
    EventBatch,
    Floats,
    beams_first,
    effort,
)
from colorsum.events.errors import EventFileError, error_at
from colorsum.events.formats.reading import ENERGY_LAST, Reading, fits_energy_last
from colorsum.events.formats.records import RecordReader, holds_events
from colorsum.events.formats.source import TextSource

NPY_MAGIC = b"\x93NUMPY"


def read_npy(source: TextSource, reading: Reading) -> Iterator[EventBatch]:
    """Batches of the process that `reading` names, or else of gluons."""
    with source.seekable() as file:
        try:
            batches = _of_records if holds_events(_mapped(file).dtype) else _of_momenta
            yield from batches(file, source.name, reading)
        except EventFileError:
            raise
        except ValueError as error:
            raise error_at(source.name, str(error)) from None


def _of_records(file: IO[bytes], name: str, reading: Reading) -> Iterator[EventBatch]:
    events, reader = len(_mapped(file)), RecordReader(name, np.array(_mapped(file)[:1]), reading)
    step = BATCH_EFFORT // effort(reader.legs)
    for first in range(0, events, step):
        records = np.array(_mapped(file)[first : first + step])
        numbers = first + 1 + np.arange(len(records))
        yield reader.batch(records, numbers, (first + len(records)) / events)


def _of_momenta(file: IO[bytes], name: str, reading: Reading) -> Iterator[EventBatch]:
    events, legs = _mapped(file).shape[:2]
    codes = reading.codes or (GLUON,) * legs
    if len(codes) != legs:
        raise ValueError(
            f"its events have {legs} momenta, but the process has {len(codes)} partons"
        )
    step = BATCH_EFFORT // effort(legs)
    for first in range(0, events, step):
        # Mapping the file anew lets go of the pages already read.
        momenta = _momenta(np.array(_mapped(file)[first : first + step]), reading)
        if first == 0 and not reading.columns and fits_energy_last(momenta[0].tolist()):
            raise ValueError(ENERGY_LAST)
        size = len(momenta)
        yield EventBatch(
            source=name,
            done=(first + size) / events,
            numbers=first + 1 + np.arange(size),
            counts=np.full(size, legs),
            couplings=np.zeros(size),
            weights=np.ones(size),
            codes=np.tile(codes, size),
            status=np.tile(beams_first(legs), size),
            momenta=momenta.reshape(-1, 4),
            masses=np.tile([reading.mass_of(code) for code in codes], size),
            helicities=np.full(size * legs, NO_HELICITY),
            gluons_assumed=not reading.codes,
            has_weights=False,
            takes_masses=True,
        )


def _momenta(stored: np.ndarray, reading: Reading) -> Floats:
    fields = stored.dtype.names or ()
    momenta = four_vectors(stored).astype(np.float64)
    if len(fields) > 4 and not reading.codes:
        raise ValueError(
            f"of its fields {', '.join(fields)} only the momenta are read; give the partons with "
            "--process (process= in Python)"
        )
    if not reading.columns:
        return momenta
    if fields or not reading.columns.order:
        raise ValueError(
            "only a plain array takes columns, and they are E, px, py, pz in any order"
        )
    return momenta[..., reading.columns.order]


def _mapped(file: IO[bytes]) -> np.ndarray:
    """The array, with one event at each first index."""
    try:
        file.seek(0)
        is_first_version = np.lib.format.read_magic(file) == (1, 0)
        shape, is_fortran, dtype = (
            np.lib.format.read_array_header_1_0(file)
            if is_first_version
            else np.lib.format.read_array_header_2_0(file)
        )
        if dtype.hasobject:
            raise ValueError("it holds Python objects")
        array = np.memmap(file, dtype, "r", file.tell(), shape, "F" if is_fortran else "C")
    except (ValueError, EOFError, SyntaxError, TokenError, TypeError, OverflowError) as error:
        reason = f"this .npy file is truncated, damaged or not an array of numbers ({error})"
        raise ValueError(reason) from None
    if holds_events(dtype):
        return array.reshape(-1)
    full_shape = (*shape, 4) if dtype.names else shape
    if len(full_shape) not in (2, 3) or full_shape[-1] != 4 or full_shape[-2] < 3:
        raise ValueError(
            f"the array has shape {shape}; expected (events, legs, 4), or (legs, 4) for one "
            "event, with at least 3 legs and (E, px, py, pz) along the last axis or as fields"
        )
    return array if len(full_shape) == 3 else array[np.newaxis]
