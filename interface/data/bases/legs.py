"""Reading the legs of a color basis. Color knows nothing of flavors, masses or kinematics."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

from colorsum.evaluate.errors import UnsupportedProcess
from colorsum.evaluate.process.notation import BEAMS, process_text, read_process
from colorsum.evaluate.process.particles import PARTICLES, LegKind
from colorsum.tables.color.legs import Legs, require_partons
from colorsum.tables.su3.irreps import (
    ANTITRIPLET,
    LEG_IRREPS,
    OCTET,
    SINGLET,
    TRIPLET,
    SU3Irrep,
    parse_irrep,
)


def legs_of_process(process: Any) -> Legs:
    """From a number of gluons, PDG codes, or a text such as `e+ e- > u u~ g`."""
    incoming, outgoing = read_process(process)
    if len(incoming + outgoing) < 2:
        require_partons(len(incoming + outgoing))
    if not 1 <= len(incoming) <= BEAMS:
        raise UnsupportedProcess(f"{process!r} has {len(incoming)} incoming particles, not 1 or 2")
    irreps = (*(_irrep(code).conjugate for code in incoming), *map(_irrep, outgoing))
    return Legs(process_text(incoming, outgoing), irreps)


def legs_of_irreps(labels: Any) -> Legs:
    if not isinstance(labels, Iterable) or isinstance(labels, str | bytes | Set | Mapping):
        raise ValueError(f"irreps must be a list such as ['8', '6', '6bar'], not {labels!r}")
    if not (irreps := tuple(map(parse_irrep, labels))):
        raise ValueError("the list of irreps is empty")
    for leg, irrep in enumerate(irreps):
        if irrep not in LEG_IRREPS:
            raise ValueError(
                f"leg {leg} (counting from 0) is a {irrep}; a leg is one of "
                f"{', '.join(map(str, LEG_IRREPS))}"
            )
    return Legs(" ".join(map(str, irreps)), irreps)


def _irrep(code: int) -> SU3Irrep:
    kind = PARTICLES[code].kind
    if kind is LegKind.QUARK:
        return TRIPLET if code > 0 else ANTITRIPLET
    return OCTET if kind is LegKind.GLUON else SINGLET
