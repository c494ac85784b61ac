"""The second pass over a reweighted sample, which gives it weights that the totals decide.

It unweights, or gives the events of strategy 3 the weights that their shares call for.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from colorsum.events.batch import Floats
from colorsum.events.errors import error_at
from colorsum.events.formats.lhe.events import LheBatch, LheChunk
from colorsum.events.formats.lhe.tags import Edit, edited
from colorsum.events.formats.lhe.weights import with_weights
from colorsum.events.jobs.scratch import Scratch, Storage
from colorsum.events.jobs.strategy import NewWeights, Sample


class Selection:
    """Keeps each event with the probability |share| / max |share|. A seed always keeps the same."""

    def __init__(self, sample: Sample, seed: int) -> None:
        self._generator = np.random.default_rng(seed)
        self._largest = sample.shares.after.largest_magnitude

    def __call__(self, shares: Floats) -> NDArray[np.bool_]:
        return self._generator.random(len(shares)) * self._largest < np.abs(shares)


def unweighted(sample: Sample, scratch: Scratch, seed: int) -> NewWeights:
    """The output with weights of one size, which average to the cross section if there is one."""
    select, kept, net = Selection(sample, seed), 0, 0
    for entry in scratch.entries():
        signs = np.sign(entry.shares[select(entry.shares)])
        kept, net = kept + len(signs), net + int(signs.sum())
    if not kept:
        raise error_at(sample.init.source, "all weights are 0, so there is nothing to unweight")
    init, unit, strategy = sample.init, sample.weights.after.largest_magnitude, 3
    if sample.after is not None:
        if not sample.after.value * net > 0:
            reason = (
                f"the signs of the {kept} events that unweighting keeps add up to {net}, so equal "
                f"weights cannot average to the cross section of {sample.after.value:.7g} pb; "
                "the sample is too small to unweight"
            )
            raise error_at(sample.init.source, reason)
        unit = sample.after.value * kept / net
        # Under -3 Pythia would take the mean sign into account a second time.
        if not init.states_cross_section or (sample.has_negative_weights and init.strategy != -3):
            strategy = 4
    largest = dict.fromkeys(sample.totals.weights, unit)
    return NewWeights(sample.signed(strategy), kept, largest, unit * net / kept, False, unit)


@dataclass(frozen=True)
class Revision:
    """A chunk, and what is to become of each of its events."""

    chunk: LheChunk
    old: Floats
    new: Floats
    keep: NDArray[np.bool_] | None  # None unless unweighting

    @property
    def done(self) -> float:
        return self.chunk.done

    def load(self) -> LheBatch:
        return self.chunk.load()


def revisions(
    sample: Sample, scratch: Scratch, unit: float, seed: int | None
) -> Iterator[Revision]:
    """A seed asks for unweighting."""
    select = None if seed is None else Selection(sample, seed)
    for chunk, entry in scratch.chunks():
        if select is None:
            yield Revision(chunk, entry.weights, unit * entry.shares, None)
        else:
            yield Revision(chunk, entry.weights, unit * np.sign(entry.shares), select(entry.shares))


@dataclass(frozen=True)
class Revised:
    stored: bytes
    events: int

    def __len__(self) -> int:
        return self.events


@dataclass(frozen=True)
class Revising:
    """Calling it on a revision carries that out. Further weights keep their ratio to XWGTUP."""

    storage: Storage

    def __call__(self, revision: Revision) -> Revised:
        chunk, old, new, keep = revision.chunk, revision.old, revision.new, revision.keep
        changed = old != 0 if keep is None else keep & (old != 0)
        factors = np.divide(new, old, out=np.ones(len(old)), where=changed)
        chunk = with_weights(chunk, new, factors)
        edits = [] if keep is None else list(self._selection_edits(chunk, keep))
        return Revised(self.storage.pack(edited(chunk.data, edits)), len(old))

    def _selection_edits(self, chunk: LheChunk, keep: NDArray[np.bool_]) -> Iterator[Edit]:
        for index, is_kept in enumerate(keep.tolist()):
            if not is_kept:
                yield *chunk.whole_event(index), b""
            else:  # the weights now average to the cross section
                yield from ((*span, b"1") for span in sorted(chunk.trials_spans(index).values()))
