"""Helicity configurations: reading them, and the exact rules that shorten their sum.

A configuration is an integer whose bit i is set if leg i, taken as outgoing, has helicity +1.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from colorsum.evaluate.arguments import kernel_array, real_array
from colorsum.evaluate.errors import PointError
from colorsum.evaluate.process import BEAMS, Process
from colorsum.evaluate.vector.jit import kernel
from colorsum.evaluate.vector.lanes import FULL_WIDTH, WIDE, real_view, shifted, zero_like

#: Stands for every configuration whose tree amplitude vanishes; all minus is one of them.
VANISHING = 0

_SIGNS = {"+": 1, "-": -1, "\N{MINUS SIGN}": -1}


def as_helicities(helicities: Any, legs: int, points: int) -> np.ndarray:
    """The caller's helicities with shape (legs,) or (points, legs)."""
    array = real_array(helicities, "helicities")
    if points == 0 and array.shape == (0,):
        return array.reshape(0, legs)
    if array.shape not in ((legs,), (points, legs)):
        raise ValueError(
            f"helicities must have shape ({legs},) or ({points}, {legs}), not {array.shape}"
        )
    return array


def encode(helicities: np.ndarray, survives: np.ndarray, first_point: int) -> np.ndarray:
    """One configuration per row of physical helicities, or one for a single row."""
    rows = kernel_array(helicities).reshape(-1, helicities.shape[-1])
    configurations = np.empty(len(rows), np.uint16)
    point, leg = _encode(rows, survives, configurations)
    if point >= 0:
        reason = f"leg {leg} (counting from 0) has helicity {rows[point, leg]:g}, not +1 or -1"
        raise PointError(first_point + point, reason) if helicities.ndim > 1 else ValueError(reason)
    return configurations


@lru_cache(maxsize=4096)
def encode_signs(text: str, rules: "HelicityRules") -> np.ndarray:
    signs = text.replace(",", "").replace(" ", "")
    if len(signs) != rules.legs or not _SIGNS.keys() >= set(signs):
        raise ValueError(f"helicities must be {rules.legs} signs, each + or -, not {text!r}")
    return encode(np.array([_SIGNS[sign] for sign in signs]), rules.survives, 0)


@kernel
def _encode(rows: np.ndarray, survives: np.ndarray, out: np.ndarray) -> tuple[int, int]:
    for point in range(len(rows)):
        positive = 0
        for leg in range(rows.shape[1]):
            if abs(rows[point, leg]) != 1:
                return point, leg
            positive |= (rows[point, leg] > 0) << leg
        configuration = positive ^ (2**BEAMS - 1)
        out[point] = configuration * survives[configuration]  # no branch to mispredict
    return -1, -1


@dataclass(frozen=True, eq=False)
class HelicityRules:
    """What a process's tree amplitudes obey exactly; nothing is dropped numerically.

    Amplitudes vanish with fewer than two helicities of a sign, or if a quark changes its
    helicity. Parity halves the rest. With gluons alone, the Parke-Taylor amplitudes all
    differ by factors that no ordering changes, so the first configuration stands for them all.
    """

    survives: np.ndarray
    summed: np.ndarray
    parke_taylor: bool
    legs: int

    def weights(self, light_cone: np.ndarray, factors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each point's weight for the first of `summed`, and for the others, times its factor."""
        with_parity = 2 * factors
        if not self.parke_taylor:
            return with_parity, with_parity
        ratios = np.empty(len(light_cone) * FULL_WIDTH)
        _parke_taylor_weights(light_cone, ratios)
        # With four gluons, parity maps these configurations onto one another.
        return ratios[: len(factors)] * (with_parity if self.legs > 4 else factors), with_parity


@lru_cache(maxsize=256)
def helicity_rules(process: Process) -> HelicityRules:
    every = np.arange(2**process.legs, dtype=np.uint16)
    positives = np.bitwise_count(every)
    minority = np.minimum(positives, process.legs - positives)
    survives = minority >= 2
    if process.has_quark_line:
        quark, antiquark = process.quark_legs
        survives &= (every >> quark & 1) != (every >> antiquark & 1)
        summed = every[survives & (every & 1 == 0)]
    else:
        beams_negative = every[-(2**BEAMS)]
        summed = np.append(beams_negative, every[(minority > 2) & (every & 1 == 0)])
    return HelicityRules(survives, summed, not process.has_quark_line, process.legs)


@kernel
def _parke_taylor_weights(light_cone: np.ndarray, out: np.ndarray) -> None:
    """The sum over pairs of (s_ij / s_01)^4."""
    for vector in range(len(light_cone)):
        k = real_view(light_cone[vector], WIDE)
        total = zero_like(k[0])
        for j in range(light_cone.shape[1]):
            for i in range(j):
                a, b = shifted(k, 4 * i), shifted(k, 4 * j)
                ratio = a[0] * b[1] + a[1] * b[0] - 2 * (a[2] * b[2] + a[3] * b[3])
                total += (ratio * ratio) * (ratio * ratio)
        real_view(out, WIDE)[vector] = total
