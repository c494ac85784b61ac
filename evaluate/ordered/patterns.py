"""The color structures of currents, before the permuted gluons, or letters, are given names.

Legs that are not permuted are the *ends* of color chains. A *pattern* is a current's chains:
each runs from a head through some gluons to a tail, and is OPEN where the current's own color
goes on. A quark current has a chain with an open tail, an antiquark one with an open head, a
gluon both, and a U(1) gluon neither. The adjoint basis is one chain between two gluons,
and a trace is a chain whose head and tail are the same gluon.

Colorless legs are ends too, but have no chain. A photon or a Higgs is one end, and a lepton pair
two that stay together. So is a W or a Z, since its helicity takes two bits.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import count, islice, product
from typing import NamedTuple

from colorsum.evaluate.ordered.particles import (
    ANTIQUARK,
    ANTIQUARK_QUARK,
    BOSON,
    BOSON_ANTIQUARK,
    BOTH,
    COLORED_GLUON,
    GLUON_ANTIQUARK,
    GLUON_GLUON,
    GLUON_HIGGS,
    ONLY_LEFT,
    ONLY_RIGHT,
    QUARK,
    QUARK_BOSON,
    QUARK_GLUON,
    U1_GLUON,
)
from colorsum.evaluate.process.boson import BosonKind

OPEN = 99  # above every end, so that sorted chains are in the order of the basis

#: Head, number of gluons, tail.
Chain = tuple[int, int, int]
Chains = tuple[Chain, ...]


class End(NamedTuple):
    #: A colorless end is neither.
    is_head: bool
    is_tail: bool
    #: Quarks of equal flavor have equal numbers, from 1 on, and all else has 0.
    flavor: int = 0
    massive: bool = False

    @property
    def is_colored(self) -> bool:
        return self.is_head or self.is_tail


class Skeleton(NamedTuple):
    """A process without its names. Its legs are numbered with the ends first."""

    ends: tuple[End, ...]
    gluons: int
    boson_kind: BosonKind | None = None
    #: As `Boson.flavors`, by their numbers here.
    changed_flavors: tuple[int, ...] = ()

    @property
    def legs(self) -> int:
        return len(self.ends) + self.gluons

    @property
    def quark_line_count(self) -> int:
        return sum(end.is_head and end.flavor > 0 for end in self.ends)

    @property
    def boson(self) -> int:
        """The colorless ends, as bits."""
        return sum(1 << leg for leg, end in enumerate(self.ends) if not end.is_colored)

    @property
    def bosons(self) -> list[int]:
        """Those of each external current. Only two photons make two."""
        if self.boson_kind is BosonKind.PHOTON:
            return [1 << leg for leg, end in enumerate(self.ends) if not end.is_colored]
        return [self.boson] if self.boson else []

    @property
    def higgs_on_gluons(self) -> int:
        """Its bit, or else 0."""
        return self.boson if self.boson_kind is BosonKind.HIGGS_ON_GLUONS else 0


class Pattern(NamedTuple):
    chains: Chains
    #: The ends in it, and those of them whose helicity is known to be +, as bits.
    members: int
    positives: int = 0
    #: The U(1) gluons in it, if powers of 1/Nc are kept apart.
    u1_gluons: int = 0
    #: For the boson alone: the flavor and the Weyl halves that it couples to. To a Higgs, the
    #: U(Nc) gluon is flavor 0 and the U(1) gluon flavor 1.
    couples_to: tuple[int, int] | None = None
    #: 1 if it holds the boson and belongs to the term B2 of `parity_partners.py`.
    term: int = 0

    @property
    def gluons(self) -> int:
        return sum(chain[1] for chain in self.chains)

    @property
    def is_plain(self) -> bool:
        """Whether its color is that of letters alone."""
        return self.chains == ((OPEN, self.gluons, OPEN),)

    @property
    def mirror_sign(self) -> int:
        """What reversing its word multiplies a plain current of several letters by; else 0."""
        if not self.is_plain or self.gluons < 2:
            return 0
        return 1 if self.gluons % 2 else -1


class Split(NamedTuple):
    left: Pattern
    right: Pattern
    vertex: int
    halves: int
    #: For each letter of the joined pattern, its position among those of `left` and then `right`.
    origins: tuple[int, ...]


class CurrentKind(NamedTuple):
    particle: int
    halves: int = BOTH
    #: An end that has the particle's flavor and mass.
    flavor_end: int = 0


@dataclass(frozen=True)
class Rules:
    """Which patterns join, where the legs in `shared` take the helicities in `configurations`."""

    skeleton: Skeleton
    shared: int = 0
    configurations: tuple[int, ...] = (0,)
    powers_apart: bool = False

    def parity_partner(self, configuration: int) -> int:
        """Helicity 0, which has neither of its two bits, stays as it is."""
        partner, boson = configuration ^ (2**self.skeleton.legs - 1), self.skeleton.boson
        return partner if configuration & boson else partner & ~boson

    @cached_property
    def mixes_parity(self) -> bool:
        """Whether `parity_partners.py` applies. Each partner must be among the configurations."""
        skeleton, wanted = self.skeleton, set(self.configurations)
        is_chiral = skeleton.boson_kind in (BosonKind.UNDECAYED, BosonKind.LEPTON_PAIR)
        is_massless = not any(end.massive for end in skeleton.ends)
        has_partners = wanted.issuperset(map(self.parity_partner, wanted))
        return is_chiral and is_massless and skeleton.quark_line_count == 2 and has_partners

    @cached_property
    def computed_configurations(self) -> tuple[int, ...]:
        """With partners, those in which the boson has helicity -; or 0, and the first quark -."""
        if not self.mixes_parity:
            return self.configurations
        boson = self.skeleton.boson
        first_bit = boson & -boson
        return tuple(c for c in self.configurations if not c & (first_bit if c & boson else 1))

    def term_of(self, flavor: int, is_left_handed: bool) -> int:
        """Two lines differ in their couplings by their flavors, or else by their helicities."""
        if not self.mixes_parity:
            return 0
        first, second = self.skeleton.ends[:2]
        return int(is_left_handed) if first.flavor == second.flavor else flavor - 1

    def externals(self) -> Iterator[Pattern]:
        yield Pattern(((OPEN, 1, OPEN),), 0)
        for leg, end in enumerate(self.skeleton.ends):
            heads = ((leg, 0, OPEN),) if end.is_head else ()
            tails = ((OPEN, 0, leg),) if end.is_tail else ()
            for positives in sorted(self.helicities(1 << leg)) if end.is_colored else ():
                yield Pattern(heads + tails, 1 << leg, positives)
        for boson in self.skeleton.bosons:
            for positives, coupled in product(sorted(self.helicities(boson)), self._couplings()):
                term = self.term_of(coupled[0], coupled[1] == ONLY_LEFT)
                yield Pattern((), boson, positives, couples_to=coupled, term=term)

    def _couplings(self) -> list[tuple[int, int]]:
        """All that a boson's `couples_to` can be."""
        skeleton = self.skeleton
        if skeleton.higgs_on_gluons:
            return [(0, BOTH), (1, BOTH)]
        if skeleton.boson_kind is BosonKind.HIGGS_ON_QUARKS:
            return sorted({(end.flavor, BOTH) for end in skeleton.ends if end.massive})
        flavors = skeleton.changed_flavors or {end.flavor for end in skeleton.ends} - {0}
        return list(product(sorted(flavors), (ONLY_RIGHT, ONLY_LEFT)))

    def helicities(self, members: int) -> frozenset[int]:
        return _projected(self.computed_configurations, members)

    def kind(self, pattern: Pattern) -> CurrentKind:
        if pattern.couples_to:
            return CurrentKind(BOSON, pattern.couples_to[1])
        kind = _kind(self.skeleton, self.shared, pattern.members, pattern.positives)
        assert kind is not None
        return CurrentKind(U1_GLUON) if not any(_open_ends(pattern.chains)) else kind

    def is_current(self, members: int) -> bool:
        """Whether these ends are a boson, or else leave at most one quark unpaired."""
        return members in self._bosons or _kind(self.skeleton, 0, members, 0) is not None

    @cached_property
    def _bosons(self) -> list[int]:
        return self.skeleton.bosons

    def joins(self, left: Pattern, right: Pattern) -> Iterator[tuple[Pattern, Split]]:
        members, positives = left.members | right.members, left.positives | right.positives
        if positives not in self.helicities(members):
            return
        if _kind(self.skeleton, self.shared, members, positives) is None:
            return
        x, y = self.kind(left), self.kind(right)
        if not (self._couples(left, y) and self._couples(right, x)):
            return
        u1_gluons = left.u1_gluons + right.u1_gluons
        if self.powers_apart and U1_GLUON in (x.particle, y.particle) and not right.couples_to:
            u1_gluons += 1
        for vertex, links in _vertices(left, x.particle, right, y.particle):
            chains, origins = _joined(left.chains, right.chains, links)
            split = Split(left, right, vertex, x.halves & y.halves, origins)
            yield Pattern(chains, members, positives, u1_gluons, term=left.term | right.term), split

    def _couples(self, pattern: Pattern, other: CurrentKind) -> bool:
        """False if the pattern is the boson, with its coupling to another flavor or half."""
        if not pattern.couples_to:
            return True
        flavor, half = pattern.couples_to
        is_gluon = other.particle in (COLORED_GLUON, U1_GLUON)
        if self.skeleton.boson_kind is BosonKind.HIGGS_ON_GLUONS:
            return is_gluon and flavor == (other.particle == U1_GLUON)
        is_own_flavor = flavor == self.skeleton.ends[other.flavor_end].flavor
        return is_own_flavor and not is_gluon and bool(half & other.halves)


