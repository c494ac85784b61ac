"""Where in the buffer a long word and each of its partners put their dot product.

Long words come in *families* that share one list of partners, such that the place of an amplitude
is an offset of the long word plus an offset of the partner. The buffer is [configuration, power
of 1/Nc, orbit, place], and is filled in *blocks* of places. docs/planner.md has an example.

A word of letters alone and its *mirror* have equal or opposite currents. So only one of them is
joined, and one dot product serves two amplitudes if they lie in one block.
"""

from itertools import combinations, pairwise
from math import factorial
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.ordered.cuts import Meeting
from colorsum.evaluate.ordered.particles import U1_GLUON
from colorsum.evaluate.ordered.patterns import Chains, Pattern, Rules, closure
from colorsum.evaluate.ordered.words import Alphabet, mirror_pairs
from colorsum.tables.color.chains import orbits
from colorsum.tables.runtime.kept import kept


class Side(NamedTuple):
    """A meeting's long words, or their partners, sorted by family and block.

    Within those, the ones that serve a mirror come last.
    """

    #: The symbols of a long word; for a partner, the number of its pattern and of its word.
    items: np.ndarray
    family: np.ndarray
    block: np.ndarray
    offset: np.ndarray
    #: The offset of the mirror that it serves, or else its own.
    mirror: np.ndarray

    @property
    def serves_mirror(self) -> np.ndarray:
        return self.mirror != self.offset


class _Families(NamedTuple):
    """The long words that differ only by the order within each of their *stretches*.

    A stretch stays in one piece in the whole word, so reordering it changes no other pair of
    letters, and with that no partner's offset.
    """

    stretches: tuple[int, ...]
    #: [family], its number among the alphabet's selections
    selection: np.ndarray
    #: [family, position], the word whose stretches descend, so that their own pairs add nothing
    leaders: np.ndarray
    #: [word of a family, position], where in the leader that symbol stands
    orders: np.ndarray


