"""The theory and parameters that events were evaluated with, and the signs of other ones."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from colorsum.evaluate.process import Electroweak, Process
from colorsum.evaluate.process.boson import Boson, BosonKind
from colorsum.evaluate.process.electroweak import MIXING, YUKAWA_MASSES
from colorsum.evaluate.process.particles import HIGGS
from colorsum.events.batch import EventBatch
from colorsum.events.errors import quoted
from colorsum.events.formats.numerals import written_digits
from colorsum.events.formats.reading import Reading
from colorsum.events.jobs.grouping import Group
from colorsum.events.jobs.parameters import Parameters, listed
from colorsum.events.provenance import NO_GLUON_VERTEX

_SAME_ALPHA = 1e-5
_ROUGH_DIGITS = 2  # a program that has a parameter card writes more
_MOST_MASSES = 8  # that are named, since a file may have ever new ones
_IN_WORDS = {
    BosonKind.PHOTON: "a photon or a lepton pair",
    BosonKind.LEPTON_PAIR: "a photon or a lepton pair",
    BosonKind.UNDECAYED: "a W or Z",
    BosonKind.HIGGS_ON_QUARKS: "a Higgs boson by its Yukawa coupling",
    BosonKind.HIGGS_ON_GLUONS: "a Higgs boson by its effective gluon vertex",
}


@dataclass(frozen=True)
class Assumptions:
    """Those of some events. `|` joins two."""

    bosons: frozenset[str] = frozenset()
    electroweak: Parameters = field(default_factory=lambda: Parameters({}, {}))
    masses: frozenset[tuple[str, float]] = frozenset()
    #: By their kind. Each is what follows "the values".
    cautions: Mapping[str, str] = field(default_factory=dict)

    def __or__(self, other: Assumptions) -> Assumptions:
        return Assumptions(
            self.bosons | other.bosons,
            self.electroweak | other.electroweak,
            self.masses | other.masses if len(self.masses) <= _MOST_MASSES else self.masses,
            {**other.cautions, **self.cautions},
        )

    @property
    def theory(self) -> str:
        if not self.bosons:
            return "pure QCD at tree level"
        bosons = " or ".join(sorted(self.bosons))
        return f"tree-level QCD, with {bosons} at the lowest order in alpha"

    @property
    def masses_in_words(self) -> str:
        more = " and more" if len(self.masses) > _MOST_MASSES else ""
        return listed(sorted(self.masses)[:_MOST_MASSES]) + more

    def joined(self, later: Assumptions, source: str, results: str) -> Assumptions:
        """With those of later events of the file, and a warning for each new kind of caution."""
        for kind, caution in later.cautions.items():
            if kind not in self.cautions:
                warnings.warn(f"{source}: the {results} {caution}", stacklevel=3)
        return self | later


def assumptions_of(batch: EventBatch, groups: Sequence[Group], reading: Reading) -> Assumptions:
    found, with_boson = batch.provenance, [group for group in groups if group.process.boson]
    processes = [group.process for group in with_boson]
    bosons = [process.boson for process in processes if process.boson]
    words, cautions = frozenset(map(_in_words, bosons)), dict[str, str]()
    computed = f"are those of {Assumptions(words).theory}, but"
    if groups:
        cautions |= {kind: f"{computed} the header's {why}" for kind, why in found.doubts.items()}
    if found.undecayed and any(map(_may_be_decay_products, bosons)):
        decayed = f"{found.undecayed}, asks for a boson that has since been decayed"
        cautions["decayed"] = f"{computed} the header's {decayed}"
    # Whoever names the process has chosen the vertex.
    is_shown = found.has_gluon_vertex or reading.codes
    if not is_shown and any(process.has_higgs_on_gluons for process in processes):
        other = "a Higgs that weak bosons or a Yukawa coupling made has the same particles"
        cautions.setdefault(NO_GLUON_VERTEX, f"{computed} no header shows that vertex, and {other}")
    parameters = Parameters.of(processes, batch, reading)
    if bosons and (signs := "; ".join(_signs_of_other_parameters(batch, with_boson, reading))):
        cautions["parameters"] = (
            f"may have other parameters than the sample: {signs}; --electroweak (electroweak= in "
            "Python) sets them"
        )
    masses = frozenset(mass for group in groups for mass in group.process.named_masses.items())
    return Assumptions(words, parameters, masses, cautions)


def _in_words(boson: Boson) -> str:
    return "two photons" if boson.is_photon and len(boson.legs) > 1 else _IN_WORDS[boson.kind]


def _may_be_decay_products(boson: Boson) -> bool:
    """Of a Z or a Higgs. A W's leptons have no other source, so they are as we compute them."""
    return boson.kind in (BosonKind.PHOTON, BosonKind.LEPTON_PAIR) and not boson.is_w


def _signs_of_other_parameters(
    batch: EventBatch, groups: Sequence[Group], reading: Reading
) -> Iterator[str]:
    found = batch.provenance
    stated = found.stated_names | set(reading.electroweak)
    stated |= {"sin2"} if {"mw", "mz"} <= stated else set()
    needed = set().union(*(_needed_by(group.process) for group in groups))
    if defaults := ", ".join(name for name in Electroweak._fields if name in needed - stated):
        if found.electroweak:
            yield f"the header's card does not give {defaults}"
        elif found.generator:
            name, verb = quoted(found.generator), "stay" if "," in defaults else "stays"
            yield f"those of {name} are not read, so {defaults} {verb} at the default"
    if found.unknown_entry:
        yield f"the header's {found.unknown_entry}, is an entry that colorsum does not know"
    with_higgs = (each.process for each in groups if HIGGS in each.process.codes)
    if any(
        flavor not in YUKAWA_MASSES and found.yukawas.get(flavor, 0.0) != mass
        for process in (with_higgs if found.electroweak else ())
        for flavor, mass in process.flavor_masses
    ):
        yield "a light quark's Yukawa coupling in the header's card is not its mass"
    if batch.alphas is not None and "alpha" not in reading.electroweak:
        alphas = batch.alphas[np.concatenate([group.events for group in groups])]
        alphas, used = alphas[alphas > 0], groups[0].process.electroweak.alpha
        if len(alphas):  # the others are placeholders
            alpha = float(alphas[np.argmax(np.abs(alphas - used))])
            digits, last = written_digits(repr(alpha))
            is_placeholder = digits <= _ROUGH_DIGITS and "alpha" in found.electroweak
            if abs(alpha - used) > 0.5 * 10.0**last + _SAME_ALPHA * used and not is_placeholder:
                yield f"its events state alpha = {alpha:.7g} (AQEDUP), and {used:.7g} was used"


def _needed_by(process: Process) -> set[str]:
    """No mixing is the rule where none is stated, and a Higgs has the mass of its momentum."""
    absent = (name for quark, name in YUKAWA_MASSES.items() if not process.mass_of(quark))
    return process.boson.parameter_names - {*MIXING, "mh", *absent} if process.boson else set()