class _OpenEnds(NamedTuple):
    head: bool
    tail: bool


class _Links(NamedTuple):
    """Whether the left's open tail leads into the right's open head, and the other way round."""

    forward: bool
    backward: bool


_APART, _FORWARD, _BACKWARD = _Links(False, False), _Links(True, False), _Links(False, True)

_VERTICES = {
    (QUARK, COLORED_GLUON): [(QUARK_GLUON, _FORWARD)],
    (COLORED_GLUON, ANTIQUARK): [(GLUON_ANTIQUARK, _FORWARD)],
    (QUARK, U1_GLUON): [(QUARK_GLUON, _APART)],
    (U1_GLUON, ANTIQUARK): [(GLUON_ANTIQUARK, _APART)],
    (QUARK, BOSON): [(QUARK_BOSON, _APART)],
    (BOSON, ANTIQUARK): [(BOSON_ANTIQUARK, _APART)],
    (COLORED_GLUON, BOSON): [(GLUON_HIGGS, _APART)],
    (U1_GLUON, BOSON): [(GLUON_HIGGS, _APART)],
    # A line's two ends make a U(Nc) gluon, or close their chain and make a U(1) one.
    (ANTIQUARK, QUARK): [(ANTIQUARK_QUARK, _APART), (ANTIQUARK_QUARK, _BACKWARD)],
}

