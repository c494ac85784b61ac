"""What the settings of Sherpa's run cards ask for, going by the manuals of 2.2.16 and 3."""

import operator
import re
from functools import partial

from colorsum.evaluate.process.particles import GLUON, HIGGS, W_BOSON, Z_BOSON
from colorsum.events.formats.lhe import theory
from colorsum.events.formats.lhe.sherpa_settings import Setting, settings_in
from colorsum.events.formats.lhe.theory import Leg, Model, Orders, Request
from colorsum.events.provenance import Foreign, Provenance, Statement

# Whole settings that leave the diagrams as they are. For electroweak parameters, there is a
# warning of their own.
_HARMLESS = re.compile(
    r"(?i)(\w*EVENTS?(_\w+)?|EVT_\w+|\w*(OUTPUT|DIRECTORY|PATH|FILE|SEED|SCALE|VARIATIONS)\w*"
    r"|\w*(ERROR|INTEGRAT|ENHANCE|REWEIGHT|GENERATORS?\b|SMEAR|CLUSTER|SPIN_CORR|DECAYS\b)\w*"
    r"|(BEAM(?!_POL)|BUNCH|PDF|ISR|CSS|NLO_CSS|HDH|MI|MPI|YFS|ME_QED|METS|DIPOLE|OL|PSI|RS_PSI"
    r"|SHERPA|SHOW|HEPMC|LHEF|ANALYSIS|SELECTOR|AMEGIC|COMIX|RLIMIT|VEGAS|K_PERP|DECAY_|CKM_?)\w*"
    r"|\w*ALPHAS\S*|1/ALPHAQED\S*|SIN2THETAW|GF|VEV|LAMBDA|CABIBBO|A|ETA|RHO|EW_(REN_)?SCHEME"
    r"|GMU_\w+|YUKAWA_MASSES|FINITE_(TOP|W)_MASS|DEACTIVATE_PPH|(COLOU?R|HELICITY)_SCHEME"
    r"|(MASS|MASSIVE|WIDTH|YUKAWA|STABLE|PRIORITY|NAME|FLAV\w*|HDH_\w+)\[.*\]|PARTICLE_CONTAINER"
    r"|CKKW|MEPS|JET_CRITERION|MASS\w+_PS|RESPECT_MASSIVE_FLAG|FRAGMENTATION|DECAYMODEL|REMNANTS"
    r"|SOFT_COLLISIONS|AMISIC|AHADIC|COLOUR_RECONNECTIONS|INTRINSIC_KPERP|MAX_PROPER_LIFETIME"
    r"|MC@NLO|RIVET|TUNE|TIMEOUT|BATCH_MODE|INIT_ONLY|NUM_ACCURACY|FINISH_OPTIMIZATION|ITMIN"
    r"|OVERWEIGHT_THRESHOLD|MAX_EPSILON|M(IN|AX)_N_QUARKS|PRINT_\w+|NAME_SUFFIX|CUT_CORE|END"
    r"|ENABLE_MHV|NLO_(\w+_)?PART|NLO_ORDER|NLO_SUBTRACTION_SCHEME|(PAR|MST)[JPU]\S+) .*"
    r"|MODEL SM|WIDTH_SCHEME Fixed|KFACTOR No(ne)?|COUPLINGS Alpha_QCD \d|NLO_\w*Mode (None|0).*"
    r"|BEAM_POL\w*( 0\.?0*)+|ACTIVE\[.*\] (1|true|on)"
)
_OFF = re.compile(r"(?i)0\.?0*|false|off|no")
_ORDER = re.compile(r"(MAX_|MIN_)?(AMPLITUDE_)?ORDER(_EW|_QCD)?")
_RELATIONS = {"MAX": operator.le, "MIN": operator.ge}
_LEG = re.compile(r"(-?\d{1,9}|\([-\d,]+\))(?:\[\w*\])?(?:\{(\d+)\})?")
_CONTAINERS = {90: theory.CHARGED, 91: theory.NEUTRINOS, 93: theory.LIGHT_PARTONS}
_CONTAINERS[94] = theory.LIGHT_PARTONS - {GLUON}
_MANY_JETS = 4


def judge_sherpa(cards: list[Statement], found: Provenance) -> None:
    settings = list(settings_in(cards))
    judge = _Judge(settings, found)
    starts = [at for at, setting in enumerate(settings) if setting.name == "PROCESS"]
    for start, end in zip([0, *starts], [*starts, len(settings)], strict=True):
        judge.process(settings[start:end])
    for setting in settings:
        with found.judging(setting.statement):
            judge.setting(setting)


