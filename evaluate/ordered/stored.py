"""The short currents: where each is stored, how it is computed, and the joins that read them."""

from math import factorial

import numpy as np

from colorsum.evaluate.ordered.cuts import Patterns, join_cost
from colorsum.evaluate.ordered.instructions import (
    CURRENT_SIZE,
    FROM_ROW,
    MOST_JOINS_AHEAD,
    Currents,
    External,
    Join,
    JoinRule,
)
from colorsum.evaluate.ordered.particles import GLUON_GLUON
from colorsum.evaluate.ordered.patterns import Pattern, Rules, Split
from colorsum.evaluate.ordered.words import Alphabet
from colorsum.evaluate.vector.records import Pile, record_type, records, rows_as_records

# In machine instructions.
_PROPAGATOR_COST = 80


class StoredCurrents:
    """Pattern after pattern, a current for each word in the order of `Alphabet.words`."""

    def __init__(self, rules: Rules, alphabet: Alphabet, short: Patterns, doubles: int) -> None:
        """A complex number has so many `doubles`. Each pattern comes after its parts."""
        self._rules, self._alphabet, self._doubles = rules, alphabet, doubles
        self._ends, self._externals = len(rules.skeleton.ends), list[External]()
        self._currents, self._joins, self._join_rules = (
            Pile(np.zeros(0, record_type(kind))) for kind in (Currents, Join, JoinRule)
        )
        # One table for the words of all lengths, so that all of a pattern's joins take one look-up.
        longest = max(pattern.gluons for pattern in short)
        tables = [alphabet.index_by_key(length) for length in range(longest + 1)]
        self._first_key = np.cumsum([0, *map(len, tables)])
        self._start_by_key = CURRENT_SIZE * np.concatenate(tables)
        #: Where the currents of each pattern start, and where all end, in complex numbers.
        self.starts, self.size, self.cost = dict[Pattern, int](), 0, 0.0
        for pattern, splits in short.items():
            self.starts[pattern] = self.size
            if splits:
                self._add_currents(pattern, splits)
            else:
                self._add_externals(pattern)
            self.size += CURRENT_SIZE * alphabet.count(pattern.gluons)

    def add_joins(self, words: np.ndarray, splits: list[Split]) -> tuple[int, int]:
        """A join for each word and split. Returns where they start, and where their rules do."""
        key_weights, first_keys, starts = [], [], []
        for split in splits:
            positions, cut = np.argsort(split.origins).tolist(), split.left.gluons
            for part, own in ((split.left, positions[:cut]), (split.right, positions[cut:])):
                key_weights.append(self._alphabet.key_weights(own, len(positions)))
                first_keys.append(self._first_key[len(own)])
                starts.append(self.starts[part])
        keys = words @ np.array(key_weights).T + np.array(first_keys, np.int32)
        parts = self._start_by_key.take(keys) + np.array(starts, np.uint32)
        parts *= self._doubles
        rules = rows_as_records(JoinRule, [(split.vertex, split.halves) for split in splits])
        joins = parts.reshape(-1).view(record_type(Join))
        return self._joins.add(joins), self._join_rules.add(rules)

    def instructions(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The first fields of `Instructions`. No join can be added afterwards."""
        self._joins.add(records(Join([0] * MOST_JOINS_AHEAD, 0)))
        externals = rows_as_records(External, self._externals)
        return externals, self._currents.joined(), self._joins.joined(), self._join_rules.joined()

    def _add_externals(self, pattern: Pattern) -> None:
        """The pattern is one end or the boson, or stands for every symbol."""
        if pattern.members:
            first = (pattern.members & -pattern.members).bit_length() - 1
            legs = [(first, pattern.positives >> first & 1)]
        else:
            symbols = self._alphabet.words(1)[:, 0]
            letters, positive = self._alphabet.letters[symbols], self._alphabet.positive[symbols]
            legs = list(zip((self._ends + letters).tolist(), positive.tolist(), strict=True))
        particle = self._rules.kind(pattern).particle
        for index, (leg, helicity) in enumerate(legs):
            is_shared, start = self._rules.shared >> leg & 1, self.size + CURRENT_SIZE * index
            own = External(start, leg, particle, helicity if is_shared else FROM_ROW)
            if pattern.couples_to:
                own = own._replace(flavor=pattern.couples_to[0], half=pattern.couples_to[1])
            self._externals.append(own)

    def _add_currents(self, pattern: Pattern, splits: list[Split]) -> None:
        """A record for each set of letters, since its currents share their momentum."""
        alphabet, length, kind = self._alphabet, pattern.gluons, self._rules.kind(pattern)
        step = 2 if pattern.mirror_sign else 1  # a mirror is copied, not joined
        words = alphabet.words(length)[::step]
        first_join, first_rule = self.add_joins(words, splits)
        members = np.repeat(alphabet.selections(length).members, factorial(length) // step)
        first, end = runs_of(members).T
        columns = Currents(
            members=members[first] << self._ends | pattern.members,
            particle=kind.particle,
            mass_leg=kind.flavor_end,
            start=self.size + CURRENT_SIZE * step * first,
            words=end - first,
            first_join=first_join + first * len(splits),
            first_rule=first_rule,
            splits=len(splits),
            gluons_only=gluons_only(splits),
            mirror_sign=pattern.mirror_sign,
        )
        self._currents.add(records(columns))
        self.cost += len(words) * (sum(map(join_cost, splits)) + step * _PROPAGATOR_COST)


def gluons_only(splits: list[Split]) -> bool:
    return all(split.vertex == GLUON_GLUON for split in splits)


def runs_of(*columns: np.ndarray) -> np.ndarray:
    """The (first, end) of each run of rows in which no column changes. None is negative."""
    changes = [np.diff(column.astype(int), prepend=-1, append=-1) != 0 for column in columns]
    bounds = np.flatnonzero(np.logical_or.reduce(changes))
    return np.column_stack([bounds[:-1], bounds[1:]])
