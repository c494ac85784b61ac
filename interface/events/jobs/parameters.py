"""The electroweak parameters of a file's events: the user's, the header's, or the defaults."""

from typing import NamedTuple

from colorsum.evaluate.process import Electroweak, Process, read_electroweak
from colorsum.events.batch import EventBatch
from colorsum.events.errors import error_at
from colorsum.events.formats.reading import Reading


class Parameters(NamedTuple):
    values: Electroweak
    source: str

    def __str__(self) -> str:
        return f"{listed(self.values._asdict())} ({self.source})"


def listed(values: dict[str, float]) -> str:
    return ", ".join(f"{name} = {value:.10g}" for name, value in values.items())


def needed_by(process: Process) -> set[str]:
    """The parameters that its values depend on."""
    if (boson := process.boson) is None or boson.is_photon:
        return {"alpha"} if boson else set()
    return {"alpha", "sin2", *(("mw", "ww") if boson.is_w else ("mz", "wz"))}


def parameters_of(batch: EventBatch, reading: Reading) -> Parameters:
    """Only events with a photon or leptons ask, so that a faulty card stops no others."""
    given = reading.electroweak
    in_card = {
        name: value for name, value in batch.provenance.electroweak.items() if name not in given
    }
    try:
        values = read_electroweak({**in_card, **given})
    except ValueError as error:
        reason = (
            f"with the parameter card in the header, {error}; --electroweak (electroweak= in "
            "Python) replaces the card's values"
        )
        raise error_at(batch.source, reason) from None
    defaults = [name for name in Electroweak._fields if name not in {*in_card, *given, "sin2"}]
    sources = {"as given": given, "from the header's card": in_card, "by default": defaults}
    words = (f"{', '.join(names)} {source}" for source, names in sources.items() if names)
    return Parameters(values, "; ".join(words))
