"""The run card that Sherpa copies into a Les Houches header.

Sherpa 2 ends a setting with a semicolon or the line, as in `Process 93 93 -> 93 93; Order (*,0)`.
Sherpa 3 has YAML, as in `- 93 93 -> 93 93:` with `Order: {QCD: 2, EW: 0}` below it.
"""

import math
import re
from collections.abc import Iterator

from colorsum.events.formats.lhe import theory
from colorsum.events.formats.lhe.theory import Doubt, Leg

_CARD = re.compile(rb"(?is)<SHRunCard\b[^>]*>(.*?)</SHRunCard")
_COMMENT = re.compile(rb"[#%][^\r\n]*")
_REST = rb"(?:&gt;|[^;\r\n])*"
_IS = rb"""["']?[ \t]*[:= \t][ \t]*["']?"""
_TAG = re.compile(rb"\b(\w+)(?::=|: )[ \t]*([\w,@]+)")
_MODEL = re.compile(rb"\bMODEL%s\w[\w$()]*" % _IS)
_MIXING = re.compile(rb"\bCKM_?ORDER%s[1-9]|\bCKM:[\s{]*(?:\w+: *[\d.]+[\s,]+)*Order: *[1-9]" % _IS)
_PROCESS = re.compile(
    rb"""(?m)(?:\bProcess%s|^[ \t]*-[ \t]+["']?)(?=[^\r\n;:]*-(?:>|&gt;))(?!\S+ *-(?:>|&gt;))"""
    rb"(?:&gt;|[^;:\r\n])*" % _IS
)
_ORDER = re.compile(
    rb"\b(?:Max_)?(?:Amplitude_)?Order(?:"
    rb"_EW%s|[ \t]*\([^,)]*,[ \t]*|:\s*\{?\s*(?:QCD: *[^\s,}]+[\s,]*)?EW: *"
    rb")(\$\(\w+\)|[\w*.]+)%s" % (_IS, _REST)
)
_NLO = re.compile(rb"\bNLO_(?:QCD_|EW_)?Mode%s%s|\bLoop_Generator%s%s" % (_IS, _REST, _IS, _REST))
_TURNED_OFF = re.compile(r"""(?i)Mode\W+(?:None|0)\b|\{0\}""")
_DECAY = re.compile(rb"\b(No_)?Decay(?:OS)?[ \t:]+(?:\s*-[ \t]+)?[\"']?(%s)" % _REST)
_LEG = re.compile(r"(-?\d{1,9})(?:\[\w*\])?(?:\{(.*?)\})?")
_CONTAINERS = {90: Leg.LEPTON, 91: Leg.NEUTRINO}
_MANY_JETS = 4


def sherpa_doubts(header: bytes) -> Iterator[Doubt]:
    yield from _Card(header).doubts()


class _Card:
    def __init__(self, header: bytes) -> None:
        card = _CARD.search(header)
        self._start, self._end = card.span(1) if card else (0, len(header))
        self._text = _COMMENT.sub(lambda comment: b" " * len(comment[0]), header)
        tags = _TAG.findall(self._text, self._start, self._end)
        self._tags = {theory.plain(name): theory.plain(value) for name, value in tags}

    def doubts(self) -> Iterator[Doubt]:
        for model in _MODEL.finditer(self._text, self._start, self._end):
            if not re.search(r"\bSM$", self._resolved(model[0][len("MODEL") :])):
                yield _doubt(model, theory.ANOTHER_MODEL)
        processes = list(_PROCESS.finditer(self._text, self._start, self._end))
        starts = [process.start() for process in processes] + [self._end]
        yield from self._of_process(None, self._start, starts[0])
        for process, end in zip(processes, starts[1:], strict=True):
            yield from self._of_process(process, process.end(), end)

    def _of_process(self, process: re.Match[bytes] | None, start: int, end: int) -> Iterator[Doubt]:
        """Its settings stand from `start` to `end`. Those before any process count as for jets."""
        text = self._text
        legs = self._legs(process[0]) if process else [Leg.PARTON] * 4
        decays = list(_DECAY.finditer(text, start, end))
        orders = list(_ORDER.finditer(text, start, end))
        for order in orders:
            most = self._resolved(order[1])
            allowed = float(most) if re.fullmatch(r"\d+\.?\d*", most) else math.inf
            of_decays = sum(not decay[1] for decay in decays)
            if theory.has_more_vertices(legs, allowed - of_decays):
                yield _doubt(order, theory.MORE_VERTICES)
        if process and not orders and theory.has_more_vertices(legs, math.inf):
            yield _doubt(process, f"{theory.MORE_VERTICES}, since it limits no electroweak order")
        for setting in _NLO.finditer(text, start, end):
            if _TURNED_OFF.search(self._resolved(setting[0])):
                break
            yield _doubt(setting, theory.LOOPS)
        for decay in decays:
            chain = self._legs(decay[2])
            if decay[1]:  # it forbids a propagator
                is_whole = theory.exchanged_bosons(legs).isdisjoint(chain)
            else:
                is_whole = theory.is_only_source(chain[:1], chain[1:])
            if not is_whole:
                yield _doubt(decay, theory.CHOSEN_DIAGRAMS)
        if process and Leg.Z in legs and not decays:  # it was decayed afterwards
            yield _doubt(process, theory.CHOSEN_DIAGRAMS)
        if theory.has_w(legs) and (mixing := _MIXING.search(text, self._start, self._end)):
            yield _doubt(mixing, theory.QUARK_MIXING)

    def _legs(self, process: bytes) -> list[Leg]:
        """With the most jets: `93{2}` stands for up to two."""
        legs = []
        for code, most in _LEG.findall(self._resolved(process).replace("->", " ")):
            count = min(int(most), _MANY_JETS) if most.isdecimal() else _MANY_JETS if most else 1
            legs += [_CONTAINERS.get(int(code)) or Leg.of(int(code))] * count
        return legs

    def _resolved(self, setting: bytes) -> str:
        """With the card's own tags replaced: `NJET` in Sherpa 2, and `$(NJET)` in Sherpa 3."""

        def value(word: re.Match[str]) -> str:
            return self._tags.get(word[1] or word[2], word[0])

        return re.sub(r"\$\((\w+)\)|\b([A-Z][A-Z_0-9]*)\b", value, theory.plain(setting))


def _doubt(setting: re.Match[bytes], cause: str) -> Doubt:
    return Doubt(setting.start(), theory.plain(setting[0]), cause)
