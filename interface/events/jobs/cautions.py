"""The signs that a sample was made with another theory or other parameters than those used."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.process import Electroweak
from colorsum.events.batch import EventBatch
from colorsum.events.errors import quoted, theory_of
from colorsum.events.formats.numerals import written_digits
from colorsum.events.formats.reading import Reading
from colorsum.events.jobs.grouping import Group
from colorsum.events.jobs.parameters import Parameters, needed_by, parameters_of

_SAME_ALPHA = 1e-5
_ROUGH_DIGITS = 2  # a program that has a parameter card writes more


class Assumptions(NamedTuple):
    """What the events of a batch were evaluated with, and what speaks against that."""

    electroweak: Parameters | None  # None in pure QCD
    cautions: Mapping[str, str]  # by their kind; each is what follows "the values"


class Warner:
    """Gives each kind of caution once for each file. `results` is "values" or "factors"."""

    def __init__(self, results: str) -> None:
        self._results, self._given = results, set[tuple[str, str]]()

    def warn(self, source: str, assumptions: Assumptions) -> None:
        for kind, caution in assumptions.cautions.items():
            if (source, kind) not in self._given:
                self._given.add((source, kind))
                warnings.warn(f"{source}: the {self._results} {caution}", stacklevel=3)


def assumptions_of(batch: EventBatch, groups: Sequence[Group], reading: Reading) -> Assumptions:
    found, with_boson = batch.provenance, [group for group in groups if group.process.boson]
    bosons = filter(None, (group.process.boson for group in groups))
    doubts = dict(found.doubts) if groups else {}
    if found.undecayed and any(not boson.is_w for boson in bosons):
        doubts["decayed"] = f"{found.undecayed}, asks for a boson that has since been decayed"
    computed = f"are those of {theory_of(bool(with_boson))}"
    cautions = {kind: f"{computed}, but the header's {doubt}" for kind, doubt in doubts.items()}
    if not with_boson:
        return Assumptions(None, cautions)
    parameters = parameters_of(batch, reading)
    if signs := list(_signs_of_other_parameters(batch, with_boson, reading, parameters)):
        cautions["parameters"] = (
            f"may have other parameters than the sample: {'; '.join(signs)}; --electroweak "
            "(electroweak= in Python) sets them"
        )
    return Assumptions(parameters, cautions)


def _signs_of_other_parameters(
    batch: EventBatch, groups: Sequence[Group], reading: Reading, parameters: Parameters
) -> Iterator[str]:
    found = batch.provenance
    stated = {*found.electroweak, *reading.electroweak}
    stated |= {"sin2"} if {"mw", "mz"} <= stated else set()
    needed = set().union(*(needed_by(group.process) for group in groups))
    if defaults := ", ".join(name for name in Electroweak._fields if name in needed - stated):
        verb = "stay" if "," in defaults else "stays"
        if found.electroweak:
            yield f"the header's card does not give {defaults}"
        elif found.generator:
            name = quoted(found.generator)
            yield f"those of {name} are not read, so {defaults} {verb} at the default"
    if found.unknown_entry:
        yield f"the header's {found.unknown_entry}, is an entry that colorsum does not know"
    if batch.alphas is not None and "alpha" not in reading.electroweak:
        alphas = batch.alphas[np.concatenate([group.events for group in groups])]
        alphas, used = alphas[alphas > 0], parameters.values.alpha  # others are placeholders
        if len(alphas):
            alpha = float(alphas[np.argmax(np.abs(alphas - used))])
            digits, last = written_digits(repr(alpha))
            is_placeholder = digits <= _ROUGH_DIGITS and "alpha" in found.electroweak
            if abs(alpha - used) > 0.5 * 10.0**last + _SAME_ALPHA * used and not is_placeholder:
                yield f"its events state alpha = {alpha:.7g} (AQEDUP), and {used:.7g} was used"
