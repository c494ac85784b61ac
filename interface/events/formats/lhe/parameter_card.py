"""The parameters in the card that MadGraph copies into a Les Houches header.

The card has the form of the SUSY Les Houches accord (hep-ph/0311123). Exported libraries check a
card by the same rules.
"""

import math
from collections.abc import Iterator
from contextlib import suppress

from colorsum.evaluate.process.electroweak import Electroweak, w_mass_from_fermi_constant
from colorsum.evaluate.process.particles import CHARGED_LEPTONS, PARTICLES, QUARKS, Z_BOSON
from colorsum.events.formats.lhe.cards import cards_in, statements_in
from colorsum.events.formats.numerals import to_float, to_whole_number
from colorsum.events.provenance import Provenance, Statement

#: By block and index. What is no number, such as a width of `auto`, is NaN.
type Entries = dict[tuple[str, int], float]

_FERMIONS = (*QUARKS.values(), *CHARGED_LEPTONS.values())
_MASSLESS = [code for code in PARTICLES if 0 < code < Z_BOSON and code not in _FERMIONS]
_PARAMETERS = {
    ("sminputs", 4): "sin2",
    ("mass", 23): "mz",
    ("mass", 24): "mw",
    ("mass", 25): "mh",
    ("decay", 23): "wz",
    ("decay", 24): "ww",
    ("yukawa", 5): "ymb",
    ("yukawa", 6): "ymt",
}
_INDICES = {"sminputs": (1, 2, 3, 4), "wolfenstein": (1, 2, 3, 4), "ckmblock": (1,)}
_HARMLESS_BLOCKS = ("branchings", "qnumbers", "loop", "spinfo", "dcinfo", "colorsum")


def read_parameter_card(header: str, found: Provenance) -> None:
    entries: Entries = {}
    for statement, block, words in _lines(header):
        index = to_whole_number(words[0]) if len(words) == 2 else None
        value = to_float(words[-1]) if words else None
        if index is not None and _is_known(block, index, value):
            entries[block, index] = math.nan if value is None else value
        else:
            found.unknown_entry = found.unknown_entry or statement
    found.masses = {n: entries["mass", n] for n in _FERMIONS if entries.get(("mass", n), -1) >= 0}
    found.electroweak = {name: entries[key] for key, name in _PARAMETERS.items() if key in entries}
    found.electroweak |= _derived(entries) | _mixing(entries)
    found.yukawas = {n: entries["yukawa", n] for n in _FERMIONS if ("yukawa", n) in entries}


def _lines(header: str) -> Iterator[tuple[Statement, str, list[str]]]:
    """Each entry, with its block and its words."""
    block = ""
    for statement in statements_in(cards_in(header, "slha")):
        match statement.text.lower().split():
            case ["block", block, *_]:
                pass
            case ["decay", *words]:
                yield statement, "decay", words[:2]
                block = "branchings"
            case words if block not in _HARMLESS_BLOCKS:
                yield statement, block, words


def _is_known(block: str, index: int, value: float | None) -> bool:
    if block == "mass" and index in _FERMIONS:
        return value is not None and value >= 0
    if block == "mass":
        return index >= Z_BOSON or (index in _MASSLESS and value == 0)
    return block in ("decay", "yukawa") or index in _INDICES.get(block, ())


def _derived(entries: Entries) -> dict[str, float]:
    derived = {}
    if (inverse_alpha := entries.get(("sminputs", 1))) is not None:
        derived["alpha"] = alpha = 1 / inverse_alpha if inverse_alpha else math.nan
        # MadGraph ignores the W mass that the card prints, unless the mixing angle is free too.
        if ("sminputs", 2) in entries and ("sminputs", 4) not in entries:
            mz, derived["mw"] = entries.get(("mass", 23), Electroweak().mz), math.nan
            with suppress(ValueError, OverflowError):
                derived["mw"] = w_mass_from_fermi_constant(alpha, entries["sminputs", 2], mz)
    return derived


def _mixing(entries: Entries) -> dict[str, float]:
    """The sizes of the elements, from Wolfenstein's parameters or from the Cabibbo angle."""
    if any(block == "wolfenstein" for block, _ in entries):
        sine, a, rho, eta = (entries.get(("wolfenstein", n), 0.0) for n in _INDICES["wolfenstein"])
        cosine, vcb = 1 - sine * sine / 2, a * sine * sine
        vub = vcb * sine * math.hypot(rho, eta)
    elif (angle := entries.get(("ckmblock", 1))) is not None:
        sine, cosine, vub, vcb = math.sin(angle), math.cos(angle), 0.0, 0.0
    else:
        return {}
    sizes = {"vud": cosine, "vus": sine, "vub": vub, "vcd": sine, "vcs": cosine, "vcb": vcb}
    return {name: abs(size) for name, size in sizes.items()}
