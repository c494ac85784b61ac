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
from colorsum.evaluate.ordered.patterns import Chains, Pattern, Rules, Skeleton, Split, closure

# In machine instructions.
_GLUON_JOIN, _WEYL_JOIN, _WEYL_DOT = 100, 40, 17
# Two amplitudes share a dot product if one side has permuted gluons alone.
_MIRRORED_DOT = 0.65
# All weights add up to an odd number, so that no branch weighs just half.
_GLUON_WEIGHT, _SEVERAL_ENDS_WEIGHT = 8, 4
# The ends of a lone chain have one place each, so they multiply less, and weigh less. Counting
# instructions favors the second pair where only some orderings are computed at a time.
_END_WEIGHTS, _LIGHT_END_WEIGHTS = [3, 6], [1, 2]
_BOSON_WEIGHT = 2

Patterns = dict[Pattern, list[Split]]


class Branch(NamedTuple):
    """Some ends, as bits, and a number of permuted gluons. Branches compare by weight."""

    weight: int
    members: int
    gluons: int


class Meeting(NamedTuple):
    """A long pattern with its splits, and the short patterns that complete it."""

    long: Pattern
    splits: list[Split]
    shorts: list[Pattern]

    @property
    def short_gluons(self) -> int:
        return self.shorts[0].gluons

    @property
    def has_plain_partners(self) -> bool:
        """Whether the short words have the color of letters alone."""
        return self.shorts[0].is_plain


#: For the three branches of each central vertex, heaviest first: with each branch that may be
#: dotted, the other two in color order.
_Centers = dict[tuple[Branch, ...], dict[Branch, list[tuple[Branch, Branch]]]]


def join_cost(split: Split) -> int:
    return _GLUON_JOIN if split.vertex == GLUON_GLUON else _WEYL_JOIN * split.halves.bit_count()


def dot_cost(halves: int) -> int:
    return _WEYL_DOT * halves.bit_count()


def find_meetings(
    rules: Rules, words: Callable[[int], float], in_parts: bool
) -> tuple[Patterns, list[Meeting]]:
    """The short patterns that are needed, each after its parts, and the meetings.

    `words(length)` is how often a long pattern with that many gluons would be joined.
    """
    branches = _Branches(rules, in_parts)
    centers = _centers(branches)
    # With more lines, trying out every branch would take longer than it could ever save.
    is_searched = rules.skeleton.quark_line_count <= (2 if len(rules.configurations) > 1 else 1)
    avoided = _costly_branches(branches, centers, words) if is_searched else set()
    long: dict[Branch, Patterns] = defaultdict(lambda: defaultdict(list))
    for center, choices in centers.items():
        dotted = next(branch for branch in center if branch in choices and branch not in avoided)
        for pattern, split in branches.joins(choices[dotted]):
            long[dotted][pattern].append(split)
    meetings = [
        Meeting(pattern, splits, shorts)
        for dotted, patterns in long.items()
        for pattern, splits in patterns.items()
        if (shorts := _completing(rules, pattern, branches.short[dotted]))
    ]
    return _needed(branches, meetings), meetings


def _centers(branches: _Branches) -> _Centers:
    centers: _Centers = {}
    for third in branches.short:
        if not third.gluons and third.members in branches.rules.skeleton.bosons:
            continue  # its current depends on the line that it joins, so it is never dotted
        for left, right in branches.pairs_in(branches.complement(third)):
            # Of two equal branches, the first in color order is the one to be dotted.
            if right != third:
                center = tuple(sorted((left, right, third), reverse=True))
                centers.setdefault(center, defaultdict(list))[third].append((left, right))
    return centers


def _completing(rules: Rules, long: Pattern, shorts: Patterns) -> list[Pattern]:
    wanted = rules.helicities(2 ** len(rules.skeleton.ends) - 1)
    return [s for s in shorts if long.positives | s.positives in wanted and closure(long, s)]


def _needed(branches: _Branches, meetings: list[Meeting]) -> Patterns:
    short = {p: splits for patterns in branches.short.values() for p, splits in patterns.items()}
    needed = {pattern for meeting in meetings for pattern in meeting.shorts}
    for meeting in meetings:
        needed.update(part for split in meeting.splits for part in (split.left, split.right))
    for pattern, splits in reversed(short.items()):
        if pattern in needed:
            needed.update(part for split in splits for part in (split.left, split.right))
    return {pattern: splits for pattern, splits in short.items() if pattern in needed}


