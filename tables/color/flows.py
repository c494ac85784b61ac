"""Color flows: the one numbering of their lines, and all that is done to them.

Each quark and gluon starts a color line, and each antiquark and gluon ends one. A *flow* is the
permutation that takes each start to its end, and an array of flows is [flow, start] = end. Quarks
and antiquarks have the first numbers. A gluon has one number, for both its start and its end.

Two flows overlap in Nc to the number of loops that they close. An SU(Nc) gluon is such a U(Nc)
one less 1 / Nc times its trace, in which it is *closed*: led into itself.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import comb, factorial, prod

import numpy as np

from colorsum.tables.color.permutations import (
    all_permutations,
    cycle_counts,
    lexicographic_rank,
    transposition,
)

#: Transforms run on all m! flows for up to this m.
MAX_LINES = 10
_PAIRS_AT_ONCE = 2**16

#: A product of open chains (quark, gluons, antiquark) and of traces (gluons), by their legs.
Chains = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class ColorLines:
    """The legs that start and end the color lines."""

    quarks: tuple[int, ...]
    antiquarks: tuple[int, ...]
    gluons: tuple[int, ...]

    @staticmethod
    def in_order(pairs: int, gluons: int) -> ColorLines:
        """For the legs of `pairs` quarks, then as many antiquarks, and then the gluons."""
        legs = tuple(range(2 * pairs + gluons))
        return ColorLines(legs[:pairs], legs[pairs : 2 * pairs], legs[2 * pairs :])

    def __len__(self) -> int:
        return len(self.quarks) + len(self.gluons)

    @property
    def starts(self) -> tuple[int, ...]:
        return self.quarks + self.gluons

    @property
    def ends(self) -> tuple[int, ...]:
        return self.antiquarks + self.gluons

    def charge(self, leg: int) -> int:
        """Under the U(1) that SU(Nc) lacks."""
        if leg in self.quarks:
            return 1
        return -1 if leg in self.antiquarks else 0

    def flow(self, chains: Chains) -> list[int]:
        following: dict[int, int] = {}
        for chain in chains:
            following |= dict(pairwise((*chain, chain[0])))
        return [self.ends.index(following[leg]) for leg in self.starts]

    def chains(self, flow: Sequence[int]) -> Chains:
        """The open chains in the order of their quarks, then each trace from its lowest leg."""
        ends = self.ends
        following = {leg: ends[end] for leg, end in zip(self.starts, flow, strict=True)}
        chains = []
        while following:
            chain = [next(iter(following))]
            while (leg := following.pop(chain[-1], chain[0])) != chain[0]:
                chain.append(leg)
            chains.append(tuple(chain))
        return tuple(chains)

    # By the Fierz identity, 2 Ti . Tj of two legs is the sum of their exchanges, less that of their
    # links, less the product of their charges over Nc.

    def exchanges(self, flows: np.ndarray, i: int, j: int) -> Iterator[np.ndarray]:
        """The flows with the starts of two legs exchanged, and those with their ends."""
        if i in self.starts and j in self.starts:
            yield flows[:, transposition(len(self), self.starts.index(i), self.starts.index(j))]
        if i in self.ends and j in self.ends:
            yield transposition(len(self), self.ends.index(i), self.ends.index(j))[flows]

    def links(self, flows: np.ndarray, i: int, j: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The flows with the start of one leg led to the end of the other, and where that closes
        a loop, which gives a factor Nc."""
        for one, other in ((i, j), (j, i)):
            if one in self.starts and other in self.ends:
                start, end = self.starts.index(one), self.ends.index(other)
                yield connected(flows, start, end), flows[:, start] == end


def connected(flows: np.ndarray, start: int, end: int) -> np.ndarray:
    """Each flow with `start` led to `end`, and their former partners to one another."""
    changed = np.where(flows == end, flows[:, start, None], flows)
    changed[:, start] = end
    return changed


def has_closed(flows: np.ndarray, gluons: range) -> np.ndarray:
    """Whether each flow leads one of these gluons into itself."""
    found = np.zeros(len(flows), bool)
    for gluon in gluons:
        found |= flows[:, gluon] == gluon
    return found


def complete_flows(pairs: int, gluons: int) -> np.ndarray:
    """Every product of chains and traces, in lexicographic order."""
    flows = all_permutations(pairs + gluons)
    return np.compress(~has_closed(flows, range(pairs, pairs + gluons)), flows.T, axis=1).T


def complete_size(pairs: int, gluons: int) -> int:
    """By inclusion and exclusion of the closed gluons."""
    return sum(
        (-1) ** closed * comb(gluons, closed) * factorial(pairs + gluons - closed)
        for closed in range(gluons + 1)
    )


def place_finder(flows: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """A function that gives the places of flows among these, or else the number of these."""
    places = np.full(factorial(flows.shape[1]), len(flows), np.uint32)
    places[lexicographic_rank(flows)] = np.arange(len(flows))
    return lambda wanted: places[lexicographic_rank(wanted)]


def loop_counts(flows: np.ndarray, others: np.ndarray) -> np.ndarray:
    """[flow, other]. A loop runs backward along a line of one, and forward along the other."""
    steps = np.ascontiguousarray(others.T)[np.argsort(flows, axis=1).T]
    shape = len(flows), len(others)
    return cycle_counts(steps.reshape(len(steps), prod(shape)).T).reshape(shape)


def overlaps(
    flows: np.ndarray,
    others: np.ndarray,
    pairs: int,
    advance: Callable[[int], object] = lambda counts: None,
) -> tuple[range, np.ndarray]:
    """The powers of Nc in the overlaps of SU(Nc) tensors, and [power, flow, other] of them.

    It counts the loops of each two flows 2^gluons times, and tells `advance` as it goes.
    """
    gluons = range(pairs, flows.shape[1])
    powers = range(min(1, flows.shape[1]) - len(gluons), flows.shape[1] + 1)
    coefficients = np.zeros((len(powers), len(flows), len(others)), np.int16)
    others, step = np.asfortranarray(others), 1 + _PAIRS_AT_ONCE // len(others)
    for first in range(0, len(flows), step):
        some, some_coefficients = flows[first : first + step], coefficients[:, first : first + step]
        # Projecting twice is projecting once, so one side alone is made traceless.
        for sign, shifts, closed in _traceless(some, gluons):
            places = loop_counts(closed, others) + (shifts - powers.start).astype(np.uint8)[:, None]
            for place in range(places.min(), places.max() + 1):
                (np.add if sign > 0 else np.subtract)(
                    some_coefficients[place], places == place, out=some_coefficients[place]
                )
            advance(places.size)
    return powers, coefficients


def _traceless(flows: np.ndarray, gluons: range) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """Each term of the flows less the traces of `gluons`: its sign, powers of Nc and flows."""
    if not gluons:
        yield 1, np.zeros(len(flows), int), flows
        return
    gluon = gluons[-1]
    for sign, powers, term in _traceless(flows, gluons[:-1]):
        yield sign, powers, term
        was_closed = term[:, gluon] == gluon
        yield -sign, np.where(was_closed, powers, powers - 1), connected(term, gluon, gluon)
