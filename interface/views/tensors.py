"""Names of the tensors of color bases."""

from collections.abc import Sequence

from colorsum.precompute.bases.flows import chains_of
from colorsum.precompute.bases.paths import Path
from colorsum.tables.su3.irreps import OCTET, SINGLET, SU3Irrep
from colorsum.views.labels import has_copies, irrep_latex


def tensor_latex(kind: str, label: tuple, partons: Sequence[SU3Irrep]) -> str:
    """Leg n has the index a_n as a gluon, i_n as a quark and j_n as an antiquark."""
    if kind == "multiplet":
        return r" \to ".join(steps_latex(label))
    if kind == "adjoint":
        first, *inner, last = (f"a_{{{leg}}}" for leg in label)
        links = [first, *(f"x_{{{link}}}" for link in range(1, len(inner))), last]
        return " ".join(f"F^{{{links[n]} {a} {links[n + 1]}}}" for n, a in enumerate(inner))
    if all(parton == OCTET for parton in partons):
        return rf"\operatorname{{Tr}}({_generators(label)})"
    return r"\, ".join(
        (f"({_generators(gluons)})" if gluons else r"\delta") + f"_{{i_{{{i}}} j_{{{j}}}}}"
        for i, *gluons, j in chains_of(label)
    )


def _generators(legs: Sequence[int]) -> str:
    return " ".join(f"T^{{a_{{{leg}}}}}" for leg in legs)


def steps_latex(path: Path) -> list[str]:
    """The irrep after each leg, with the copy of its vertex where there is a choice."""
    return [irrep_latex(irrep) + f"_{{{copy}}}" * bool(copy) for irrep, copy in _steps(path)]


def tensor_text(kind: str, label: tuple) -> str:
    """Such as `(2 4 1)(3 0)` for two chains, and `8 8[1] 8 1` for a path."""
    if kind == "multiplet":
        return " ".join(irrep.name + f"[{copy}]" * bool(copy) for irrep, copy in _steps(label))
    return "".join(f"({' '.join(map(str, chain))})" for chain in chains_of(label))


def _steps(path: Path) -> list[tuple[SU3Irrep, str]]:
    sources = [SINGLET, *(irrep for irrep, _ in path[:-1])]
    return [
        (irrep, str(copy) if has_copies(source, irrep) else "")
        for source, (irrep, copy) in zip(sources, path, strict=True)
    ]
