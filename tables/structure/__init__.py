"""What a stored section must look like, given its name: attributes, shapes and index ranges.

Kernels have no bounds checks, and a checksum proves only that a file is as it was written. These
checks run whenever a section is loaded, so they read no array but those of indices. They accept
any plan that stays within its bounds. Whether its numbers are right is left to `tables verify`.
"""

import re
from collections.abc import Callable, Mapping

from colorsum.tables.bases import BASES
from colorsum.tables.section import Section
from colorsum.tables.structure import multiplet, su3, symmetric
from colorsum.tables.structure.inspection import ArrayType, Inspection, Malformed

__all__ = ["ArrayType", "Malformed", "check_structure", "is_section_name"]

_BASIS, _NUMBER = f"({'|'.join(BASES)})", "([0-9]{1,9})"
# Each check takes the parts of the name, with numbers as integers.
_CHECKS: dict[str, Callable[..., None]] = {
    f"irreps/{_NUMBER}": symmetric.check_irreps,
    f"transform/{_NUMBER}": symmetric.check_transform,
    f"overlap/{_BASIS}/{_NUMBER}": symmetric.check_overlap,
    f"fourier/{_BASIS}/{_NUMBER}(?:-nc{_NUMBER})?": symmetric.check_fourier,
    f"dipole/{_NUMBER}": symmetric.check_dipole,
    f"chain_overlap/{_NUMBER}/{_NUMBER}": symmetric.check_chain_overlap,
    f"chain_fourier/{_NUMBER}/{_NUMBER}": symmetric.check_chain_fourier,
    f"multiplet/{_NUMBER}": multiplet.check_multiplet,
    f"su3/(parton_exchange|exchange)/{_NUMBER}": su3.check_exchanges,
    f"su3/clebsch_gordan/(?:(3|3bar)/)?{_NUMBER}-{_NUMBER}": su3.check_tensors,
}


def is_section_name(name: str) -> bool:
    return any(re.fullmatch(pattern, name) for pattern in _CHECKS)


def check_structure(section: Section, types: Mapping[str, ArrayType]) -> None:
    """Raises `Malformed`. A name that this release does not know, it also never reads."""
    for pattern, check in _CHECKS.items():
        if match := re.fullmatch(pattern, section.name):
            parts = (int(part) if part and part.isdecimal() else part for part in match.groups())
            check(Inspection(section, types), *parts)
