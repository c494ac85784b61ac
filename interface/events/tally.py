"""Running sums over reweighted events: the cross-section ratio and the spread of the factor."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from colorsum.events.batch import Floats


@dataclass(frozen=True)
class Spread:
    """Count, mean and range of some numbers. Adding two merges them (Chan, Golub and LeVeque)."""

    count: int = 0
    mean: float = 0.0
    squared_deviations: float = 0.0
    least: float = math.inf
    most: float = -math.inf

    @classmethod
    def of(cls, numbers: Floats) -> Spread:
        if not len(numbers):
            return cls()
        mean = float(numbers.mean())
        deviations = float(np.square(numbers - mean).sum())
        return cls(len(numbers), mean, deviations, float(numbers.min()), float(numbers.max()))

    def __add__(self, other: Spread) -> Spread:
        if not (self.count and other.count):
            return self if self.count else other
        count, step = self.count + other.count, other.mean - self.mean
        between = step * step * self.count * other.count / count
        return Spread(
            count,
            self.mean + step * other.count / count,
            self.squared_deviations + other.squared_deviations + between,
            min(self.least, other.least),
            max(self.most, other.most),
        )

    @property
    def deviation(self) -> float:
        return math.sqrt(self.squared_deviations / self.count)

    @property
    def error_of_mean(self) -> float:
        return self.deviation / math.sqrt(max(self.count - 1, 1))

    @property
    def largest_magnitude(self) -> float:
        return max(-self.least, self.most, 0.0)


@dataclass(frozen=True)
class Tally:
    """Of events with weights w and factors f. An event that passed through has f = 1."""

    before: Spread = Spread()  # w
    after: Spread = Spread()  # w f
    factors: Spread = Spread()
    squares: tuple[float, ...] = (0.0, 0.0, 0.0)  # the sums of w², w² f and w² f²

    @classmethod
    def of(cls, weights: Floats, factors: Floats) -> Tally:
        squares = tuple(float((weights**2 * factors**power).sum()) for power in range(3))
        return cls(Spread.of(weights), Spread.of(weights * factors), Spread.of(factors), squares)

    def __add__(self, other: Tally) -> Tally:
        return Tally(
            self.before + other.before,
            self.after + other.after,
            self.factors + other.factors,
            tuple(mine + theirs for mine, theirs in zip(self.squares, other.squares, strict=True)),
        )

    def ratio(self) -> tuple[float, float]:
        """R = Σ w f / Σ w, and its statistical error sqrt(Σ w² (f - R)²) / |Σ w|."""
        if not self.before.count:
            return 1.0, 0.0
        total = self.before.mean * self.before.count
        if abs(total) <= 1e-12 * math.sqrt(self.squares[0]):  # the weights cancel
            return self.factors.mean, self.factors.deviation
        ratio = self.after.mean / self.before.mean
        variance = self.squares[2] - 2 * ratio * self.squares[1] + ratio**2 * self.squares[0]
        return ratio, math.sqrt(max(variance, 0.0)) / abs(total)

    def scale(self, cross_section: float, error: float) -> tuple[float, float]:
        """A cross section and its error after reweighting."""
        ratio, ratio_error = self.ratio()
        return cross_section * ratio, math.hypot(error * ratio, cross_section * ratio_error)

    @property
    def effective_size(self) -> float:
        """(Σ w f)² / Σ (w f)²: as many events of equal weight would be as precise."""
        total = self.after.mean * self.after.count
        return total * total / self.squares[2] if self.squares[2] else 0.0


@dataclass(frozen=True)
class Trials:
    """How many trials some events took, by their own tags. Adding two merges them."""

    stated: float = 0.0  # NaN if one states a number that cannot be
    silent_events: int = 0
    is_standard: bool = False  # whether any says `ntries`, which is left out where it is 1

    def __add__(self, other: Trials) -> Trials:
        return Trials(
            self.stated + other.stated,
            self.silent_events + other.silent_events,
            self.is_standard or other.is_standard,
        )

    @property
    def total(self) -> float:
        """NaN if the events do not tell."""
        is_known = self.is_standard or not self.silent_events
        return self.stated + self.silent_events if is_known else math.nan


@dataclass(frozen=True)
class Totals:
    """All that reweighting counts in a run of events. Adding two merges them.

    Attributes:
        weights: By process of <init>.
        shares: The same for what each event counts in a shower, which need not be its weight.
        sizes: Of the weights that are not zero, without their signs.
        factors: Of the events that were reweighted.
        summed: How many of those were summed over helicities.
        fillers: Events without particles.
    """

    weights: Mapping[int, Tally] = field(default_factory=dict)
    shares: Mapping[int, Tally] = field(default_factory=dict)
    sizes: Spread = Spread()
    factors: Spread = Spread()
    summed: int = 0
    fillers: int = 0
    trials: Trials = Trials()

    def __add__(self, other: Totals) -> Totals:
        return Totals(
            _merged(self.weights, other.weights),
            _merged(self.shares, other.shares),
            self.sizes + other.sizes,
            self.factors + other.factors,
            self.summed + other.summed,
            self.fillers + other.fillers,
            self.trials + other.trials,
        )

    @property
    def all_weights(self) -> Tally:
        return sum(self.weights.values(), Tally())

    @property
    def all_shares(self) -> Tally:
        return sum(self.shares.values(), Tally())

    @property
    def events(self) -> int:
        return sum(tally.before.count for tally in self.weights.values())


def _merged(first: Mapping[int, Tally], second: Mapping[int, Tally]) -> dict[int, Tally]:
    return {**first, **{key: first.get(key, Tally()) + tally for key, tally in second.items()}}
