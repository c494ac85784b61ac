"""Which generator wrote a Les Houches file, going by what precedes its first event."""

import re
from dataclasses import dataclass

from colorsum.events.batch import HelicityFrame
from colorsum.events.formats.lhe.cards import cards_in
from colorsum.events.formats.lhe.madgraph_card import judge_madgraph
from colorsum.events.formats.lhe.parameter_card import read_parameter_card
from colorsum.events.formats.lhe.tags import attribute, tags_named
from colorsum.events.provenance import Provenance, Statement

_AMPLICOL = re.compile(r"(?:py)?amplicol", re.IGNORECASE)
_MADGRAPH = re.compile(r"madgraph(?! ?7)|madevent|madspin|mg5|amc@nlo", re.IGNORECASE)
_CARDS = {
    "MadGraph7": rb"<MG7RunCard\b",
    "MadGraph": rb"<MG(?:Version|5?ProcCard|RunCard|GenerationInfo)\b",
    "Sherpa": rb"<SHRunCard\b",
}
_KNOWN = re.compile(
    rb"(?<![a-z])(?:(?:py)?amplicol|madgraph\d?|madevent|madspin|mg5|a?mc@nlo|sherpa|comix|amegic"
    rb"|pepper|powheg|pythia|herwig|matchbox|whizard|alpgen|calchep|comphep|helac|mcfm|vbfnlo"
    rb"|jhugen|acermc|phantom|nnlojet|katie|superchic)(?![a-z])",
    re.IGNORECASE,
)
# An unknown name counts only with a version, since files are also "written by" people.
_CREDIT = re.compile(
    rb"(?:(?:generated|created|written|produced)[ \t]+(?:by|with|using)|generator[ \t]*[:=])[ \t]*"
    rb"(?:(%s)|([a-z][\w@+-]*)[ \t,(]*(?:v|version)?[ \t]*\d+\.\d)" % _KNOWN.pattern,
    re.IGNORECASE,
)
_ME_FRAME = re.compile(rb"(?mi)^[ \t]*([^=#!\r\n]*)=[ \t]*me_frame\b")


@dataclass(frozen=True)
class Origin:
    """The generators that a file names, and what its header says of their physics."""

    generators: tuple[str, ...]
    helicity_frame: HelicityFrame  # for massive quarks
    provenance: Provenance

    @property
    def others_than_amplicol(self) -> list[str]:
        return _others(self.generators)


def origin_of(text: bytes) -> Origin:
    declared = [_declared_name(text, tag) for tag in tags_named(b"generator", text)]
    names = [name for name in declared if name]
    # Beside a <generator>, a mere mention is the shower to be used, or a paper to be cited.
    mentioned = [] if names else _KNOWN.findall(text)
    names += [name.encode() for name, card in _CARDS.items() if re.search(card, text, re.I)]
    names += [known or unknown for known, unknown in _CREDIT.findall(text)]
    frame = _helicity_frame(_others(_distinct(names or mentioned)), text)
    generators = _distinct(names + mentioned)
    return Origin(generators, frame, _provenance(text, _distinct(names or mentioned)))


def _provenance(text: bytes, generators: tuple[str, ...]) -> Provenance:
    # A byte that is no UTF-8 is most likely a no-break space.
    header = re.sub("\r\n?", "\n", text.decode(errors="replace")).replace("\ufffd", " ")
    found = Provenance()
    read_parameter_card(header, found)
    judge_madgraph(header, found)
    if cards := cards_in(header, "SHRunCard") or _untagged_sherpa_card(header):
        from colorsum.events.formats.lhe.sherpa_card import judge_sherpa  # it loads a YAML parser

        judge_sherpa(cards, found)
    others = _others(generators)
    found.has_gluon_vertex |= others == ["colorsum"]
    foreign = (name for name in others if name != "colorsum" and not _MADGRAPH.match(name))
    found.generator = next(foreign, None)
    return found


def _untagged_sherpa_card(header: str) -> list[Statement]:
    card = re.search(r"(?s)\((?:run|processes)\) ?\{.*\} ?\(\w+\)", header)
    return [Statement(1 + header.count("\n", 0, card.start()), card[0])] if card else []


def _distinct(names: list[bytes]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name.decode(errors="replace") for name in names))


def _declared_name(text: bytes, tag: tuple[int, int]) -> bytes:
    is_empty = text[: tag[1]].endswith(b"/>")
    content = b"" if is_empty else text[tag[1] :].partition(b"<")[0].strip()
    return attribute(text, tag, b"name") or content


def _others(generators: tuple[str, ...]) -> list[str]:
    return [name for name in generators if not _AMPLICOL.match(name)]


def _helicity_frame(others: list[str], text: bytes) -> HelicityFrame:
    """The accord (hep-ph/0109068) says the laboratory, and AmpliCol and our example keep to it.

    MadGraph 5 takes the rest frame of the legs in its run card's `me_frame`, by default the two
    incoming ones. Other legs are numbered as in its matrix element, which a file does not show.
    """
    if set(others) <= {"colorsum"}:
        return HelicityFrame.GIVEN
    if all(map(_MADGRAPH.match, others)):
        card = _ME_FRAME.search(text)
        if card is None or sorted(re.findall(rb"\d+", card[1])) == [b"1", b"2"]:
            return HelicityFrame.PARTONIC
    return HelicityFrame.UNKNOWN
