"""Reweighting one chunk of a file: the work that can go to a worker."""

from dataclasses import dataclass, replace

import numpy as np

from colorsum.events.batch import Integers
from colorsum.events.formats.lhe.events import LheBatch, LheChunk
from colorsum.events.formats.lhe.weights import NamedWeight, with_added_weight, with_weights
from colorsum.events.jobs.assumptions import Assumptions
from colorsum.events.jobs.color_factors import ColorFactors
from colorsum.events.jobs.few_digits import Coarseness
from colorsum.events.jobs.scratch import Entry, Storage
from colorsum.events.jobs.strategy import ShareRule
from colorsum.events.tally import Spread, Tally, Totals, Trials

_LARGEST_WEIGHT = 1e100  # the tally squares weights
_AMPLICOL_MARK = b"#color_expansion"  # AmpliCol's own reweighting adds this line to each event


@dataclass(frozen=True)
class ReweightedChunk:
    stored: bytes
    entry: Entry
    totals: Totals
    coarseness: Coarseness
    assumptions: Assumptions

    def __len__(self) -> int:
        return len(self.entry.weights)


@dataclass(frozen=True)
class Reweighting:
    """Calling it on a chunk reweights that chunk."""

    color_factors: ColorFactors
    share_rule: ShareRule
    counts_trials: bool
    kept_weight: NamedWeight | None
    storage: Storage

    def __call__(self, chunk: LheChunk) -> ReweightedChunk:
        batch = chunk.load()
        _check_weights(chunk, batch)
        process_ids = self._process_ids(batch)
        factors, summed, coarseness, assumptions = self.color_factors(batch)
        untouched = np.isnan(factors)
        factors[untouched] = 1.0
        old, new = batch.weights, batch.weights * factors
        shares, by_weight, by_share = np.zeros(len(batch)), {}, {}
        for key in np.unique(process_ids).tolist():
            of_process = process_ids == key
            shares[of_process] = self.share_rule.shares(old[of_process], key)
            by_weight[key] = Tally.of(old[of_process], factors[of_process])
            by_share[key] = Tally.of(shares[of_process], factors[of_process])
        totals = Totals(
            weights=by_weight,
            shares=by_share,
            sizes=Spread.of(np.abs(old[old != 0])),
            factors=Spread.of(factors[~untouched]),
            summed=summed,
            fillers=int(((batch.counts == 0) & (old == 0)).sum()),
            trials=chunk.trials() if self.counts_trials else Trials(),
        )
        written = with_weights(chunk, new, factors)
        if self.kept_weight is not None:
            written = with_added_weight(written, self.kept_weight, old)
        stored = self.storage.pack(written.data)
        entry = Entry(replace(written, data=b""), len(stored), new, shares * factors)
        return ReweightedChunk(stored, entry, totals, coarseness, assumptions)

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
    if not len(batch):
        return
    if chunk.data.find(_AMPLICOL_MARK, *chunk.span(0)) >= 0:
        reason = "AmpliCol has already reweighted this event to full color (see #color_expansion)"
        raise batch.error(0, reason)
    largest = int(np.argmax(np.abs(batch.weights)))
    if abs(batch.weights[largest]) > _LARGEST_WEIGHT:
        raise batch.error(largest, f"the weight {batch.weights[largest]:g} is not believable")
