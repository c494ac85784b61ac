"""Points deep in the soft and collinear limits, and Parke-Taylor amplitudes to 60 digits."""

import mpmath
import numpy as np

DIGITS = mpmath.mp.clone()
DIGITS.dps = 60


def along(polar, azimuth):
    return np.array(
        [np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)]
    )


def extreme_point(rng, masses, kind, size, fractions=()):
    """Leg 2 is `soft`, or near `leg 3`, `beam 0` or `beam 1`; or those two lie `across` 90 degrees.

    `size` is its energy fraction or its angle. The last leg recoils. `fractions` are further
    energy fractions, of the legs from 2 on.
    """
    angles = rng.uniform([0.6, 0], [2.5, 2 * np.pi], (len(masses) - 2, 2))
    lengths = rng.uniform(100, 300, len(angles))
    lengths[: len(fractions)] = 1000 * np.array(fractions)
    if kind == "soft":
        lengths[0] = 1000 * size
    elif kind == "leg 3":
        turn = rng.uniform(0, 2 * np.pi)
        angles[0] = angles[1] + size * np.array([np.cos(turn), np.sin(turn) / np.sin(angles[1, 0])])
    elif kind == "across":
        angles[:2] = [[np.pi / 2 + side * size / 2, angles[1, 1]] for side in (1, -1)]
    else:
        angles[0, 0] = {"beam 0": size, "beam 1": np.pi - size}[kind]
    outgoing = lengths[:, None] * np.array([along(*each) for each in angles])
    outgoing[-1, :2] = -outgoing[:-1, :2].sum(axis=0)
    outgoing = on_shell(outgoing, masses[2:])
    energy, pz = outgoing[:, 0].sum(), outgoing[:, 3].sum()
    beams = on_shell(np.array([[0, 0, (energy + pz) / 2], [0, 0, (pz - energy) / 2]]), 0)
    return np.vstack([beams, outgoing])


def on_shell(spatial, masses):
    return np.column_stack([np.sqrt((spatial**2).sum(axis=1) + np.square(masses)), spatial])


def spinor_moduli(p):
    """|<ij>| = sqrt(2 p_i . p_j) of massless legs, from their three-momenta."""
    spatial = [DIGITS.matrix(k[1:].tolist()) for k in p]
    lengths = [DIGITS.norm(k) for k in spatial]
    return np.array(
        [
            [
                float(DIGITS.sqrt(a * b) * DIGITS.norm(k / a - q / b))
                for q, b in zip(spatial, lengths, strict=True)
            ]
            for k, a in zip(spatial, lengths, strict=True)
        ]
    )


def parke_taylor_inverses(p, orderings):
    """1 / <12><23>...<N1> for each ordering, up to one phase."""
    spinors = []
    for k in p:
        x, y, z = map(DIGITS.mpf, k[1:])
        large = DIGITS.sqrt(x * x + y * y + z * z) + abs(z)
        pair = (large, DIGITS.mpc(x, y)) if z > 0 else (DIGITS.mpc(x, -y), large)
        spinors.append([part / DIGITS.sqrt(large) for part in pair])
    brackets = [[a * d - b * c for c, d in spinors] for a, b in spinors]
    products = (
        DIGITS.fprod(brackets[i][j] for i, j in zip(each, (*each[1:], each[0]), strict=True))
        for each in orderings
    )
    return np.array([complex(1 / product) for product in products])
