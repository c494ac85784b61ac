"""The tensors of color bases, as names and in rich output. None of it needs sympy."""

import re
from collections.abc import Sequence
from typing import Any

from colorsum.tables.color.flows import Chains
from colorsum.tables.su3.irreps import OCTET, SINGLET, MultipletLabel, SU3Irrep
from colorsum.tables.su3.paths import Path
from colorsum.views import markup
from colorsum.views.labels import has_copies, irrep_latex, process_latex
from colorsum.views.markup import counted, math

Partons = Sequence[SU3Irrep]

SHOWN_TENSORS = 32


def basis_html(kind: str, process: str, length: int, table: str, legend: str) -> str:
    if length > SHOWN_TENSORS:
        legend += f" These are the first {SHOWN_TENSORS} tensors."
    summary = f"{math(process_latex(process))}, {counted(length, 'tensor')}"
    return markup.card(f"{kind.capitalize()} basis", summary, table, markup.note(legend))


def tensor_table(labels: Sequence[Any], formulas: Sequence[str]) -> tuple[str, str]:
    """Like the next two, the table of some tensors and its legend."""
    rows = ([str(n), math(formulas[n]), markup.literal(label)] for n, label in enumerate(labels))
    legend = "An index is numbered by its leg, and all legs are taken as outgoing."
    return markup.table(["", "tensor", "label"], rows, "left"), legend


def text_table(texts: Sequence[str]) -> tuple[str, str]:
    rows = ([str(n), markup.literal(text)] for n, text in enumerate(texts))
    legend = "These texts count legs from 1, and all legs are taken as outgoing."
    return markup.table(["", "tensor"], rows, "left"), legend


def path_table(paths: Sequence[Any], irreps: Sequence[SU3Irrep]) -> tuple[str, str]:
    legs = (f"leg {leg}: {math(irrep_latex(irrep))}" for leg, irrep in enumerate(irreps))
    rows = ([str(n), *map(math, steps_latex(path, irreps))] for n, path in enumerate(paths))
    legend = (
        "Each entry is the irrep that the legs up to there form, all taken as outgoing. "
        "A subscript is the copy of the vertex."
    )
    return markup.table(["", *legs], rows), legend


def text_latex(text: str) -> str:
    spelled = " ".join(text.split()).replace("_", r"\_").replace("**", "^")
    raised = re.sub(r"\^ ?([-+]?[0-9]+|\([^()]*\))", r"^{\1}", spelled)
    return r"\mathrm{" + raised.replace(" ", r"\,") + "}"


def adjoint_latex(label: tuple[int, ...]) -> str:
    if not label:
        return "1"
    first, *inner, last = (f"a_{{{leg}}}" for leg in label)
    links = [first, *(f"x_{{{link}}}" for link in range(1, len(inner))), last]
    factors = (f"F^{{{links[n]} {a} {links[n + 1]}}}" for n, a in enumerate(inner))
    return " ".join(factors) or rf"\delta^{{{first} {last}}}"


def chains_latex(label: tuple, partons: Partons) -> str:
    """Leg n has the index a_n as a gluon, i_n as a quark and j_n as an antiquark."""
    return r"\, ".join(_chain_latex(chain, partons) for chain in _chains_of(label)) or "1"


def _chains_of(label: tuple) -> Chains:
    return (label,) if label and not isinstance(label[0], tuple) else label


def _chain_latex(chain: tuple[int, ...], partons: Partons) -> str:
    if partons[chain[0]] == OCTET:
        return rf"\operatorname{{Tr}}({_generators(chain)})"
    i, *gluons, j = chain
    return (f"({_generators(gluons)})" if gluons else r"\delta") + f"_{{i_{{{i}}} j_{{{j}}}}}"


def _generators(legs: Sequence[int]) -> str:
    return " ".join(f"T^{{a_{{{leg}}}}}" for leg in legs)


def steps_latex(path: Path, partons: Partons) -> list[str]:
    """The irrep after each leg, with the copy of its vertex where there is a choice."""
    return [
        irrep_latex(irrep) + ("" if copy is None else f"_{{{copy}}}")
        for irrep, copy in _steps(path, partons)
    ]


def chains_text(label: tuple) -> str:
    """Such as `(2 4 1)(3 0)`."""
    return "".join(f"({' '.join(map(str, chain))})" for chain in _chains_of(label)) or "1"


def path_text(path: Path) -> str:
    """Such as `8 8[1] 8 1`."""
    return repr(MultipletLabel(path)).strip("<>")


def _steps(path: Path, partons: Partons) -> list[tuple[SU3Irrep, int | None]]:
    sources = [SINGLET, *(irrep for irrep, _ in path[:-1])]
    return [
        (irrep, copy if parton == OCTET and has_copies(source, irrep) else None)
        for source, parton, (irrep, copy) in zip(sources, partons, path, strict=True)
    ]
