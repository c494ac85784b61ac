"""The commands that MadGraph copies into a Les Houches header, with their meaning in 3.5.7."""

import operator
import re
from collections.abc import Mapping

from colorsum.evaluate.process.particles import CHARGED_LEPTONS, HIGGS, PARTICLES, QUARKS, Z_BOSON
from colorsum.events.formats.lhe import theory
from colorsum.events.formats.lhe.cards import cards_in, statements_in
from colorsum.events.formats.lhe.theory import Leg, Model, Orders, Request
from colorsum.events.formats.numerals import to_float
from colorsum.events.provenance import Foreign, Provenance, Statement

#: A coupling's name, "^2" if its power in the square is meant, a relation and a number.
type Limit = tuple[str, str, str, int]

_HARMLESS = re.compile(
    r"(output|display|open|history|check|save|install|convert|help|import command|y|n|set ("
    r"group_subprocesses|ignore_six_quark_processes|include_lepton_initiated_processes|gauge"
    r"|ewscheme|zerowidth_tchannel|max_\w+_for_channel|loop_\w+|\w*nlo_\w+|stdout_level|timeout"
    r"|auto\w+|run_mode|nb_core|cluster_\w+|notification_center|crash_on_error|output_dependencies"
    r"|[\w-]+_(path|compiler\w*|viewer|editor|browser)|lhapdf\w*|fastjet|emela|pineappl|applgrid"
    r"|amcfast|golem|samurai|ninja|collier|pjfry|olp|default_unset_couplings 99))( |$)"
)
_MODEL = re.compile(r"(?:.*/)?(?:(?:loop_)?sm|(heft|(?:sm__)?hgg_plugin))(-[\w.]*)?/?")
_ORDER = re.compile(r"\b([a-z]\w*)(\^2)? ?([<=]?=|>(?= ?\d+(?: |$))) ?(\d+)\b")
_RELATIONS = {"=": operator.le, "<=": operator.le, "==": operator.eq, ">": operator.gt}
_NO_PHYSICS = re.compile(r"@ ?\d+|[()]|--(no_warning=\w+|optimize)|\[ ?(loonly|tree) ?=[\w ]*\]")
_POLARIZATION = re.compile(r"(?i)(\S+) ?= ?polbeam[12]")
_NAMES = {word: frozenset({abs(n)}) for n, row in PARTICLES.items() for word in (row.name, str(n))}
_NAMES |= dict.fromkeys(("p", "j"), theory.LIGHT_PARTONS - {QUARKS["b"]})
_NAMES |= dict.fromkeys(("l+", "l-"), theory.CHARGED - {CHARGED_LEPTONS["ta"]})
_NAMES |= dict.fromkeys(("vl", "vl~"), theory.NEUTRINOS)
_USUAL_MASSIVE = {QUARKS["b"], QUARKS["t"], CHARGED_LEPTONS["ta"]}  # for a header without a card


def judge_madgraph(header: str, found: Provenance) -> None:
    """The card is a session's history, so only the last model and the last `generate` count."""
    names, scheme = _NAMES, None
    models: dict[Statement, re.Match[str] | None] = {}
    processes: list[tuple[Statement, str, Mapping[str, Leg]]] = []
    for command in statements_in(cards_in(header, "MG5ProcCard")):
        with found.judging(command):
            match command.text.lower().split():
                case ["launch", *_]:  # what follows goes into the other cards
                    break
                case ["import" | "add" as verb, "model" | "model_v4", name, *_]:
                    models = (models if verb == "add" else {}) | {command: _MODEL.fullmatch(name)}
                case ["set", "complex_mass_scheme", *value]:
                    scheme = None if "false" in value else command
                case ["define", *words]:  # taking none of the members out errs on the safe side
                    name, _, members = re.sub("=|/.*", " ", " ".join(words)).partition(" ")
                    names = names | {name: frozenset().union(*_legs(members, names))}
                case ["generate", *words]:
                    processes = [(command, " ".join(words), names)]
                case ["add", "process", *words]:
                    processes.append((command, " ".join(words), names))
                case _ if not _HARMLESS.match(command.text.lower()):
                    raise Foreign.unknown(command.text)
    found.has_gluon_vertex = any(known and known[1] for known in models.values())
    massive, yukawas = (
        {code for code, value in entries.items() if value} if found.masses else _USUAL_MASSIVE
        for entries in (found.masses, found.yukawas)
    )
    model, requests = Model(massive, yukawas, found.has_gluon_vertex), []
    for command, known in models.items():
        if not known:
            found.doubt(command, theory.ANOTHER_MODEL)
    for command, text, defined in processes:
        with found.judging(command):
            requests.append(request := _judged(text, defined, model))
            if request.codes & {Z_BOSON, HIGGS}:
                found.undecayed = found.undecayed or command
    for command, known in models.items():
        if known and known[1] and not all(HIGGS in each.codes for each in requests):
            found.doubt(command, theory.ANOTHER_MODEL)
        lacks_mixing = known and re.search("ckm|full", known[0]) and "vus" not in found.electroweak
        if lacks_mixing and any(request.has_w for request in requests):
            found.doubt(command, theory.QUARK_MIXING)
    if scheme and any(request.exchanged for request in requests):
        found.doubt(scheme, theory.COMPLEX_MASSES)
    for setting in statements_in(cards_in(header, "MGRunCard"), "#!"):
        if (beam := _POLARIZATION.fullmatch(setting.text)) and to_float(beam[1]) != 0:
            found.doubt(setting, "a polarized beam")


