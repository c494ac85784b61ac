"""Full color over leading color for each event of a batch."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.methods.leading_color import LeadingColor
from colorsum.events.batch import EventBatch, Floats
from colorsum.events.formats.reading import Reading
from colorsum.events.jobs.assumptions import Assumptions, assumptions_of
from colorsum.events.jobs.evaluators import Evaluators
from colorsum.events.jobs.few_digits import Coarseness
from colorsum.events.jobs.grouping import EXPANSION, Group, on_groups
from colorsum.events.jobs.points import on_sound_events, points_of

NC = 3


class Factors(NamedTuple):
    values: Floats  # NaN for an event that stays as it is
    summed: int  # events whose helicities were summed over
    coarseness: Coarseness
    assumptions: Assumptions


@dataclass(frozen=True)
class ColorFactors:
    """Calling it on a batch gives its factors."""

    leading_color: LeadingColor
    reading: Reading
    evaluators: Evaluators

    def __call__(self, batch: EventBatch) -> Factors:
        return on_groups(partial(self._of_groups, batch), batch, self.reading, EXPANSION)

    def _of_groups(self, batch: EventBatch, groups: list[Group]) -> Factors:
        values, summed, coarseness = np.full(len(batch), np.nan), 0, Coarseness()
        for group in groups:
            for alike, own_helicities in _by_helicities(batch, group):
                work = partial(self._of_group, batch, own_helicities)
                for part, (factors, of_part) in on_sound_events(work, batch, alike, self.reading):
                    values[part.events] = factors
                    coarseness += of_part
                    summed += 0 if own_helicities else len(part.events)
        return Factors(values, summed, coarseness, assumptions_of(batch, groups, self.reading))

    def _of_group(
        self, batch: EventBatch, own_helicities: bool, group: Group
    ) -> tuple[Floats, Coarseness]:
        """NaN for an event of weight zero whose matrix element vanishes."""
        momenta, tolerance, coarseness = points_of(batch, group, self.reading, own_helicities)
        helicities, _ = group.helicities(batch)
        full, leading = self.evaluators[group.process]._full_and_leading(
            momenta, helicities if own_helicities else None, tolerance, self.leading_color
        )
        if leading.all():
            return full / leading, coarseness
        impossible = (leading == 0) & (batch.weights[group.events] != 0)
        if impossible.any():
            first = int(np.argmax(impossible))
            signs = " ".join(f"{helicity:+g}" for helicity in helicities[first])
            cause = "SPINUP must be the physical helicity, or 9 to sum over helicities"
            if doubt := next(iter(batch.provenance.doubts.values()), None):
                cause = f"the sample is of another theory: the header's {doubt}"
            reason = (
                f"{group.process} vanishes at the helicities {signs}, yet the event has a weight"
            )
            raise batch.error(group.events[first], f"{reason}; {cause}")
        return full / np.where(leading == 0, np.nan, leading), coarseness


def _by_helicities(batch: EventBatch, group: Group) -> list[tuple[Group, bool]]:
    """The events that have helicities of their own, and those that do not."""
    _, has_own = group.helicities(batch)
    if np.count_nonzero(has_own) in (0, len(has_own)):
        return [(group, bool(has_own[0]))]
    return [(group.where(has_own), True), (group.where(~has_own), False)]
