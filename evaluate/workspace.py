"""What the stages of the compiled entry work on, and how Python describes a stage.

A *row* is one point with the helicities of its legs, and a *group* has a row in each lane. An
amplitude stage may *share* some legs: it then computes several of their configurations for each
row. The amplitudes of one group and one such configuration fill one *slot* of the buffer.

Costs are rough processor cycles for one group. They only decide how work is cut into calls,
which lanes it runs on, and what is announced.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.lanes import Lanes
from colorsum.evaluate.vector.machine import Machine
from colorsum.evaluate.vector.records import unsigned


class Points(NamedTuple):
    """Contiguous floats. An array has one entry per point, or one for all points."""

    #: Momenta as [point, leg, (E, px, py, pz)], or the caller's [point, amplitude, part].
    inputs: np.ndarray
    #: [point, leg], physical; with no entry at all they are summed over
    helicities: np.ndarray
    couplings: np.ndarray
    #: 0 stands for the default
    tolerances: np.ndarray
    #: [point, 4], the polarization of the leg `probe`, unless that is -1; with no entry at
    #: all, it is the first of `rows.axes_across`
    vectors: np.ndarray
    probe: int
    #: [point, output], or for the terms of a helicity sum [(point, row, configuration), output]
    values: np.ndarray
    #: With 1 a fault stops nothing: it leaves a value of its point infinite or NaN.
    skips_faults: int = 0


_FLAT, _TABLE = np.zeros(0), np.zeros((0, 0))
NO_POINTS = Points(np.zeros((0, 0, 0)), _TABLE, _FLAT, _FLAT, _TABLE, -1, _TABLE)


class Workspace(NamedTuple):
    #: The legs of the group in flight, then the amplitude stage's currents.
    state: np.ndarray
    #: [slot, amplitude, real or imaginary part, lane]
    buffer: np.ndarray
    #: Amplitudes as a function on color flows.
    flows: np.ndarray
    #: Threads that share a group each have their own.
    scratch: np.ndarray
    #: [slot, lane], the factor for the slot's results; a slot with none is not contracted
    weights: np.ndarray
    #: [slot, piece, output, lane], the contraction's results, to be added over the pieces
    sums: np.ndarray
    #: The fields of a `Fault`.
    fault: np.ndarray


NO_WORKSPACE = Workspace(
    _FLAT, _FLAT, _FLAT, _FLAT, _TABLE, np.zeros((0,) * 4), np.zeros(0, np.int64)
)


@inline
def has_weight(work: Workspace, slot: int) -> bool:
    total = 0.0
    for lane in range(work.weights.shape[1]):
        total += work.weights[unsigned(slot), lane]
    return total != 0


class Phase(NamedTuple):
    """Steps that follow one another. Python may stop between any two."""

    steps: int
    cost: float
    #: Whether threads may run its steps at once.
    parallel: bool = False


class AmplitudeStage(NamedTuple):
    """Fills the slots of one group."""

    #: A named tuple with the stage `fill`.
    plan: Any
    phases: Sequence[Phase]
    state_doubles: int = 0
    scratch_doubles: int = 0
    #: Whether it computes in double-double, and wants the kinematics so.
    is_double_double: bool = False


class ContractionStage(NamedTuple):
    """Turns slots into sums."""

    #: A named tuple with the stage `contract`.
    plan: Any
    #: For all slots together.
    phases: Sequence[Phase]
    pieces: int = 1
    scratch_doubles: int = 0
    flows_doubles: int = 0
    #: Whether the sums are the buffer itself.
    keeps_amplitudes: bool = False


class Contraction(Protocol):
    @property
    def outputs(self) -> int: ...

    @property
    def groups(self) -> int:
        """How many it would like to have at once."""

    @property
    def has_single_lane(self) -> bool: ...

    def __hash__(self) -> int: ...

    def prepare(self, lanes: Lanes, slots: int, size: int, machine: Machine) -> ContractionStage:
        """For `slots` slots of `size` amplitudes."""
