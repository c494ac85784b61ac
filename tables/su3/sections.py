"""The names and limits of the SU(3) sections, and finding the one that serves."""

import re
from typing import Any

import numpy as np

from colorsum.tables.section import Section, SectionSource, TableError
from colorsum.tables.su3.irreps import (
    OCTET,
    SU3Irrep,
    irrep_depth,
    irrep_order,
    parse_parton,
)

MAX_DEPTH = 10
MAX_TENSOR_DEPTH = MAX_DEPTH + 1  # the middle irreps of a table lie one parton beyond its depth

_LABEL = "(0|[1-9][0-9]{0,8})"


def check_depth(depth: Any) -> int:
    if isinstance(depth, bool) or not isinstance(depth, int | np.integer):
        raise ValueError(f"the depth must be an integer, not {depth!r}")
    if not 1 <= depth <= MAX_DEPTH:
        raise ValueError(f"the depth must be between 1 and {MAX_DEPTH}, not {depth}")
    return int(depth)


def check_tensor_source(source: SU3Irrep) -> None:
    if irrep_depth(source) > MAX_TENSOR_DEPTH:
        raise ValueError(
            f"the irrep {tuple(source)} takes {irrep_depth(source)} partons to reach; "
            f"Clebsch-Gordan tensors are limited to irreps within {MAX_TENSOR_DEPTH}"
        )


def exchange_name(depth: int, quarks: bool = False) -> str:
    """Without `quarks`, a section has only the exchanges of gluons on irreps that gluons reach."""
    return f"su3/parton_exchange/{depth}" if quarks else f"su3/exchange/{depth}"


def tensor_name(source: SU3Irrep, parton: SU3Irrep = OCTET) -> str:
    family = "su3/clebsch_gordan" if parton == OCTET else f"su3/clebsch_gordan/{parton}"
    return f"{family}/{source.p}-{source.q}"


def exchanges_in_name(name: str) -> tuple[int, bool] | None:
    """The arguments of `exchange_name`; None for any other name."""
    match = re.fullmatch(r"su3/(parton_)?exchange/([1-9][0-9]{0,8})", name)
    return (int(match[2]), bool(match[1])) if match else None


def tensors_in_name(name: str) -> tuple[SU3Irrep, SU3Irrep] | None:
    """The arguments of `tensor_name`; None for any other name."""
    match = re.fullmatch(f"su3/clebsch_gordan/(?:(3|3bar)/)?{_LABEL}-{_LABEL}", name)
    return (SU3Irrep(int(match[2]), int(match[3])), parse_parton(match[1] or 8)) if match else None


def exchange_section(store: SectionSource, depth: int, quarks: bool = False) -> Section:
    """The shallowest exchange section of `store` that reaches `depth`, built if need be."""
    depth = check_depth(depth)
    held = filter(None, map(exchanges_in_name, store.names()))
    present = [found for found, with_quarks in held if with_quarks == quarks]
    serving = [found for found in present if found >= depth]
    if not serving and not store.can_build:
        reach = f"reaches depth {max(present)}" if present else "holds none"
        matrices = "exchange matrices with quarks" if quarks else "exchange matrices"
        raise TableError(
            f"SU(3) {matrices} to depth {depth} are needed, but "
            f"{store.description} {reach}; "
            f"build them with `colorsum tables build --depth {depth} -o FILE`"
        )
    return store.section(exchange_name(min(serving, default=depth), quarks))


def tensor_section(store: SectionSource, source: SU3Irrep, parton: SU3Irrep = OCTET) -> Section:
    """The section with the vertices of source x parton, built if need be."""
    check_tensor_source(source)
    if not store.can_build and tensor_name(source, parton) not in store.names():
        held = filter(None, map(tensors_in_name, store.names()))
        present = sorted((found for found, added in held if added == parton), key=irrep_order)
        reach = f"holds those of {', '.join(map(str, present))}" if present else "holds none"
        raise TableError(
            f"the Clebsch-Gordan tensors of {source} x {parton} are needed, but "
            f"{store.description} {reach}; build them with `colorsum tables build "
            f"--depth {max(irrep_depth(source) - 1, 1)} --clebsch-gordan -o FILE`"
        )
    return store.section(tensor_name(source, parton))
