"""The order of the tensors that are products of open chains.

With k quark lines and n gluons, permuting the gluons sorts the tensors into *orbits* of n! each.
A function on the basis is stored orbit after orbit, each as a function on S_n: the word is the
gluons of the first chain, then those of the second, and so on.
"""

from functools import cache
from itertools import combinations_with_replacement, pairwise, permutations
from typing import NamedTuple

import numpy as np

from colorsum.tables.color.permutations import all_permutations


class Orbit(NamedTuple):
    """Chain i leads from quark i through `lengths[i]` gluons to antiquark `ends[i]`."""

    ends: tuple[int, ...]
    lengths: tuple[int, ...]


@cache
def orbits(quark_line_count: int, gluons: int) -> tuple[Orbit, ...]:
    """In lexicographic order."""
    cuts = combinations_with_replacement(range(gluons + 1), quark_line_count - 1)
    lengths = [tuple(b - a for a, b in pairwise((0, *cut, gluons))) for cut in cuts]
    return tuple(
        Orbit(ends, each) for ends in permutations(range(quark_line_count)) for each in lengths
    )


def color_flows(quark_line_count: int, gluons: int) -> np.ndarray:
    """The flow of each tensor, numbered as in `flows.py`."""
    words = all_permutations(gluons) + np.uint8(quark_line_count)
    flows = np.empty(
        (len(orbits(quark_line_count, gluons)), len(words), quark_line_count + gluons), np.uint8
    )
    for of_orbit, (ends, lengths) in zip(flows, orbits(quark_line_count, gluons), strict=True):
        chains = np.split(words, np.cumsum(lengths)[:-1], axis=1)
        for quark, (chain, end) in enumerate(zip(chains, ends, strict=True)):
            starts = np.insert(chain, 0, quark, axis=1)
            np.put_along_axis(
                of_orbit, starts, np.insert(chain, chain.shape[1], end, axis=1), axis=1
            )
    return flows.reshape(-1, quark_line_count + gluons)


def overlap_name(quark_line_count: int, gluons: int) -> str:
    return f"chain_overlap/{quark_line_count}/{gluons}"


def fourier_name(quark_line_count: int, gluons: int) -> str:
    return f"chain_fourier/{quark_line_count}/{gluons}"
