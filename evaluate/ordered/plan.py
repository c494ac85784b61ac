"""The recursion's instructions: the patterns of `cuts.py`, filled with the words of `words.py`.

Long words whose chains hold the same symbols differ only within those chains. Then the place
of an amplitude is an offset of the long word plus an offset of its short *partner*, and one list
of partners serves them all.

A word of permuted gluons alone and its *mirror* have equal or opposite currents. So only one of
them is joined, and one dot product serves two amplitudes.
"""

from functools import cache
from itertools import combinations, pairwise
from math import factorial
from typing import Any, NamedTuple

import numpy as np

from colorsum.evaluate.ordered.cuts import Cut, Patterns, dot_cost, find_cuts, join_cost
from colorsum.evaluate.ordered.particles import COLORLESS, GLUON_GLUON
from colorsum.evaluate.ordered.patterns import Chains, Pattern, Rules, Split, closure
from colorsum.evaluate.ordered.words import Alphabet, mirror_pairs
from colorsum.evaluate.vector.records import Column, Pile, record_type, records, rows_as_records
from colorsum.tables.chains import orbits

#: A stored current is its four components and its k+.
CURRENT_SLOTS = 5
#: The `helicity` of an external current that takes it from the row.
FROM_ROW = 2
#: Long words whose amplitudes are on their way to the cache.
LOOK_AHEAD = 2

_PROPAGATOR_COST = 40


class External(NamedTuple):
    slot: Column
    leg: Column
    particle: Column
    #: 1 for +, 0 for -, or FROM_ROW
    helicity: Column


class Currents(NamedTuple):
    """Consecutive stored currents with one momentum."""

    members: Column
    particle: Column
    #: A leg that has the particle's mass.
    like: Column
    first_slot: Column
    words: Column
    first_join: Column
    first_vertex: Column
    #: Joins per word.
    splits: Column
    gluons_only: Column
    #: Unless it is 0, each word is followed by its mirror, which is not counted.
    mirror_sign: Column


class Join(NamedTuple):
    """Where two currents are. Like all that inner loops read, it is counted in doubles."""

    left: Column
    right: Column


class Vertex(NamedTuple):
    """What the same join of every word of a pattern does."""

    kind: Column
    halves: Column


class LongWord(NamedTuple):
    offset: Column
    mirror: Column


class Partner(NamedTuple):
    current: Column
    offset: Column
    mirror: Column


class Task(NamedTuple):
    """Join some long words, and dot each with every one of some partners."""

    first_word: Column
    end_word: Column
    first_join: Column
    first_vertex: Column
    splits: Column
    first_partner: Column
    #: From this partner on, the two `mirror` offsets locate a second amplitude.
    first_mirrored: Column
    end_partner: Column
    halves: Column
    gluons_only: Column
    mirror_sign: Column


class Block(NamedTuple):
    """The tasks that finish a range of places in every function on S_n."""

    first_task: Column
    end_task: Column
    first_place: Column
    end_place: Column


class Instructions(NamedTuple):
    """Each array has the records of its name. Legs are those of the skeleton."""

    externals: np.ndarray
    currents: np.ndarray
    joins: np.ndarray
    vertices: np.ndarray
    long_words: np.ndarray
    partners: np.ndarray
    tasks: np.ndarray
    blocks: np.ndarray


class Costs(NamedTuple):
    """In multiply-adds, and in the slots of all stored currents."""

    currents: float
    joins: float
    dots: float
    slots: int


def plan_recursion(
    rules: Rules, relabeled: bool, block_size: int, width: int
) -> tuple[Instructions, Costs]:
    """The buffer is [configuration, power of 1/Nc, orbit, place].

    Blocks finish `block_size` places, a factorial, at a time. Small ones stay in the cache, but
    long words are then joined anew for each.
    """
    return _Planner(rules, relabeled, block_size, width).plan()


