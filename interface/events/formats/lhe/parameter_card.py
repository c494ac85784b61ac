"""The electroweak parameters in the card that MadGraph copies into a Les Houches header.

The card has the form of the SUSY Les Houches accord (hep-ph/0311123).
"""

import math
import re

from colorsum.evaluate.process.electroweak import Electroweak, w_mass_from_fermi_constant
from colorsum.events.formats.numerals import to_float

_CARD = re.compile(rb"(?is)<slha\b[^>]*>\s*(?:<!\[CDATA\[)?(.*?)(?:\]\]>|</slha)")
_NAMES: dict[tuple[bytes, float | None], str] = {
    (b"sminputs", 1): "inverse alpha",
    (b"sminputs", 2): "fermi constant",
    (b"mass", 23): "mz",
    (b"mass", 24): "mw",
    (b"decay", 23): "wz",
    (b"decay", 24): "ww",
}


def electroweak_in(header: bytes) -> dict[str, float]:
    """By our names. An entry that makes no sense, such as a width of `auto`, is NaN."""
    card = _CARD.search(header)
    found = _entries(card[1]) if card else {}
    fermi_constant = found.pop("fermi constant", None)
    if (inverse_alpha := found.pop("inverse alpha", None)) is not None:
        found["alpha"] = 1 / inverse_alpha if inverse_alpha else math.nan
        if fermi_constant is not None:  # then MadGraph ignores the W mass that the card prints
            mz = found.get("mz", Electroweak().mz)
            try:
                found["mw"] = w_mass_from_fermi_constant(found["alpha"], fermi_constant, mz)
            except ValueError, OverflowError:
                found["mw"] = math.nan
    return found


def _entries(card: bytes) -> dict[str, float]:
    found, block = {}, b""
    for line in card.lower().splitlines():
        match line.partition(b"#")[0].split():
            case [b"block", block, *_]:
                continue
            case [b"decay", index, value, *_]:
                name, block = _NAMES.get((b"decay", to_float(index))), b""  # branchings follow
            case [index, value, *_]:
                name = _NAMES.get((block, to_float(index)))
            case _:
                continue
        if name:
            number = to_float(value)
            found[name] = math.nan if number is None else number
    return found
