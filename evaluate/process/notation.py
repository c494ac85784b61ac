"""The ways in which people write particles and processes."""

import re
from collections.abc import Iterable
from numbers import Integral

import numpy as np

from colorsum.evaluate.errors import UnsupportedProcess
from colorsum.evaluate.process.particles import GLUON, PARTICLES, PHOTON, QUARKS

BEAMS = 2
_BY_NAME = {particle.name: code for code, particle in PARTICLES.items()}

# No particle has any of the following codes.
#: What `p` and `j` are read as.
ANY_PARTON = 0
_LEPTON_GROUP_CODES = {"l+": 81, "l-": 82, "vl": 83, "vl~": 84}
#: What those words are read as, each with the particles that it stands for in MadGraph.
LEPTON_GROUPS = {
    _LEPTON_GROUP_CODES[word]: [_BY_NAME[name] for name in names.split()]
    for word, names in {
        "l+": "e+ mu+",
        "l-": "e- mu-",
        "vl": "ve vm vt",
        "vl~": "ve~ vm~ vt~",
    }.items()
}
# No count in a text is larger.
_MOST_GLUONS = 99

_COLORLESS_WORDS = (
    {"gamma": PHOTON, "tau-": _BY_NAME["ta-"], "tau+": _BY_NAME["ta+"]}
    | {name: code for name, code in _BY_NAME.items() if not PARTICLES[code].is_colored}
    | _LEPTON_GROUP_CODES
)
_LONGEST_FIRST = sorted(_COLORLESS_WORDS, key=len, reverse=True)
# In `e->`, the dash is the electron's charge.
_DASHES = r"(?<!(?<!v)[el])(?<!mu)(?<!ta)(?<!tau)(?<!w)-{1,2}"
_ARROW = re.compile(rf"(?:{_DASHES}|=)?>|\N{{RIGHTWARDS ARROW}}|\N{{LONG RIGHTWARDS ARROW}}")
_PARTON = re.compile(r"([1-9][0-9]?)?(?:g|([duscbt])(~|bar|x|\u0304|\u0305)?)")
_COLORLESS = re.compile(f"([1-9][0-9]?)?({'|'.join(map(re.escape, _LONGEST_FIRST))})")
_JETS = re.compile(r"([1-9][0-9]?)?(?:p(?:~|bar)?|jets?|j)")
_CODES = re.compile(r"\s*(?:[-+]?[0-9]{1,9}(?:[\s,]+|$))+")


def process_text(incoming: Iterable[int], outgoing: Iterable[int]) -> str:
    sides = (" ".join(PARTICLES[code].name for code in side) for side in (incoming, outgoing))
    return " > ".join(sides).strip()


def read_process(process: object, allows_groups: bool = False) -> tuple[list[int], list[int]]:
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
    sides = _read_sides(process, allows_groups) if isinstance(process, str) else []
    if len(sides) != 2:
        raise ValueError(
            "a process is a number of gluons or a text like 'g g > 4g' with one arrow, or a list "
            f"of PDG codes, not {process!r}"
        )
    return sides[0], sides[1]


def known_codes(codes: Iterable) -> list[int]:
    known = list(map(int, codes))
    for code in known:
        if code not in PARTICLES:
            raise UnsupportedProcess(f"particle {code} is none of the Standard Model's")
    return known


def _read_sides(text: str, allows_groups: bool) -> list[list[int]]:
    """The PDG codes between the arrows of a text, as names with counts or as the codes alone."""
    sides = _ARROW.split(text.lower().replace("\N{MINUS SIGN}", "-").strip().strip("[]()"))
    if all(_CODES.fullmatch(side) for side in sides):
        codes = [known_codes(side.replace(",", " ").split()) for side in sides]
        return codes if len(codes) > 1 else [codes[0][:BEAMS], codes[0][BEAMS:]]
    if len(sides) != 2:
        return []
    # A count may stand apart from its name.
    words = (re.sub(r"(?<=[0-9])\s*\*?\s*(?=[a-z])", "", side).split() for side in sides)
    return [[code for word in side for code in _read_word(word, allows_groups)] for side in words]


def _read_word(word: str, allows_groups: bool) -> list[int]:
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
                f"{word!r} is no particle that colorsum knows; the names are {' '.join(_BY_NAME)}"
            )
        codes += [code] * int(match[1] or 1)
        rest = rest[match.end() :]
    if not (allows_groups or PARTICLES.keys() >= set(codes)):
        several, example = (
            ("partons", "u g > u g") if ANY_PARTON in codes else ("leptons", "u u~ > e+ e-")
        )
        raise UnsupportedProcess(
            f"{word!r} stands for several {several}; choose a subprocess, such as {example!r}, "
            "from those that colorsum.subprocesses lists"
        )
    return codes
