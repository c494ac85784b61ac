"""The short currents: where each is stored, how it is computed, and the joins that read them."""

from math import factorial
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.ordered.cuts import Patterns, join_cost
from colorsum.evaluate.ordered.instructions import (
    EXTRA,
    FROM_ROW,
    MOST_JOINS_AHEAD,
    Currents,
    External,
    Join,
    Recipe,
)
from colorsum.evaluate.ordered.particles import BOSON
from colorsum.evaluate.ordered.patterns import Pattern, Rules, Split
from colorsum.evaluate.ordered.recipes import first_component, recipe_for
from colorsum.evaluate.ordered.words import Alphabet
from colorsum.evaluate.vector.records import Pile, record_type, records, rows_as_records

# In machine instructions.
_PROPAGATOR_COST = 80


class Joins(NamedTuple):
    """Consecutive joins, word after word."""

    first: int
    per_word: int
    #: Its number in the table of recipes.
    recipe: int


class StoredCurrents:
    """Pattern after pattern, a current for each word in the order of `Alphabet.words`."""

    def __init__(self, rules: Rules, alphabet: Alphabet, short: Patterns, doubles: int) -> None:
        """A complex number has so many `doubles`. Each pattern comes after its parts."""
        self._rules, self._alphabet, self._doubles = rules, alphabet, doubles
        self._ends, self._externals = len(rules.skeleton.ends), list[External]()
        self._currents, self._joins = (Pile(np.zeros(0, record_type(k))) for k in (Currents, Join))
        #: In complex numbers.
        self.current_size = EXTRA + (2 if rules.skeleton.higgs_on_gluons else 0)
        self._recipes: dict[Recipe, int] = {}
        # One table for the words of all lengths, so that all of a pattern's joins take one look-up.
        longest = max(pattern.gluons for pattern in short)
        tables = [alphabet.index_by_key(length) for length in range(longest + 1)]
        self._first_key = np.cumsum([0, *map(len, tables)])
        self._start_by_key = self.current_size * np.concatenate(tables)
        #: Where the currents of each pattern start, and where all end, in complex numbers.
        self.starts, self.size, self.cost = dict[Pattern, int](), 0, 0.0
        for pattern, splits in short.items():
            self.starts[pattern] = self.size
            if splits:
                self._add_currents(pattern, splits)
            else:
                self._add_externals(pattern)
            self.size += self.current_size * alphabet.count(pattern.gluons)

    def first_component(self, pattern: Pattern) -> int:
        """Where the first current of a pattern has its first component that is not always zero."""
        return self.starts[pattern] + first_component(self._rules.kind(pattern))

    def add_joins(self, words: np.ndarray, pattern: Pattern, splits: list[Split]) -> Joins:
        """Those that make the source of each of these words."""
        recipe, operands = recipe_for(self._rules, pattern, splits)
        key_weights, first_keys, starts = [], [], []
        for part, positions, component in operands:
            key_weights.append(self._alphabet.key_weights(positions, pattern.gluons))
            first_keys.append(self._first_key[len(positions)])
            starts.append(self.starts[part] + component)
        keys = words @ np.array(key_weights).T + np.array(first_keys, np.int32)
        parts = self._start_by_key.take(keys) + np.array(starts, np.uint32)
        parts *= self._doubles
        first = self._joins.add(parts.reshape(-1).view(record_type(Join)))
        return Joins(first, recipe.joins, self._recipes.setdefault(recipe, len(self._recipes)))

    def instructions(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The first fields of `Instructions`. No join can be added afterwards."""
        self._joins.add(records(Join([0] * MOST_JOINS_AHEAD, 0)))
        externals = rows_as_records(External, self._externals)
        is_boson = externals["particle"] == BOSON
        colored, bosons = externals[~is_boson], externals[is_boson]
        recipes = rows_as_records(Recipe, self._recipes)
        currents = self._currents.joined()
        members = currents["members"]
        in_order = currents[np.lexsort([members, np.bitwise_count(members)])]
        return colored, bosons, in_order, self._joins.joined(), recipes

    def _add_externals(self, pattern: Pattern) -> None:
        """The pattern is one end or the boson, or stands for every symbol."""
        if pattern.members:
            first = (pattern.members & -pattern.members).bit_length() - 1
            legs = [(first, pattern.positives >> first)]
        else:
            symbols = self._alphabet.words(1)[:, 0]
            letters, positive = self._alphabet.letters[symbols], self._alphabet.positive[symbols]
            legs = list(zip((self._ends + letters).tolist(), positive.tolist(), strict=True))
        particle = self._rules.kind(pattern).particle
        for index, (leg, helicity) in enumerate(legs):
            is_shared, start = self._rules.shared >> leg & 1, self.size + self.current_size * index
            external = External(start, leg, particle, helicity if is_shared else FROM_ROW)
            if pattern.couples_to:
                external = external._replace(
                    flavor=pattern.couples_to[0], half=pattern.couples_to[1]
                )
            self._externals.append(external)

    def _add_currents(self, pattern: Pattern, splits: list[Split]) -> None:
        """A record for each set of letters, since its currents share their momentum."""
        alphabet, length, kind = self._alphabet, pattern.gluons, self._rules.kind(pattern)
        step = 2 if pattern.mirror_sign else 1  # a mirror is copied, not joined
        words = alphabet.words(length)[::step]
        joins = self.add_joins(words, pattern, splits)
        members = np.repeat(alphabet.selections(length).members, factorial(length) // step)
        first, end = runs_of(members).T
        columns = Currents(
            members=members[first] << self._ends | pattern.members,
            particle=kind.particle,
            mass_leg=kind.flavor_end,
            start=self.first_component(pattern) + self.current_size * step * first,
            words=end - first,
            first_join=joins.first + first * joins.per_word,
            recipe=joins.recipe,
            mirror_sign=pattern.mirror_sign,
        )
        self._currents.add(records(columns))
        self.cost += len(words) * (sum(map(join_cost, splits)) + step * _PROPAGATOR_COST)


def runs_of(*columns: np.ndarray) -> np.ndarray:
    """The (first, end) of each run of rows in which no column changes. None is negative."""
    changes = [np.diff(column.astype(int), prepend=-1, append=-1) != 0 for column in columns]
    bounds = np.flatnonzero(np.logical_or.reduce(changes))
    return np.column_stack([bounds[:-1], bounds[1:]])