# By whether an end is a quark, and whether its helicity is +. A line's ends have opposite ones.
_HALVES = {
    (True, True): ONLY_RIGHT,
    (False, False): ONLY_RIGHT,
    (True, False): ONLY_LEFT,
    (False, True): ONLY_LEFT,
}


def _vertices(left: Pattern, x: int, right: Pattern, y: int) -> list[tuple[int, _Links]]:
    """The ways to join two currents of the particles x and y."""
    if (x, y) != (COLORED_GLUON, COLORED_GLUON):
        return _VERTICES.get((x, y), [])
    # A gluon current that holds an end of the adjoint chain is open on one side only.
    first, second = _open_ends(left.chains), _open_ends(right.chains)
    if not (first.tail or second.head):
        return [(GLUON_GLUON, _APART)]
    stays_open = first.head or second.tail
    return [(GLUON_GLUON, _FORWARD)] if first.tail and second.head and stays_open else []


def closure(long: Pattern, short: Pattern) -> tuple[Chains, tuple[int, ...]] | None:
    """The tensor that two complementary patterns make, and its origins as in `Split`."""
    first, second = _open_ends(long.chains), _open_ends(short.chains)
    if first.tail != second.head or first.head != second.tail:
        return None
    return _joined(long.chains, short.chains, _Links(forward=first.tail, backward=first.head))


