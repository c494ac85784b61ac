"""The particles that colorsum knows, and the ways in which people write them and processes."""

import re
from collections.abc import Iterable
from enum import Enum
from numbers import Integral

import numpy as np

from colorsum.evaluate.errors import UnsupportedProcess

BEAMS = 2
GLUON, PHOTON = 21, 22
QUARKS = {"d": 1, "u": 2, "s": 3, "c": 4, "b": 5, "t": 6}
#: The names of the partons, by PDG code.
NAMES = (
    {GLUON: "g"}
    | {code: name for name, code in QUARKS.items()}
    | {-code: f"{name}~" for name, code in QUARKS.items()}
)
_LEPTONS = {"e": 11, "mu": 13, "ta": 15}
_NEUTRINOS = {"ve": 12, "vm": 14, "vt": 16}
#: The PDG codes of all other particles, by MadGraph's names.
COLORLESS = (
    {f"{name}-": code for name, code in _LEPTONS.items()}
    | {f"{name}+": -code for name, code in _LEPTONS.items()}
    | {f"{name}~": -code for name, code in _NEUTRINOS.items()}
    | _NEUTRINOS
    | {"a": PHOTON, "z": 23, "w+": 24, "w-": -24, "h": 25}
)
#: The names of all particles, by PDG code.
PARTICLE_NAMES = NAMES | {code: name for name, code in COLORLESS.items()}
#: What `p` and `j` are read as. No particle has this code.
ANY_PARTON = 0
# No count in a text is larger.
_MOST_GLUONS = 99

_COLORLESS_WORDS = {"gamma": PHOTON, "tau-": 15, "tau+": -15} | COLORLESS
# In `e->`, the dash is the electron's charge.
_DASHES = r"(?<!(?<!v)e)(?<!mu)(?<!ta)(?<!tau)(?<!w)-{1,2}"
_ARROW = re.compile(rf"(?:{_DASHES}|=)?>|\N{{RIGHTWARDS ARROW}}|\N{{LONG RIGHTWARDS ARROW}}")
_PARTON = re.compile(r"([1-9][0-9]?)?(?:g|([duscbt])(~|bar|x|\u0304|\u0305)?)")
_COLORLESS = re.compile(f"([1-9][0-9]?)?({'|'.join(map(re.escape, _COLORLESS_WORDS))})")
_JETS = re.compile(r"([1-9][0-9]?)?(?:p(?:~|bar)?|jets?|j)")
_CODES = re.compile(r"\s*(?:[-+]?[0-9]{1,9}(?:[\s,]+|$))+")


class LegKind(Enum):
    """An antiparticle has the kind of its particle."""

    GLUON = "gluon"
    QUARK = "quark"
    LEPTON = "lepton"
    PHOTON = "photon"
    HEAVY_BOSON = "W, Z or Higgs boson"


def kind_of(code: int) -> LegKind:
    if code in NAMES:
        return LegKind.GLUON if code == GLUON else LegKind.QUARK
    if abs(code) < GLUON:
        return LegKind.LEPTON
    return LegKind.PHOTON if code == PHOTON else LegKind.HEAVY_BOSON


def antiparticle(code: int) -> int:
    return -code if -code in PARTICLE_NAMES else code


def process_text(incoming: Iterable[int], outgoing: Iterable[int]) -> str:
    sides = (" ".join(PARTICLE_NAMES[code] for code in side) for side in (incoming, outgoing))
    return " > ".join(sides).strip()


def read_process(process: object, allows_jets: bool = False) -> tuple[list[int], list[int]]:
    """The incoming and outgoing PDG codes of a number of gluons, a list of codes, or a text.

    Any particles of the Standard Model are read, whether or not they can scatter.
    """
    if isinstance(process, str) and process.strip().isdecimal():
        process = int(process)
    if isinstance(process, Integral):
        if not 0 <= int(process) <= _MOST_GLUONS:
            raise UnsupportedProcess(f"{process} gluons were asked for")
        process = [GLUON] * int(process)
    codes = process.tolist() if isinstance(process, np.ndarray) else process
    if isinstance(codes, list | tuple) and all(isinstance(code, Integral) for code in codes):
        return known_codes(codes[:BEAMS]), known_codes(codes[BEAMS:])
    sides = _read_sides(process, allows_jets) if isinstance(process, str) else []
    if len(sides) != 2:
        raise ValueError(
            "a process is a number of gluons or a text like 'g g > 4g' with one arrow, or a list "
            f"of PDG codes, not {process!r}"
        )
    return sides[0], sides[1]


def known_codes(codes: Iterable) -> list[int]:
    known = list(map(int, codes))
    for code in known:
        if code not in PARTICLE_NAMES:
            raise UnsupportedProcess(f"particle {code} is none of the Standard Model's")
    return known


def _read_sides(text: str, allows_jets: bool) -> list[list[int]]:
    """The PDG codes between the arrows of a text, as names with counts or as the codes alone."""
    sides = _ARROW.split(text.lower().replace("\N{MINUS SIGN}", "-").strip().strip("[]()"))
    if all(_CODES.fullmatch(side) for side in sides):
        codes = [known_codes(side.replace(",", " ").split()) for side in sides]
        return codes if len(codes) > 1 else [codes[0][:BEAMS], codes[0][BEAMS:]]
    if len(sides) != 2:
        return []
    # A count may stand apart from its name.
    words = (re.sub(r"(?<=[0-9])\s*\*?\s*(?=[a-z])", "", side).split() for side in sides)
    return [[code for word in side for code in _read_word(word, allows_jets)] for side in words]


def _read_word(word: str, allows_jets: bool) -> list[int]:
    codes, rest = [], word.rstrip(",")
    while rest:
        if match := _COLORLESS.match(rest):
            code = _COLORLESS_WORDS[match[2]]
        elif match := _PARTON.match(rest):
            _, quark, bar = match.groups()
            code = (-QUARKS[quark] if bar else QUARKS[quark]) if quark else GLUON
        elif match := _JETS.match(rest):
            code = ANY_PARTON
        else:
            raise UnsupportedProcess(
                f"{word!r} is no particle that colorsum knows; the names are "
                f"{' '.join(PARTICLE_NAMES.values())}"
            )
        codes += [code] * int(match[1] or 1)
        rest = rest[match.end() :]
    if ANY_PARTON in codes and not allows_jets:
        raise UnsupportedProcess(
            f"{word!r} stands for several partons; choose a subprocess, such as 'u g > u g', from "
            "those that colorsum.subprocesses lists"
        )
    return codes
