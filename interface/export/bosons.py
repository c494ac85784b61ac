"""What a library needs to know of a photon or a lepton pair, beyond its plans."""

from collections.abc import Sequence

import numpy as np

from colorsum.evaluate.process import BEAMS, Process
from colorsum.evaluate.process.boson import LEFT_HANDED, RIGHT_HANDED
from colorsum.evaluate.process.electroweak import is_upper
from colorsum.export.images import braces, record


def used_parameters(processes: Sequence[Process]) -> dict[str, float]:
    """The electroweak parameters that any of the matrix elements depends on."""
    used = set()
    for boson in filter(None, (process.boson for process in processes)):
        heavy = ("mw", "ww") if boson.is_w else ("mz", "wz")
        used |= {"alpha"} if boson.is_photon else {"alpha", "sin2", *heavy}
    return {name: x for name, x in processes[0].electroweak._asdict().items() if name in used}


def coupling_class(process: Process, code: int) -> bool | None:
    """Fermions of one kind and class couple to the boson alike. None if they do not at all."""
    boson = process.boson
    if boson is None or (boson.is_w and abs(code) not in (*boson.flavors, *map(abs, boson.codes))):
        return None
    return is_upper(code)


def neutral_current(process: Process) -> str:
    """The record of `processes.h`, for one quark line and a pair of charged leptons."""
    quark, boson = process.quark_legs[0], process.boson
    assert boson is not None
    couplings = boson.couplings(abs(process.codes[quark]))
    # Taken as outgoing, a fermion of helicity -1 is left-handed. Crossing a beam reverses that.
    hands = (
        [RIGHT_HANDED, LEFT_HANDED] if leg < BEAMS else [LEFT_HANDED, RIGHT_HANDED]
        for leg in (quark, boson.legs[0])
    )
    photon, z = np.moveaxis(couplings[np.ix_(*hands)], -1, 0)
    mass, width = boson.mass_and_width
    return record(
        {
            "quark": quark,
            "leptons": braces(boson.legs),
            "photon": photon[0, 0].hex(),
            "z": braces(braces(map(float.hex, row)) for row in z),
            "mass": mass.hex(),
            "width": width.hex(),
        }
    )
