"""Events in flat arrays: what every reader hands on."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from colorsum.events.errors import EventFileError, error_at
from colorsum.events.provenance import Provenance

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

INCOMING, OUTGOING = -1, 1
DOCUMENTATION, BEAM = 3, -9
NO_HELICITY = 9.0  # as in the Les Houches accord

BATCH_EFFORT = 2000
_EFFORT_FROM_SEVEN_LEGS = (2, 10, 100, 500, BATCH_EFFORT)


def effort(legs: int) -> int:
    """An event's share of `BATCH_EFFORT`.

    The work grows factorially with the legs. Small batches of large events keep the progress bar
    moving and every worker busy. Batches depend on the file alone, so results cannot depend on
    the number of workers.
    """
    if legs < 7:
        return 1
    return _EFFORT_FROM_SEVEN_LEGS[min(legs - 7, len(_EFFORT_FROM_SEVEN_LEGS) - 1)]


class HelicityFrame(Enum):
    """Where the helicity of a massive quark is meant."""

    GIVEN = auto()  # the frame of the momenta in the file
    PARTONIC = auto()  # the rest frame of the two incoming partons
    UNKNOWN = auto()


@dataclass(frozen=True, kw_only=True)
class EventBatch:
    """Consecutive events. Event i owns the next `counts[i]` rows of the particle arrays."""

    source: str
    done: float  # the fraction of the file up to here; NaN in a pipe
    # One entry per event:
    numbers: Integers
    lines: Integers | None = None
    counts: Integers  # 0 for a filler event
    couplings: Floats  # g_s, or 0 where the file gives none
    alphas: Floats | None = None  # the electromagnetic coupling, or a placeholder of at most 0
    weights: Floats  # 1 where the file gives none
    # One row per particle:
    codes: Integers
    status: Integers
    momenta: Floats  # (E, px, py, pz)
    masses: Floats
    helicities: Floats
    rounding: Floats | None = None  # see `rounding_of`
    # Of the file:
    gluons_assumed: bool = False  # since nothing names the partons
    has_weights: bool = True
    takes_masses: bool = False  # whether the user's masses stand in for a mass column
    helicity_frame: HelicityFrame = HelicityFrame.UNKNOWN
    provenance: Provenance = field(default_factory=Provenance)

    def __len__(self) -> int:
        return len(self.numbers)

    def load(self) -> EventBatch:
        return self

    def error(self, index: int, reason: str) -> EventFileError:
        line = 0 if self.lines is None else int(self.lines[index])
        return error_at(self.source, reason, event=int(self.numbers[index]), line=line)


class Piece(Protocol):
    """A part of a file that can be sent to a worker, which turns it into a batch."""

    @property
    def done(self) -> float: ...

    def load(self) -> EventBatch: ...


def beams_first(legs: int) -> list[int]:
    """The status codes of an event that lists its two incoming partons first."""
    return [INCOMING if leg < 2 else OUTGOING for leg in range(legs)]


def without_remnants(status: Integers, mothers: Floats, counts: Integers) -> Integers:
    """What comes straight from a beam particle is no part of the hard process, though outgoing.

    `mothers` holds the place of each particle's first mother in its event, from 1.
    """
    if not (status == BEAM).any():
        return status
    has_mother = (mothers >= 1) & (mothers <= np.repeat(counts, counts))
    places = np.where(has_mother, mothers - 1, 0).astype(np.int64)
    of_beam = has_mother & (status[np.repeat(np.cumsum(counts) - counts, counts) + places] == BEAM)
    return np.where(of_beam & (status == OUTGOING), DOCUMENTATION, status)


def are_whole(values: Floats) -> NDArray[np.bool_]:
    """Which of these floats are integers of a size that a code or a count can have."""
    return (np.abs(values) < 2.0**53) & (values == np.trunc(values))


def coupling_from_alpha(alpha_s: Floats) -> Floats:
    """g_s, with 0 for the zero or negative placeholders that generators write."""
    return np.sqrt(4 * np.pi) * np.sqrt(np.where(alpha_s > 0, alpha_s, 0.0))
