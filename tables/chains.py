"""The order of the tensors that are products of open chains.

With k quark lines and n gluons, permuting the gluons sorts the tensors into *orbits* of n! each.
A function on the basis is stored orbit after orbit, each as a function on S_n: the word is the
gluons of the first chain, then those of the second, and so on.
"""

from functools import cache
from itertools import combinations_with_replacement, pairwise, permutations
from typing import NamedTuple


class Orbit(NamedTuple):
    """Chain i leads from quark i through `lengths[i]` gluons to antiquark `ends[i]`."""

    ends: tuple[int, ...]
    lengths: tuple[int, ...]


@cache
def orbits(lines: int, gluons: int) -> tuple[Orbit, ...]:
    """In lexicographic order."""
    cuts = combinations_with_replacement(range(gluons + 1), lines - 1)
    lengths = [tuple(b - a for a, b in pairwise((0, *cut, gluons))) for cut in cuts]
    return tuple(Orbit(ends, each) for ends in permutations(range(lines)) for each in lengths)