class Places:
    def __init__(self, rules: Rules, alphabet: Alphabet, block_size: int) -> None:
        self._rules, self._alphabet, self._ends = rules, alphabet, len(rules.skeleton.ends)
        self.block_size = block_size * alphabet.size // factorial(alphabet.degree)
        # [term, configuration]. The term B2 of `parity_partners.py` takes the place of the partner.
        self._configuration = np.full((2, 2**rules.skeleton.legs), -1)
        self._configuration[0, list(rules.configurations)] = range(len(rules.configurations))
        if rules.mixes_parity:
            partners = list(map(rules.parity_partner, rules.configurations))
            self._configuration[1, partners] = range(len(partners))
        self._orbit = {chains: number for number, chains in enumerate(self._tensors())}
        powers = max(1, rules.skeleton.quark_line_count) if rules.powers_apart else 1
        self._functions_per_configuration = powers * len(self._orbit)

    def sides(self, meeting: Meeting) -> tuple[Side, Side]:
        """The long words that have partners, and those."""
        functions, origins = self._closures(meeting)
        families = self._families(meeting)
        partners = self._partners(meeting, families, functions, origins)
        return self._long_words(meeting, families, partners, origins), partners

    def _tensors(self) -> list[Chains]:
        quark_line_count, gluons = (
            self._rules.skeleton.quark_line_count,
            self._rules.skeleton.gluons,
        )
        if not quark_line_count:
            return [((0, gluons, self._ends - self._rules.skeleton.boson.bit_count() - 1),)]
        return [
            tuple(
                (head, lengths[head], quark_line_count + ends[head])
                for head in range(quark_line_count)
            )
            for ends, lengths in orbits(quark_line_count, gluons)
        ]

    def _closures(self, meeting: Meeting) -> tuple[np.ndarray, np.ndarray]:
        """For each short pattern: the function that it adds to, and the origins of its letters."""
        long, shorts = meeting.long, meeting.shorts
        tensors, origins = zip(*filter(None, (closure(long, s) for s in shorts)), strict=True)
        powers = np.array([long.u1_gluons + short.u1_gluons for short in shorts])
        if self._rules.powers_apart and self._rules.kind(long).particle == U1_GLUON:
            powers += 1  # the gluon across the cut
        functions = powers * len(self._orbit) + [self._orbit[tensor] for tensor in tensors]
        return functions, np.array(origins, np.uint8).reshape(len(shorts), self._alphabet.degree)

    def _families(self, meeting: Meeting) -> _Families:
        """Partners of letters alone stay in one piece themselves, so all orders share them."""
        long = meeting.long
        stretches = tuple(gluons for _, gluons, _ in long.chains)
        if meeting.has_plain_partners:
            stretches = (long.gluons,)
        symbols, (deals, orders) = self._alphabet.selections(long.gluons).symbols, _deals(stretches)
        selection = np.repeat(np.arange(len(symbols)), len(deals))
        leaders = symbols[:, deals].reshape(len(selection), long.gluons)
        return _Families(stretches, selection, leaders, orders)

    def _partners(
        self, meeting: Meeting, families: _Families, functions: np.ndarray, origins: np.ndarray
    ) -> Side:
        """A plain partner counts its own pairs of letters, and any other those of the whole word
        that it makes with the leader."""
        family, short, word, configuration = self._completions(meeting, families.selection)
        counted = self._alphabet.words(meeting.short_gluons)[word]
        if not meeting.has_plain_partners:
            both = np.hstack([families.leaders[family], counted])
            counted = np.take_along_axis(both, origins[short], axis=1)
        function = configuration * self._functions_per_configuration + functions[short]
        items, places = np.column_stack([short, word]), self._alphabet.offsets(counted)
        return self._side(meeting.shorts[0], items, family, places, function * self._alphabet.size)

    def _completions(self, meeting: Meeting, selection: np.ndarray) -> tuple[np.ndarray, ...]:
        """Family, pattern, word and configuration of every partner whose helicities are wanted."""
        long = self._alphabet.selections(meeting.long.gluons)
        other = self._alphabet.selections(meeting.short_gluons)
        missing_letters = 2**self._alphabet.degree - 1 - long.members[selection]
        family, chosen = matches(missing_letters, other.members)
        of_letters = (long.positives[selection[family]] | other.positives[chosen]) << self._ends
        of_ends = np.array([meeting.long.positives | short.positives for short in meeting.shorts])
        terms = np.array([meeting.long.term | short.term for short in meeting.shorts])
        configuration = self._configuration[terms, of_letters[:, None] | of_ends]
        pair, short = np.nonzero(configuration >= 0)
        orderings = factorial(meeting.short_gluons)
        word = (chosen[pair, None] * orderings + np.arange(orderings)).ravel()
        columns = family[pair], short, configuration[pair, short]
        family, short, configuration = (np.repeat(column, orderings) for column in columns)
        return family, short, word, configuration

    def _long_words(
        self, meeting: Meeting, families: _Families, partners: Side, origins: np.ndarray
    ) -> Side:
        """They count the pairs of letters that their partners leave."""
        alphabet, orders = self._alphabet, families.orders
        served, first_partner = np.unique(partners.family, return_index=True)
        family = np.repeat(served, len(orders))
        words = families.leaders[served][:, orders].reshape(len(family), meeting.long.gluons)
        if meeting.has_plain_partners:
            # The partners' letters in descending order stand in for all of them.
            selection = partners.items[first_partner, 1] // factorial(meeting.short_gluons)
            descending = alphabet.selections(meeting.short_gluons).symbols[selection]
            both = np.hstack([words, np.repeat(descending, len(orders), axis=0)])
            places = alphabet.offsets(both[:, origins[0]])
        else:
            bounds = pairwise(np.cumsum([0, *families.stretches]))
            places = np.sum([alphabet.offsets(words[:, a:b]) for a, b in bounds], axis=0)
        return self._side(meeting.long, words, family, places)

    def _side(
        self,
        pattern: Pattern,
        items: np.ndarray,
        family: np.ndarray,
        places: np.ndarray,
        first_place: np.ndarray | int = 0,
    ) -> Side:
        """Drop the words that relabeling leaves out and those that a mirror serves, and sort."""
        index, block = np.arange(len(places)), places // self.block_size
        is_wanted, offsets = places < self._alphabet.size, first_place + places
        mirror = index
        if pattern.mirror_sign:
            neighbor = index.reshape(-1, 2)[:, ::-1].ravel()  # they come as `mirror_pairs`
            mirror = np.where(block == block[neighbor], neighbor, index)
        left = index[is_wanted & (index <= mirror)]
        serves_mirror = mirror[left] != left
        left = left[np.lexsort([offsets[left], serves_mirror, block[left], family[left]])]
        return Side(items[left], family[left], block[left], offsets[left], offsets[mirror[left]])


@kept
def _deals(stretches: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The ways to deal positions to stretches of these lengths, and then to order each."""
    dealt: list[tuple[int, ...]] = [()]
    orders, positions = np.zeros((1, 0), np.uint8), set(range(sum(stretches)))
    for length in stretches:
        dealt = [
            row + more
            for row in dealt
            for more in combinations(sorted(positions - set(row)), length)
        ]
        stretch_orders = mirror_pairs(length) + np.uint8(orders.shape[1])
        orders = np.hstack(
            [
                np.repeat(orders, len(stretch_orders), axis=0),
                np.tile(stretch_orders, (len(orders), 1)),
            ]
        )
    return np.array(dealt, np.uint8).reshape(len(dealt), len(positions)), orders


def matches(wanted: np.ndarray, ascending: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every (i, j) with wanted[i] == ascending[j]."""
    first = np.searchsorted(ascending, wanted)
    counts = np.searchsorted(ascending, wanted, side="right") - first
    within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.repeat(np.arange(len(wanted)), counts), np.repeat(first, counts) + within
