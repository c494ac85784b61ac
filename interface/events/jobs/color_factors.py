"""Full color over leading color for each event of a chunk, applied to its text."""

import gzip
from dataclasses import dataclass
from typing import Any

import numpy as np

import colorsum
from colorsum.events.batch import Floats
from colorsum.events.formats.lhe.events import LheBatch, LheChunk
from colorsum.events.formats.lhe.weights import scale_weights
from colorsum.events.jobs.grouping import Group, group_by_process, naming_the_event
from colorsum.events.tally import Spread, Tally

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
class Storage:
    """How the output's text is stored. Gzip members can be joined, so chunks are packed apart."""

    wide_encoding: str | None
    compressed: bool

    def pack(self, text: bytes) -> bytes:
        if self.wide_encoding:
            text = text.decode().encode(self.wide_encoding)
        return gzip.compress(text, compresslevel=6, mtime=0) if self.compressed else text


@dataclass(frozen=True)
class ReweightedChunk:
    stored: bytes
    events: int
    summed: int  # events reweighted with a sum over helicities
    factors: Spread  # of the reweighted events
    tallies: dict[int, Tally]  # by process of <init>

    def __len__(self) -> int:
        return self.events


@dataclass(frozen=True)
class Reweighting:
    """Calling it on a chunk reweights that chunk."""

    leading_color: LeadingColor
    skip_unsupported: bool
    evaluator: dict[str, Any]
    process_ids: frozenset[int]
    storage: Storage

    def __call__(self, chunk: LheChunk) -> ReweightedChunk:
        batch = chunk.load()
        _check_weights(chunk, batch)
        process_ids = self._process_ids(batch)
        factors = np.full(len(batch), np.nan)
        summed = 0
        for group in group_by_process(batch, self.skip_unsupported, expanding=True):
            fixed = group.has_helicities
            summed += int((~fixed).sum())
            for part, use_helicities in ((group.where(fixed), True), (group.where(~fixed), False)):
                if len(part.events):
                    factors[part.events] = self._factors(batch, part, use_helicities)
        untouched = np.isnan(factors)
        factors[untouched] = 1.0
        return ReweightedChunk(
            stored=self.storage.pack(scale_weights(chunk, batch.weights, factors)),
            events=len(batch),
            summed=summed,
            factors=Spread.of(factors[~untouched]),
            tallies={
                key: Tally.of(batch.weights[process_ids == key], factors[process_ids == key])
                for key in np.unique(process_ids).tolist()
            },
        )

    def _factors(self, batch: LheBatch, group: Group, use_helicities: bool) -> Floats:
        """NaN for an event of weight zero whose matrix element vanishes: it stays as it is."""
        evaluator = colorsum.Evaluator(group.process, nc=NC, **self.evaluator)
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

    def _process_ids(self, batch: LheBatch) -> np.ndarray:
        known = sorted(self.process_ids)
        if len(known) == 1:  # then there is no doubt, and generators are careless with the id
            return np.full(len(batch), known[0])
        listed = np.isin(batch.process_ids, known)
        if not listed.all():
            first = int(np.argmin(listed))
            reason = f"its process {batch.process_ids[first]} is none of those in <init>, {known}"
            raise batch.error(first, reason)
        return batch.process_ids


def _check_weights(chunk: LheChunk, batch: LheBatch) -> None:
    if not chunk.spans:
        return
    if chunk.data.find(_AMPLICOL_MARK, *chunk.spans[0]) >= 0:
        reason = "AmpliCol has already reweighted this event to full color (see #color_expansion)"
        raise batch.error(0, reason)
    largest = int(np.argmax(np.abs(batch.weights)))
    if abs(batch.weights[largest]) > _LARGEST_WEIGHT:
        raise batch.error(largest, f"the weight {batch.weights[largest]:g} is not believable")
