"""What `eval` computes for the events of one piece of a file."""

import math
import os
from dataclasses import dataclass
from functools import lru_cache, partial
from numbers import Real
from typing import Any

import numpy as np

from colorsum.evaluate.process import MAX_CORRELATED_LEGS, Process
from colorsum.evaluate.process.particles import HIGGS_BOSONS
from colorsum.events.batch import NO_HELICITY, EventBatch, Floats, Integers
from colorsum.events.formats.detection import Format
from colorsum.events.formats.reading import Reading
from colorsum.events.jobs.assumptions import Assumptions, assumptions_of
from colorsum.events.jobs.evaluators import Evaluators
from colorsum.events.jobs.few_digits import Coarseness
from colorsum.events.jobs.grouping import (
    EXPANSION,
    Group,
    Limit,
    in_file_order,
    on_groups,
)
from colorsum.events.jobs.inputs import Part
from colorsum.events.jobs.points import on_sound_events, points_of
from colorsum.events.values import SUMMED, EventValues

_SIGNS = "-0+"


@dataclass(frozen=True)
class EvaluatedPart:
    """The values, and what the run must say about them."""

    values: EventValues
    source: str
    format: Format
    coupling: str
    coarseness: Coarseness
    assumptions: Assumptions
    gluons_assumed: bool
    vanishing: Integers  # the events that have a weight, but no value at their own helicities

    def __len__(self) -> int:
        return len(self.values)


