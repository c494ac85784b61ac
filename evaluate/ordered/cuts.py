"""Which currents are stored, and where trees are cut so that they meet in the middle.

Give each leg a weight. Every tree then has one central vertex, whose three branches weigh less
than half of all legs each. Only such *short* currents are stored. At the center, two branches
are joined into a *long* source, which is dotted with the third. A source serves every ordering
and helicity of that third branch, so it should be the heaviest one. But each branch that is
ever dotted costs a dot product for every amplitude, so some are better never chosen.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations
from math import factorial, inf
from typing import NamedTuple

from colorsum.evaluate.ordered.particles import BOTH, GLUON_GLUON
from colorsum.evaluate.ordered.patterns import Chains, Pattern, Rules, Split

# In instructions.
_GLUON_JOIN, _WEYL_JOIN, _WEYL_DOT = 100, 40, 17
# Two amplitudes share a dot product if one side has permuted gluons alone.
_MIRRORED_DOT = 0.65
_GLUON_WEIGHT = 8
# The ends of a lone chain have one place each, so they multiply less, and weigh less. Counting
# instructions favors the second pair where only some orderings are computed at a time.
_END_WEIGHTS, _LIGHT_END_WEIGHTS = [3, 6], [1, 2]

Patterns = dict[Pattern, list[Split]]


class Branch(NamedTuple):
    """Some ends, as bits, and a number of permuted gluons. Branches compare by weight."""

    weight: int
    members: int
    gluons: int


class Cut(NamedTuple):
    long: Patterns
    short: list[Pattern]


def join_cost(split: Split) -> int:
    return _GLUON_JOIN if split.vertex == GLUON_GLUON else _WEYL_JOIN * split.halves.bit_count()


def dot_cost(halves: int) -> int:
    return _WEYL_DOT * halves.bit_count()


def find_cuts(
    rules: Rules, words: Callable[[int], float], in_parts: bool
) -> tuple[Patterns, list[Cut]]:
    """The short currents, each after its parts, and the cuts.

    `words(length)` is how often a long pattern with that many gluons would be joined.
    """
    currents = _Currents(rules, in_parts)
    centers: dict[tuple[Branch, ...], dict[Branch, list[tuple[Branch, Branch]]]] = {}
    for third in currents.short:
        for left, right in currents.halves_of(currents.complement(third)):
            # Of two equal branches, the first in color order is the one to be dotted.
            if right != third:
                center = tuple(sorted((left, right, third), reverse=True))
                centers.setdefault(center, defaultdict(list))[third].append((left, right))
    # With several lines, trying out every branch would take longer than it could ever save.
    avoided = _costly_branches(currents, centers, words) if rules.skeleton.lines < 2 else set()

    sources: dict[Branch, Patterns] = defaultdict(lambda: defaultdict(list))
    for center, choices in centers.items():
        third = next(branch for branch in center if branch not in avoided)
        for pattern, split in currents.joins(choices[third]):
            sources[third][pattern].append(split)
    cuts = [Cut(long, list(currents.short[third])) for third, long in sources.items()]
    return {p: s for patterns in currents.short.values() for p, s in patterns.items()}, cuts


class _Currents:
    def __init__(self, rules: Rules, in_parts: bool) -> None:
        self.rules, ends = rules, rules.skeleton.ends
        weights = _LIGHT_END_WEIGHTS if in_parts else _END_WEIGHTS  # an odd total leaves no ties
        self._weights = [5] + [4] * (len(ends) - 1) if len(ends) > 2 else weights[: len(ends)]
        self._everything = self._branch(2 ** len(ends) - 1, rules.skeleton.gluons)
        self.short: dict[Branch, Patterns] = defaultdict(lambda: defaultdict(list))
        for pattern in rules.externals():
            if pattern.gluons <= rules.skeleton.gluons:
                self.short[self._branch(pattern.members, pattern.gluons)][pattern] = []
        for branch in sorted(self._parts(self._everything)):
            if 2 * branch.weight < self._everything.weight and rules.is_current(branch.members):
                for pattern, split in self.joins(list(self.halves_of(branch))):
                    self.short[branch][pattern].append(split)
        self.short = dict(self.short)

    def complement(self, branch: Branch) -> Branch:
        return _without(self._everything, branch)

    def halves_of(self, branch: Branch) -> Iterator[tuple[Branch, Branch]]:
        for left in self._parts(branch):
            if left in self.short and (right := _without(branch, left)) in self.short:
                yield left, right

    def joins(self, halves: list[tuple[Branch, Branch]]) -> Iterator[tuple[Pattern, Split]]:
        for left, right in halves:
            for x in self.short[left]:
                for y in self.short[right]:
                    yield from self.rules.joins(x, y)

    def _parts(self, branch: Branch) -> Iterator[Branch]:
        members = branch.members
        while True:
            if self.rules.is_current(members):
                yield from (self._branch(members, count) for count in range(branch.gluons + 1))
            if not members:
                return
            members = (members - 1) & branch.members

    def _branch(self, members: int, gluons: int) -> Branch:
        ends = sum(weight for end, weight in enumerate(self._weights) if members >> end & 1)
        return Branch(ends + _GLUON_WEIGHT * gluons, members, gluons)


def _without(whole: Branch, part: Branch) -> Branch:
    return Branch(whole[0] - part[0], whole[1] - part[1], whole[2] - part[2])


def _costly_branches(
    currents: _Currents,
    centers: dict[tuple[Branch, ...], dict[Branch, list[tuple[Branch, Branch]]]],
    words: Callable[[int], float],
) -> set[Branch]:
    """The branches that are better not dotted, by a local search."""
    rules = currents.rules
    options: list[list[tuple[Branch, float, set[Chains]]]] = []
    amplitudes = factorial(rules.skeleton.gluons) * len(rules.configurations)
    for center, choices in centers.items():
        options.append([])
        for third in dict.fromkeys(center):
            joins = list(currents.joins(choices[third]))
            cost = words(rules.skeleton.gluons - third.gluons) * sum(join_cost(s) for _, s in joins)
            if currents.complement(third).members == 0:
                cost /= 2
            options[-1].append((third, cost, {pattern.chains for pattern, _ in joins}))
    per_source = {}
    for branch, patterns in currents.short.items():
        halves = max((rules.kind(pattern).halves for pattern in patterns), default=BOTH)
        per_source[branch] = amplitudes * dot_cost(halves) * len({p.chains for p in patterns})
        if (
            0 in (branch.members, currents.complement(branch).members)
            and branch.gluons + branch.members > 1
        ):
            per_source[branch] = int(_MIRRORED_DOT * per_source[branch])

    def total(avoided: set[Branch]) -> float:
        joining, sources = 0.0, defaultdict[Branch, set[Chains]](set)
        for choices in options:
            for third, cost, chains in choices:
                if third not in avoided:
                    joining += cost
                    sources[third] |= chains
                    break
            else:
                return inf
        return joining + sum(per_source[third] * len(each) for third, each in sources.items())

    candidates = sorted({third for choices in options for third, _, _ in choices})
    moves = [set(move) for count in (1, 2) for move in combinations(candidates, count)]
    best: set[Branch] = set()
    while total(better := min((best ^ move for move in moves), key=total)) < total(best):
        best = better
    return best
