"""The color structures of currents, before the permuted gluons are given names.

Legs that are not permuted are the *ends* of color chains. A *pattern* is a current's chains:
each runs from a head through some gluons to a tail, and is OPEN where the current's own color
goes on. A quark current has a chain with an open tail, an antiquark one with an open head, a
gluon both, and a colorless gluon neither. The adjoint basis is one chain between two gluons,
and a trace is a chain whose head and tail are the same gluon.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

from colorsum.evaluate.ordered.particles import (
    ANTIQUARK,
    ANTIQUARK_QUARK,
    BOTH,
    COLORLESS,
    FIRST,
    GLUON,
    GLUON_ANTIQUARK,
    GLUON_GLUON,
    QUARK,
    QUARK_GLUON,
    SECOND,
)

OPEN = 99  # above every end, so that sorted chains are in the order of the basis

#: Head, number of gluons, tail.
Chain = tuple[int, int, int]
Chains = tuple[Chain, ...]


class End(NamedTuple):
    is_head: bool
    is_tail: bool
    #: Quarks of equal flavor have equal numbers, from 1 on. A gluon has 0.
    flavor: int = 0
    massive: bool = False


class Skeleton(NamedTuple):
    """A process without its names. Its legs are numbered with the ends first."""

    ends: tuple[End, ...]
    gluons: int

    @property
    def legs(self) -> int:
        return len(self.ends) + self.gluons

    @property
    def lines(self) -> int:
        return sum(end.is_head and end.flavor > 0 for end in self.ends)


class Pattern(NamedTuple):
    chains: Chains
    #: The ends in it, and those of them whose helicity is known to be +, as bits.
    members: int
    positives: int = 0
    #: The colorless gluons in it, if powers of 1/Nc are kept apart.
    colorless: int = 0

    @property
    def gluons(self) -> int:
        return sum(chain[1] for chain in self.chains)

    @property
    def mirror_sign(self) -> int:
        """What reversing its word multiplies a current of permuted gluons alone by; else 0."""
        return -((-1) ** self.gluons) if not self.members and self.gluons > 1 else 0


class Split(NamedTuple):
    left: Pattern
    right: Pattern
    vertex: int
    halves: int
    #: For each gluon of the joined pattern, its place among those of `left` and then `right`.
    places: tuple[int, ...]


class Kind(NamedTuple):
    particle: int
    halves: int = BOTH
    #: An end that has the particle's mass.
    like: int = 0


@dataclass(frozen=True)
class Rules:
    """Which patterns join, where the legs in `shared` take the helicities in `configurations`."""

    skeleton: Skeleton
    shared: int = 0
    configurations: tuple[int, ...] = (0,)
    powers_apart: bool = False

    def externals(self) -> Iterator[Pattern]:
        yield Pattern(((OPEN, 1, OPEN),), 0)
        for leg, end in enumerate(self.skeleton.ends):
            chains = ((leg, 0, OPEN),) * end.is_head + ((OPEN, 0, leg),) * end.is_tail
            for positives in sorted(self.helicities(1 << leg)):
                yield Pattern(chains, 1 << leg, positives)

    def helicities(self, members: int) -> frozenset[int]:
        return _projected(self.configurations, members)

    def kind(self, pattern: Pattern) -> Kind:
        kind = _kind(self.skeleton.ends, self.shared, pattern.members, pattern.positives)
        assert kind is not None
        return Kind(COLORLESS) if edges(pattern.chains) == (False, False) else kind

    def is_current(self, members: int) -> bool:
        """Whether these ends leave at most one quark unpaired."""
        return _kind(self.skeleton.ends, 0, members, 0) is not None

    def joins(self, left: Pattern, right: Pattern) -> Iterator[tuple[Pattern, Split]]:
        members, positives = left.members | right.members, left.positives | right.positives
        if positives not in self.helicities(members):
            return
        if _kind(self.skeleton.ends, self.shared, members, positives) is None:
            return
        x, y = self.kind(left), self.kind(right)
        colorless = left.colorless + right.colorless
        colorless += self.powers_apart and COLORLESS in (x.particle, y.particle)
        for vertex, how in _VERTICES.get((x.particle, y.particle), ()):
            if vertex == GLUON_GLUON:  # the gluons at the ends of a chain have one open side
                sides = edges(left.chains)[1], edges(right.chains)[0]
                if sides[0] != sides[1] or (all(sides) and _would_close(left, right)):
                    continue
                how = _CONNECTED if all(sides) else _APART
            chains, places = _joined(left.chains, right.chains, how)
            split = Split(left, right, vertex, x.halves & y.halves, places)
            yield Pattern(chains, members, positives, colorless), split


_APART, _CONNECTED, _BACKWARD, _BOTH_WAYS = range(4)

_VERTICES = {
    (GLUON, GLUON): [(GLUON_GLUON, _CONNECTED)],
    (QUARK, GLUON): [(QUARK_GLUON, _CONNECTED)],
    (GLUON, ANTIQUARK): [(GLUON_ANTIQUARK, _CONNECTED)],
    (QUARK, COLORLESS): [(QUARK_GLUON, _APART)],
    (COLORLESS, ANTIQUARK): [(GLUON_ANTIQUARK, _APART)],
    (ANTIQUARK, QUARK): [(ANTIQUARK_QUARK, _APART), (ANTIQUARK_QUARK, _BACKWARD)],
}


def closure(long: Pattern, short: Pattern) -> tuple[Chains, tuple[int, ...]] | None:
    """The tensor that two complementary patterns make, and its places as in `Split`."""
    (long_head, long_tail), (short_head, short_tail) = edges(long.chains), edges(short.chains)
    if (long_head, long_tail) != (short_tail, short_head):
        return None
    return _joined(long.chains, short.chains, _CONNECTED * long_tail + _BACKWARD * long_head)


@lru_cache(maxsize=2**16)
def edges(chains: Chains) -> tuple[bool, bool]:
    """Whether a head is open, and whether a tail is."""
    return any(chain[0] == OPEN for chain in chains), any(chain[2] == OPEN for chain in chains)


def _would_close(left: Pattern, right: Pattern) -> bool:
    return not (edges(left.chains)[0] or edges(right.chains)[1])


@lru_cache(maxsize=2**16)
def _joined(left: Chains, right: Chains, how: int) -> tuple[Chains, tuple[int, ...]]:
    """_CONNECTED leads the left's open tail into the right's open head, _BACKWARD the reverse."""
    sides, count = [], 0
    for chains in (left, right):
        sides.append([(h, tuple(range(count, count := count + n)), t) for h, n, t in chains])
    if how == _BOTH_WAYS:
        sides = [_connect(*sides), []]
        tail = next(chain for chain in sides[0] if chain[2] == OPEN)
        sides[0].remove(tail)
        joined = _connect([tail], sides[0])
    else:
        joined = sides[0] + sides[1] if how == _APART else _connect(*sides[:: 3 - 2 * how])
    joined.sort()
    places = tuple(place for _, own, _ in joined for place in own)
    return tuple((head, len(own), tail) for head, own, tail in joined), places


_Placed = list[tuple[int, tuple[int, ...], int]]


def _connect(first: _Placed, second: _Placed) -> _Placed:
    a = next(chain for chain in first if chain[2] == OPEN)
    b = next(chain for chain in second if chain[0] == OPEN)
    others = [chain for chain in first + second if chain is not a and chain is not b]
    return [*others, (a[0], a[1] + b[1], b[2])]


@lru_cache(maxsize=2**12)
def _projected(configurations: tuple[int, ...], members: int) -> frozenset[int]:
    return frozenset(configuration & members for configuration in configurations)


@cache
def _kind(ends: tuple[End, ...], shared: int, members: int, positives: int) -> Kind | None:
    """A massless quark of known helicity is a flavor of its own, with one Weyl spinor."""
    net, example = Counter[tuple[int, int]](), {}
    for leg, end in enumerate(ends):
        if members >> leg & 1 and end.flavor:
            half = FIRST if (positives >> leg & 1) == end.is_head else SECOND
            key = end.flavor, half if shared >> leg & 1 and not end.massive else BOTH
            net[key], example[key] = net[key] + (1 if end.is_head else -1), leg
    unpaired = [(key, count) for key, count in net.items() if count]
    if not unpaired:
        return Kind(GLUON)
    (key, count), *others = unpaired
    if others or abs(count) > 1:
        return None
    return Kind(QUARK if count > 0 else ANTIQUARK, key[1], example[key])
