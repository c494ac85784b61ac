"""The overlaps of products of open chains, as a matrix of functions on S_n.

h[a, b](pi) is the color sum of orbit a in the reference order, conjugated, times orbit b in the
order pi.
"""

from math import factorial

import numpy as np

from colorsum.precompute.symmetric.fourier import fourier_arrays
from colorsum.tables.color.chains import color_flows, fourier_name, overlap_name
from colorsum.tables.color.flows import overlaps
from colorsum.tables.section import Section


def chain_overlap_section(quark_line_count: int, gluons: int) -> Section:
    flows, orderings = color_flows(quark_line_count, gluons), factorial(gluons)
    powers, coefficients = overlaps(flows[::orderings], flows, quark_line_count)
    arrays: dict[str, np.ndarray] = {
        "powers": np.array(powers[::-1], np.int32),
        "coefficients": coefficients[::-1].reshape(*coefficients.shape[:2], -1, orderings).copy(),
    }
    return Section(
        overlap_name(quark_line_count, gluons),
        arrays,
        {"lines": quark_line_count, "gluons": gluons, "degree": gluons},
    )


def chain_fourier_section(overlap: Section) -> Section:
    """The blocks of the transform that permutes the gluons only."""
    quark_line_count, gluons = int(overlap.attributes["lines"]), int(overlap.attributes["gluons"])
    job = f"Fourier blocks of {quark_line_count} quark lines with {gluons} gluons"
    arrays = fourier_arrays(overlap["powers"], overlap["coefficients"].astype(int), gluons, job)
    return Section(fourier_name(quark_line_count, gluons), arrays, overlap.attributes)
