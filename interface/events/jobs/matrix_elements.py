"""What `eval` computes for the events of one piece of a file."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from colorsum.default_tables import store_for
from colorsum.evaluate.errors import PointError
from colorsum.events.batch import NO_HELICITY, EventBatch, Floats
from colorsum.events.formats.detection import Format
from colorsum.events.jobs.grouping import Group, group_by_process, naming_the_event
from colorsum.events.jobs.helicity_frame import in_helicity_frame
from colorsum.events.jobs.inputs import Part
from colorsum.events.jobs.precision import Coarseness, tolerance_of
from colorsum.events.values import SUMMED, EventValues


@dataclass(frozen=True)
class EvaluatedPart:
    """The values, and what the run must say about them."""

    values: EventValues
    source: str
    format: Format
    coupling: str
    coarseness: Coarseness
    masses: frozenset[tuple[str, float]]  # of the massive quarks, by name
    gluons_assumed: bool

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
    tolerance: float | None
    skip_unsupported: bool
    evaluator: dict[str, Any]

    def __post_init__(self) -> None:
        signs = self.helicities
        if not isinstance(signs, str) or not (
            signs in ("sum", "file") or (signs and not signs.strip("+-"))
        ):
            raise ValueError(f"helicities must be sum, file or signs such as +-+-, not {signs!r}")
        g_s: object = self.g_s
        is_positive = isinstance(g_s, Real) and 0 < float(g_s) < math.inf
        if not (is_positive or g_s is None or (isinstance(g_s, str) and g_s == "file")):
            raise ValueError(f"g_s must be a positive number or 'file', not {g_s!r}")
        # Report a bad option before any event is read. The job's tables need not serve 4 gluons.
        store_for(self.evaluator["tables"])
        _evaluator(4, self.evaluator | {"tables": None})

    def __call__(self, part: Part) -> EvaluatedPart:
        batch = part.load()
        groups = group_by_process(batch, self.skip_unsupported, self.expansion)
        values = self._blank(batch, groups)
        g_s = self.g_s or ("file" if part.format is Format.AMPLIGLUON else 1)
        coarseness = sum((self._fill(values, batch, group, g_s) for group in groups), Coarseness())
        for coefficients in values.expansion.values():
            coefficients[np.isnan(values.values)] = np.nan
        masses = frozenset(pair for group in groups for pair in group.process.named_masses.items())
        coupling = "g_s from the file" if g_s == "file" else f"g_s = {g_s}"
        return EvaluatedPart(
            values, batch.source, part.format, coupling, coarseness, masses, batch.gluons_assumed
        )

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
            files=[os.fsencode(batch.source).decode(errors="replace")] * size,
            color_correlated=np.full((size, legs, legs), np.nan) if self.color_correlated else None,
        )

    def _fill(
        self, values: EventValues, batch: EventBatch, group: Group, g_s: float | str
    ) -> Coarseness:
        process, events, nc = group.process, group.events, self.evaluator["nc"]
        evaluator = _evaluator(process, self.evaluator)
        signs, couplings = self._signs(batch, group), _couplings(batch, group, g_s)
        divisor = process.average_divisor(nc) if self.average else 1
        tolerance, coarseness = (
            (self.tolerance, Coarseness()) if self.tolerance else tolerance_of(batch, group)
        )
        if self.helicities == "file":
            group, tolerance = in_helicity_frame(batch, group, tolerance)
        options = {"helicities": signs, "g_s": couplings, "tolerance": tolerance}
        with naming_the_event(batch, group), _offering_the_option(tolerance is None):
            if self.expansion:
                terms = evaluator.expansion(group.momenta, **options)
                total = sum(term * float(nc) ** power for power, term in terms.items())
            else:
                terms, total = {}, evaluator.squared(group.momenta, **options)
            if values.color_correlated is not None:
                matrices = evaluator.color_correlated(group.momenta, **options)
                values.color_correlated[events, : process.legs, : process.legs] = matrices / divisor
        for power, term in terms.items():
            values.expansion.setdefault(power, np.zeros(len(batch)))[events] = term / divisor
        values.values[events] = total / divisor
        values.g_s[events], values.divisors[events] = couplings, divisor
        name, spelled = str(process), [SUMMED] * len(events) if signs is None else _spelled(signs)
        for event, text in zip(events.tolist(), spelled, strict=True):
            values.processes[event], values.helicities[event] = name, text
        return coarseness

    def _signs(self, batch: EventBatch, group: Group) -> np.ndarray | None:
        if self.helicities == "sum":
            return None
        if self.helicities == "file":
            if not group.has_helicities.all():
                first = int(np.argmin(group.has_helicities))
                found = " ".join(f"{helicity:g}" for helicity in group.helicities[first])
                given = "none" if (group.helicities[first] == NO_HELICITY).all() else found
                reason = (
                    f"each parton needs a helicity of +1 or -1, but the file gives {given}; "
                    "sum over helicities, or give signs such as +-+-"
                )
                raise batch.error(group.events[first], reason)
            return group.helicities.astype(np.int64)
        if len(self.helicities) != group.process.legs:
            reason = (
                f"{group.process} has {group.process.legs} partons, but {self.helicities} gives "
                f"{len(self.helicities)} helicities"
            )
            raise batch.error(group.events[0], reason)
        row = [1 if sign == "+" else -1 for sign in self.helicities]
        return np.tile(row, (len(group.events), 1))


def _evaluator(process: Any, options: dict[str, Any]) -> Any:
    from colorsum.evaluator import Evaluator  # loads numba, which reading alone does not need

    return Evaluator(process, **options)


@contextmanager
def _offering_the_option(is_default: bool) -> Iterator[None]:
    try:
        yield
    except PointError as error:
        if not (is_default and re.search("off shell|not conserved", error.reason)):
            raise
        remedy = "for rounded momenta, --tolerance (tolerance= in Python) allows more"
        raise PointError(error.point, f"{error.reason}; {remedy}") from None


def _couplings(batch: EventBatch, group: Group, g_s: float | str) -> Floats:
    if g_s != "file":
        return np.full(len(group.events), float(g_s))
    couplings = batch.couplings[group.events]
    if not couplings.all():
        reason = "the file gives no strong coupling for this event; give g_s as a number"
        raise batch.error(group.events[np.argmin(couplings)], reason)
    return couplings


def _spelled(signs: np.ndarray) -> list[str]:
    return ["".join(row) for row in np.where(signs > 0, "+", "-").tolist()]
