"""What the weights of a sample mean, and how to keep that meaning through reweighting.

The weight strategy IDWTUP (hep-ph/0109068) says what a parton shower does with the weights. It is
negative if weights may be. This is how Pythia 8 takes each, and what an event's *share* then is:

    strategy  share       the shower                     its cross section
    1         w / XMAXUP  unweights                      Σ XMAXUP times the mean share
    2         w / XMAXUP  unweights                      Σ XSECUP
    3         sign of w   ignores the size of a weight   Σ XSECUP times the mean share
    4         w           keeps the weights              the mean share

The rule is that each share, and with them the cross section, is multiplied by the factors.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from colorsum.events.batch import Floats
from colorsum.events.formats.lhe.init import Init, ProcessRow
from colorsum.events.tally import Tally, Totals

_IN_PICOBARN = 1e-3  # how close to XSECUP the mean weight must be, to count as a cross section
_CONSTANT = 1e-10  # factors this close together differ by rounding alone
_EVEN = 1e-6  # and so do weights, which are written with fewer digits


class Estimate(NamedTuple):
    value: float
    error: float


@dataclass(frozen=True)
class ShareRule:
    """Turns the weights of a process into shares."""

    by_sign: bool
    units: Mapping[int, float]  # for each process of <init>

    @classmethod
    def of(cls, init: Init) -> ShareRule:
        units = {process.identifier: abs(process.maximum) for process in init.processes}
        if abs(init.strategy) > 2 or len(units) == 1 or not all(units.values()):
            units = dict.fromkeys(units, 1.0)
        largest = max(units.values())
        return cls(abs(init.strategy) == 3, {key: unit / largest for key, unit in units.items()})

    def shares(self, weights: Floats, process: int) -> Floats:
        return np.sign(weights) if self.by_sign else weights / self.units[process]


@dataclass(frozen=True)
class NewWeights:
    """The weights of the output, and the strategy that says what they mean."""

    strategy: int
    events: int
    largest: Mapping[int, float]  # the size of the largest weight of each process
    mean: float
    vary: bool
    unit: float | None = None  # if set, a weight is not w f, but this times its new share


class Sample:
    """A sample whose factors are known: its cross sections, and what its weights must become."""

    def __init__(self, init: Init, totals: Totals) -> None:
        self.init, self.totals = init, totals
        self.weights, self.shares = totals.all_weights, totals.all_shares
        self.has_negative_weights = self.weights.before.least < 0
        factors = self.shares.factors
        self.is_changed = not factors.least == factors.most == 1
        self._factors_vary = factors.most - factors.least > _CONSTANT
        self._is_uneven = totals.sizes.most - totals.sizes.least > _EVEN * totals.sizes.mean
        self.source, self.before, self.after = self._cross_sections()

    @property
    def ratio(self) -> float:
        """Of the cross sections after and before."""
        if self.before and self.after and self.before.value:
            return self.after.value / self.before.value
        return self.shares.ratio()[0]

    def reweighted(self) -> NewWeights:
        """The output that keeps every event."""
        strategy, unit = abs(self.init.strategy), None
        if strategy == 3 and self.is_changed:
            strategy, unit = self._successor_of_three()
        tallies = self.totals.weights if unit is None else self.totals.shares
        scale = 1.0 if unit is None else unit
        return NewWeights(
            strategy=self.signed(strategy),
            events=self.totals.events,
            largest={key: scale * tally.after.largest_magnitude for key, tally in tallies.items()},
            mean=scale * (self.weights if unit is None else self.shares).after.mean,
            vary=self._factors_vary,
            unit=unit,
        )

    def signed(self, strategy: int) -> int:
        return -strategy if self.init.strategy < 0 or self.has_negative_weights else strategy

    def _successor_of_three(self) -> tuple[int, float | None]:
        """Left at 3, the shower would throw the factors away, unless they are all the same."""
        sizes, stated = self.totals.sizes, self.before if self.init.states_cross_section else None
        is_signed = self.init.strategy < 0 and self.has_negative_weights
        in_picobarn = stated is not None and self._is_near(sizes.mean, stated)
        if not self._factors_vary and (self._is_uneven or is_signed or not in_picobarn):
            return 3, None
        unit = sizes.mean if self._is_uneven else None
        if in_picobarn:
            return 4, unit
        if is_signed and stated is not None and stated.value > 0:
            # Under -2 Pythia would no longer multiply XSECUP by the mean sign.
            unit = stated.value * self.totals.events / sizes.count
            return 4, unit if self._is_uneven or abs(unit - sizes.mean) > _EVEN * unit else None
        return 2, unit

    def _is_near(self, unit: float, stated: Estimate) -> bool:
        """Whether the shares times `unit` average to the stated cross section."""
        shares, slack = self.shares.before, _IN_PICOBARN * abs(stated.value)
        if self.has_negative_weights or abs(self.init.strategy) != 3:  # then the mean fluctuates
            slack += 3 * math.hypot(stated.error, unit * shares.error_of_mean)
        return abs(unit * shares.mean - stated.value) <= slack

    def _cross_sections(self) -> tuple[str, Estimate | None, Estimate | None]:
        if self.init.states_cross_section:
            stated = [process for process in self.init.processes if not process.is_placeholder]
            old = [Estimate(process.cross_section, max(process.error, 0.0)) for process in stated]
            new = [self.scaled(process) for process in stated]
            return "<init>", _added(old), _added(new)
        if (trials := self.totals.trials.total) > 0:  # one that gave no event has the weight 0
            weights = self.weights
            mean = weights.before.mean * weights.before.count / trials
            variance = max(weights.squares[0] / trials - mean**2, 0.0) / max(trials - 1, 1)
            before = Estimate(mean, math.sqrt(variance))
            return "weights per trial", before, Estimate(*self.shares.scale(*before))
        if abs(self.init.strategy) in (1, 4):
            unit, spreads = self._picobarn_per_share, (self.shares.before, self.shares.after)
            before, after = (Estimate(unit * s.mean, unit * s.error_of_mean) for s in spreads)
            return "mean weight", before, after
        return "not given", None, None

    @property
    def _picobarn_per_share(self) -> float:
        """Under the strategies 1 and 4."""
        units = ShareRule.of(self.init).units.values()
        has_maxima = all(process.maximum for process in self.init.processes)
        return sum(units) if abs(self.init.strategy) == 1 and has_maxima else 1.0

    def scaled(self, process: ProcessRow) -> Estimate:
        tally = self.totals.shares.get(process.identifier, Tally())
        return Estimate(*tally.scale(process.cross_section, max(process.error, 0.0)))

    def cautions(self, new: NewWeights, unweighted: bool) -> Iterator[str]:
        """Where a shower does not get what it got before times the factors, or may seem not to."""
        if not (self.is_changed or unweighted or new.strategy != self.init.strategy):
            return
        old, ratio = self.init.strategy, self.shares.ratio()[0]
        if abs(old) == 3 and self._is_uneven:
            yield (
                f"the weights differ in size, which a shower ignores under IDWTUP {old}, so each "
                "event keeps an equal share, times its factor; if the sizes are meant to count, "
                "set IDWTUP to 4 in the input"
            )
        weightless = self.totals.events - self.totals.fillers - self.totals.sizes.count
        if abs(old) == 3 and abs(new.strategy) != 3 and weightless > 0:
            yield (
                f"a shower counted the {weightless} events of weight 0 under IDWTUP {old}, but "
                f"does not under {new.strategy}"
            )
        if 0 < old < 4 and self.has_negative_weights:
            yield (
                f"IDWTUP {old} allows no negative weights, so a shower misread those of the "
                f"input; under the output's {new.strategy} it heeds their signs"
            )
        placeholders = [p.identifier for p in self.init.processes if p.is_placeholder]
        if abs(new.strategy) in (2, 3) and not self.totals.weights.keys().isdisjoint(placeholders):
            yield (
                f"under IDWTUP {new.strategy} a shower takes the cross section from <init>, which "
                f"holds a placeholder; multiply the cross section that you know by {ratio:.7g}"
            )
        if self.init.states_cross_section and self.before and abs(new.strategy) == 4 and old == -3:
            was = self.before.value * self.shares.before.mean
            if self.has_negative_weights and abs(new.mean - was * ratio) > _IN_PICOBARN * abs(was):
                yield (
                    f"under IDWTUP -3 Pythia multiplied XSECUP by the mean sign of the weights "
                    f"and got {was:.7g} pb, though they average to XSECUP; under -4 it gets their "
                    f"new mean, {new.mean:.7g} pb"
                )
        if unweighted and abs(old) in (1, 4) and self.source != "mean weight" and self.before:
            unit = self._picobarn_per_share
            if not self._is_near(unit, self.before):
                yield (
                    f"under IDWTUP {old} a shower got {unit * self.shares.before.mean:.7g} pb from "
                    f"the weights, not the {self.before.value:.7g} pb from {self.source}, to "
                    "which the unweighted events are normalized"
                )


def _added(estimates: list[Estimate]) -> Estimate:
    values, errors = zip(*estimates, strict=True)
    return Estimate(math.fsum(values), math.hypot(*errors))
