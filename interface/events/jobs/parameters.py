"""The electroweak parameters of a file's events: the user's, the header's, or the defaults."""

from collections.abc import Iterable
from typing import NamedTuple

from colorsum.evaluate.process import Process, read_electroweak
from colorsum.evaluate.process.electroweak import MIXING, YUKAWA_MASSES
from colorsum.evaluate.process.particles import HIGGS_BOSONS, PARTICLES
from colorsum.evaluate.process.process import crossed
from colorsum.events.batch import EventBatch
from colorsum.events.formats.reading import Reading

_GIVEN, _IN_CARD, _DEFAULT = "as given", "from the header's card", "by default"


class Stated(NamedTuple):
    """What the user and a file's header say, as pairs, so that it can be the key of a cache."""

    given: tuple[tuple[str, float], ...]
    in_card: tuple[tuple[str, float], ...]
    masses: tuple[tuple[int, float], ...]  # of fermions, by their codes

    @staticmethod
    def of(batch: EventBatch, reading: Reading) -> Stated:
        given, found = reading.electroweak, batch.provenance
        masses = {**found.masses, **reading.masses}
        return Stated(tuple(given.items()), tuple(found.electroweak.items()), tuple(masses.items()))

    def electroweak(self, codes: Iterable[int], massive_quarks: set[int]) -> dict[str, float]:
        """Only the card's entries that these legs can use, so that a faulty one stops no others."""
        colorless = [code for code in crossed(tuple(codes)) if not PARTICLES[code].is_colored]
        if not colorless:
            return {}
        unused = {name for quark, name in YUKAWA_MASSES.items() if quark not in massive_quarks}
        if set(HIGGS_BOSONS).isdisjoint(colorless):
            unused |= {"mh", *YUKAWA_MASSES.values()}
        if not sum(PARTICLES[code].charge_in_thirds for code in colorless):
            unused |= set(MIXING)
        values = {name: x for name, x in self.in_card if name not in unused} | dict(self.given)
        try:
            read_electroweak(values)
        except ValueError as error:
            raise ValueError(
                f"with the parameter card in the header, {error}; --electroweak (electroweak= in "
                "Python) replaces the card's values"
            ) from None
        return values


class Parameters(NamedTuple):
    """Those that some events were evaluated with. `|` joins two."""

    values: dict[str, float]
    origins: dict[str, str]

    @staticmethod
    def of(processes: Iterable[Process], batch: EventBatch, reading: Reading) -> Parameters:
        values = {name: x for each in processes for name, x in each.stated_parameters.items()}
        in_card = batch.provenance.stated_names
        origins = {
            name: _GIVEN
            if name in reading.electroweak
            else _IN_CARD
            if name in in_card
            else _DEFAULT
            for name in values
        }
        if origins.get("sin2") == _DEFAULT:  # it follows from the masses
            del origins["sin2"]
        return Parameters(values, origins)

    def __or__(self, other: Parameters) -> Parameters:
        return Parameters(self.values | other.values, self.origins | other.origins)

    @property
    def source(self) -> str:
        names = {
            origin: ", ".join(name for name in self.origins if self.origins[name] == origin)
            for origin in (_GIVEN, _IN_CARD, _DEFAULT)
        }
        return "; ".join(f"{listed} {origin}" for origin, listed in names.items() if listed)

    def __str__(self) -> str:
        return f"{listed(self.values.items())} ({self.source})"


def listed(values: Iterable[tuple[str, float]]) -> str:
    return ", ".join(f"{name} = {value:.10g}" for name, value in values)
