"""What the identity checks share: stored values as surds, and the way they fail."""

from collections.abc import Callable
from typing import Any

from colorsum.precompute.su3.surds import Surd, UnlikeSurdsError
from colorsum.tables.section import Section, TableError
from colorsum.tables.su3.arrays import read_signed_squares


def stored_surds(section: Section) -> list[Surd]:
    return [Surd(*fraction) for fraction in read_signed_squares(section)]


def floats_agree(floats: list[float], exact: list[Surd]) -> bool:
    """Bit for bit: a correctly rounded division and square root give the same on any machine."""
    return floats == [float(value) for value in exact]


def require(failure: str, identity: Callable[..., bool], *arguments: Any) -> None:
    """Raise `failure` unless the identity holds. Valid tables never add unlike surds."""
    try:
        holds = identity(*arguments)
    except UnlikeSurdsError:
        holds = False
    if not holds:
        raise TableError(failure)
