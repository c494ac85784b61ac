"""Checking the legs that a caller names for a correlation."""

from numbers import Integral
from typing import Any

from colorsum.evaluate.process import Process


def checked_leg(process: Process, leg: Any, name: str = "leg") -> int:
    if not _is_among(leg, range(process.legs)):
        raise ValueError(
            f"{name} {leg!r} is no leg of {process}; its legs count from 0 to {process.legs - 1}"
        )
    return int(leg)


def checked_pair(process: Process, pair: Any) -> tuple[int, int]:
    try:
        i, k = pair
    except TypeError, ValueError:
        raise ValueError(f"pair must be two legs, as in (0, 2), not {pair!r}") from None
    return checked_leg(process, i, "the pair's"), checked_leg(process, k, "the pair's")


def checked_gluon(process: Process, leg: Any) -> int:
    gluons = process.gluon_legs
    if not _is_among(leg, gluons):
        others = (
            f"its gluons are the legs {', '.join(map(str, gluons))}" if gluons else "it has none"
        )
        raise ValueError(f"leg {leg!r} (counting from 0) of {process} is no gluon; {others}")
    return int(leg)


def _is_among(leg: Any, legs: range | tuple[int, ...]) -> bool:
    # Asking for int first spares a short call the slower test.
    return isinstance(leg, (int, Integral)) and not isinstance(leg, bool) and leg in legs
