"""Every method on one point: its value, and the time it takes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import factorial
from statistics import median
from time import perf_counter

import numpy as np

from colorsum.evaluate.methods.choices import MAX_GLUONS
from colorsum.evaluate.process import Process
from colorsum.evaluator import Evaluator
from colorsum.phase_space import rambo
from colorsum.tables.bases import basis_named

#: The columns of Table I of the paper.
PAPER_ORDER = "trace-direct", "adjoint-direct", "multiplet", "trace-fft", "adjoint-fft"

_TIME_LIMIT_SECONDS = 60
_MEASURING_SECONDS = 0.1
_REHEARSED_SECONDS = 10
_MAX_BATCH = 4096
# Direct sums are timed at this many permuted gluons, and scaled as the square of the orderings.
_PROBE_DEGREE = 7


@dataclass(frozen=True)
class MethodResult:
    method: str
    value: float | None = None
    seconds_alone: float | None = None
    seconds_in_batch: float | None = None
    estimated_seconds: float | None = None
    skipped: str | None = None


def alternating(legs: int) -> str:
    return ("+-" * legs)[:legs]


class Comparison:
    """A row of Sec. V, Table I of the paper: a random point of so many gluons, by every method.

    Iterating gives each method's result, which is measured once.
    """

    def __init__(self, gluons: int, seed: int) -> None:
        self.gluons, self.seed, self.process = gluons, seed, str(Process.parse(gluons))
        self.momenta, self.helicities = rambo(gluons, seed=seed), alternating(gluons)
        self._results: dict[str, MethodResult] = {}

    def __iter__(self) -> Iterator[MethodResult]:
        for method in MAX_GLUONS:
            if method not in self._results:
                self._results[method] = self._run(method)
            yield self._results[method]

    def spread(self) -> float | None:
        """The largest relative difference of two values, if there are two."""
        values = [result.value for result in self if result.value is not None]
        return (max(values) - min(values)) / max(values) if len(values) > 1 else None

    def _run(self, method: str) -> MethodResult:
        if self.gluons > MAX_GLUONS[method]:
            return MethodResult(method, skipped=f"serves at most {MAX_GLUONS[method]} gluons")
        if (estimate := estimate_direct_seconds(method, self.gluons)) > _TIME_LIMIT_SECONDS:
            return MethodResult(method, estimated_seconds=estimate, skipped="would take too long")
        evaluator = Evaluator(self.gluons, method)
        # Kernels and plans depend on the size, so only the call itself prepares all it needs.
        # A slow direct sum is spared that: its estimate has run the same kernels.
        if estimate < _REHEARSED_SECONDS:
            evaluator.squared(self.momenta, self.helicities)
        return _measure(evaluator, self.momenta, self.helicities)


def estimate_direct_seconds(method: str, gluons: int) -> float:
    """The time of a large direct sum for one point; 0 for other methods and small sums."""
    if not method.endswith("-direct"):
        return 0
    basis = basis_named(method.removesuffix("-direct"))
    if basis.degree(gluons) <= _PROBE_DEGREE:
        return 0
    legs = _PROBE_DEGREE + basis.fixed_gluons
    evaluator, point = Evaluator(legs, method), rambo(legs, seed=0)
    evaluator.squared(point, alternating(legs))
    seconds = _median_seconds(lambda: evaluator.squared(point, alternating(legs)))
    return seconds * (factorial(basis.degree(gluons)) / factorial(_PROBE_DEGREE)) ** 2


def _measure(evaluator: Evaluator, momenta: np.ndarray, helicities: str) -> MethodResult:
    values = []
    alone = _median_seconds(lambda: values.append(evaluator.squared(momenta, helicities)))
    if alone > _MEASURING_SECONDS:
        return MethodResult(evaluator.method, values[0], alone)
    batch = np.tile(momenta, (min(_MAX_BATCH, 8 * int(1 + _MEASURING_SECONDS / 8 / alone)), 1, 1))
    evaluator.squared(batch[:8], helicities)  # batches have kernels of their own
    together = _median_seconds(lambda: evaluator.squared(batch, helicities))
    return MethodResult(evaluator.method, values[0], alone, together / len(batch))


def _median_seconds(call: Callable[[], object]) -> float:
    times: list[float] = []
    while sum(times) < _MEASURING_SECONDS:
        start = perf_counter()
        call()
        times.append(perf_counter() - start)
    return median(times)


def format_seconds(seconds: float) -> str:
    for unit, size in (("h", 3600), ("min", 60), ("s", 1), ("ms", 1e-3), ("us", 1e-6)):
        if seconds >= size:
            return f"{float(f'{seconds / size:.3g}'):g} {unit}"
    return f"{seconds * 1e9:.0f} ns"