@dataclass(frozen=True)
class Evaluation:
    """What to compute for each event. Calling it on a part of a run does so."""

    helicities: str
    g_s: float | str | None
    average: bool
    expansion: bool
    color_correlated: bool
    reading: Reading
    evaluators: Evaluators

    def __post_init__(self) -> None:
        signs = self.helicities
        if not isinstance(signs, str) or not (
            signs in ("sum", "file") or (signs and not signs.strip("+-0"))
        ):
            raise ValueError(f"helicities must be sum, file or signs such as +-+-, not {signs!r}")
        g_s: object = self.g_s
        is_positive = isinstance(g_s, Real) and 0 < float(g_s) < math.inf
        if not (is_positive or g_s is None or (isinstance(g_s, str) and g_s == "file")):
            raise ValueError(f"g_s must be a positive number or 'file', not {g_s!r}")

    def __call__(self, part: Part) -> EvaluatedPart:
        batch = part.load()
        g_s = self.g_s or ("file" if part.format is Format.AMPLIGLUON else 1)
        work = partial(self._of_groups, batch, g_s)
        values, coarseness, assumptions = on_groups(work, batch, self.reading, self._limit())
        vanishing = np.zeros(len(batch), dtype=bool)
        if self.helicities == "file" and batch.has_weights:
            vanishing = (values.values == 0) & (batch.weights != 0)
        return EvaluatedPart(
            values=values,
            source=batch.source,
            format=part.format,
            coupling="g_s from the file" if g_s == "file" else f"g_s = {g_s}",
            coarseness=coarseness,
            assumptions=assumptions,
            gluons_assumed=batch.gluons_assumed,
            vanishing=batch.numbers[vanishing],
        )

    def _limit(self) -> Limit | None:
        from colorsum.evaluate.methods.choices import DOUBLE_DOUBLE, MAX_DOUBLE_DOUBLE_LEGS

        limits = [EXPANSION] if self.expansion else []
        if self.color_correlated:
            limits.append(Limit(MAX_CORRELATED_LEGS, "color correlations serve"))
        if self.evaluators.options["precision"] == DOUBLE_DOUBLE:
            limits.append(Limit(MAX_DOUBLE_DOUBLE_LEGS, "double-double precision serves"))
        return min(limits, default=None)

    def _of_groups(
        self, batch: EventBatch, g_s: float | str, groups: list[Group]
    ) -> tuple[EventValues, Coarseness, Assumptions]:
        values = self._blank(batch, groups)
        fill = partial(self._fill, values, batch, g_s)
        done = [each for one in groups for each in on_sound_events(fill, batch, one, self.reading)]
        groups, coarseness = (
            [each[0] for each in done],
            sum((each[1] for each in done), Coarseness()),
        )
        self._label(values, batch, groups)
        for column in *values.expansion.values(), *values.masses.values():
            column[np.isnan(values.values)] = np.nan
        return values, coarseness, assumptions_of(batch, groups, self.reading)

    def _blank(self, batch: EventBatch, groups: list[Group]) -> EventValues:
        """As if every event were skipped."""
        size, legs = len(batch), max((group.process.legs for group in groups), default=0)
        return EventValues(
            values=np.full(size, np.nan),
            events=batch.numbers,
            processes=[""] * size,
            helicities=[""] * size,
            g_s=np.full(size, np.nan),
            divisors=np.full(size, np.nan),
            expansion={},
            conventions={},
            weights=batch.weights,
            masses={},
            files=[os.fsencode(batch.source).decode(errors="replace")] * size,
            color_correlated=np.full((size, legs, legs), np.nan) if self.color_correlated else None,
        )

    def _fill(
        self, values: EventValues, batch: EventBatch, g_s: float | str, group: Group
    ) -> Coarseness:
        process, events, nc = group.process, group.events, self.evaluators.options["nc"]
        try:
            evaluator = self.evaluators[process]
        except ValueError as error:
            if isinstance(error, MemoryError):
                raise
            raise batch.error(events[0], str(error)) from None  # the method does not serve it
        signs, couplings = self._signs(batch, group), _couplings(batch, group, g_s)
        divisor = process.average_divisor(nc) if self.average else 1
        own_helicities = self.helicities == "file"
        momenta, tolerance, coarseness = points_of(batch, group, self.reading, own_helicities)
        options: dict[str, Any] = {"helicities": signs, "g_s": couplings, "tolerance": tolerance}
        if self.expansion:
            terms = evaluator.expansion(momenta, **options)
            total = sum(term * float(nc) ** power for power, term in terms.items())
        else:
            terms, total = {}, evaluator.squared(momenta, **options)
        if values.color_correlated is not None:
            matrices = evaluator.color_correlated(momenta, **options)
            places = group.places()
            cells = events[:, None, None], places[:, :, None], places[:, None, :]
            values.color_correlated[cells] = matrices / divisor
        for power, term in terms.items():
            values.expansion.setdefault(power, np.zeros(len(batch)))[events] = term / divisor
        for flavor, mass in process.named_masses.items():
            values.masses.setdefault(flavor, np.zeros(len(batch)))[events] = mass
        values.values[events] = total / divisor
        values.g_s[events], values.divisors[events] = couplings, divisor
        return coarseness

    def _label(self, values: EventValues, batch: EventBatch, groups: list[Group]) -> None:
        """Name each event's process and helicities, with the legs as the file has them."""
        processes, helicities = (np.full(len(batch), "", dtype=object) for _ in range(2))
        for legs in {group.process.legs for group in groups}:
            alike = [group for group in groups if group.process.legs == legs]
            events = np.concatenate([group.events for group in alike])
            rows = in_file_order(np.concatenate([group.rows for group in alike]))
            processes[events] = _process_names(batch.codes.take(rows))
            if self.helicities == "file":
                is_higgs = np.isin(batch.codes.take(rows), HIGGS_BOSONS)
                helicities[events] = _spelled(np.where(is_higgs, 0, batch.helicities.take(rows)))
            else:
                helicities[events] = SUMMED if self.helicities == "sum" else self.helicities
        values.processes[:], values.helicities[:] = processes.tolist(), helicities.tolist()

    def _signs(self, batch: EventBatch, group: Group) -> Floats | None:
        if self.helicities == "sum":
            return None
        if self.helicities == "file":
            helicities, has_own = group.helicities(batch)
            if not has_own.all():
                first = int(np.argmin(has_own))
                written = batch.helicities[group.rows[first]]
                found = " ".join(f"{helicity:g}" for helicity in written)
                given = "none" if (written == NO_HELICITY).all() else found
                reason = (
                    f"each parton needs a helicity of +1 or -1, but the file gives {given}; "
                    "sum over helicities, or give signs such as +-+-"
                )
                raise batch.error(group.events[first], reason)
            return helicities
        if len(self.helicities) != group.process.legs:
            legs = "legs" if group.process.boson else "partons"
            reason = (
                f"{group.process} has {group.process.legs} {legs}, but {self.helicities} gives "
                f"{len(self.helicities)} helicities"
            )
            raise batch.error(group.events[0], reason)
        return np.array([_SIGNS.index(sign) - 1.0 for sign in self.helicities])[group.places()]


def _couplings(batch: EventBatch, group: Group, g_s: float | str) -> Floats | float:
    if g_s != "file":
        return float(g_s)
    couplings = batch.couplings[group.events]
    if not couplings.all():
        reason = "the file gives no strong coupling for this event; give g_s as a number"
        raise batch.error(group.events[np.argmin(couplings)], reason)
    return couplings


def _process_names(codes: Integers) -> list[str]:
    return list(map(_process_name, codes.view(f"V{codes[0].nbytes}").ravel().tolist()))


@lru_cache(maxsize=1 << 14)
def _process_name(codes: bytes) -> str:
    return str(Process(tuple(np.frombuffer(codes, np.int64).tolist())))


def _spelled(signs: Floats) -> list[str]:
    letters = np.array(list(_SIGNS))[signs.astype(np.int64) + 1]
    return letters.view(f"U{signs.shape[1]}").ravel().tolist()
