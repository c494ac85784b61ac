"""Checking the legs that a caller names for a correlation."""

from numbers import Integral
from typing import Any

from colorsum.evaluate.process import Process
from colorsum.evaluate.process.particles import GLUON, PHOTON


def checked_leg(process: Process, leg: Any, name: str) -> int:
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
    return _checked_among(process, leg, process.gluon_legs, "gluon", "gluons")


def checked_gluon_or_photon(process: Process, leg: Any) -> int:
    legs = spin_tensor_legs(process)
    return _checked_among(process, leg, legs, "gluon or photon", "gluons and photons")


def spin_tensor_legs(process: Process) -> tuple[int, ...]:
    return tuple(leg for leg, code in enumerate(process.codes) if code in (GLUON, PHOTON))


def _checked_among(process: Process, leg: Any, legs: tuple[int, ...], one: str, many: str) -> int:
    if not _is_among(leg, legs):
        others = f"its {many} are the legs {', '.join(map(str, legs))}" if legs else "it has none"
        raise ValueError(f"leg {leg!r} (counting from 0) of {process} is no {one}; {others}")
    return int(leg)


def _is_among(leg: Any, legs: range | tuple[int, ...]) -> bool:
    # Asking for int first spares a short call the slower test.
    return isinstance(leg, (int, Integral)) and not isinstance(leg, bool) and leg in legs
