"""What a caller may choose, whether it serves a process, and the tables that it then reads."""

from typing import NamedTuple

from colorsum.evaluate.contraction.loading import Colors, OneChain, SeveralChains
from colorsum.evaluate.process import MAX_EXPANDED_LEGS, Process
from colorsum.tables.bases import (
    ADJOINT,
    MAX_DIPOLE_GLUONS,
    MAX_MULTIPLET_GLUONS,
    OPEN_CHAIN,
    TRACE,
    dipole_name,
    transform_name,
)
from colorsum.tables.multiplet import multiplet_name
from colorsum.tables.store import TableStore
from colorsum.tables.su3.sections import exchange_name

#: The most gluons that each method serves without a quark line.
MAX_GLUONS = {
    "trace-direct": 11,
    "adjoint-direct": 11,
    "trace-fft": TRACE.max_gluons,
    "adjoint-fft": ADJOINT.max_gluons,
    "multiplet": MAX_MULTIPLET_GLUONS,
}
METHODS = tuple(MAX_GLUONS)

PRECISIONS = DOUBLE, DOUBLE_DOUBLE = "double", "double-double"
MAX_DOUBLE_DOUBLE_LEGS = 10

#: With so few, color conservation makes each Ti . Tk a number.
MOST_UNCORRELATED_PARTONS = 3

_DIRECT_IS_FASTEST_LEGS = 5


class Choices(NamedTuple):
    """The checked arguments of an evaluator, which are all that it pickles."""

    process: Process
    method: str
    store: TableStore
    nc: int
    threads: int = 1
    precision: str = DOUBLE
    bad_points: str = "raise"


def choose_method(method: str, process: Process, nc: int) -> str:
    """The name of the method that will run, or an error that says why it cannot."""
    if not isinstance(method, str) or method not in ("auto", *METHODS):
        raise ValueError(f"unknown method {method!r}; choose from auto, {', '.join(METHODS)}")
    if method == "auto":
        method = (
            "adjoint-direct" if process.parton_count <= _DIRECT_IS_FASTEST_LEGS else "adjoint-fft"
        )
    if method == "multiplet" and nc != 3:
        raise ValueError(f"the multiplet method is SU(3) only; for nc={nc} use another method")
    if method == "multiplet" and process.gluons < process.legs:
        raise ValueError(
            f"the multiplet method is for gluons only; for {process} use trace-fft or "
            "trace-direct, and basis.in_multiplets for its amplitudes in multiplets"
        )
    if process.quark_line_count:
        return method.replace("adjoint", "trace")  # quarks have one basis, the open chains
    if process.gluons > MAX_GLUONS[method]:
        raise ValueError(
            f"{method} serves at most {MAX_GLUONS[method]} gluons, not {process.gluons}; "
            f"adjoint-fft serves {MAX_GLUONS['adjoint-fft']}"
        )
    return method


def check_precision(precision: object, method: str, process: Process) -> None:
    if not (isinstance(precision, str) and precision in PRECISIONS):
        raise ValueError(f"unknown precision {precision!r}; choose from {', '.join(PRECISIONS)}")
    if precision == DOUBLE_DOUBLE and method == "multiplet":
        raise ValueError("the multiplet method has no double-double precision; use another method")
    if precision == DOUBLE_DOUBLE and process.parton_count > MAX_DOUBLE_DOUBLE_LEGS:
        raise ValueError(
            f"double-double precision serves at most {MAX_DOUBLE_DOUBLE_LEGS} partons, and "
            f"{process} has {process.parton_count}"
        )


def needed_sections(process: Process, method: str = "auto", nc: int = 3) -> list[str]:
    """The tables that the method, the expansion, reweighting and the correlations read."""
    name = choose_method(method, process, nc)
    if name == "multiplet":
        return [multiplet_name(process.gluons), exchange_name(process.gluons // 2)]
    colors = colors_of(process, name)
    names = colors.fourier_sections(nc) if name.endswith("fft") else colors.direct_sections()
    if process.legs <= MAX_EXPANDED_LEGS:
        names += colors_of(process, "adjoint").expansion_sections()
    if process.parton_count > MOST_UNCORRELATED_PARTONS and process.quark_line_count:
        names.append(transform_name(process.quark_line_count + process.gluons))
    elif MOST_UNCORRELATED_PARTONS < process.parton_count <= MAX_DIPOLE_GLUONS:
        names.append(dipole_name(process.gluons))
    return list(dict.fromkeys(names))


def colors_of(process: Process, name: str) -> Colors:
    if (
        process.quark_line_count > 1 or not process.gluons
    ):  # the flows of one bare line still make a group
        return SeveralChains(process.quark_line_count, process.gluons)
    if process.parton_count == 2:  # delta^ab has the norm of one gluon on a quark line
        return OneChain(OPEN_CHAIN, 1)
    basis = OPEN_CHAIN if process.quark_line_count else TRACE if "trace" in name else ADJOINT
    return OneChain(basis, process.gluons)
