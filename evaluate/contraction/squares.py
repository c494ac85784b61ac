"""The sum of absolute squares, and the amplitudes left as they are."""

from dataclasses import dataclass
from typing import NamedTuple

from colorsum.evaluate.vector.jit import stage
from colorsum.evaluate.vector.lanes import Lanes, partwise_product, zero_like
from colorsum.evaluate.vector.machine import Machine
from colorsum.evaluate.vector.views import complex_view, real_view, shifted
from colorsum.evaluate.workspace import ContractionStage, Phase, Workspace


@dataclass(frozen=True)
class SumOfSquares:
    """The color sum in an orthonormal basis, which is Sec. III, Eq. (9) of the paper.

    In others it gives leading color. With `first`, only that many amplitudes of each slot count.
    """

    first: int | None = None
    outputs, groups, has_single_lane = 1, 1, True

    def prepare(self, lanes: Lanes, slots: int, size: int, machine: Machine) -> ContractionStage:
        return ContractionStage(
            Squares(lanes, size, self.first or size), [Phase(slots, 4 * slots * size)]
        )


@dataclass(frozen=True)
class KeptAmplitudes:
    """The outputs are the real and imaginary parts of the buffer's amplitudes."""

    size: int
    groups, has_single_lane = 1, True

    @property
    def outputs(self) -> int:
        return 2 * self.size

    def prepare(self, lanes: Lanes, slots: int, size: int, machine: Machine) -> ContractionStage:
        return ContractionStage(Squares(lanes, size, 0), [], keeps_amplitudes=True)


class Squares(NamedTuple):
    """A step is one slot."""

    lanes: Lanes
    size: int
    counted: int

    @stage
    def contract(self, work: Workspace, first_step: int, end_step: int) -> int:
        for slot in range(first_step, end_step):
            amplitudes = shifted(complex_view(work.buffer, self.lanes), slot * self.size)
            total = zero_like(amplitudes[0])
            for index in range(self.counted):
                total += partwise_product(amplitudes[index], amplitudes[index])
            real_view(work.sums, self.lanes)[slot] = total.real + total.imag
        return 0
