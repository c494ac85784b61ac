"""The squared matrix elements of events, and what they mean."""

import pickle
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import IO, Any

import numpy as np

from colorsum.events.batch import Floats, Integers
from colorsum.events.display import values_html
from colorsum.views.frames import pandas

SUMMED = "summed"


@dataclass(frozen=True, eq=False)
class EventValues:
    """One entry per event, in the order of the files.

    A skipped event (unsupported, or a filler) has the process "" and NaN for what is computed.

    Attributes:
        values: The squared matrix elements, summed over colors.
        events: Each event's position in its file, from 1.
        processes: Strings such as "g g > g g", with the incoming partons first.
        helicities: "summed", or a string such as "+-+-" in the order of the process.
        g_s: The strong coupling that was used.
        divisors: What the value was divided by: 1, unless averaged.
        expansion: {power of Nc: coefficients}, highest power first. Empty unless asked for.
        conventions: What was summed and averaged, in words.
        weights: Each event's weight in its file, or 1 if the file has none.
        masses: {flavor: its mass in each event}, for the quarks and leptons that have one in any.
            It is 0 for an event without that massive flavor.
        files: The name of each event's file.
        color_correlated: <M|Ti.Tj|M> with the shape (events, legs, legs), and NaN for legs that
            an event lacks. None unless asked for.
    """

    values: Floats
    events: Integers
    processes: list[str] = field(repr=False)
    helicities: list[str] = field(repr=False)
    g_s: Floats = field(repr=False)
    divisors: Floats = field(repr=False)
    expansion: dict[int, Floats] = field(repr=False)
    conventions: dict[str, Any]
    weights: Floats = field(repr=False)
    masses: dict[str, Floats] = field(repr=False)
    files: list[str] = field(repr=False)
    color_correlated: Floats | None = field(repr=False)

    def __len__(self) -> int:
        return len(self.values)

    def to_pandas(self) -> Any:
        """One row per event, named as in the CSV output. `attrs` holds the conventions."""
        frame = pandas().DataFrame(self._columns())
        frame.attrs.update(self.conventions)
        return frame

    def _repr_html_(self) -> str:
        return values_html(self._columns(), self.conventions)

    def _columns(self) -> dict[str, Any]:
        origin = {"file": self.files} if len(set(self.files)) > 1 else {}
        return (
            origin | labels_of(self) | {"weight": self.weights} | results_of(self) | masses_of(self)
        )


def labels_of(values: EventValues) -> dict[str, Any]:
    """The columns that say what a row is, by their headings."""
    return {
        "event": values.events,
        "process": values.processes,
        "helicities": values.helicities,
        "g_s": values.g_s,
        "divisor": values.divisors,
    }


def results_of(values: EventValues) -> dict[str, Floats]:
    """The computed columns, by their headings."""
    results = {"value": values.values}
    results |= {f"Nc^{power}": column for power, column in values.expansion.items()}
    if (matrices := values.color_correlated) is not None:
        pairs = combinations(range(matrices.shape[1]), 2)
        results |= {f"T{i}.T{j}": matrices[:, i, j] for i, j in pairs}
    return results


def masses_of(values: EventValues) -> dict[str, Floats]:
    return {f"m_{name}": column for name, column in values.masses.items()}


class ValueSpool:
    """The values of a whole run, batch by batch, in a scratch file.

    Nothing is written before every event has been read, since a later event may be malformed or
    may add a power of Nc, a mass or a leg. Memory stays flat meanwhile.
    """

    def __init__(self, scratch: IO[bytes]) -> None:
        self.conventions: dict[str, Any] = {}
        self.count = self.skipped = self.correlated_legs = 0
        self.longest_process = self.longest_helicities = 1
        self.files: dict[str, int] = {}  # each one's number, from 1
        self._scratch = scratch
        self._batches = 0
        self._powers: set[int] = set()
        self._flavors: set[str] = set()

    @property
    def evaluated(self) -> int:
        return self.count - self.skipped

    @property
    def powers(self) -> list[int]:
        return sorted(self._powers, reverse=True)

    def append(self, batch: EventValues) -> None:
        if not len(batch):
            return
        pickle.dump(batch, self._scratch)
        self._batches += 1
        self._powers |= set(batch.expansion)
        self._flavors |= set(batch.masses)
        self.files.setdefault(batch.files[0], len(self.files) + 1)
        self.count += len(batch)
        self.skipped += batch.processes.count("")
        self.longest_process = max(self.longest_process, *map(len, batch.processes))
        self.longest_helicities = max(self.longest_helicities, *map(len, batch.helicities))
        if batch.color_correlated is not None:
            self.correlated_legs = max(self.correlated_legs, batch.color_correlated.shape[1])

    def __iter__(self) -> Iterator[EventValues]:
        """The batches, each with every power of Nc, mass and leg that occurs in the run."""
        self._scratch.seek(0)
        for _ in range(self._batches):
            batch = pickle.load(self._scratch)
            absent = np.where(np.isnan(batch.values), np.nan, 0.0)
            expansion = {power: batch.expansion.get(power, absent) for power in self.powers}
            masses = {name: batch.masses.get(name, absent) for name in sorted(self._flavors)}
            if (matrices := batch.color_correlated) is not None:
                more = 0, self.correlated_legs - matrices.shape[1]
                matrices = np.pad(matrices, [(0, 0), more, more], constant_values=np.nan)
            yield replace(batch, expansion=expansion, masses=masses, color_correlated=matrices)

    def gathered(self) -> EventValues:
        fields = _joined([vars(batch) for batch in self])
        return EventValues(**fields | {"conventions": self.conventions})


def _joined(parts: list[Any]) -> Any:
    """Lists or arrays one after another, and dicts of them key by key."""
    if isinstance(parts[0], dict):
        return {key: _joined([part[key] for part in parts]) for key in parts[0]}
    if isinstance(parts[0], list):
        return [entry for part in parts for entry in part]
    return None if parts[0] is None else np.concatenate(parts)
