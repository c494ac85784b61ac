"""Rich output of a set of tables and of an evaluator."""

import json
from textwrap import shorten
from typing import Any, Protocol

from colorsum.tables.store import TableStore
from colorsum.tables.su3.irreps import SINGLET
from colorsum.views import markup
from colorsum.views.labels import process_latex
from colorsum.views.markup import counted, literal, math, prose

_MAX_CHARACTERS = 400

_MASS_INDICES = {"mu": r"\mu", "ta": r"\tau"}
_COLOR_SUMS = {
    "direct": r"\sum_{\sigma,\tau} A_\sigma^*\, h(\sigma^{-1}\tau)\, A_\tau",
    "fft": r"\frac{1}{m!} \sum_{\lambda \vdash m} d_\lambda \operatorname{Tr}"
    r"(\hat A_\lambda^\dagger \hat A_\lambda \hat h_\lambda)",
    "multiplet": r"\sum_\alpha |A_\alpha|^2",
    "chains": r"\sum_{a,b} A_a^*\, \langle C_a | C_b \rangle\, A_b",
}


class EvaluatorLike(Protocol):
    """What the summary of an evaluator says."""

    @property
    def process(self) -> str: ...
    @property
    def method(self) -> str: ...
    @property
    def nc(self) -> int: ...
    @property
    def masses(self) -> dict[str, float]: ...
    @property
    def electroweak(self) -> dict[str, float]: ...
    @property
    def basis(self) -> Any: ...


def tables_html(store: TableStore, contents: dict[str, str]) -> str:
    """All that is shown comes from a file, whose author may have written anything."""
    names = store.names()
    header = {
        key: value if isinstance(value, str) else json.dumps(value)
        for key, value in store.file.header.items()
    }
    if store.can_build:
        origin, remedy = "the package and the cache", "What is missing is built when first needed."
    else:
        origin = literal(store.file.path)
        remedy = "<code>colorsum tables build</code> makes a file with more."
    return markup.card(
        "Color tables",
        f"{counted(len(names), 'section')} in {origin}",
        _escaped_facts(contents),
        f"<details><summary>Header</summary>{_escaped_facts(header)}</details>",
        markup.note(remedy),
    )


def _escaped_facts(values: dict[str, str]) -> str:
    return markup.facts(
        {prose(key): prose(shorten(text, _MAX_CHARACTERS)) for key, text in values.items()}
    )


def evaluator_html(evaluator: EvaluatorLike) -> str:
    basis, kind = evaluator.basis, evaluator.method.rpartition("-")[2]
    ends = f"from {basis[0]} to {basis[-1]}"
    if kind == "multiplet":
        labels = f"{counted(len(basis), 'orthonormal path')} through irreps of SU(3)"
    elif isinstance(basis[0][0], tuple):
        kind = "chains"
        labels = f"{counted(len(basis), 'product')} of {len(basis[0])} open chains, {ends}"
    else:
        labels = f"{counted(len(basis), 'ordering')}, {ends}"
    facts = {
        "method": literal(evaluator.method),
        "basis": labels,
        "color sum": math(rf"\displaystyle {_COLOR_SUMS[kind]}"),
    }
    if masses := evaluator.masses:
        facts["masses"] = ", ".join(
            math(f"m_{_MASS_INDICES.get(name, name)} = {mass:g}") for name, mass in masses.items()
        )
    if SINGLET in basis.partons:
        values = evaluator.electroweak.items()
        facts["electroweak"] = ", ".join(f"{literal(name)} = {value:g}" for name, value in values)
    summary = f"{math(process_latex(evaluator.process))} at {math(f'N_c = {evaluator.nc}')}"
    return markup.card("Evaluator", summary, markup.facts(facts))
