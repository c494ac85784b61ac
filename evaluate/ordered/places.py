"""Where in the buffer a long word and each of its short *partners* put their dot product.

Long words come in *groups* that share one list of partners, such that the place of an amplitude
is an offset of the long word plus an offset of the partner. The buffer is [configuration, power
of 1/Nc, orbit, place], and is filled in *blocks* of places.

A word of permuted gluons alone and its *mirror* have equal or opposite currents. So only one of
them is joined, and one dot product serves two amplitudes if they lie in one block.
"""

from functools import cache
from itertools import combinations, pairwise
from math import factorial
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.ordered.particles import COLORLESS
from colorsum.evaluate.ordered.patterns import Chains, Pattern, Rules, closure
from colorsum.evaluate.ordered.words import Alphabet, mirror_pairs
from colorsum.tables.chains import orbits


class Side(NamedTuple):
    """Long words or their partners, by group and block. Those that serve a mirror come last."""

    #: The symbols of a long word; for a partner, the number of its pattern and of its word.
    items: np.ndarray
    group: np.ndarray
    block: np.ndarray
    offset: np.ndarray
    #: The offset of the mirror that it serves, or else its own.
    mirror: np.ndarray


class Places:
    def __init__(self, rules: Rules, alphabet: Alphabet, block_size: int) -> None:
        self.rules, self.alphabet, self.ends = rules, alphabet, len(rules.skeleton.ends)
        self.block_size = block_size * alphabet.size // factorial(alphabet.degree)
        self._configuration = np.full(2**rules.skeleton.legs, -1)
        self._configuration[list(rules.configurations)] = range(len(rules.configurations))
        self._orbit = {chains: number for number, chains in enumerate(self._tensors())}
        self._functions = len(self._orbit) * max(1, rules.skeleton.lines * rules.powers_apart)

    def sides(self, long: Pattern, shorts: list[Pattern]) -> tuple[Side, Side]:
        """The long words that have partners, and those."""
        tensors, places = zip(*filter(None, (closure(long, s) for s in shorts)), strict=True)
        layouts = np.array(places, np.uint8).reshape(len(shorts), self.alphabet.degree)
        colorless = self.rules.powers_apart and self.rules.kind(long).particle == COLORLESS
        powers = np.array([long.colorless + short.colorless + colorless for short in shorts])
        functions = powers * len(self._orbit) + [self._orbit[tensor] for tensor in tensors]
        # Each pair of letters is counted by one side. A short word of gluons alone stands in one
        # piece, so it counts only its own. Otherwise each chain of the long word does.
        in_one_piece = not shorts[0].members
        lengths = (long.gluons,) if in_one_piece else tuple(chain[1] for chain in long.chains)
        selections, (fillings, orders) = self.alphabet.selections(long.gluons), _fillings(lengths)
        selection = np.repeat(np.arange(len(selections.members)), len(fillings))
        # A group's leader has descending chains, whose own pairs count nothing.
        leaders = selections.symbols[:, fillings].reshape(len(selection), long.gluons)

        group, short, word, configuration = self._partners(long, shorts, selection)
        letters = self.alphabet.words(shorts[0].gluons)[word]
        if not in_one_piece:
            letters = np.take_along_axis(
                np.hstack([leaders[group], letters]), layouts[short], axis=1
            )
        start = (configuration * self._functions + functions[short]) * self.alphabet.size
        items, offsets = np.column_stack([short, word]), self.alphabet.offsets(letters)
        partners = self._side(items, group, offsets, shorts[0].mirror_sign != 0, start)

        served, first = np.unique(partners.group, return_index=True)
        group = np.repeat(served, len(orders))
        words = leaders[served][:, orders].reshape(len(group), long.gluons)
        if in_one_piece:
            chosen = partners.items[first, 1] // factorial(shorts[0].gluons)
            others = np.repeat(
                self.alphabet.selections(shorts[0].gluons).symbols[chosen], len(orders), 0
            )
            offsets = self.alphabet.offsets(np.hstack([words, others])[:, layouts[0]])
        else:
            chains = (words[:, start:stop] for start, stop in pairwise(np.cumsum([0, *lengths])))
            offsets = np.sum([self.alphabet.offsets(chain) for chain in chains], axis=0)
        return self._side(words, group, offsets, long.mirror_sign != 0), partners

    def _tensors(self) -> list[Chains]:
        lines, gluons = self.rules.skeleton.lines, self.rules.skeleton.gluons
        if not lines:
            return [((0, gluons, self.ends - 1),)]
        return [
            tuple((head, lengths[head], lines + ends[head]) for head in range(lines))
            for ends, lengths in orbits(lines, gluons)
        ]

    def _partners(
        self, long: Pattern, shorts: list[Pattern], selection: np.ndarray
    ) -> tuple[np.ndarray, ...]:
        """Group, pattern, word and configuration of every partner whose helicities are wanted."""
        own, other = (self.alphabet.selections(each.gluons) for each in (long, shorts[0]))
        group, chosen = matches(2**self.alphabet.degree - 1 - own.members[selection], other.members)
        positives = (own.positives[selection[group]] | other.positives[chosen]) << self.ends
        of_ends = np.array([long.positives | short.positives for short in shorts])
        configuration = self._configuration[positives[:, None] | of_ends]
        pair, short = np.nonzero(configuration >= 0)
        orderings = factorial(shorts[0].gluons)
        word = (chosen[pair, None] * orderings + np.arange(orderings)).ravel()
        columns = group[pair], short, configuration[pair, short]
        group, short, configuration = (np.repeat(column, orderings) for column in columns)
        return group, short, word, configuration

    def _side(
        self,
        items: np.ndarray,
        group: np.ndarray,
        places: np.ndarray,
        mirrored: bool,
        start: np.ndarray | int = 0,
    ) -> Side:
        """If the words are `mirrored`, they come as `mirror_pairs`."""
        index, block, offsets = np.arange(len(places)), places // self.block_size, start + places
        mirror, wanted = index ^ mirrored, places < self.alphabet.size
        is_paired = mirrored & wanted & (block == block[mirror])
        kept = index[wanted & ~(is_paired & (index > mirror))]
        kept = kept[np.lexsort([offsets[kept], is_paired[kept], block[kept], group[kept]])]
        mirrors = offsets[np.where(is_paired[kept], mirror[kept], kept)]
        return Side(items[kept], group[kept], block[kept], offsets[kept], mirrors)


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


def matches(wanted: np.ndarray, ascending: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every (i, j) with wanted[i] == ascending[j]."""
    first = np.searchsorted(ascending, wanted)
    counts = np.searchsorted(ascending, wanted, side="right") - first
    second = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts - first, counts)
    return np.repeat(np.arange(len(wanted)), counts), second
