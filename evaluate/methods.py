"""The five methods, each as an amplitude stage and a contraction made from the tables.

Stages are immutable, and a process keeps those it has made, so a second evaluator is cheap.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import factorial

from colorsum.evaluate.contraction.direct import DirectContraction
from colorsum.evaluate.contraction.fourier import FourierContraction
from colorsum.evaluate.multiplet.recursion import load_multiplet
from colorsum.evaluate.ordered.plan import Circle
from colorsum.evaluate.ordered.recursion import OrderedRecursion
from colorsum.evaluate.process import Process
from colorsum.evaluate.stages import AmplitudeStage, Contraction
from colorsum.tables.bases import (
    ADJOINT,
    MAX_MULTIPLET_GLUONS,
    MAX_POLYNOMIAL_DEGREE,
    OPEN_CHAIN,
    TRACE,
    Basis,
    at_nc,
    transform_name,
)
from colorsum.tables.memory import require_memory
from colorsum.tables.multiplet import multiplet_name
from colorsum.tables.store import TableStore
from colorsum.tables.su3 import exchange_name

#: The most gluons that each method serves without a quark line.
MAX_GLUONS = {
    "trace-direct": 11,
    "adjoint-direct": 11,
    "trace-fft": TRACE.max_gluons,
    "adjoint-fft": ADJOINT.max_gluons,
    "multiplet": MAX_MULTIPLET_GLUONS,
}
METHODS = tuple(MAX_GLUONS)

_DIRECT_IS_FASTEST_LEGS = 5

# The peak of setting up and evaluating one point, measured at 12 and 13 gluons.
_BYTES_PER_ORDERING = 56


@dataclass(frozen=True)
class Method:
    name: str
    amplitudes: AmplitudeStage
    contraction: Contraction


def choose_method(method: str, process: Process, nc: int) -> str:
    """The name of the method that will run, or an error that says why it cannot."""
    if not isinstance(method, str) or method not in ("auto", *METHODS):
        raise ValueError(f"unknown method {method!r}; choose from auto, {', '.join(METHODS)}")
    Process.from_codes(process.codes, dict(process.flavor_masses))
    if method == "auto":
        method = "adjoint-direct" if process.legs <= _DIRECT_IS_FASTEST_LEGS else "adjoint-fft"
    if method == "multiplet" and nc != 3:
        raise ValueError(f"the multiplet method is SU(3) only; for nc={nc} use another method")
    if process.has_quark_line:
        if method == "multiplet":
            raise ValueError(f"the multiplet method is for gluons only; {process} needs another")
        return method.replace("adjoint", "trace")  # a quark line has one basis, the open trace
    if process.gluons > MAX_GLUONS[method]:
        raise ValueError(
            f"{method} serves at most {MAX_GLUONS[method]} gluons, not {process.gluons}; "
            f"adjoint-fft serves {MAX_GLUONS['adjoint-fft']}"
        )
    return method


def load_method(name: str, process: Process, nc: int, store: TableStore) -> Method:
    if name == "multiplet":
        return Method(name, *_multiplet(process.gluons, store))
    basis = OPEN_CHAIN if process.has_quark_line else TRACE if "trace" in name else ADJOINT
    contraction = load_contraction(name.endswith("fft"), basis, process.gluons, nc, store)
    return Method(name, _recursion(_circle(process, basis)), contraction)


def load_expansion(process: Process, store: TableStore) -> tuple[Method, list[int]]:
    """The method whose outputs are the coefficients of the returned powers of Nc.

    They do not depend on the basis, so the smallest one serves.
    """
    basis = OPEN_CHAIN if process.has_quark_line else ADJOINT
    most = MAX_POLYNOMIAL_DEGREE + basis.fixed_gluons
    if process.gluons > most:
        raise ValueError(f"the expansion in Nc serves at most {most} gluons, not {process.gluons}")
    contraction = _fourier(basis, process.gluons, None, store)
    return Method("expansion", _recursion(_circle(process, basis)), contraction), contraction.powers


def needed_sections(process: Process, method: str = "auto", nc: int = 3) -> list[str]:
    """The tables that `squared`, `expansion` and reweighting read for a process."""
    name, gluons = choose_method(method, process, nc), process.gluons
    smallest = OPEN_CHAIN if process.has_quark_line else ADJOINT
    if name == "multiplet":
        return [multiplet_name(gluons), exchange_name(gluons // 2)]
    basis = TRACE if "trace" in name and not process.has_quark_line else smallest
    transformed = [basis] * name.endswith("fft")
    transformed += [smallest] * (smallest.degree(gluons) <= MAX_POLYNOMIAL_DEGREE)
    names = [basis.overlap_name(gluons)] * name.endswith("direct")
    for each in transformed:
        names += [transform_name(each.degree(gluons)), each.fourier_name(gluons, nc)]
    return list(dict.fromkeys(names))


def load_contraction(
    fft: bool, basis: Basis, gluons: int, nc: int, store: TableStore
) -> Contraction:
    return (_fourier if fft else _direct)(basis, gluons, nc, store)


def _circle(process: Process, basis: Basis) -> Circle:
    head, tail = process.quark_legs or (0 if basis == ADJOINT else None, 1)
    permuted = tuple(leg for leg in range(process.legs) if leg not in (head, tail))
    return Circle(permuted, head, tail, process.has_quark_line)


_recursion = lru_cache(maxsize=256)(OrderedRecursion)
_multiplet = lru_cache(maxsize=16)(load_multiplet)


@lru_cache(maxsize=64)
def _fourier(basis: Basis, gluons: int, nc: int | None, store: TableStore) -> FourierContraction:
    _require_memory(basis, gluons)
    blocks = basis.fourier(store, gluons, nc or 3)
    return FourierContraction(basis.transform(store, gluons), blocks, nc)


@lru_cache(maxsize=64)
def _direct(basis: Basis, gluons: int, nc: int, store: TableStore) -> DirectContraction:
    _require_memory(basis, gluons, 2)
    overlap = basis.overlap(store, gluons)
    values = at_nc(overlap["powers"], overlap["coefficients"], nc)
    return DirectContraction(values, basis.degree(gluons))


def _require_memory(basis: Basis, gluons: int, factor: int = 1) -> None:
    needed = factor * _BYTES_PER_ORDERING * factorial(basis.degree(gluons))
    require_memory(needed, f"the {basis.name} basis with {gluons} gluons")
