"""Exact color sums for QCD: fast tree-level matrix elements for jets, alone or with a W, Z,
Higgs or photons, and the color algebra of any other amplitudes.

The names in `__all__`, and `colorsum.plot`, are the public interface. The methods are those of
R. Frederix, V. Hirschi and M. Sjödahl, "Exact color sums for multi-gluon amplitudes: direct,
multiplet and symmetric-group Fourier methods".
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from colorsum.data.bases import ColorBasis
    from colorsum.data.bases.factors import color_factor
    from colorsum.data.tables import open_tables
    from colorsum.evaluate.errors import PointError
    from colorsum.evaluator import Evaluator
    from colorsum.events import evaluate_file, reweight
    from colorsum.jets import subprocesses
    from colorsum.ordering_sums import color_sum
    from colorsum.phase_space import rambo
    from colorsum.tables.section import TableError

__all__ = [
    "ColorBasis",
    "Evaluator",
    "PointError",
    "TableError",
    "color_factor",
    "color_sum",
    "evaluate_file",
    "open_tables",
    "rambo",
    "reweight",
    "subprocesses",
]

# Names load on first use, so that reading tables or asking for help does not wait for numba.
_MODULES = {
    "ColorBasis": "data.bases",
    "Evaluator": "evaluator",
    "PointError": "evaluate.errors",
    "TableError": "tables.section",
    "color_factor": "data.bases.factors",
    "color_sum": "ordering_sums",
    "evaluate_file": "events",
    "open_tables": "data.tables",
    "rambo": "phase_space",
    "reweight": "events",
    "subprocesses": "jets",
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        value = getattr(import_module(f"colorsum.{_MODULES[name]}"), name)
    elif name == "__version__":
        value = import_module("importlib.metadata").version("colorsum")
    elif name == "plot":
        value = import_module("colorsum.plot")
    else:
        raise AttributeError(f"module 'colorsum' has no attribute {name!r}")
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__", "plot"])