class _Judge:
    def __init__(self, settings: list[Setting], found: Provenance) -> None:
        self._found, self._requests, self._containers = found, list[Request](), dict(_CONTAINERS)
        flags = {"MASSIVE": {theory.TOP: True}, "YUKAWA": {}, "ACTIVE": {}}
        for _, name, value, _ in settings:
            if (flag := re.fullmatch(r"(\w+)\[(\d+)\]", name)) and flag[1] in flags:
                flags[flag[1]][int(flag[2])] = not _OFF.fullmatch(value)
            elif name == "PARTICLE_CONTAINER" or name.startswith("FLAV"):
                codes = re.findall(r"(?<![\w:.])\d+\b", re.sub(r"\[m:.*?\]", "", f"{name} {value}"))
                self._containers |= {int(n): frozenset(map(int, codes[1:])) for n in codes[:1]}
            found.has_gluon_vertex |= (name, value) == ("MODEL", "HEFT")
        massive = {code for code, is_on in flags["MASSIVE"].items() if is_on}
        yukawas = {code for code, is_on in (flags["MASSIVE"] | flags["YUKAWA"]).items() if is_on}
        self._model = Model(massive, yukawas, found.has_gluon_vertex)
        self._inactive = {code for code, is_on in flags["ACTIVE"].items() if not is_on}
        for code in _CONTAINERS:  # these hold only massless particles
            self._containers[code] -= massive

    def process(self, settings: list[Setting]) -> None:
        """A process and its settings. Those before any process count as for jets."""
        orders = [setting for setting in settings if _ORDER.fullmatch(setting.name)]
        is_process = bool(settings) and settings[0].name == "PROCESS"
        if not (is_process or orders):
            return
        statement = (settings if is_process else orders)[0].statement
        with self._found.judging(statement):
            legs, optional = self._legs(settings[0].value if is_process else "93 93 -> 93 93")
            legs, excluded = self._decayed(legs, settings)
            self._requests.append(request := Request(legs + optional))
            if request.codes & {Z_BOSON, HIGGS}:
                self._found.undecayed = self._found.undecayed or statement
            request.check_excluded(self._model, (excluded | self._inactive) & {HIGGS})
            # Only where Sherpa 3 merges does each optional jet raise the order of QCD.
            step = any(setting.name == "CKKW" and setting.is_yaml for setting in settings)
            remark = "" if orders else ", since it limits no electroweak order"
            with self._found.judging(orders[0].statement if orders else statement, remark):
                kept = [
                    Request(legs + optional[:n]).keeps_ours(
                        self._model, partial(_keeps, orders, n * step)
                    )
                    for n in range(len(optional) + 1)
                ]
                if not any(kept):
                    raise Foreign(theory.OTHER_ORDERS)

    def _decayed(self, legs: list[Leg], settings: list[Setting]) -> tuple[list[Leg], set[int]]:
        """The legs after their decays, and the particles whose decay is forbidden."""
        excluded: set[int] = set()
        for statement, name, value, _ in settings:
            with self._found.judging(statement):
                if name in ("DECAY", "DECAYOS"):
                    boson, *products = self._legs(value)[0] or [frozenset()]
                    Request(products).check_source([boson])
                    legs = [leg for leg in legs if leg != boson] + products
                elif name == "NO_DECAY":
                    excluded |= Request(self._legs(value)[0]).codes
                    Request(legs).check_excluded(self._model._replace(yukawas=set()), excluded)
        return legs, excluded

    def setting(self, setting: Setting) -> None:
        """Any but those that `process` has judged."""
        _, name, value, _ = setting
        exchanged = set().union(*(request.exchanged for request in self._requests))
        if name == "MODEL" and value != "SM":
            has_higgs = [HIGGS in request.codes for request in self._requests]
            if not (value == "HEFT" and has_higgs and all(has_higgs)):
                raise Foreign(theory.ANOTHER_MODEL)
        elif re.fullmatch(r"CKM_?(ORDER|ELEMENT.*|MATRIX_ELEMENTS)", name):
            if not _OFF.fullmatch(value) and any(request.has_w for request in self._requests):
                raise Foreign(theory.QUARK_MIXING)
        elif (name, value) == ("WIDTH_SCHEME", "CMS"):
            if exchanged:
                raise Foreign(theory.COMPLEX_MASSES)
        elif (flag := re.fullmatch(r"ACTIVE\[(\d+)\]", name)) and _OFF.fullmatch(value):
            is_vector = GLUON <= int(flag[1]) <= W_BOSON
            if int(flag[1]) in exchanged or (is_vector and not self._requests):
                raise Foreign(theory.CHOSEN_DIAGRAMS)
        elif name in ("PROCESS", "DECAY", "DECAYOS", "NO_DECAY") or _ORDER.fullmatch(name):
            return
        elif not _HARMLESS.fullmatch(f"{name} {value}"):
            is_nlo = re.fullmatch(r"NLO_\w*MODE", name)
            raise Foreign(theory.LOOPS) if is_nlo else Foreign.unknown(f"{name} {value}")

    def _legs(self, process: str) -> tuple[list[Leg], list[Leg]]:
        """Those that it always has, and the optional ones: `93{2}` stands for up to two."""
        legs, optional = list[Leg](), list[Leg]()
        for word in process.replace("->", " ").split():
            if not (written := _LEG.fullmatch(word)):
                raise Foreign.unknown(word)
            codes = map(int, re.findall(r"\d+", written[1]))
            leg = frozenset().union(*(self._containers.get(code, {code}) for code in codes))
            if written[2]:
                optional += [leg] * min(int(written[2]), _MANY_JETS)
            else:
                legs.append(leg)
        return legs, optional


def _keeps(orders: list[Setting], uncounted: int, *pair: Orders) -> bool:
    """Orders count powers of alpha in the square, but not `uncounted` powers of alpha_s."""
    both = [(each.qcd + 2 * each.hig - uncounted, each.qed, each.hig) for each in pair]
    mean = [sum(powers) / 2 for powers in zip(*both, strict=True)]
    for _, name, value, _ in orders:
        relation = _RELATIONS.get(name[:3], operator.eq)
        words = ["*"] * name.endswith("_EW") + re.findall(r"[^(), ]+", value.partition("{")[0])
        if not all(re.fullmatch(r"\*|Any|\d+\.?\d*", word) for word in words) or len(words) > 3:
            raise Foreign.unknown(value)
        for powers in both if "AMPLITUDE" in name else [mean]:
            limits = zip(words, powers, strict=False)
            if not all(word in ("*", "Any") or relation(n, float(word)) for word, n in limits):
                return False
    return True
