"""NumPy arrays with one event in each record, as MadSpace writes them."""

import re
from typing import Any

import numpy as np

from colorsum.evaluate.process import BEAMS, GLUON
from colorsum.events.batch import (
    INCOMING,
    NO_HELICITY,
    OUTGOING,
    EventBatch,
    Floats,
    are_whole,
    coupling_from_alpha,
)
from colorsum.events.errors import error_at
from colorsum.events.formats.columns import MOMENTUM, Columns, meaning
from colorsum.events.formats.reading import Reading

_MADSPACE_NAMES = {"status_code": "status", "spin": "helicity"}
_PROCESS_INDICES = ("subprocess_index", "flavor_index")
_GIVE_PROCESS = "give the partons with --process (process= in Python)"


def holds_events(dtype: np.dtype) -> bool:
    """Whether the fields number their particles, as part1_px and px1 do."""
    meanings = map(meaning, dtype.names or ())
    return len({found.leg for found in meanings if found.role == "px"} - {None}) > 1


class RecordReader:
    """Turns runs of records into batches. `first` is the file's first record."""

    def __init__(self, source: str, first: np.ndarray, reading: Reading) -> None:
        self._source, self._first, self._reading = source, first, reading
        self._fields = list(first.dtype.names or ())
        if reading.columns:
            raise ValueError("its fields name the columns, so no others can be given")
        names = [
            re.sub("(?<=_)(?:status_code|spin)$", lambda end: _MADSPACE_NAMES[end[0]], field)
            for field in self._fields
        ]
        self._columns = Columns.named(names, "its list of fields")
        self.legs = len(self._columns.legs)
        self._names_partons = all("code" in leg for leg in self._columns.legs)
        has_only_momenta = len(names) == len(MOMENTUM) * self.legs
        if not (self._names_partons or reading.codes or has_only_momenta):
            raise ValueError(f"its records do not name their particles; {_GIVE_PROCESS}")

    def batch(self, records: np.ndarray, numbers: np.ndarray, done: float) -> EventBatch:
        momenta = np.stack([self._of_legs(records, role) for role in MOMENTUM], axis=2)
        is_particle = momenta.any(axis=2)  # zeros pad an event to the longest
        beams_first = np.where(np.arange(self.legs) < BEAMS, INCOMING, OUTGOING)
        status = self._of_legs(records, "status", beams_first)
        codes = self._codes(records, numbers, is_particle & (np.abs(status) == 1))
        is_valid = np.all((are_whole(codes) & are_whole(status)), axis=1)
        self._require(is_valid, numbers, "a particle has a fractional code or status")
        particles = codes[is_particle].astype(np.int64)
        stated = self._of_legs(records, "mass")[is_particle]
        weight = self._columns.of_event.get("weight")
        return EventBatch(
            source=self._source,
            done=done,
            numbers=numbers,
            counts=is_particle.sum(axis=1),
            couplings=coupling_from_alpha(self._field(records, "alpha_qcd", 0.0)),
            weights=self._field(records, None if weight is None else self._fields[weight], 1.0),
            codes=particles,
            status=status[is_particle].astype(np.int64),
            momenta=momenta[is_particle],
            masses=self._masses(particles, stated),
            helicities=self._of_legs(records, "helicity", NO_HELICITY)[is_particle],
            gluons_assumed=not (self._names_partons or self._reading.codes),
            has_weights=weight is not None,
            takes_masses=True,
        )

    def _codes(self, records: np.ndarray, numbers: np.ndarray, is_leg: np.ndarray) -> Floats:
        codes, given = self._of_legs(records, "code", GLUON), self._reading.codes
        if not given:
            return codes
        legs = is_leg.sum(axis=1)
        fits = legs == len(given)
        reason = f"it has {legs[fits.argmin()]} momenta, but the process has {len(given)} partons"
        self._require(fits, numbers, reason)
        if self._names_partons:
            agree = (codes[is_leg].reshape(-1, len(given)) == given).all(axis=1)
            self._require(agree, numbers, "its particle codes are not those of the given process")
            return codes
        for index in filter(self._fields.__contains__, _PROCESS_INDICES):
            reason = (
                f"its {index} is not that of the first event, so one process cannot describe "
                "both; use MadSpace's longer form, which names the particles"
            )
            self._require(records[index] == self._first[index], numbers, reason)
        codes[is_leg] = np.tile(given, len(records))
        return codes

    def _masses(self, codes: np.ndarray, stated: Floats) -> Floats:
        """`stated` is NaN without a field for the mass."""
        masses = np.empty(len(codes))
        for code in np.unique(codes).tolist():
            of_flavor = codes == code
            values, places = np.unique(stated[of_flavor], return_inverse=True)
            in_file = [None if np.isnan(value) else value for value in values.tolist()]
            masses[of_flavor] = np.array([self._reading.mass_of(code, mass) for mass in in_file])[
                places
            ]
        return masses

    def _of_legs(self, records: np.ndarray, role: str, default: Floats | float = np.nan) -> Floats:
        """Shape (events, legs)."""
        table = np.full((len(records), self.legs), default, dtype=np.float64)
        for leg, columns in enumerate(self._columns.legs):
            if role in columns:
                table[:, leg] = self._field(records, self._fields[columns[role]], np.nan)
        return table

    def _field(self, records: np.ndarray, name: str | None, default: float) -> Floats:
        if name is None or name not in self._fields:
            return np.full(len(records), default)
        if records[name].dtype.kind not in "fiu" or records[name].ndim != 1:
            raise ValueError(f"its field {name!r} does not hold one real number for each event")
        return records[name].astype(np.float64)

    def _require(self, holds: Any, numbers: np.ndarray, reason: str) -> None:
        if not holds.all():
            raise error_at(self._source, reason, event=int(numbers[holds.argmin()]))
