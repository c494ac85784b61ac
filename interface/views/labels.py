"""Names of processes, irreps, paths and tableaux. The LaTeX suits MathJax and matplotlib."""

from collections.abc import Mapping, Sequence
from typing import Any

from colorsum.tables.su3.arrays import TWO_GLUONS, BlockLabel, ExchangePath
from colorsum.tables.su3.irreps import SU3Irrep, parse_irrep, parton_between
from colorsum.tables.su3.products import add_parton

_SYMBOLS = {">": r"\to", "a": r"\gamma", "z": "Z", "h": "H", "w": "W"}
_SYMBOLS |= {"mu": r"\mu", "ta": r"\tau", "ve": r"\nu_e", "vm": r"\nu_\mu", "vt": r"\nu_\tau"}


def process_latex(process: str) -> str:
    return r"\,".join(map(_particle_latex, process.split()))


def _particle_latex(name: str) -> str:
    if name[0].isdigit():
        return irrep_latex(parse_irrep(name))
    stem = name.rstrip("~+-")
    symbol, suffix = _SYMBOLS.get(stem, stem), name.removeprefix(stem)
    if suffix == "~":
        letter, underscore, flavor = symbol.partition("_")
        return rf"\bar{{{letter}}}{underscore}{flavor}"
    return f"{symbol}^{suffix}" if suffix else symbol


def irrep_latex(irrep: SU3Irrep) -> str:
    if irrep.name.startswith("("):
        return irrep.name
    bold = rf"\mathbf{{{irrep.dimension}}}"
    return (rf"\overline{{{bold}}}" if irrep.q > irrep.p else bold) + "'" * irrep.name.count("'")


def product_latex(factors: Sequence[SU3Irrep]) -> str:
    return r" \otimes ".join(map(irrep_latex, factors or [SU3Irrep(0, 0)]))


def sum_terms(multiplicities: Mapping[Any, int]) -> list[str]:
    """The terms of a direct sum, all but the first with their sign."""
    terms = [
        rf"{copies} \cdot {irrep_latex(irrep)}" if copies > 1 else irrep_latex(irrep)
        for irrep, copies in multiplicities.items()
    ]
    return [*terms[:1], *(rf"\oplus {term}" for term in terms[1:])]


def block_latex(label: BlockLabel) -> str:
    left, right, first, second = map(irrep_latex, (label.left, label.right, *label.partons))
    suffix = "" if label.partons == TWO_GLUONS else rf";\, {first}, {second}"
    return f"W({left}, {right}{suffix})"


def has_copies(source: SU3Irrep, target: SU3Irrep) -> bool:
    return add_parton(source, parton_between(source, target))[target] > 1


def path_latex(left: SU3Irrep, path: ExchangePath, right: SU3Irrep) -> str:
    """The middle irrep, with the copies of its two vertices if either has a choice."""
    name = irrep_latex(path.middle)
    return (
        f"{name}_{{{path.left_copy}{path.right_copy}}}" if _has_choice(left, path, right) else name
    )


def path_text(left: SU3Irrep, path: ExchangePath, right: SU3Irrep) -> str:
    name = path.middle.name
    return f"{name}[{path.left_copy},{path.right_copy}]" if _has_choice(left, path, right) else name


def _has_choice(left: SU3Irrep, path: ExchangePath, right: SU3Irrep) -> bool:
    return has_copies(left, path.middle) or has_copies(path.middle, right)


def tableau_text(rows: Sequence[Sequence[int]]) -> str:
    return " / ".join(" ".join(map(str, row)) for row in rows)
