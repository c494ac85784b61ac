"""All dipoles of Catani and Seymour (hep-ph/9605323) for gluons alone, as a user would write them.

Momenta are [point, leg, component], and g_s is 1. Each kind yields the Born momenta, the emitter
and the spectator among them, and the kernel -g plain + v v with its factor.
"""

from itertools import combinations, permutations, product

import numpy as np

BEAMS = 0, 1
# The cut that stands for a jet function.
LEAST_INVARIANT = 1.0


def dot(p, q):
    return np.einsum("...i,...i->...", p * [1, -1, -1, -1], q)[..., None]


def without(p, emitted, changed):
    born = p.copy()
    for leg, momentum in changed.items():
        born[:, leg] = momentum
    return np.delete(born, emitted, axis=1)


def final_emitters(p, i, j):
    """Eqs. (5.9) and (5.40)."""
    pi, pj, ij = p[:, i], p[:, j], dot(p[:, i], p[:, j])
    for k in set(range(p.shape[1])) - {i, j}:
        pk = p[:, k]
        both = dot(pi + pj, pk)
        z, share = dot(pi, pk) / both, ij / both
        if k in BEAMS:
            x = 1 - share
            plain = 1 / (1 - z + share) + 1 / (z + share) - 2
            changed = {i: pi + pj - share * pk, k: x * pk}
        else:
            x, y = 1, share / (1 + share)
            plain = 1 / (1 - z * (1 - y)) + 1 / (1 - (1 - z) * (1 - y)) - 2
            changed = {i: pi + pj - share * pk, k: (1 + share) * pk}
        vector = (z * pi - (1 - z) * pj) / np.sqrt(ij)
        yield without(p, j, changed), i, k - (k > j), plain, vector, 2 / (x * ij)


def beam_with_final_spectator(p, a, i, k):
    """Eq. (5.68)."""
    pa, pi, pk = p[:, a], p[:, i], p[:, k]
    both, ik = dot(pi + pk, pa), dot(pi, pk)
    x, u = 1 - ik / both, dot(pi, pa) / both
    born = without(p, i, {a: x * pa, k: pk + pi - (1 - x) * pa})
    vector = (pi / u - pk / (1 - u)) * np.sqrt(u * (1 - u) / (x * both))
    return born, a, k - (k > i), 1 / (1 - x + u) - 1 + x * (1 - x), vector, 2 / (x * u * both)


def both_beams(p, a, i):
    """Eq. (5.148)."""
    pa, pb, pi = p[:, a], p[:, 1 - a], p[:, i]
    ab, ai, bi = dot(pa, pb), dot(pa, pi), dot(pb, pi)
    x = 1 - (ai + bi) / ab
    born = without(p, i, {a: x * pa})
    old, new = (pa + pb - pi)[:, None], (x * pa + pb)[:, None]
    both, others = old + new, born[:, 2:]
    others += 2 * (
        dot(others, old) / dot(old, old) * new - dot(others, both) / dot(both, both) * both
    )
    vector = (pi - ai / ab * pb) * np.sqrt((1 - x) / x * ab / (ai * bi))
    return born, a, 1 - a, x / (1 - x) + x * (1 - x), vector, 2 / (x * ai)


def every_dipole(p):
    outgoing = range(len(BEAMS), p.shape[1])
    for i, j in combinations(outgoing, 2):
        yield from final_emitters(p, i, j)
    for a, (i, k) in product(BEAMS, permutations(outgoing, 2)):
        yield beam_with_final_spectator(p, a, i, k)
    for a, i in product(BEAMS, outgoing):
        yield both_beams(p, a, i)


def sum_of_dipoles(born, p):
    total = 0
    for momenta, emitter, spectator, plain, vector, factor in every_dipole(p):
        tensors = born.spin_tensor(momenta, emitter, spectator)
        along = np.einsum("pi,pij,pj->p", vector, tensors, vector)
        i, j = np.triu_indices(momenta.shape[1], 1)
        passes = dot(momenta[:, i], momenta[:, j]).min(axis=(1, 2)) > LEAST_INVARIANT
        total -= passes * factor[:, 0] * (plain[:, 0] * np.einsum("pii->p", tensors) + along)
    return total
