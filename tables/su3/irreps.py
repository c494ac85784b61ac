"""The irreps of SU(3), and their names."""

import operator
import re
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

_NAMED_DIMENSIONS = 100_000


class SU3Irrep(NamedTuple):
    """An irrep of SU(3), by its Dynkin labels. It equals the plain tuple `(p, q)`."""

    p: int
    q: int

    @property
    def dimension(self) -> int:
        return (self.p + 1) * (self.q + 1) * (self.p + self.q + 2) // 2

    @property
    def conjugate(self) -> SU3Irrep:
        return SU3Irrep(self.q, self.p)

    @property
    def casimir(self) -> Fraction:
        """T . T, which is 4/3 for a quark and 3 for a gluon."""
        p, q = self
        return Fraction(p * p + p * q + q * q, 3) + p + q

    @property
    def triality(self) -> int:
        """Quarks less antiquarks, modulo 3."""
        return (self.p - self.q) % 3

    @property
    def name(self) -> str:
        """The dimension, a prime for each smaller Casimir of that dimension, and "bar" if q > p."""
        if self.dimension >= _NAMED_DIMENSIONS:
            return f"({self.p},{self.q})"
        primes = "'" * _with_dimension(self.dimension).index(SU3Irrep(max(self), min(self)))
        return f"{self.dimension}{primes}{'bar' if self.q > self.p else ''}"

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"SU3Irrep({self.p}, {self.q})"


class MultipletLabel(tuple[tuple[SU3Irrep, int], ...]):
    """An (irrep, copy) for each leg. It equals the plain tuple, and prints as `<8 8[1] 8 1>`."""

    __slots__ = ()

    def __repr__(self) -> str:
        names, before = [], SINGLET
        for irrep, copy in self:
            has_copies = irrep == before and min(irrep) > 0
            names.append(f"{irrep}[{copy}]" if has_copies else str(irrep))
            before = irrep
        return f"<{' '.join(names)}>"


SINGLET = SU3Irrep(0, 0)
TRIPLET = SU3Irrep(1, 0)
ANTITRIPLET = SU3Irrep(0, 1)
SEXTET = SU3Irrep(2, 0)
ANTISEXTET = SU3Irrep(0, 2)
OCTET = SU3Irrep(1, 1)

PARTONS = (TRIPLET, ANTITRIPLET, OCTET)
LEG_IRREPS = (SINGLET, TRIPLET, ANTITRIPLET, SEXTET, ANTISEXTET, OCTET)
_SEXTET_STRANDS = {SEXTET: (TRIPLET, TRIPLET), ANTISEXTET: (ANTITRIPLET, ANTITRIPLET)}


def strands_of(leg: SU3Irrep) -> tuple[SU3Irrep, ...]:
    """A sextet is two symmetrized quarks, and any other leg is itself."""
    return _SEXTET_STRANDS.get(leg, (leg,))


@lru_cache(maxsize=1024)
def _with_dimension(dimension: int) -> tuple[SU3Irrep, ...]:
    """The irreps of this dimension with p >= q, by rising Casimir."""
    found = []
    q = 0
    while (q + 1) ** 3 <= dimension:
        p = q
        while SU3Irrep(p, q).dimension < dimension:
            p += 1
        if SU3Irrep(p, q).dimension == dimension:
            found.append(SU3Irrep(p, q))
        q += 1
    return tuple(sorted(found, key=lambda irrep: irrep.casimir))


def parse_irrep(label: Any) -> SU3Irrep:
    """Read Dynkin labels `(p, q)` or `"(p,q)"`, a dimension, or a name such as `"15'bar"`."""
    if isinstance(label, Integral) and not isinstance(label, bool):
        if 0 <= int(label) < _NAMED_DIMENSIONS:
            return _named_irrep(int(label), primes=0, barred=False)
    elif isinstance(label, str):
        text = label.strip().replace("\N{PRIME}", "'").replace("\u2019", "'")
        if match := re.fullmatch(r"\(\s*([0-9]{1,9})\s*,\s*([0-9]{1,9})\s*\)", text):
            return SU3Irrep(int(match[1]), int(match[2]))
        if match := re.fullmatch(r"([0-9]{1,5})'*(bar)?'*", text):
            return _named_irrep(int(match[1]), text.count("'"), barred=bool(match[2]))
    elif isinstance(label, tuple | list | np.ndarray):
        with suppress(TypeError, ValueError):
            p, q = map(operator.index, label)
            if p >= 0 and q >= 0:
                return SU3Irrep(p, q)
    raise ValueError(
        f"{label!r} is not an SU(3) irrep: give two non-negative Dynkin labels, such as (1, 1), "
        f"""or a name below {_NAMED_DIMENSIONS}, such as 8, "10bar" or "15'\""""
    )


def _named_irrep(dimension: int, primes: int, barred: bool) -> SU3Irrep:
    found = _with_dimension(dimension)
    if not found:
        raise ValueError(f"SU(3) has no irrep of dimension {dimension}")
    if primes >= len(found):
        name, names = str(dimension) + "'" * primes, " and ".join(map(str, found))
        raise ValueError(f"SU(3) has no irrep {name}; of that dimension it has {names}")
    return found[primes].conjugate if barred else found[primes]


def parse_parton(label: Any) -> SU3Irrep:
    with suppress(ValueError):
        if (irrep := parse_irrep(label)) in PARTONS:
            return irrep
    raise ValueError(f'a parton is "3", "3bar" or "8", not {label!r}')


def parton_between(source: SU3Irrep, target: SU3Irrep) -> SU3Irrep:
    """The parton of a vertex. Each of the three changes the triality in its own way."""
    return (OCTET, TRIPLET, ANTITRIPLET)[(target.triality - source.triality) % 3]


def irrep_order(irrep: SU3Irrep) -> tuple[int, int]:
    """The sort key of all tables: 1, 3, 3bar, 6, 6bar, 8, 10, 10bar, ..."""
    return irrep.dimension, irrep.q


def irrep_depth(irrep: SU3Irrep) -> int:
    """The fewest partons that reach `irrep` from the singlet. At triality 0, gluons do."""
    return (irrep.p + irrep.q + max(irrep) + 2) // 3
