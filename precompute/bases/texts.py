"""Color tensors as MadGraph and people write them, such as `-I/2 f(1,2,-1) T(-1,3,4)`."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from colorsum.precompute.bases.arithmetic import multiplied_out, quoted
from colorsum.precompute.bases.factors import (
    CHAINS,
    LAST_INDICES,
    MAX_GLUONS_ON_A_SEXTET,
    Factor,
)
from colorsum.tables.color.expansions import Scale
from colorsum.tables.su3.irreps import ANTISEXTET, ANTITRIPLET, OCTET, SEXTET, TRIPLET, SU3Irrep

MAX_LEG, MAX_INDICES = 99, 72
#: With sextets, MadGraph also numbers summed indices from here on.
FIRST_SUMMED = 10_000

_INDEX = re.compile(r"-?[0-9]{1,9}|[A-Za-z_]\w*")
_COLORLESS = "ColorOne"
_PARTICLES = {
    OCTET: "a gluon",
    TRIPLET: "a quark",
    ANTITRIPLET: "an antiquark",
    SEXTET: "a sextet",
    ANTISEXTET: "an antisextet",
}


class Product(NamedTuple):
    """Products that differ only by their coefficient and their legs have equal `factors`."""

    coefficient: Scale
    nc_power: int
    factors: tuple[Factor, ...]
    #: The irrep of each leg, by its number from 0, in the order of appearance.
    legs: dict[int, SU3Irrep]


def parse_tensor(text: str) -> list[Product]:
    """A `ValueError` names the cause, and leaves naming the tensor to the caller."""
    terms, products = multiplied_out(text), []
    for monomial, rational in terms.items():
        if not monomial.factors:
            which = "it" if len(terms) == 1 else "one of its terms"
            raise ValueError(f"{which} has no factor, such as T(1,2,3) or Tr(1,2)")
        written = [(name, _indices(name, listed)) for name, listed in monomial.factors]
        if (count := sum(max(1, len(indices)) for _, indices in written)) > MAX_INDICES:
            raise ValueError(f"it has {count} indices, and the limit is {MAX_INDICES}")
        colored = [(name, indices) for name, indices in written if name != _COLORLESS]
        coefficient = Scale(rational, turns=int(monomial.is_imaginary))
        products.append(Product(coefficient, monomial.nc_power, *_numbered(colored)))
        require_equal_legs(products[-1].legs, products[0].legs, "in a later term", "in the first")
    return products


def require_equal_legs(
    legs: Mapping[int, SU3Irrep], others: Mapping[int, SU3Irrep], here: str, there: str
) -> None:
    if legs != others:
        leg, _ = min(legs.items() ^ others.items())
        one, other = (_PARTICLES[side[leg]] if leg in side else "absent" for side in (legs, others))
        raise ValueError(f"leg {leg + 1} is {one} {here}, but {other} {there}")


def _indices(name: str, listed: str) -> list[int | str]:
    words = [word.strip() for word in listed.split(",")] if listed.strip() else []
    if name not in LAST_INDICES and name != _COLORLESS:
        known = ", ".join(LAST_INDICES)
        raise ValueError(f"the factor {quoted(name)} is unknown; the factors are {known}")
    last = LAST_INDICES.get(name, ())
    if name not in CHAINS and len(words) != len(last):
        raise ValueError(f"{name} takes {len(last) or 'no'} indices, not {len(words)}")
    if len(words) < len(last):
        first, second = (_PARTICLES[irrep] for irrep in last)
        raise ValueError(f"{name} ends in two indices, of {first} and of {second}")
    if name == "T6" and (gluons := len(words) - len(last)) > MAX_GLUONS_ON_A_SEXTET:
        raise ValueError(f"T6 has {gluons} gluons, and the limit is {MAX_GLUONS_ON_A_SEXTET}")
    for word in words:
        if not _INDEX.fullmatch(word):
            raise ValueError(
                f"{quoted(word)} is no index; write a leg, a negative number or a name"
            )
    return [int(word) if word[0] in "-0123456789" else word for word in words]


def _numbered(
    written: list[tuple[str, list[int | str]]],
) -> tuple[tuple[Factor, ...], dict[int, SU3Irrep]]:
    factors, legs, summed = [], dict[int, SU3Irrep](), dict[int | str, list[SU3Irrep]]()
    for name, indices in written:
        numbers = []
        for index, irrep in zip(indices, Factor(name, (0,) * len(indices)).irreps, strict=True):
            if isinstance(index, str) or not 0 <= index < FIRST_SUMMED:
                summed.setdefault(index, []).append(irrep)
                numbers.append(-1 - list(summed).index(index))
                continue
            if not 1 <= index <= MAX_LEG:
                raise ValueError(f"legs count from 1 to {MAX_LEG}, so {index} is none")
            if index - 1 in legs:
                raise ValueError(
                    f"leg {index} stands twice; a summed index is a negative number or a name"
                )
            numbers.append(len(legs))
            legs[index - 1] = irrep
        factors.append(Factor(name, tuple(numbers)))
    for index, irreps in summed.items():
        if len(irreps) != 2:
            times = "once" if len(irreps) == 1 else f"{len(irreps)} times"
            raise ValueError(f"the summed index {index} stands {times}, and must stand twice")
        if irreps[0] != irreps[1].conjugate:
            first, second = (_PARTICLES[irrep] for irrep in irreps)
            raise ValueError(f"the summed index {index} joins {first} to {second}")
    return tuple(factors), legs
