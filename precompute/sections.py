"""Building any table section from its name."""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache

from colorsum.precompute.symmetric.chains import chain_fourier_section, chain_overlap_section
from colorsum.precompute.symmetric.dipole import dipole_section
from colorsum.precompute.symmetric.fourier import fourier_section
from colorsum.precompute.symmetric.overlap import overlap_section
from colorsum.precompute.symmetric.transform import transform_section
from colorsum.precompute.symmetric.young import irreps_section
from colorsum.tables.bases import (
    BASES,
    MAX_MULTIPLET_GLUONS,
    OPEN_CHAIN,
    Basis,
    irreps_name,
    transform_name,
)
from colorsum.tables.color.chains import overlap_name
from colorsum.tables.file import TableFile
from colorsum.tables.multiplet import multiplet_name
from colorsum.tables.section import Section
from colorsum.tables.su3 import check_depth


def build_section(name: str, find: Callable[[str], Section]) -> Section:
    """`find` supplies the sections that this one is computed from."""
    match name.split("/"):
        case ["irreps", degree]:
            return irreps_section(int(degree))
        case ["transform", degree]:
            return transform_section(int(degree))
        case ["overlap", basis, gluons]:
            return overlap_section(BASES[basis], int(gluons))
        case ["fourier", basis, label]:
            count, _, nc = label.partition("-nc")
            overlap = find(BASES[basis].overlap_name(int(count)))
            return fourier_section(BASES[basis], int(count), int(nc or 3), overlap)
        case ["dipole", gluons]:
            return dipole_section(int(gluons))
        case ["chain_overlap", quark_line_count, gluons]:
            return chain_overlap_section(int(quark_line_count), int(gluons))
        case ["chain_fourier", quark_line_count, gluons]:
            return chain_fourier_section(find(overlap_name(int(quark_line_count), int(gluons))))
        case ["multiplet", gluons]:
            from colorsum.precompute.multiplet import multiplet_section

            return multiplet_section(int(gluons))
        case ["su3", *_]:
            from colorsum.precompute.su3 import sections  # it loads sympy, which is slow

            return sections.build_section(name)
    raise ValueError(f"there is no table named {name!r}")


def build_sections(names: Iterable[str], known: TableFile | None = None) -> Iterator[Section]:
    """Build sections one at a time, from nothing but what the file `known` holds."""

    @lru_cache(maxsize=1)  # Fourier blocks follow their overlap
    def find(name: str) -> Section:
        return known.section(name) if known and name in known.names() else build_section(name, find)

    return map(find, names)


def ordering_section_names(basis: Basis, gluons: int, nc: int = 3) -> list[str]:
    """All that the direct and Fourier methods read, and the irreps behind it."""
    degree = basis.degree(gluons)
    return [
        irreps_name(degree),
        transform_name(degree),
        basis.overlap_name(gluons),
        basis.fourier_name(gluons, nc),
    ]


def section_names(gluons: list[int], nc: int, depth: int | None, tensors: bool) -> list[str]:
    """What every method needs for these numbers of gluons, and the SU(3) tables to `depth`.

    Quark lines are covered from as many legs up to as many gluons. The SU(3) tables cover quarks
    only if `depth` is given.
    """
    from colorsum.precompute.su3 import sections as su3

    names = [irreps_name(degree) for degree in range(1, max(gluons, default=0) - 1)]
    for basis in BASES.values():
        fewer = range(3 if basis == OPEN_CHAIN else 1)
        for count in sorted({count - less for count in gluons for less in fewer}):
            if count <= basis.max_gluons:
                names += ordering_section_names(basis, count, nc)
    multiplets = [count for count in gluons if count <= MAX_MULTIPLET_GLUONS]
    names += map(multiplet_name, multiplets)
    needed = max(multiplets, default=2) // 2
    names += su3.section_names(
        needed if depth is None else max(check_depth(depth), needed), tensors, depth is not None
    )
    return list(dict.fromkeys(names))