@lru_cache(maxsize=2**16)
def _open_ends(chains: Chains) -> _OpenEnds:
    heads, _, tails = zip(*chains, strict=True)
    return _OpenEnds(OPEN in heads, OPEN in tails)


# Head, the origins of the letters, tail.
_NumberedChain = tuple[int, tuple[int, ...], int]


@lru_cache(maxsize=2**16)
def _joined(left: Chains, right: Chains, links: _Links) -> tuple[Chains, tuple[int, ...]]:
    origins = count()
    first = [(head, tuple(islice(origins, gluons)), tail) for head, gluons, tail in left]
    second = [(head, tuple(islice(origins, gluons)), tail) for head, gluons, tail in right]
    if links.forward and links.backward:
        once = _linked(first, second)
        joined = _linked(once, once)
    elif links.forward:
        joined = _linked(first, second)
    elif links.backward:
        joined = _linked(second, first)
    else:
        joined = first + second
    joined.sort()
    chains = tuple((head, len(letters), tail) for head, letters, tail in joined)
    return chains, tuple(origin for _, letters, _ in joined for origin in letters)


def _linked(first: list[_NumberedChain], second: list[_NumberedChain]) -> list[_NumberedChain]:
    """All their chains, with the open tail of the first led into the open head of the second."""
    head, letters, _ = before = next(chain for chain in first if chain[2] == OPEN)
    _, more_letters, tail = after = next(chain for chain in second if chain[0] == OPEN)
    chains = first if second is first else first + second
    others = [chain for chain in chains if chain is not before and chain is not after]
    return [*others, (head, letters + more_letters, tail)]


@lru_cache(maxsize=2**12)
def _projected(configurations: tuple[int, ...], members: int) -> frozenset[int]:
    return frozenset(configuration & members for configuration in configurations)


@lru_cache(maxsize=2**16)
def _kind(skeleton: Skeleton, shared: int, members: int, positives: int) -> CurrentKind | None:
    """A massless quark of known helicity is a flavor of its own, with one Weyl spinor."""
    if any(0 != members & boson != boson for boson in skeleton.bosons):
        return None
    flavors, net = [end.flavor for end in skeleton.ends], Counter[tuple[int, int]]()
    for leg, end in enumerate(skeleton.ends):
        if members >> leg & 1 and end.flavor:
            halves = BOTH
            if shared >> leg & 1 and not end.massive:
                halves = _HALVES[end.is_head, bool(positives >> leg & 1)]
            net[end.flavor, halves] += 1 if end.is_head else -1
    if members & skeleton.boson and skeleton.changed_flavors:
        made, taken = skeleton.changed_flavors
        halves = ONLY_LEFT if shared >> flavors.index(made) & 1 else BOTH
        net[made, halves] += 1
        net[taken, halves] -= 1
    unpaired = [(key, quarks) for key, quarks in net.items() if quarks]
    if not unpaired:
        return CurrentKind(COLORED_GLUON)
    ((flavor, halves), quarks), *others = unpaired
    if others or abs(quarks) > 1:
        return None
    return CurrentKind(QUARK if quarks > 0 else ANTIQUARK, halves, flavors.index(flavor))
