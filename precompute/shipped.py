"""The small tables that come with the package: `make shipped-tables` rewrites them."""

import sys
from pathlib import Path

from colorsum.precompute.sections import build_sections, ordering_section_names
from colorsum.precompute.su3.sections import SHIPPED as SU3_SECTIONS
from colorsum.tables.bases import ADJOINT, OPEN_CHAIN, TRACE, dipole_name, irreps_name
from colorsum.tables.color import chains
from colorsum.tables.file import write_tables
from colorsum.tables.multiplet import multiplet_name

_MOST_GLUONS = {ADJOINT: 10, TRACE: 8, OPEN_CHAIN: 7}
_MOST_MULTIPLET_GLUONS = 9
# What `auto` reads beside the transforms: for two or three partons, and for several lines with up
# to 8 partons.
_FURTHER = [
    *ordering_section_names(ADJOINT, 3),
    chains.overlap_name(1, 0),
    *ordering_section_names(OPEN_CHAIN, 1),
    *(chains.overlap_name(2, gluons) for gluons in (0, 1)),
    *(chains.fourier_name(*counts) for counts in ((2, 2), (2, 3), (2, 4), (3, 2))),
]


def shipped_names() -> list[str]:
    names = [
        name
        for basis, most in _MOST_GLUONS.items()
        for gluons in range(basis.fixed_gluons + 2, most + 1)
        for name in ordering_section_names(basis, gluons)
    ]
    names += map(dipole_name, range(4, _MOST_GLUONS[ADJOINT] + 1))
    multiplets = map(multiplet_name, range(4, _MOST_MULTIPLET_GLUONS + 1))
    return list(dict.fromkeys([irreps_name(1), *names, *_FURTHER, *multiplets, *SU3_SECTIONS]))


if __name__ == "__main__":
    write_tables(Path(sys.argv[1]), build_sections(shipped_names()), {"shipped": True})
