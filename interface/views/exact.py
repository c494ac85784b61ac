"""Exact values as LaTeX and in Mathematica's syntax."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import sympy

_NC = sympy.Symbol("Nc")
_MAX_EXPORTED_ENTRIES = 500_000


def latex(value: Any) -> str:
    return sympy.latex(value, symbol_names={_NC: "N_c"}, mat_delim="(")


def mathematica(value: Any) -> str:
    return sympy.mathematica_code(value)


def mathematica_lists(nested: Any) -> str:
    """Nested sequences of integers; sympy would take minutes for many."""
    return json.dumps(nested).replace("[", "{").replace("]", "}")


def check_export_size(entries: int, instead: str) -> None:
    if entries > _MAX_EXPORTED_ENTRIES:
        raise ValueError(
            f"text is exported for up to {_MAX_EXPORTED_ENTRIES:,} entries, not {entries:,}; "
            f"use {instead}"
        )


def common_factor(values: Iterable[Any]) -> tuple[Any, list[Any]]:
    """The factor in Nc that several values share, and what is left of each, factored."""
    factored = [sympy.factor(value) for value in values]
    powers = [value.as_powers_dict() for value in factored if value != 0]
    if len(factored) == 1:
        return sympy.S.One, factored
    bases = {base for power in powers for base in power if base.has(_NC)}
    common = sympy.Mul(*(base ** min(power.get(base, 0) for power in powers) for base in bases))
    return common, [value / common for value in factored]


def state_expansions(nonzero: Mapping[tuple[int, ...], Any]) -> Iterator[tuple[str, list[str]]]:
    """For each copy and target state of a Clebsch-Gordan tensor: its ket, and its signed terms."""
    terms: dict[tuple[int, int], list[str]] = {}
    for (copy, state, gluon, target), value in nonzero.items():
        of_state = terms.setdefault((copy, target), [])
        sign = "-" if value < 0 else "+" if of_state else ""
        size = "" if abs(value) == 1 else rf"{latex(abs(value))}\,"
        of_state.append(rf"{sign}{size}|{state}, {gluon}\rangle")
    several = any(copy for copy, _ in terms)
    for copy, target in sorted(terms):
        subscript = f"_{copy}" if several else ""
        yield rf"|{target}\rangle{subscript}", terms[copy, target]


def aligned(equations: Iterable[tuple[str, str]]) -> str:
    lines = " \\\\\n".join(f"{left} &= {right}" for left, right in equations)
    return f"\\begin{{aligned}}\n{lines}\n\\end{{aligned}}"