class _Branches:
    """The short branches of a process, each with its patterns."""

    def __init__(self, rules: Rules, in_parts: bool) -> None:
        self.rules, ends = rules, rules.skeleton.ends
        self._weights = _end_weights(rules.skeleton, in_parts)
        self._everything = self._branch(2 ** len(ends) - 1, rules.skeleton.gluons)
        self.short: dict[Branch, Patterns] = defaultdict(lambda: defaultdict(list))
        for pattern in rules.externals():
            if pattern.gluons <= rules.skeleton.gluons:
                self.short[self._branch(pattern.members, pattern.gluons)][pattern] = []
        for branch in sorted(self._parts(self._everything)):
            if 2 * branch.weight < self._everything.weight and rules.is_current(branch.members):
                for pattern, split in self.joins(list(self.pairs_in(branch))):
                    self.short[branch][pattern].append(split)
        self.short = dict(self.short)

    def complement(self, branch: Branch) -> Branch:
        return _without(self._everything, branch)

    def is_plain(self, branch: Branch) -> bool:
        return not branch.members & ~self.rules.skeleton.boson

    def pairs_in(self, branch: Branch) -> Iterator[tuple[Branch, Branch]]:
        for left in self._parts(branch):
            if left in self.short and (right := _without(branch, left)) in self.short:
                yield left, right

    def joins(self, pairs: list[tuple[Branch, Branch]]) -> Iterator[tuple[Pattern, Split]]:
        for left, right in pairs:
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
            members = (members - 1) & branch.members  # the next smaller subset

    def _branch(self, members: int, gluons: int) -> Branch:
        ends = sum(weight for end, weight in enumerate(self._weights) if members >> end & 1)
        return Branch(ends + _GLUON_WEIGHT * gluons, members, gluons)


def _end_weights(skeleton: Skeleton, in_parts: bool) -> list[int]:
    colorless = skeleton.boson.bit_count()
    colored = len(skeleton.ends) - colorless
    if colored > 2 or not skeleton.gluons:  # no leg may weigh more than all others
        weights = [_SEVERAL_ENDS_WEIGHT + 1] + [_SEVERAL_ENDS_WEIGHT] * (colored - 1)
    elif colored == skeleton.gluons == 1:
        weights = [_GLUON_WEIGHT - 1]
    else:
        weights = (_LIGHT_END_WEIGHTS if in_parts else _END_WEIGHTS)[:colored]
    return weights + [_BOSON_WEIGHT, _BOSON_WEIGHT * (len(skeleton.bosons) - 1)][:colorless]


def _without(whole: Branch, part: Branch) -> Branch:
    return Branch(
        whole.weight - part.weight, whole.members - part.members, whole.gluons - part.gluons
    )


class _Option(NamedTuple):
    """One way to cut at a center."""

    dotted: Branch
    joining_cost: float
    #: The color structures of the sources that it makes.
    sources: set[Chains]


def _options(
    branches: _Branches, centers: _Centers, words: Callable[[int], float]
) -> Iterator[list[_Option]]:
    """For each center, from its heaviest branch to its lightest."""
    for center, choices in centers.items():
        options = []
        for dotted in dict.fromkeys(branch for branch in center if branch in choices):
            long, joins = branches.complement(dotted), list(branches.joins(choices[dotted]))
            cost = words(long.gluons) * sum(join_cost(split) for _, split in joins)
            if branches.is_plain(long):
                cost /= 2  # mirrors are not joined
            options.append(_Option(dotted, cost, {pattern.chains for pattern, _ in joins}))
        yield options


def _dotting_cost(branches: _Branches, dotted: Branch) -> int:
    """For each color structure of a source."""
    rules, patterns = branches.rules, branches.short[dotted]
    amplitudes = factorial(rules.skeleton.gluons) * len(rules.computed_configurations)
    halves = max((rules.kind(pattern).halves for pattern in patterns), default=BOTH)
    cost = amplitudes * dot_cost(halves) * len({pattern.chains for pattern in patterns})
    sides = dotted, branches.complement(dotted)
    has_mirrors = any(branches.is_plain(side) and side.gluons > 1 for side in sides)
    return int(_MIRRORED_DOT * cost) if has_mirrors else cost


def _costly_branches(
    branches: _Branches, centers: _Centers, words: Callable[[int], float]
) -> set[Branch]:
    """The branches that are better not dotted, by a local search."""
    options = list(_options(branches, centers, words))
    dotting = {branch: _dotting_cost(branches, branch) for branch in branches.short}

    def total(avoided: set[Branch]) -> float:
        joining, sources = 0.0, defaultdict[Branch, set[Chains]](set)
        for choices in options:
            chosen = next((option for option in choices if option.dotted not in avoided), None)
            if chosen is None:
                return inf
            joining += chosen.joining_cost
            sources[chosen.dotted] |= chosen.sources
        return joining + sum(dotting[dotted] * len(each) for dotted, each in sources.items())

    candidates = sorted({option.dotted for choices in options for option in choices})
    moves = [set(move) for count in (1, 2) for move in combinations(candidates, count)]
    best: set[Branch] = set()
    while total(better := min((best ^ move for move in moves), key=total)) < total(best):
        best = better
    return best
