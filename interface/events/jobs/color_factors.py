"""Full color over leading color for each event of a chunk, applied to its text."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from colorsum.events.batch import Floats, Integers
from colorsum.events.formats.lhe.events import LheBatch, LheChunk
from colorsum.events.formats.lhe.weights import NamedWeight, weight_edits
from colorsum.events.jobs.grouping import Group, group_by_process, naming_the_event
from colorsum.events.jobs.scratch import Entry, Storage
from colorsum.events.jobs.strategy import ShareRule
from colorsum.events.tally import Spread, Tally, Totals

NC = 3
_LARGEST_WEIGHT = 1e100  # the tally squares weights
_AMPLICOL_MARK = b"#color_expansion"  # AmpliCol's own reweighting adds this line to each event


@dataclass(frozen=True)
class LeadingColor:
    """A normalization: the highest power's term of the expansion in Nc, times `scale`."""

    scale: float
    formula: str


LEADING_COLORS = {
    "amplicol": LeadingColor(1.0, "Nc^N for N gluons, Nc^(N-1) for N partons with a quark line"),
    "textbook": LeadingColor(
        1 - 1 / NC**2,
        "Nc^(N-2) (Nc^2-1) for N gluons, Nc^(N-3) (Nc^2-1) for N partons with a quark line",
    ),
}


@dataclass(frozen=True)
class ReweightedChunk:
    stored: bytes
    entry: Entry
    totals: Totals

    def __len__(self) -> int:
        return len(self.entry.weights)


@dataclass(frozen=True)
class Reweighting:
    """Calling it on a chunk reweights that chunk."""

    leading_color: LeadingColor
    skip_unsupported: bool
    evaluator: dict[str, Any]
    share_rule: ShareRule
    counts_trials: bool
    kept_weight: NamedWeight | None
    storage: Storage

    def __call__(self, chunk: LheChunk) -> ReweightedChunk:
        batch = chunk.load()
        _check_weights(chunk, batch)
        process_ids = self._process_ids(batch)
        factors, summed = self._all_factors(batch)
        untouched = np.isnan(factors)
        factors[untouched] = 1.0
        old, new = batch.weights, batch.weights * factors
        shares, by_weight, by_share = np.zeros(len(batch)), {}, {}
        for key in np.unique(process_ids).tolist():
            own = process_ids == key
            shares[own] = self.share_rule.shares(old[own], key)
            by_weight[key] = Tally.of(old[own], factors[own])
            by_share[key] = Tally.of(shares[own], factors[own])
        totals = Totals(
            weights=by_weight,
            shares=by_share,
            sizes=Spread.of(np.abs(old[old != 0])),
            factors=Spread.of(factors[~untouched]),
            summed=summed,
            fillers=int(((batch.counts == 0) & (old == 0)).sum()),
            trials=chunk.trials() if self.counts_trials else math.nan,
        )
        added = None if self.kept_weight is None else (self.kept_weight, old)
        written = chunk.edited(weight_edits(chunk, new, factors, added))
        stored = self.storage.pack(written.data)
        entry = Entry(replace(written, data=b""), len(stored), new, shares * factors)
        return ReweightedChunk(stored, entry, totals)

    def _all_factors(self, batch: LheBatch) -> tuple[Floats, int]:
        """NaN for an event that stays as it is, and how many were summed over helicities."""
        factors, summed = np.full(len(batch), np.nan), 0
        for group in group_by_process(batch, self.skip_unsupported, expanding=True):
            fixed = group.has_helicities
            summed += int((~fixed).sum())
            for part, use_helicities in ((group.where(fixed), True), (group.where(~fixed), False)):
                if len(part.events):
                    factors[part.events] = self._factors(batch, part, use_helicities)
        return factors, summed

    def _factors(self, batch: LheBatch, group: Group, use_helicities: bool) -> Floats:
        """NaN for an event of weight zero whose matrix element vanishes: it stays as it is."""
        from colorsum.evaluator import Evaluator

        evaluator = Evaluator(group.process, nc=NC, **self.evaluator)
        helicities = group.helicities.astype(np.int64) if use_helicities else None
        with naming_the_event(batch, group):
            terms = evaluator.expansion(group.momenta, helicities)
        highest = max(terms)
        full = sum(term * float(NC) ** (power - highest) for power, term in terms.items())
        leading = terms[highest] * self.leading_color.scale
        impossible = (leading == 0) & (batch.weights[group.events] != 0)
        if impossible.any():
            first = int(np.argmax(impossible))
            signs = " ".join(f"{helicity:+g}" for helicity in group.helicities[first])
            reason = (
                f"{group.process} vanishes at the helicities {signs}, yet the event has a weight; "
                "SPINUP must be the physical helicity, or 9 to sum over helicities"
            )
            raise batch.error(group.events[first], reason)
        return np.divide(full, leading, out=np.full(len(leading), np.nan), where=leading != 0)

    def _process_ids(self, batch: LheBatch) -> Integers:
        known = sorted(self.share_rule.units)
        if len(known) == 1:  # then there is no doubt, and generators are careless with the id
            return np.full(len(batch), known[0])
        listed = np.isin(batch.process_ids, known)
        is_filler = (batch.counts == 0) & (batch.weights == 0)
        if not (listed | is_filler).all():
            first = int(np.argmin(listed | is_filler))
            reason = f"its process {batch.process_ids[first]} is none of those in <init>, {known}"
            raise batch.error(first, reason)
        return np.where(listed, batch.process_ids, known[0])


def _check_weights(chunk: LheChunk, batch: LheBatch) -> None:
    if not chunk.spans:
        return
    if chunk.data.find(_AMPLICOL_MARK, *chunk.spans[0]) >= 0:
        reason = "AmpliCol has already reweighted this event to full color (see #color_expansion)"
        raise batch.error(0, reason)
    largest = int(np.argmax(np.abs(batch.weights)))
    if abs(batch.weights[largest]) > _LARGEST_WEIGHT:
        raise batch.error(largest, f"the weight {batch.weights[largest]:g} is not believable")