def _judged(process: str, names: Mapping[str, Leg], model: Model) -> Request:
    """The process once its bosons have decayed."""
    process, *overall = re.split(r"@ ?\d+(?=[^,]*$)", process)
    production, *decays = _NO_PHYSICS.sub(" ", process).split(",")
    last = _NO_PHYSICS.sub(" ", "".join(overall))
    if not decays:
        production, last = f"{production} {last}", ""
    if "[" in production + last:
        raise Foreign(theory.LOOPS)
    _legs(_ORDER.sub("", last), {})  # only orders may stand there
    (beams, *required, outgoing), excluded = _sides(production, names)
    request, legs = Request(beams + outgoing), beams + outgoing
    limits = _limits(production, model) + _limits(last, model, used=len(decays))
    ours = request.diagrams(model)[0]
    # Without orders, MadGraph takes the most QCD. With any, it leaves the others free.
    limits = limits or [("weighted", "", "<=", _power("weighted", ours))]
    if not request.keeps_ours(model, lambda *pair: all(_holds(one, *pair) for one in limits)):
        raise Foreign(theory.OTHER_ORDERS)
    request.check_excluded(model, excluded)
    for bosons in required:
        request.check_source(bosons)
    for decay in decays:
        (bosons, *_, products), _ = _sides(decay, names)
        Request(products).check_source(bosons)
        legs = [leg for leg in legs if not leg <= Request(bosons).codes] + products
    return Request(legs)


def _sides(process: str, names: Mapping[str, Leg]) -> tuple[list[list[Leg]], set[int]]:
    """The legs between the arrows, and the particles that / and $ exclude."""
    # A single $ takes out only what is on its mass shell, which leaves the Higgs's exchange in.
    sides, *excluded = re.split(r"(?=/)|\$ ?\$|(?<!\$)(?=\$)", _ORDER.sub("", process))
    if ">" not in sides:
        raise Foreign.unknown(process)
    codes: set[int] = set()
    for part in excluded:
        left_in = {HIGGS} if part.startswith("$") else set()
        codes |= Request(_legs(part.lstrip("/$"), names)).codes - left_in
    return [_legs(side, names) for side in sides.split(">")], codes


def _legs(text: str, names: Mapping[str, Leg]) -> list[Leg]:
    """Words are names such as `e+`, PDG codes, or counted names such as `3j`."""
    legs = []
    for word in text.replace("|", " ").split():
        count, name = ("1", word) if word in names else (word[0], word[1:])
        if name not in names or not count.isdecimal():
            raise Foreign("a polarization") if "{" in word else Foreign.unknown(word)
        legs += [names[name]] * int(count)
    return legs


def _limits(text: str, model: Model, used: int = 0) -> list[Limit]:
    """`used` electroweak vertices belong to decays."""
    limits: dict[tuple[str, str], Limit] = {}
    for name, square, relation, number in _ORDER.findall(text):
        if name in ("as", "aew"):  # these count powers of alpha in the square
            name, square, number = "qcd" if name == "as" else "qed", "^2", 2 * int(number)
        elif name == "ew" and square:
            name = "qed"
        is_of_higgs = name in ("hig", "hiw") and (model.has_gluon_vertex or not int(number))
        if name not in ("qcd", "qed", "weighted", "ew") and not is_of_higgs:
            raise Foreign("couplings of another model")
        left = int(number) - _power(name, Orders(0, used))
        limits.setdefault((name, square), (name, square, relation, left))  # the first one counts
    return list(limits.values())


def _power(name: str, diagram: Orders) -> int:
    """It is 0 for EW, since MadGraph accepts that name in an amplitude and then ignores it."""
    weighted = diagram.qcd + 2 * (diagram.qed + diagram.hig)
    return weighted if name == "weighted" else getattr(diagram, name, 0)


def _holds(limit: Limit, first: Orders, second: Orders) -> bool:
    name, square, relation, number = limit
    powers = _power(name, first), _power(name, second)
    return all(
        _RELATIONS[relation](power, number) for power in ([sum(powers)] if square else powers)
    )
