"""Each quantity of a process, as amplitudes and a contraction.

Both are kept once they are made, so a second evaluator is cheap.
"""

from dataclasses import replace

from colorsum.evaluate.call.calculation import Calculation
from colorsum.evaluate.call.planning import Amplitudes
from colorsum.evaluate.contraction.loading import load_contraction, load_expansion
from colorsum.evaluate.contraction.squares import KeptAmplitudes, SumOfSquares
from colorsum.evaluate.methods.choices import DOUBLE_DOUBLE, Choices, colors_of
from colorsum.evaluate.multiplet.recursion import load_multiplet
from colorsum.evaluate.ordered.amplitudes import OrderedAmplitudes
from colorsum.evaluate.ordered.orderings import adjoint_labels, trace_labels
from colorsum.evaluate.process import MAX_EXPANDED_LEGS, Process
from colorsum.evaluate.workspace import Contraction
from colorsum.tables.runtime.kept import kept


def squared(choices: Choices) -> Calculation:
    """By one of the five methods."""
    process, method, nc, store = choices.process, choices.method, choices.nc, choices.store
    if method == "multiplet":
        return calculation_of(
            method, load_multiplet(process.gluons, store), SumOfSquares(), choices
        )
    contraction = load_contraction(colors_of(process, method), method.endswith("fft"), nc, store)
    return calculation_of(method, ordered(process, method, nc), contraction, choices)


def ordered_squared(choices: Choices) -> Calculation:
    """By a method whose recursion can leave a leg's polarization open."""
    is_multiplet = choices.method == "multiplet"
    return squared(choices._replace(method="adjoint-fft") if is_multiplet else choices)


def amplitudes_of(calculation: Calculation, threads: int = 1) -> Calculation:
    """Its amplitudes as they lie in the buffer, in place of their contraction."""
    amplitudes = calculation.amplitudes
    return Calculation(calculation.name, amplitudes, KeptAmplitudes(amplitudes.size), threads)


def expansion(choices: Choices) -> tuple[Calculation, list[int]]:
    """Its outputs are the coefficients of the returned powers of Nc.

    They do not depend on the basis, so the smallest one serves.
    """
    process = choices.process
    _require_expandable("the expansion in Nc", process)
    contraction, powers = load_expansion(colors_of(process, "adjoint"), choices.store)
    amplitudes = ordered(process, "adjoint", None)
    return calculation_of("the expansion", amplitudes, contraction, choices), powers


def leading_color(choices: Choices, is_highest_power: bool) -> Calculation:
    """The sum of |A|^2 over the trace basis, without any 1/Nc or else at the chosen Nc."""
    _require_expandable("leading color", choices.process)
    amplitudes = ordered(choices.process, "trace", None if is_highest_power else choices.nc)
    return calculation_of("leading color", amplitudes, SumOfSquares(len(amplitudes.basis)), choices)


def calculation_of(
    name: str, amplitudes: Amplitudes, contraction: Contraction, choices: Choices
) -> Calculation:
    if choices.precision == DOUBLE_DOUBLE:  # the color sum is well conditioned, and needs none
        assert isinstance(amplitudes, OrderedAmplitudes)
        amplitudes = replace(amplitudes, is_double_double=True)
    return Calculation(name, amplitudes, contraction, choices.threads)


@kept
def ordered(process: Process, method: str, nc: int | None) -> OrderedAmplitudes:
    """Without `nc`, the powers of 1/Nc are kept apart."""
    labels = trace_labels if process.quark_line_count or "trace" in method else adjoint_labels
    return OrderedAmplitudes(process, labels(process), nc if process.quark_line_count > 1 else 3)


def _require_expandable(quantity: str, process: Process) -> None:
    if process.legs > MAX_EXPANDED_LEGS:
        raise ValueError(
            f"{quantity} serves at most {MAX_EXPANDED_LEGS} gluons, not {process.gluons}"
        )
