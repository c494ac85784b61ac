"""The records that the recursion's planner writes and its kernel reads."""

from typing import NamedTuple

import numpy as np

from colorsum.evaluate.vector.records import Column

#: The complex numbers of a stored current: its four components, and its k+.
CURRENT_SIZE = 5
#: The `helicity` of an external current that takes it from the row.
FROM_ROW = 2
#: Long words whose amplitudes, and joins whose currents, are on their way to the cache.
WORDS_AHEAD, MOST_JOINS_AHEAD = 1, 6


class External(NamedTuple):
    #: Where its current is stored, in complex numbers.
    start: Column
    leg: Column
    particle: Column
    #: 1 for +, 0 for -, or FROM_ROW
    helicity: Column
    #: The flavor and the Weyl half that the boson couples to.
    flavor: Column = 0
    half: Column = 0


class Currents(NamedTuple):
    """Consecutive stored currents with one momentum."""

    members: Column
    particle: Column
    #: A leg that has the particle's mass.
    mass_leg: Column
    start: Column
    words: Column
    first_join: Column
    first_rule: Column
    #: Joins per word.
    splits: Column
    gluons_only: Column
    #: Unless it is 0, each word is followed by its mirror, which is not counted.
    mirror_sign: Column


class Join(NamedTuple):
    """Where two currents are. Like all that inner loops read, it is counted in doubles."""

    left: Column
    right: Column


class JoinRule(NamedTuple):
    """What the same join of every word of a pattern does."""

    vertex: Column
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
    first_rule: Column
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
    join_rules: np.ndarray
    long_words: np.ndarray
    partners: np.ndarray
    tasks: np.ndarray
    blocks: np.ndarray
