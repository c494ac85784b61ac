"""The commands that MadGraph copies into a Les Houches header."""

import math
import re
from collections.abc import Iterator, Mapping

from colorsum.evaluate.process.notation import PARTICLE_NAMES
from colorsum.events.formats.lhe import theory
from colorsum.events.formats.lhe.theory import Doubt, Leg

_CARD = re.compile(rb"(?is)<MG5ProcCard\b[^>]*>\s*(?:<!\[CDATA\[)?(.*?)(?:\]\]>|</MG5)")
_WRAP = rb"\\(?:\r\n|\r|\n)"  # a \ continues a long command
_COMMAND = re.compile(rb"(?:%s|&\w+;|[^\r\n;])+" % _WRAP)
_MODEL = re.compile(r"import model(?:_v4)? (\S+)")
_STANDARD_MODEL = re.compile(r"(?:.*/)?(?:loop_)?sm(-[\w.]*)?/?")
_DEFINITION = re.compile(r"define ([^\s=]+)[ =]+([^/]*)")
_COMPLEX_MASSES = re.compile(r"set complex_mass_scheme(?: =)?(?: (\S+))?")
_PROCESS = re.compile(r"(generate|add process) (.*>.*)")
_ORDER = re.compile(r"\b([a-z]\w*)(\^2)? ?([<=]?=|>(?= ?\d+(?: |$))) ?(-?\d+)")
_COMPLEX_SCHEME = "the complex-mass scheme"
_NAMED_LEGS = {name: Leg.of(code) for code, name in PARTICLE_NAMES.items()}
_NAMED_LEGS |= {"l+": Leg.LEPTON, "l-": Leg.LEPTON, "vl": Leg.NEUTRINO, "vl~": Leg.NEUTRINO}


def madgraph_doubts(header: bytes) -> Iterator[Doubt]:
    """The card is a session's history, so only the last model and the last `generate` count."""
    card = _CARD.search(header)
    names = dict(_NAMED_LEGS)
    settings: dict[str, Doubt] = {}  # by cause
    doubts: list[Doubt] = []
    processes: list[list[Leg]] = []
    for found in _COMMAND.finditer(header, *card.span(1)) if card else ():
        statement = theory.plain(re.sub(_WRAP, b"", found[0]))
        command = statement.partition("#")[0].lower().strip()
        if model := _MODEL.match(command):
            settings.pop("model", None)
            if cause := _beyond_standard_model(model[1]):
                settings["model"] = Doubt(found.start(), statement, cause)
        elif scheme := _COMPLEX_MASSES.match(command):
            settings.pop("scheme", None)
            if scheme[1] != "false":
                settings["scheme"] = Doubt(found.start(), statement, _COMPLEX_SCHEME)
        elif definition := _DEFINITION.match(command):
            members = set(_legs(definition[2], names))
            names[definition[1]] = members.pop() if len(members) == 1 else Leg.PARTON
        elif process := _PROCESS.match(command):
            if process[1] == "generate":
                doubts, processes = [], []
            processes.append(_legs(re.split(r"[/$]", _bare(process[2]))[0], names))
            if cause := _other_diagrams(process[2], names):
                doubts.append(Doubt(found.start(), statement, cause))
    matters = {
        theory.ANOTHER_MODEL: True,
        theory.QUARK_MIXING: any(map(theory.has_w, processes)),
        _COMPLEX_SCHEME: any(map(theory.exchanged_bosons, processes)),
    }
    yield from (doubt for doubt in settings.values() if matters[doubt.cause])
    yield from doubts


def _beyond_standard_model(model: str) -> str | None:
    if not (standard := _STANDARD_MODEL.fullmatch(model)):
        return theory.ANOTHER_MODEL
    return theory.QUARK_MIXING if re.search("ckm|full", standard[1] or "") else None


def _bare(process: str) -> str:
    """Without coupling orders, loops, polarizations, brackets and the process's number."""
    return re.sub(r"\[.*?\]|\{.*?\}|@ ?\d+|--\S+|[()]", " ", _ORDER.sub("", process))


def _legs(text: str, names: Mapping[str, Leg]) -> list[Leg]:
    """Words are names such as `e+`, counted names such as `3j`, or PDG codes."""
    legs = []
    for word in re.findall(r"[^\s>,|]+", text):
        name = word.lstrip("0123456789")
        if re.fullmatch(r"-?\d{1,9}", word):
            legs.append(Leg.of(int(word)))
        else:
            legs += [names.get(name, Leg.PARTON)] * int(word.removesuffix(name)[:2] or 1)
    return legs


def _other_diagrams(process: str, names: Mapping[str, Leg]) -> str | None:
    production, *decays = process.split(",")
    sides, *excluded = re.split(r"[/$]+", _bare(production))
    beams, *later = (_legs(side, names) for side in sides.split(">"))
    required, legs = later[:-1], beams + (later[-1] if later else [])
    if cause := _other_orders(production, legs):
        return cause
    if "[" in process:
        return theory.LOOPS
    chains = [_legs(_bare(decay), names) for decay in decays]
    inner = {Leg.PARTON, Leg.GLUON} | ({Leg.TOP} & set(legs)) | theory.exchanged_bosons(legs)
    is_whole = (
        all(theory.is_only_source(bosons, legs) for bosons in required)
        and all(theory.is_only_source(chain[:1], chain[1:]) for chain in chains)
        and (Leg.Z not in legs or bool(chains))  # else the Z was decayed afterwards
        and inner.isdisjoint(_legs(" ".join(excluded), names))
    )
    return None if is_whole else theory.CHOSEN_DIAGRAMS


def _other_orders(process: str, legs: list[Leg]) -> str | None:
    """Without coupling orders, MadGraph takes the most QCD. With any, it leaves the others free."""
    most: dict[str, float] = {}  # in one diagram
    for name, is_squared, relation, power in _ORDER.findall(process):
        # In a square, a diagram meets another that has at least the lowest order.
        lowest = {"qed": theory.fewest_vertices(legs)}.get(name, 0) if is_squared else 0
        most[name] = math.inf if relation == ">" or int(power) < 0 else int(power) - lowest
    if any(most[name] for name in most.keys() - {"qcd", "qed", "weighted"}):
        return "couplings of another model"
    allowed = most.get("qed", math.inf if most.keys() & {"qcd", "weighted"} else 0)
    # WEIGHTED counts each vertex, and an electroweak one twice.
    allowed = min(allowed, most.get("weighted", math.inf) - (len(legs) - 2))
    return theory.MORE_VERTICES if theory.has_more_vertices(legs, allowed) else None
