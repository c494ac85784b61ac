"""The Fourier blocks of Ti . Tk, for the two gluons at the ends of the adjoint chain.

A gluon c that an end emits extends the chain at that end. So between the orderings sigma and tau,
Ti . Tk is -1/2 times the overlap of (i, sigma, c, k) with (i, c, tau, k). Like the overlap of the
tensors themselves, it depends on sigma^-1 tau alone.
"""

from fractions import Fraction
from math import factorial

import numpy as np

from colorsum.precompute.symmetric.adjoint_overlap import adjoint_overlap
from colorsum.precompute.symmetric.fourier import fourier_arrays
from colorsum.tables.bases import ADJOINT, dipole_name
from colorsum.tables.section import Section


def dipole_section(gluons: int) -> Section:
    degree = ADJOINT.degree(gluons)
    # With c as the highest letter, the words that start with it come last.
    functions = -adjoint_overlap(degree + 1)[:, -factorial(degree) :]
    powers = (gluons + 1 - 2 * np.arange(len(functions))).astype(np.int32)
    job = f"dipole blocks, {gluons} gluons"
    arrays = fourier_arrays(powers, functions[:, None, None], degree, job, Fraction(1, 2))
    return Section(dipole_name(gluons), arrays, {"gluons": gluons, "degree": degree})
