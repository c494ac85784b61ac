"""A short account of which tables a store holds."""

import re
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any

_MOST_SHOWN = 3
_FAMILIES = {
    "irreps": "irreps of S_m, m",
    "transform": "FFT on S_m, m",
    "overlap/trace": "trace overlaps, gluons",
    "overlap/adjoint": "adjoint overlaps, gluons",
    "overlap/open-chain": "open-chain overlaps, gluons",
    "fourier/trace": "trace Fourier blocks, gluons",
    "fourier/adjoint": "adjoint Fourier blocks, gluons",
    "fourier/open-chain": "open-chain Fourier blocks, gluons",
    "dipole": "dipole blocks, gluons",
    **{f"chain_overlap/{k}": f"overlaps of {k} quark lines, gluons" for k in range(2, 6)},
    **{f"chain_fourier/{k}": f"Fourier blocks of {k} quark lines, gluons" for k in (2, 3)},
    "multiplet": "multiplet bases, gluons",
    "su3/exchange": "SU(3) exchange matrices, depth",
    "su3/parton_exchange": "SU(3) exchanges with quarks, depth",
    "su3/clebsch_gordan": "SU(3) Clebsch-Gordan tensors, source",
    "su3/clebsch_gordan/3": "SU(3) tensors with a quark, source",
    "su3/clebsch_gordan/3bar": "SU(3) tensors with an antiquark, source",
}


def contents(sections: Iterable[str]) -> dict[str, str]:
    """{kind of table: which ones are there}"""
    labels: dict[str, list[str]] = {family: [] for family in _FAMILIES}
    for name in sections:
        family, _, label = name.rpartition("/")
        labels.setdefault(family, []).append(label)
    return {
        _FAMILIES.get(family, family): _listed(found) for family, found in labels.items() if found
    }


def builds_in_words(parameters: Mapping[str, Any]) -> str:
    """A line for each build of a file, from the first on. Long lists show only their start."""
    last = {key: value for key, value in parameters.items() if key != "earlier_builds"}
    return "\n".join(map(_build_in_words, [*parameters.get("earlier_builds", []), last]))


def _build_in_words(options: Any) -> str:
    if not isinstance(options, Mapping):  # a file may come from anywhere
        return str(options)
    return "; ".join(f"{key} {_briefly(value)}" for key, value in options.items() if value)


def _briefly(value: Any) -> str:
    if not isinstance(value, list):
        return str(value)
    if all(isinstance(item, int) for item in value):
        return _listed(list(map(str, value)))
    more = f" and {len(value) - _MOST_SHOWN} more" if len(value) > _MOST_SHOWN else ""
    return ", ".join(map(str, value[:_MOST_SHOWN])) + more


def _listed(labels: list[str]) -> str:
    numbers = sorted(int(label) for label in labels if label.isdecimal())
    parts = []
    for _, pairs in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):
        run = [number for _, number in pairs]
        parts.append(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]))
    for label in labels:
        if not label.isdecimal():
            parts.append(
                re.sub(r"^(\d+)-(\d+)$", r"(\1, \2)", re.sub(r"-nc(\d+)", r" (Nc = \1)", label))
            )
    return ", ".join(parts)
