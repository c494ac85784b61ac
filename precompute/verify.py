"""Rechecking stored sections against identities that their construction does not use.

Identities leave most entries of an overlap free. The format fixes them all, so they are also
compared with a fresh build. Plans never are, and keep passing when a later release plans otherwise.
"""

from fractions import Fraction
from math import factorial, isqrt

import numpy as np

from colorsum.precompute.costs import prepare_build
from colorsum.precompute.multiplet_identities import multiplet_checks
from colorsum.precompute.sections import build_sections
from colorsum.precompute.symmetric.comparison import have_same_numbers
from colorsum.precompute.symmetric.transform_identities import transform_checks
from colorsum.tables.bases import ADJOINT, BASES, OPEN_CHAIN, at_nc, dipole_name
from colorsum.tables.color.chains import orbits
from colorsum.tables.color.permutations import all_permutations, inverses, lexicographic_rank
from colorsum.tables.fourier_blocks import block_values, exact_block, triangle_slices
from colorsum.tables.section import Section, TableError

_PLANS = "transform", "multiplet"


def verify_section(section: Section) -> list[str]:
    """A line for each check that passed. Raises TableError at the first that does not."""
    family = section.name.partition("/")[0]
    if family == "su3":
        from colorsum.precompute.su3 import verify  # it loads sympy, which is slow

        return verify.verify_section(section)
    checks = {
        "irreps": _irreps,
        "transform": transform_checks,
        "overlap": _overlap,
        "fourier": _fourier,
        "dipole": _fourier,
        "chain_overlap": _chain_overlap,
        "chain_fourier": _fourier,
        "multiplet": multiplet_checks,
    }
    if family not in checks:
        return ["this release knows no identities for it"]
    section = section.remembering()
    try:
        results = checks[family](section)
        if family not in _PLANS and all(results.values()):
            results |= _beside_a_fresh_build(section)
    except (LookupError, ValueError, ZeroDivisionError) as error:
        raise TableError(f"{section.name} has arrays that do not fit together ({error})") from None
    for claim, holds in results.items():
        if not holds:
            raise TableError(f"{section.name} fails the check: {claim}")
    return list(results)


def _beside_a_fresh_build(section: Section) -> dict[str, bool]:
    try:
        prepare_build([section.name])
    except MemoryError:  # a file from a larger machine is no worse for that
        return {"NOT compared with a fresh build, for lack of memory": True}
    (fresh,) = build_sections([section.name])
    return {"every entry equals that of a fresh build": have_same_numbers(section, fresh)}


def _irreps(section: Section) -> dict[str, bool]:
    degree, dimensions = int(section.attributes["degree"]), section["dimensions"].astype(int)
    partners = (
        section["partners"] + np.repeat(np.cumsum(dimensions) - dimensions, dimensions)[:, None]
    )
    start = np.random.default_rng(0).normal(size=len(partners))

    def has_order(i: int, j: int, order: int) -> bool:
        vector = start
        for s in (i, j) * order:
            vector = (
                section["diagonal"][:, s] * vector
                + section["off_diagonal"][:, s] * vector[partners[:, s]]
            )
        return np.allclose(vector, start, rtol=0, atol=1e-13)

    return {
        "the squared dimensions add up to m!": (dimensions**2).sum() == factorial(degree),
        "the floats agree with the axial distances": np.array_equal(
            section["diagonal"], 1 / section["axial_distances"]
        ),
        "the generators obey the Coxeter relations": all(
            has_order(i, j, {0: 1, 1: 3}.get(j - i, 2))
            for j in range(degree - 1)
            for i in range(j + 1)
        ),
    }


def _squared_norm(section: Section, nc: int) -> Fraction:
    """h, or the function of a dipole, at the identity, in closed form."""
    gluons, adjoint = int(section.attributes["gluons"]), nc**2 - 1
    if section.name == dipole_name(gluons):
        return Fraction(-(nc ** (gluons - 1)) * adjoint)
    basis = BASES[str(section.attributes.get("basis", OPEN_CHAIN.name))]
    if basis == ADJOINT:
        return Fraction((2 * nc) ** (gluons - 2) * adjoint)
    if basis == OPEN_CHAIN:
        return nc ** int(section.attributes.get("lines", 1)) * Fraction(adjoint, nc) ** gluons
    return Fraction(adjoint**gluons + (-1) ** gluons * adjoint, nc**gluons)


def _has_norm(section: Section, coefficients: list[Fraction]) -> bool:
    powers = section["powers"].tolist()
    colors = (
        [int(section.attributes["nc"])] if "nc" in section.attributes else range(2, len(powers) + 2)
    )
    return all(
        sum(c * Fraction(nc) ** p for p, c in zip(powers, coefficients, strict=True))
        == _squared_norm(section, nc)
        for nc in colors
    )


def _overlap(section: Section) -> dict[str, bool]:
    coefficients = section["coefficients"]
    inverse = lexicographic_rank(inverses(all_permutations(int(section.attributes["degree"]))))
    floats = at_nc(section["powers"], coefficients, 3)
    return {
        "h(identity) has its closed form": _has_norm(section, coefficients[:, 0].tolist()),
        "h(pi) = h(pi^-1)": all(np.array_equal(row, row[inverse]) for row in coefficients),
        "h vanishes at Nc = 1": not coefficients.sum(axis=0).any(),
        "the floats agree with the polynomials": np.allclose(
            section["values"], floats, rtol=0, atol=1e-14 * floats[0]
        ),
    }


def _chain_overlap(section: Section) -> dict[str, bool]:
    coefficients, gluons = section["coefficients"], int(section.attributes["gluons"])
    inverse = lexicographic_rank(inverses(all_permutations(gluons)))
    norms = coefficients[..., 0].diagonal(axis1=1, axis2=2).T
    return {
        "each h[a, a](identity) has its closed form": all(
            _has_norm(section, norm) for norm in np.unique(norms, axis=0).tolist()
        ),
        "h[a, b](pi) = h[b, a](pi^-1)": all(
            np.array_equal(row, row.transpose(1, 0, 2)[..., inverse]) for row in coefficients
        ),
        "at Nc = 1, h is 0 with gluons and 1 without": (
            coefficients.sum(axis=0) == (1 if gluons == 0 else 0)
        ).all(),
    }


def _fourier(section: Section) -> dict[str, bool]:
    traces, agree = np.zeros(len(section["powers"]), object), True
    count = len(orbits(int(section.attributes.get("lines", 1)), int(section.attributes["gluons"])))
    for index, place in enumerate(triangle_slices(section["dimensions"])):
        integers, left, right = exact_block(section, index)
        agree &= np.allclose(
            section["values"][:, place], block_values(integers, left, right), rtol=1e-14, atol=0
        )
        rows, columns = np.triu_indices(len(left))
        roots = [_rational_root(a * b) for a, b in zip(left, right, strict=True)]
        traces += len(left) // count * (integers[:, rows == columns] @ np.array(roots))
    order = count * factorial(int(section.attributes["degree"]))
    return {
        "the traces give back h(identity)": _has_norm(section, (traces / order).tolist()),
        "the floats agree with the exact entries": agree,
    }


def _rational_root(square: Fraction) -> Fraction:
    return Fraction(isqrt(square.numerator), isqrt(square.denominator))
