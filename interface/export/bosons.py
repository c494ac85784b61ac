"""What a library needs to know of the colorless particles, beyond its plans."""

from collections.abc import Sequence

import numpy as np

from colorsum.evaluate.process import BEAMS, Process
from colorsum.evaluate.process.boson import BosonKind
from colorsum.evaluate.process.electroweak import Chirality, Electroweak
from colorsum.export.images import braces, record


def used_parameters(processes: Sequence[Process]) -> dict[str, float]:
    """The electroweak parameters that any of the matrix elements depends on."""
    used = {
        name: value
        for process in processes
        for name, value in process.electroweak.by_name().items()
        if process.boson and name in process.boson.parameter_names
    }
    return {name: used[name] for name in Electroweak._fields if name in used}


def neutral_current(process: Process) -> str:
    """The record of `processes.h`, for one quark line and a Z or massless charged leptons."""
    quark, boson = process.quark_legs[0], process.boson
    assert boson is not None
    couplings = boson.couplings(abs(process.codes[quark]), 0.0)
    # Taken as outgoing, a fermion of helicity -1 is left-handed. Crossing a beam reverses that.
    hands = (
        list(Chirality) if leg < BEAMS else list(Chirality)[::-1] for leg in (quark, boson.legs[0])
    )
    photon, z = np.moveaxis(couplings[np.ix_(*hands)], -1, 0)
    if boson.kind is BosonKind.UNDECAYED:  # it is on no pole, so any common factor will do
        photon, z = z, photon
    mass, width = boson.mass_and_width
    return record(
        {
            "quark": quark,
            "leptons": braces([boson.legs[0], boson.legs[-1]]),
            "photon": photon[0, 0].hex(),
            "z": braces(braces(map(float.hex, row)) for row in z),
            "mass": mass.hex(),
            "width": width.hex(),
        }
    )
