"""Momenta as CMS's NanoAOD has them: pt, eta, phi and a mass, and for a beam its pz."""

import math
from collections.abc import Sequence

import numpy as np

from colorsum.events.batch import Floats
from colorsum.events.formats.numerals import to_float_and_mark, written_digits

_ALONG_BEAMS = 22756.0  # where pt is 0, ROOT stores pz in eta, beyond this number
_LARGEST_ETA = 100.0
_FULL_PRECISION = 2e-7  # that of single precision, for which the usual tolerance is ample
_MOST_DROPPED_BITS = 13  # NanoAOD drops 9 of a float's 23, and more are a sign of round numbers


def cartesian(pt: float, eta: float, phi: float, mass: float, incoming_pz: float) -> list[float]:
    if pt < 0 or (pt and (incoming_pz or abs(eta) > _LARGEST_ETA)):
        raise ValueError(f"pt = {pt:g}, eta = {eta:g} and incomingpz = {incoming_pz:g} do not fit")
    if pt:
        vector = pt * math.cos(phi), pt * math.sin(phi), pt * math.sinh(eta)
    else:
        vector = 0.0, 0.0, incoming_pz or math.copysign(max(abs(eta) - _ALONG_BEAMS, 0), eta)
    return [math.hypot(*vector, mass), *vector]


def polar_rounding(written: Sequence[str]) -> Floats:
    """How far E, px, py and pz of one event may be off. It has the arguments of `cartesian`."""
    numbers = np.abs([to_float_and_mark(word)[0] or 0.0 for word in written])
    digits, places = zip(*map(written_digits, written), strict=True)
    bits = int(np.bitwise_or.reduce(numbers.clip(0, 1e30).astype(np.float32).view(np.uint32)))
    dropped = min((bits & -bits).bit_length() - 1, _MOST_DROPPED_BITS)
    relative = max(2.0 ** (dropped - 24), 5 * 10.0 ** -max(digits))
    if relative < _FULL_PRECISION:
        return np.zeros((len(written) // 5, 4))
    errors = np.maximum(relative * numbers, 0.5 * 10.0 ** min(*places, 0) * (numbers > 0))
    d_pt, d_eta, d_phi, d_mass, d_beam = errors.reshape(-1, 5).T
    pt, eta = numbers[::5], numbers[1::5].clip(0, _LARGEST_ETA)
    across = d_pt + pt * d_phi
    along = np.where(pt > 0, (d_pt + pt * d_eta) * np.cosh(eta), d_beam + d_eta)
    return np.column_stack([along + d_mass, across, across, along])
