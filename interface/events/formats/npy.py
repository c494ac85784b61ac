"""Momenta in NumPy's `.npy` format."""

from collections.abc import Iterator, Sequence
from tokenize import TokenError
from typing import IO

import numpy as np

from colorsum.evaluate.process import GLUON
from colorsum.events.batch import (
    BATCH_EFFORT,
    NO_HELICITY,
    EventBatch,
    beams_first,
    effort,
)
from colorsum.events.errors import error_at
from colorsum.events.formats.source import TextSource

NPY_MAGIC = b"\x93NUMPY"


def read_npy(source: TextSource, codes: Sequence[int] | None) -> Iterator[EventBatch]:
    """Batches of the process with these particle codes, or else of gluons."""
    with source.seekable() as file:
        yield from _batches(file, source.name, codes)


def _batches(file: IO[bytes], name: str, codes: Sequence[int] | None) -> Iterator[EventBatch]:
    events, legs, _ = _mapped(file, name).shape
    if codes is None:
        codes = [GLUON] * legs
    elif len(codes) != legs:
        reason = f"its events have {legs} momenta, but the process has {len(codes)} partons"
        raise error_at(name, reason)
    step = BATCH_EFFORT // effort(legs)
    for first in range(0, events, step):
        # Mapping the file anew lets go of the pages already read.
        momenta = np.array(_mapped(file, name)[first : first + step], dtype=np.float64)
        size = len(momenta)
        yield EventBatch(
            source=name,
            done=(first + size) / events,
            numbers=first + 1 + np.arange(size),
            lines=np.zeros(size, dtype=np.int64),
            counts=np.full(size, legs),
            couplings=np.zeros(size),
            codes=np.tile(codes, size),
            status=np.tile(beams_first(legs), size),
            momenta=momenta.reshape(-1, 4),
            masses=np.zeros(size * legs),
            helicities=np.full(size * legs, NO_HELICITY),
        )


def _mapped(file: IO[bytes], name: str) -> np.ndarray:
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
        raise error_at(name, reason) from None
    if array.dtype.kind not in "fiu":
        raise error_at(name, f"momenta must be real numbers, but the array is {array.dtype}")
    if array.ndim not in (2, 3) or array.shape[-1] != 4 or array.shape[-2] < 4:
        reason = (
            f"the array has shape {array.shape}; expected (events, legs, 4), or (legs, 4) for one "
            "event, with at least 4 legs and (E, px, py, pz) along the last axis"
        )
        raise error_at(name, reason)
    return array if array.ndim == 3 else array[np.newaxis]
