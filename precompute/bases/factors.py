"""The factors of a color tensor, and what each is as a sum of chains and traces.

Here Tr(Ta Tb) = delta, f and d stand for Tr(Ta Tb Tc) -+ Tr(Ta Tc Tb), and a sextet's two quarks
are symmetrized without dividing by 2. So all weights are integers, and `normalization` leads to
MadGraph's conventions.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, permutations, product
from typing import NamedTuple

from colorsum.tables.color.expansions import Scale
from colorsum.tables.color.flows import Chains
from colorsum.tables.su3.irreps import ANTISEXTET, ANTITRIPLET, OCTET, SEXTET, TRIPLET, SU3Irrep

#: The irreps of each factor's last indices. Those of `CHAINS` have any number of gluons before.
LAST_INDICES = {
    "T": (TRIPLET, ANTITRIPLET),
    "Tr": (),
    "f": (OCTET,) * 3,
    "d": (OCTET,) * 3,
    "T6": (SEXTET, ANTISEXTET),
    "K6": (SEXTET, ANTITRIPLET, ANTITRIPLET),
    "K6Bar": (ANTISEXTET, TRIPLET, TRIPLET),
    "Epsilon": (TRIPLET,) * 3,
    "EpsilonBar": (ANTITRIPLET,) * 3,
}
CHAINS = ("T", "Tr", "T6")
#: Each of them stands on either of two lines.
MAX_GLUONS_ON_A_SEXTET = 12
# An Epsilon and an EpsilonBar together.
_DETERMINANT = "determinant"
_IRREPS = LAST_INDICES | {_DETERMINANT: LAST_INDICES["Epsilon"] + LAST_INDICES["EpsilonBar"]}


class Factor(NamedTuple):
    name: str
    #: The legs are 0, 1, ... and the summed indices -1, -2, ..., as they first appear.
    indices: tuple[int, ...]

    @property
    def irreps(self) -> tuple[SU3Irrep, ...]:
        last = _IRREPS[self.name]
        return (OCTET,) * (len(self.indices) - len(last)) + last


def is_epsilon(factor: Factor) -> bool:
    return factor.name in ("Epsilon", "EpsilonBar")


def with_determinants(factors: Sequence[Factor]) -> list[Factor]:
    """Each epsilon paired with a conjugate one. Those left over get spectators, as further legs."""
    upper, lower = (
        [factor.indices for factor in factors if factor.name == name]
        for name in ("Epsilon", "EpsilonBar")
    )
    first = 1 + max((index for factor in factors for index in factor.indices), default=0)
    for fewer, more in ((upper, lower), (lower, upper)):
        while len(fewer) < len(more):
            fewer.append((first, first + 1, first + 2))
            first += 3
    paired = (Factor(_DETERMINANT, a + b) for a, b in zip(upper, lower, strict=True))
    return [*(factor for factor in factors if not is_epsilon(factor)), *paired]


def chain_sum(factor: Factor) -> list[tuple[int, Chains]]:
    """The weight and the chains of each term. The factor's strands count from 0, as they stand."""
    every = tuple(range(len(factor.indices)))
    match factor.name:
        case "T":
            return [(1, ((every[-2], *every[:-2], every[-1]),))]
        case "Tr":
            return [(1, (every,))]
        case "f" | "d":
            return [(1, ((0, 1, 2),)), (-1 if factor.name == "f" else 1, ((0, 2, 1),))]
        case "K6":
            return _on_two_lines(0)
        case "K6Bar":
            return [(1, ((2, 0), (3, 1))), (1, ((2, 1), (3, 0)))]
        case "T6":
            return _on_two_lines(len(every) - 2)
    return [
        ((-1) ** sum(a > b for a, b in combinations(ends, 2)), tuple(enumerate(ends)))
        for ends in permutations((3, 4, 5))
    ]


def _on_two_lines(gluons: int) -> list[tuple[int, Chains]]:
    """After the gluons stand two quarks and two antiquarks."""
    return [
        (
            1,
            tuple(
                (
                    gluons + line,
                    *(gluon for gluon, gluon_line in enumerate(choices) if gluon_line == line),
                    end,
                )
                for line, end in enumerate(ends)
            ),
        )
        for choices in product((0, 1), repeat=gluons)
        for ends in permutations((gluons + 2, gluons + 3))
    ]


@lru_cache(maxsize=1024)
def normalization(factors: tuple[Factor, ...]) -> Scale:
    count = [factor.name for factor in factors].count
    generators = sum(factor.irreps.count(OCTET) for factor in factors)
    # Each generator is smaller by sqrt(2). Then f is -2i times its traces, and d twice its own.
    twos = 2 * (count("f") + count("d") - count("K6") - count("K6Bar") - count("T6")) - generators
    # The epsilon of three spectators has the norm sqrt(6).
    sixes = -abs(count("Epsilon") - count("EpsilonBar"))
    rational = Fraction(2) ** (twos // 2) * Fraction(6) ** (sixes // 2)
    return Scale(rational, 2 ** (twos % 2) * 6 ** (sixes % 2), -count("f") % 4)
