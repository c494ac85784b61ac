"""Full color over leading color for each event of a batch."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from colorsum.evaluate.process import Process
from colorsum.events.batch import Floats
from colorsum.events.errors import EventFileError
from colorsum.events.formats.lhe.events import LheBatch
from colorsum.events.jobs.grouping import Group, group_by_process, naming_the_event
from colorsum.events.jobs.helicity_frame import in_helicity_frame
from colorsum.events.jobs.precision import Coarseness, tolerance_of

if TYPE_CHECKING:
    from colorsum.evaluator import Evaluator

NC = 3
_MOST_EVALUATORS = 256  # a file may have ever new masses


@dataclass(frozen=True)
class LeadingColor:
    """A normalization: `scale` times AmpliCol's leading color, or the highest power's term.

    The two agree up to one quark line. From two on, AmpliCol's keeps the colorless exchange.
    """

    is_highest_power: bool
    scale: float
    formula: str


LEADING_COLORS = {
    "amplicol": LeadingColor(False, 1.0, "Nc^(N-k) for N partons with k quark lines"),
    "textbook": LeadingColor(
        True, 1 - 1 / NC**2, "Nc^(N-k-2) (Nc^2-1) for N partons with k quark lines"
    ),
}


class Factors(NamedTuple):
    values: Floats  # NaN for an event that stays as it is
    summed: int  # events whose helicities were summed over
    coarseness: Coarseness


@dataclass(frozen=True)
class ColorFactors:
    """Calling it on a batch gives its factors. It keeps the evaluators that this takes."""

    leading_color: LeadingColor
    skip_unsupported: bool
    options: dict[str, Any]
    _evaluators: dict[Process, "Evaluator"] = field(default_factory=dict)

    def __call__(self, batch: LheBatch) -> Factors:
        # Rounding and messages go by the legs as the file has them, so those need unmerged groups.
        if batch.rounding is None:
            with suppress(EventFileError):
                return self._of_batch(batch, merging=True)
        return self._of_batch(batch, merging=False)

    def _of_batch(self, batch: LheBatch, merging: bool) -> Factors:
        values, summed, coarseness = np.full(len(batch), np.nan), 0, Coarseness()
        for group in group_by_process(batch, self.skip_unsupported, True, merging):
            fixed = group.has_helicities
            summed += int((~fixed).sum())
            for chosen, use_helicities in ((fixed, True), (~fixed, False)):
                if chosen.any():
                    part = group if chosen.all() else group.where(chosen)
                    tolerance, of_part = tolerance_of(batch, part)
                    values[part.events] = self._of_group(batch, part, use_helicities, tolerance)
                    coarseness += of_part
        return Factors(values, summed, coarseness)

    def _of_group(
        self, batch: LheBatch, group: Group, use_helicities: bool, tolerance: Any
    ) -> Floats:
        """NaN for an event of weight zero whose matrix element vanishes."""
        helicities = None
        if use_helicities:
            helicities = group.helicities.astype(np.int64)
            group, tolerance = in_helicity_frame(batch, group, tolerance)
        with naming_the_event(batch, group):
            full, leading = self._evaluator(group.process)._full_and_leading(
                group.momenta, helicities, tolerance, self.leading_color.is_highest_power
            )
        leading = leading * self.leading_color.scale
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

    def _evaluator(self, process: Process) -> "Evaluator":
        from colorsum.evaluator import Evaluator

        if process not in self._evaluators:
            if len(self._evaluators) >= _MOST_EVALUATORS:
                self._evaluators.clear()
            self._evaluators[process] = Evaluator(process, nc=NC, **self.options)
        return self._evaluators[process]
