"""The records that the recursion's planner writes and its kernel reads."""

from typing import NamedTuple

import numpy as np

from colorsum.evaluate.vector.records import Column

#: The complex numbers of a stored current: its four components, and at PLUS a gluon's k+. Only
#: where a Higgs couples to gluons do the two extra components of `higgs.py` follow.
PLUS, EXTRA = 4, 5
#: The `helicity` of an external current that takes it from the row.
FROM_ROW = 4
#: Long words whose amplitudes, and joins whose currents, are on their way to the cache.
WORDS_AHEAD, MOST_JOINS_AHEAD = 1, 6

#: The form of a source: a vector from gluons alone, any other vector, and one spinor or two.
OF_GLUONS, VECTOR, WEYL, DIRAC = range(4)
#: Where a Higgs couples to gluons, a vector has one of these forms instead: it has no Higgs in it,
#: or has it in one of its parts, or also joins the Higgs itself, before all other joins.
BEFORE_HIGGS, BEHIND_HIGGS, AT_HIGGS = range(4, 7)


class External(NamedTuple):
    #: Where its current is stored, in complex numbers.
    start: Column
    leg: Column
    particle: Column
    #: 1 for + and 0 for -, with a second bit for a W, a Z or a lepton pair; or FROM_ROW
    helicity: Column
    #: The flavor and the Weyl half that the boson couples to.
    flavor: Column = 0
    half: Column = 0


class Currents(NamedTuple):
    """Consecutive stored currents with one momentum. Records with one momentum are consecutive."""

    members: Column
    particle: Column
    #: A leg that has the particle's mass; for a gluon, a beam.
    mass_leg: Column
    start: Column
    words: Column
    first_join: Column
    recipe: Column
    #: Unless it is 0, each word is followed by its mirror, which is not counted.
    mirror_sign: Column


class Join(NamedTuple):
    """Where two currents are. Like all that inner loops read, it is counted in doubles.

    They stand in the order in which the rule of `feynman.py` takes them.
    """

    left: Column
    right: Column


class Recipe(NamedTuple):
    """What the joins of each word of a pattern do."""

    form: Column
    joins: Column
    #: So many come first. For a vector they join two gluons, and the others a quark pair. For a
    #: spinor they join a boson, a vector with each Weyl half in turn, and the others a gluon.
    leading: Column
    #: 1 if the rules are conjugated for a spinor's first or only Weyl half, and else 0.
    conjugated: Column = 0
    #: 1 if a spinor's boson is a Higgs.
    higgs: Column = 0
    #: So many of the leading joins, the first ones, have the Higgs within their left current.
    higgs_on_left: Column = 0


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
    recipe: Column
    first_partner: Column
    #: From this partner on, the two `mirror` offsets locate a second amplitude.
    first_mirrored: Column
    end_partner: Column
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
    #: The externals of the colorless legs.
    bosons: np.ndarray
    currents: np.ndarray
    joins: np.ndarray
    recipes: np.ndarray
    long_words: np.ndarray
    partners: np.ndarray
    tasks: np.ndarray
    blocks: np.ndarray
