"""Points near soft and collinear limits, and the factors of Catani and Seymour (hep-ph/9605323).

Beam 0 takes the recoil, so the outgoing legs may be massive. All is at g_s = 1 and Nc = 3.
"""

import numpy as np
from oracles import METRIC

CA, CF, TR = 3, 4 / 3, 1 / 2


def dot(p, q):
    return (p * METRIC * q).sum(-1)


def with_soft_gluon(p, fraction):
    q = fraction * p[0, 0] * np.array([1, 0.48, -0.6, 0.64])
    extra = dot(p[1], q) / dot(p[0], p[1] + q)
    return np.vstack([(1 + extra) * p[0], p[1] + q - extra * p[0], p[2:], q])


def soft_limit(correlations, p, q):
    return -(dot(p[:, None], p) / np.outer(dot(p, q), dot(p, q)) * correlations).sum()


def across(p, angle=0.7):
    """A unit vector that is transverse to beam 0 and to the last leg."""
    first, second = np.linalg.svd(p[[0, -1]] * METRIC)[2][2:]
    first = first / np.sqrt(-dot(first, first))
    second = second + dot(first, second) * first
    return np.cos(angle) * first + np.sin(angle) * second / np.sqrt(-dot(second, second))


def with_split_leg(p, z, opening):
    """The last leg becomes two, with the fractions z and 1 - z, and 2 p.q = `opening`^2 s."""
    y = opening**2 * dot(p[0], p[1]) / dot(p[0], p[-1])
    kt = np.sqrt(2 * z * (1 - z) * y * dot(p[0], p[-1])) * across(p)
    pair = z * p[-1] + (1 - z) * y * p[0] + kt, (1 - z) * p[-1] + z * y * p[0] - kt
    return np.vstack([(1 + y) * p[0], p[1:-1], *pair])


def collinear_limit(kind, z, split, unpolarized, polarized):
    """`polarized` has the gluon's polarization along `across`."""
    if kind == "q > q g":
        kernel = CF * (1 + z**2) / (1 - z) * unpolarized
    elif kind == "g > g g":
        kernel = 2 * CA * ((z / (1 - z) + (1 - z) / z) * unpolarized + 2 * z * (1 - z) * polarized)
    else:
        kernel = TR * (unpolarized - 4 * z * (1 - z) * polarized)
    energies = split[-2:, :1]
    apart = np.diff(split[-2:, 1:] / energies, axis=0)  # p.q itself would cancel
    return kernel / (energies.prod() * (apart**2).sum() / 2)
