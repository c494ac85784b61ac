"""LHEH5, the HDF5 event format of Sherpa and Pepper (arXiv:2309.13154)."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

import h5py
import numpy as np

from colorsum.events.batch import (
    BATCH_EFFORT,
    NO_HELICITY,
    EventBatch,
    Floats,
    are_whole,
    coupling_from_alpha,
    effort,
    without_remnants,
)
from colorsum.events.errors import EventFileError, error_at
from colorsum.events.formats.source import TextSource
from colorsum.events.provenance import Provenance

HDF5_MAGIC = b"\x89HDF\r\n\x1a\n"
_PARTICLE_COLUMNS = ("id", "status", "e", "px", "py", "pz", "m")
_OPTIONAL_COLUMNS = {"spin": NO_HELICITY, "mother1": 0.0}
_MOST_PARTICLES = 1000  # per event; bounds what a damaged count can make us read
_SCAN_ROWS = 1 << 15


def read_lheh5(source: TextSource, with_helicities: bool) -> Iterator[EventBatch]:
    with source.seekable() as stream:
        try:
            with _opened(stream) as file:
                yield from _batches(file, source.name, with_helicities)
        except EventFileError:
            raise
        except (OSError, KeyError, RuntimeError, TypeError, ValueError, OverflowError) as error:
            # h5py reports a damaged file with any of these.
            reason = f"this HDF5 file is truncated or damaged ({error})"
            raise error_at(source.name, reason) from None


@contextmanager
def _opened(stream: IO[bytes]) -> Iterator[h5py.Group]:
    """The caller's own handle if there is one, since that sees what it has not yet flushed.

    Otherwise a Python file, through which HDF5 takes no lock.
    """
    for handle in h5py.h5f.get_obj_ids(types=h5py.h5f.OBJ_FILE):
        is_plain = handle.get_access_plist().get_driver() == h5py.h5fd.SEC2
        if is_plain and os.path.sameopenfile(handle.get_vfd_handle(), stream.fileno()):
            yield h5py.Group(h5py.h5g.open(handle, b"/"))
            return
    with h5py.File(stream, "r") as file:
        yield file


class _Table:
    """Named columns: of one dataset since version 2, and before that a dataset for each."""

    def __init__(self, file: h5py.Group, kind: str, needed: tuple[str, ...], source: str) -> None:
        name, self._table, self._columns = f"{kind}s", file.get(f"{kind}s"), {}
        if isinstance(self._table, h5py.Dataset) and self._table.ndim == 2:
            labels = self._table.attrs.get("properties", self._table.attrs.get(name, ()))
            self._names = [
                (label.decode() if isinstance(label, bytes) else str(label)).lower()
                for label in np.ravel(labels)
            ][: self._table.shape[1]]
            place, lengths = f"the attribute 'properties' of {name!r}", {len(self._table)}
        elif isinstance(file.get(kind), h5py.Group):
            # The first version has each event's start in a group of its own.
            groups = [file.get("index", {}), file[kind]] if kind == "event" else [file[kind]]
            self._columns = {key.lower(): each for group in groups for key, each in group.items()}
            self._names, place = list(self._columns), f"the group {kind!r}"
            lengths = set(map(len, self._columns.values()))
        else:
            reason = f"this HDF5 file is not LHEH5: it has no table named {name!r}"
            raise error_at(source, f"{reason}, and no group {kind!r}")
        if missing := [column for column in needed if column not in self._names]:
            raise error_at(source, f"{place} names no column {', '.join(missing)}")
        if len(lengths) > 1:
            raise error_at(source, f"the columns of {place} have different lengths")
        self.rows: int = lengths.pop()

    def read(self, start: int, stop: int) -> dict[str, Floats]:
        if not self._columns:
            block = np.asarray(self._table[start:stop], dtype=np.float64)
            return dict(zip(self._names, block.T, strict=False))
        blocks = (np.asarray(each[start:stop], np.float64) for each in self._columns.values())
        # Of several weights, the first is the nominal one.
        return {
            name: block if block.ndim == 1 else block[:, 0]
            for name, block in zip(self._names, blocks, strict=True)
        }


def _batches(file: h5py.Group, source: str, with_helicities: bool) -> Iterator[EventBatch]:
    events = _Table(file, "event", ("nparticles", "start"), source)
    particles = _Table(file, "particle", _PARTICLE_COLUMNS, source)
    if with_helicities and not _spin_is_helicity(particles):
        reason = (
            "this file gives no helicities: its 'spin' column is never -1, so it holds none, or "
            "the particles' spins as Sherpa stores them; sum over helicities, or give signs such "
            "as +-+-"
        )
        raise error_at(source, reason)
    first = 0
    while first < events.rows:
        block = events.read(first, first + BATCH_EFFORT)
        counts, starts = block["nparticles"], block["start"]
        valid = are_whole(counts) & are_whole(starts) & (counts >= 0) & (counts <= _MOST_PARTICLES)
        valid &= (counts == 0) | ((starts >= 0) & (starts <= particles.rows - counts))
        if not valid.all():
            bad = int(np.argmin(valid))
            reason = (
                f"its {counts[bad]:g} particles from row {starts[bad]:g} are not among the "
                f"{particles.rows} rows of particles"
            )
            raise error_at(source, reason, event=first + bad + 1)
        spent = np.cumsum([effort(int(count)) for count in counts])
        size = min(int(np.searchsorted(spent, BATCH_EFFORT)) + 1, len(counts))
        block = {name: column[:size] for name, column in block.items()}
        yield _batch(block, particles, first, (first + size) / events.rows, source)
        first += size


def _spin_is_helicity(particles: _Table) -> bool:
    """Sherpa stores 1 for each particle, and pylhe the helicities of Les Houches events."""
    blocks = (particles.read(row, row + _SCAN_ROWS) for row in range(0, particles.rows, _SCAN_ROWS))
    return any(np.any(block.get("spin") == -1) for block in blocks)


def _batch(
    events: dict[str, Floats], particles: _Table, first: int, done: float, source: str
) -> EventBatch:
    counts = events["nparticles"].astype(np.int64)
    owners = np.repeat(np.arange(len(counts)), counts)
    shifts = events["start"].astype(np.int64) - (np.cumsum(counts) - counts)
    table = _read_rows(particles, np.arange(len(owners)) + shifts[owners])
    table, spins, mothers = table[:, :-2], table[:, -2], table[:, -1]
    valid = np.isfinite(table).all(axis=1) & are_whole(table[:, :2]).all(axis=1)
    if not valid.all():
        reason = "a particle has a fractional code or status, or a number that is not finite"
        raise error_at(source, reason, event=first + int(owners[np.argmin(valid)]) + 1)
    real = table.any(axis=1)  # rows of zeros pad an event, or make up a filler event
    table, counts = table[real], np.bincount(owners[real], minlength=len(counts))
    alphas = events.get("aqed")
    is_sherpas = alphas is not None and (alphas < 0).any()  # its placeholder
    return EventBatch(
        source=source,
        done=done,
        numbers=first + 1 + np.arange(len(counts)),
        counts=counts,
        alphas=alphas,
        couplings=coupling_from_alpha(events.get("aqcd", np.zeros(len(counts)))),
        weights=events.get("weight", events.get("nominal", np.ones(len(counts)))),
        codes=table[:, 0].astype(np.int64),
        status=without_remnants(table[:, 1].astype(np.int64), mothers[real], counts),
        momenta=table[:, 2:6],
        masses=table[:, 6],
        helicities=spins[real],
        provenance=Provenance(generator="Sherpa or Pepper" if is_sherpas else None),
    )


def _read_rows(particles: _Table, rows: np.ndarray) -> Floats:
    """Read in slices, starting a new one at each jump, so that scattered rows cost no memory."""
    tables = [np.empty((0, len(_PARTICLE_COLUMNS) + len(_OPTIONAL_COLUMNS)))]
    steps = np.diff(rows)
    for run in np.split(rows, np.flatnonzero((steps < 0) | (steps > 64)) + 1):
        if len(run):
            block = particles.read(int(run[0]), int(run[-1]) + 1)
            for name, default in _OPTIONAL_COLUMNS.items():
                block.setdefault(name, np.full(len(block["id"]), default))
            columns = [
                block[name][run - run[0]] for name in (*_PARTICLE_COLUMNS, *_OPTIONAL_COLUMNS)
            ]
            tables.append(np.column_stack(columns))
    return np.concatenate(tables)
