"""The recursion's instructions: the meetings of `cuts.py`, filled with the words of `words.py`.

docs/planner.md follows two processes through it.
"""

from math import factorial
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.ordered.cuts import Meeting, dot_cost, find_meetings, join_cost
from colorsum.evaluate.ordered.instructions import (
    WORDS_AHEAD,
    Block,
    Instructions,
    LongWord,
    Partner,
    Task,
)
from colorsum.evaluate.ordered.patterns import Rules
from colorsum.evaluate.ordered.places import Places, Side, matches
from colorsum.evaluate.ordered.stored import StoredCurrents, runs_of
from colorsum.evaluate.ordered.words import Alphabet
from colorsum.evaluate.vector.records import Pile, record_type, records


class Planner:
    """Blocks finish `block_size` places, a factorial, at a time.

    Small ones stay in the cache, but long words are then joined anew for each.
    """

    def __init__(self, rules: Rules, relabeled: bool, block_size: int, width: int) -> None:
        """A real number has `width` doubles."""
        letters = range(len(rules.skeleton.ends), rules.skeleton.legs)
        helicities = [sorted(map(bool, rules.helicities(1 << leg))) for leg in letters]
        self.rules, self.alphabet = rules, Alphabet(helicities, relabeled)
        self.places, self._doubles = Places(rules, self.alphabet, block_size), 2 * width
        in_parts = self.places.block_size < factorial(rules.skeleton.gluons)
        short, self.meetings = find_meetings(rules, self.alphabet.count, in_parts)
        self.stored = StoredCurrents(rules, self.alphabet, short, self._doubles)
        self._long_words = Pile(np.zeros(0, record_type(LongWord)))
        self._partners = Pile(np.zeros(0, record_type(Partner)))
        self._meeting_cost = 0.0

    def plan(self) -> PlannedRecursion:
        tasks, blocks = self._in_blocks([self._tasks(meeting) for meeting in self.meetings])
        self._long_words.add(records(LongWord([0] * WORDS_AHEAD, 0)))
        instructions = Instructions(
            *self.stored.instructions(),
            self._long_words.joined(),
            self._partners.joined(),
            tasks,
            blocks,
        )
        return PlannedRecursion(
            instructions,
            self.stored.current_size,
            self.stored.size,
            self.stored.cost,
            self._meeting_cost,
        )

    def _in_blocks(
        self, found: list[tuple[np.ndarray, np.ndarray]]
    ) -> tuple[np.ndarray, np.ndarray]:
        """All tasks in the order of their blocks, and the records of those."""
        tasks, block = (np.concatenate(parts) for parts in zip(*found, strict=True))
        order, size = np.argsort(block, kind="stable"), self.alphabet.size
        places = np.append(np.arange(0, size, self.places.block_size), size)
        bounds = np.searchsorted(block[order], np.arange(len(places)))
        return tasks[order], records(Block(bounds[:-1], bounds[1:], places[:-1], places[1:]))

    def _tasks(self, meeting: Meeting) -> tuple[np.ndarray, np.ndarray]:
        """The tasks of one meeting, and the block of each."""
        long, splits, shorts = meeting
        words, partners = self.places.sides(meeting)
        first_word, first_partner = (
            self._add_long_words(words),
            self._add_partners(meeting, partners),
        )
        joins = self.stored.add_joins(words.items, long, splits)
        runs, halves = _pair_runs(words, partners), self.rules.kind(long).halves
        word_counts = runs.end_word - runs.first_word
        self._meeting_cost += float(word_counts.sum()) * sum(map(join_cost, splits))
        dots = float(word_counts @ (runs.end_partner - runs.first_partner))
        self._meeting_cost += dots * dot_cost(halves)
        columns = Task(
            first_word=first_word + runs.first_word,
            end_word=first_word + runs.end_word,
            first_join=joins.first + runs.first_word * joins.per_word,
            recipe=joins.recipe,
            first_partner=first_partner + runs.first_partner,
            first_mirrored=first_partner + _first_mirrored(words, partners, runs),
            end_partner=first_partner + runs.end_partner,
            mirror_sign=long.mirror_sign or shorts[0].mirror_sign,
        )
        return records(columns), words.block[runs.first_word] + partners.block[runs.first_partner]

    def _add_long_words(self, words: Side) -> int:
        columns = LongWord(self._doubles * words.offset, self._doubles * words.mirror)
        return self._long_words.add(records(columns))

    def _add_partners(self, meeting: Meeting, partners: Side) -> int:
        pattern, word = partners.items.T
        starts = np.array([self.stored.first_component(short) for short in meeting.shorts])
        columns = (
            starts[pattern] + self.stored.current_size * word,
            partners.offset,
            partners.mirror,
        )
        return self._partners.add(records(Partner(*(self._doubles * each for each in columns))))


class PlannedRecursion(NamedTuple):
    instructions: Instructions
    #: The complex numbers of one stored current, and of all.
    current_size: int
    currents_size: int
    #: In machine instructions: computing those, and then the amplitudes.
    currents_cost: float
    meeting_cost: float


class _Runs(NamedTuple):
    """For each task, the range of its long words and of its partners within their sides."""

    first_word: np.ndarray
    end_word: np.ndarray
    first_partner: np.ndarray
    end_partner: np.ndarray


def _pair_runs(words: Side, partners: Side) -> _Runs:
    """Each run of like long words meets each run of its family's partners."""
    word_runs = runs_of(words.family, words.block, words.serves_mirror)
    partner_runs = runs_of(partners.family, partners.block)
    word_run, other = matches(words.family[word_runs[:, 0]], partners.family[partner_runs[:, 0]])
    return _Runs(*word_runs[word_run].T, *partner_runs[other].T)


def _first_mirrored(words: Side, partners: Side, runs: _Runs) -> np.ndarray:
    """From which partner on a dot product serves two amplitudes: always if the long word does."""
    single_before = np.append(0, np.cumsum(~partners.serves_mirror))
    singles = single_before[runs.end_partner] - single_before[runs.first_partner]
    return runs.first_partner + np.where(words.serves_mirror[runs.first_word], 0, singles)