class _Planner:
    def __init__(self, rules: Rules, relabeled: bool, block_size: int, width: int) -> None:
        self.rules, self.skeleton = rules, rules.skeleton
        self.ends, self.doubles = len(self.skeleton.ends), 2 * width
        helicities = [
            sorted(map(bool, rules.helicities(1 << leg)))
            for leg in range(self.ends, self.skeleton.legs)
        ]
        self.alphabet = Alphabet(helicities, relabeled)
        self.block_size = block_size * self.alphabet.size // factorial(self.skeleton.gluons)
        self.configuration = np.full(2**self.skeleton.legs, -1)
        self.configuration[list(rules.configurations)] = range(len(rules.configurations))
        self.orbit = {chains: number for number, chains in enumerate(self._tensors())}
        self.powers = max(1, self.skeleton.lines * rules.powers_apart)
        self.first_slot: dict[Pattern, int] = {}
        self.joins, self.vertices, self.long_words, self.partners = (
            Pile(np.zeros(0, record_type(kind))) for kind in (Join, Vertex, LongWord, Partner)
        )
        self.joining = self.dotting = 0.0

    def _tensors(self) -> list[Chains]:
        lines, gluons = self.skeleton.lines, self.skeleton.gluons
        if not lines:
            return [((0, gluons, self.ends - 1),)]
        return [
            tuple((head, length, lines + end) for head, (end, length) in enumerate(zip(*orbit)))  # noqa: B905
            for orbit in orbits(lines, gluons)
        ]

    def plan(self) -> tuple[Instructions, Costs]:
        short, cuts = find_cuts(self.rules, self.alphabet.count)
        meetings = [meeting for cut in cuts for meeting in self._meetings(cut)]
        externals, currents, slots = self._store(_needed(short, meetings))
        storing, self.joining = self.joining, 0.0
        found = [self._tasks(*meeting) for meeting in meetings]
        tasks, block = (np.concatenate(parts) for parts in zip(*found, strict=True))
        order = np.argsort(block, kind="stable")
        places = np.append(np.arange(0, self.alphabet.size, self.block_size), self.alphabet.size)
        bounds = np.searchsorted(block[order], np.arange(len(places)))
        self.long_words.add(records(LongWord([0] * LOOK_AHEAD, 0)))
        instructions = Instructions(
            externals,
            currents,
            self.joins.joined(),
            self.vertices.joined(),
            self.long_words.joined(),
            self.partners.joined(),
            tasks[order],
            records(Block(bounds[:-1], bounds[1:], places[:-1], places[1:])),
        )
        return instructions, Costs(storing, self.joining, self.dotting, slots)

    def _meetings(self, cut: Cut) -> list[tuple[Pattern, list[Split], list[Pattern]]]:
        """Each long pattern with its splits, and the short patterns that complete it."""
        allowed, meetings = self.rules.helicities(2**self.ends - 1), []
        for long, splits in cut.long.items():
            fitting = [s for s in cut.short if long.positives | s.positives in allowed]
            if shorts := [short for short in fitting if closure(long, short)]:
                meetings.append((long, splits, shorts))
        return meetings

    def _store(self, short: Patterns) -> tuple[np.ndarray, np.ndarray, int]:
        alphabet, externals, currents, slots = self.alphabet, [], [], 0
        longest = max(pattern.gluons for pattern in short)
        tables = [alphabet.index_by_code(length) for length in range(longest + 1)]
        self.first_code = np.cumsum([0, *map(len, tables)])
        self.slot_by_code = CURRENT_SLOTS * np.concatenate(tables)
        for pattern, splits in short.items():
            self.first_slot[pattern], length = slots, pattern.gluons
            kind, words = self.rules.kind(pattern), alphabet.words(length)
            if splits:
                step = 2 if pattern.mirror_sign else 1
                first_join, first_vertex = self._add_joins(words[::step], splits)
                members = np.repeat(alphabet.selections(length).members, factorial(length) // step)
                first, end = _runs(members).T
                columns = Currents(
                    members=members[first] << self.ends | pattern.members,
                    particle=kind.particle,
                    like=kind.like,
                    first_slot=slots + CURRENT_SLOTS * step * first,
                    words=end - first,
                    first_join=first_join + first * len(splits),
                    first_vertex=first_vertex,
                    splits=len(splits),
                    gluons_only=_gluons_only(splits),
                    mirror_sign=pattern.mirror_sign,
                )
                currents.append(records(columns))
                self.joining += _PROPAGATOR_COST * len(words)
            else:
                for index, (leg, positive) in enumerate(self._legs(pattern, words)):
                    helicity = positive if self.rules.shared >> leg & 1 else FROM_ROW
                    slot = slots + CURRENT_SLOTS * index
                    externals.append(External(slot, leg, kind.particle, helicity))
            slots += CURRENT_SLOTS * len(words)
        none = np.zeros(0, record_type(Currents))
        return rows_as_records(External, externals), np.concatenate([none, *currents]), slots

    def _legs(self, pattern: Pattern, words: np.ndarray) -> list[tuple[int, int]]:
        if pattern.members:
            return [(pattern.members.bit_length() - 1, pattern.positives > 0)]
        letters, positive = self.alphabet.letters, self.alphabet.positive
        return [(self.ends + int(letters[s]), int(positive[s])) for s in words[:, 0]]

    def _add_joins(self, words: np.ndarray, splits: list[Split]) -> tuple[int, int]:
        vectors, first_codes, first_slots = [], [], []
        for split in splits:
            places, cut = np.argsort(split.places).tolist(), split.left.gluons
            for part, own in ((split.left, places[:cut]), (split.right, places[cut:])):
                vectors.append(self.alphabet.codes(own, len(places)))
                first_codes.append(self.first_code[len(own)])
                first_slots.append(self.first_slot[part])
        codes = words @ np.array(vectors).T + np.array(first_codes, np.int32)
        slots = self.slot_by_code.take(codes) + np.array(first_slots, np.uint32)
        slots *= self.doubles
        self.joining += len(words) * sum(map(join_cost, splits))
        vertices = rows_as_records(Vertex, [(split.vertex, split.halves) for split in splits])
        return self.joins.add(slots.reshape(-1).view(record_type(Join))), self.vertices.add(
            vertices
        )

    def _tasks(
        self, long: Pattern, splits: list[Split], shorts: list[Pattern]
    ) -> tuple[np.ndarray, np.ndarray]:
        """The tasks of one long pattern, and the block of each."""
        alphabet, lengths = self.alphabet, tuple(chain[1] for chain in long.chains if chain[1])
        selections, (fillings, orders) = alphabet.selections(long.gluons), _fillings(lengths)
        # A group is represented by its word with descending chains, whose own offset is zero.
        groups = len(selections.members) * len(fillings)
        leaders = selections.symbols[:, fillings].reshape(groups, long.gluons)
        selection = np.arange(groups) // len(fillings)
        partners = self._partners(long, shorts, leaders, selection)
        first_partner = self.partners.add(records(self._in_doubles(partners.columns)))

        served = np.unique(partners.group)
        words = leaders[served][:, orders].reshape(len(served) * len(orders), long.gluons)
        offsets = np.zeros(len(words), np.int64)
        for start, stop in pairwise(np.cumsum([0, *lengths])):
            offsets += alphabet.offsets(words[:, start:stop])
        group = np.repeat(served, len(orders))
        order, mirror = self._pair_mirrors(group, offsets, long.mirror_sign != 0)
        group, block, is_paired = group[order], offsets[order] // self.block_size, mirror != order
        first_word = self.long_words.add(
            records(self._in_doubles(LongWord(offsets[order], offsets[mirror])))
        )
        first_join, first_vertex = self._add_joins(words[order], splits)

        word_runs, partner_runs = (
            _runs(group, block, is_paired),
            _runs(partners.group, partners.block),
        )
        own, other = _matches(group[word_runs[:, 0]], partners.group[partner_runs[:, 0]])
        (first, end), (first_other, end_other) = word_runs[own].T, partner_runs[other].T
        paired_before = np.append(0, np.cumsum(partners.is_paired))
        mirrored = np.where(
            is_paired[first],
            end_other - first_other,
            paired_before[end_other] - paired_before[first_other],
        )
        halves = self.rules.kind(long).halves
        self.joining += float((end - first).sum() - len(order)) * sum(map(join_cost, splits))
        self.dotting += dot_cost(halves) * float((end - first) @ (end_other - first_other))
        columns = Task(
            first_word=first_word + first,
            end_word=first_word + end,
            first_join=first_join + first * len(splits),
            first_vertex=first_vertex,
            splits=len(splits),
            first_partner=first_partner + first_other,
            first_mirrored=first_partner + end_other - mirrored,
            end_partner=first_partner + end_other,
            halves=halves,
            gluons_only=_gluons_only(splits),
            mirror_sign=long.mirror_sign or shorts[0].mirror_sign,
        )
        return records(columns), block[first] + partners.block[first_other]

    def _pair_mirrors(
        self, group: np.ndarray, places: np.ndarray, mirrored: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """The words to compute, by group and block, and the mirror that each serves or itself.

        If words are `mirrored`, they come as `mirror_pairs`.
        """
        index, block = np.arange(len(places)), places // self.block_size
        mirror, wanted = index ^ mirrored, places < self.alphabet.size
        is_paired = mirrored & wanted & (block == block[mirror])
        kept = index[wanted & ~(is_paired & (index > mirror))]
        order = kept[np.lexsort([is_paired[kept], block[kept], group[kept]])]
        return order, np.where(is_paired[order], mirror[order], order)

    def _in_doubles(self, columns: Any) -> Any:
        return columns._make(self.doubles * column for column in columns)

    def _partners(
        self, long: Pattern, shorts: list[Pattern], leaders: np.ndarray, selection: np.ndarray
    ) -> "_Partners":
        alphabet, length = self.alphabet, shorts[0].gluons
        own, other = alphabet.selections(long.gluons), alphabet.selections(length)
        tensors, layouts = zip(*filter(None, (closure(long, s) for s in shorts)), strict=True)
        colorless = self.rules.powers_apart and self.rules.kind(long).particle == COLORLESS
        function = np.array(
            [
                (long.colorless + short.colorless + colorless) * len(self.orbit)
                + self.orbit[tensor]
                for short, tensor in zip(shorts, tensors, strict=True)
            ]
        )
        group, chosen = _matches(2**alphabet.degree - 1 - own.members[selection], other.members)
        positives = (own.positives[selection[group]] | other.positives[chosen]) << self.ends
        of_ends = [long.positives | short.positives for short in shorts]
        configuration = self.configuration[positives[:, None] | np.array(of_ends)]
        pair, short = np.nonzero(configuration >= 0)
        function = configuration[pair, short] * self.powers * len(self.orbit) + function[short]

        orderings = factorial(length)
        word = (chosen[pair, None] * orderings + np.arange(orderings)).ravel()
        group, short, function = (np.repeat(x, orderings) for x in (group[pair], short, function))
        whole = np.hstack([leaders[group], alphabet.words(length)[word]])
        layout = np.array(layouts, np.uint8).reshape(len(shorts), alphabet.degree)
        places = alphabet.offsets(np.take_along_axis(whole, layout[short], axis=1))
        slots = np.array([self.first_slot[s] for s in shorts])[short] + CURRENT_SLOTS * word
        order, mirror = self._pair_mirrors(group, places, shorts[0].mirror_sign != 0)
        offsets = function * alphabet.size + places
        columns = Partner(slots[order], offsets[order], offsets[mirror])
        return _Partners(columns, group[order], places[order] // self.block_size, mirror != order)


class _Partners(NamedTuple):
    """Those of all leaders of one long pattern."""

    columns: Partner
    group: np.ndarray
    block: np.ndarray
    is_paired: np.ndarray


def _needed(
    short: Patterns, meetings: list[tuple[Pattern, list[Split], list[Pattern]]]
) -> Patterns:
    needed = {pattern for _, _, shorts in meetings for pattern in shorts}
    needed.update(part for _, splits, _ in meetings for split in splits for part in split[:2])
    for pattern, splits in reversed(short.items()):
        if pattern in needed:
            needed.update(part for split in splits for part in split[:2])
    return {pattern: splits for pattern, splits in short.items() if pattern in needed}


def _gluons_only(splits: list[Split]) -> bool:
    return all(split.vertex == GLUON_GLUON for split in splits)


@cache
def _fillings(lengths: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The ways to deal places to chains of these lengths, and then to order each chain."""
    dealt: list[tuple[int, ...]] = [()]
    orders = np.zeros((1, 0), np.uint8)
    for length in lengths:
        dealt = [
            row + more
            for row in dealt
            for more in combinations(sorted(set(range(sum(lengths))) - set(row)), length)
        ]
        own = mirror_pairs(length) + np.uint8(orders.shape[1])
        orders = np.hstack([np.repeat(orders, len(own), axis=0), np.tile(own, (len(orders), 1))])
    return np.array(dealt, np.uint8).reshape(len(dealt), sum(lengths)), orders


def _runs(*keys: np.ndarray) -> np.ndarray:
    """The (start, stop) of each stretch over which all `keys` are constant."""
    changes = np.logical_or.reduce(
        [np.diff(key.astype(int), prepend=-1, append=-1) != 0 for key in keys]
    )
    bounds = np.flatnonzero(changes)
    return np.column_stack([bounds[:-1], bounds[1:]])


def _matches(wanted: np.ndarray, ascending: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every (i, j) with wanted[i] == ascending[j]."""
    first = np.searchsorted(ascending, wanted)
    counts = np.searchsorted(ascending, wanted, side="right") - first
    second = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts - first, counts)
    return np.repeat(np.arange(len(wanted)), counts), second
