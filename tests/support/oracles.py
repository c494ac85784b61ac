"""Textbook formulas and explicit matrices that share no code with colorsum."""

from functools import reduce
from itertools import combinations, permutations

import numpy as np

METRIC = np.array([1.0, -1, -1, -1])


def generators(nc):
    """Gell-Mann matrices of SU(nc), with Tr(T^a T^b) = delta^ab."""
    matrices = []
    for i, j in combinations(range(nc), 2):
        for entry in (1, 1j):
            matrix = np.zeros((nc, nc), complex)
            matrix[i, j], matrix[j, i] = entry, np.conj(entry)
            matrices.append(matrix / np.sqrt(2))
    for size in range(1, nc):
        diagonal = [1] * size + [-size] + [0] * (nc - size - 1)
        matrices.append(np.diag(diagonal) / np.sqrt(size * (size + 1)))
    return np.array(matrices)


def color_tensors(basis, degree, nc):
    """One flattened color tensor per ordering of the `degree` permuted gluons."""
    links = t = generators(nc)
    if basis == "adjoint":
        triple = np.einsum("aij,bjk,cki->abc", t, t, t)
        links = (triple - triple.transpose(1, 0, 2)).transpose(1, 0, 2)
    chain = reduce(lambda left, link: np.einsum("...ij,ajk->...aik", left, link), [links] * degree)
    if basis == "trace":
        chain = np.einsum("...ij,aji->...a", chain, t)
    fixed = range(degree, chain.ndim)
    orderings = permutations(range(degree))
    return np.array([chain.transpose(*np.argsort(word), *fixed).ravel() for word in orderings])


def invariant(p, i, j):
    """2 p_i . p_j for physical momenta [..., leg, 4]."""
    return 2 * (p[..., i, :] * METRIC * p[..., j, :]).sum(-1)


def mandelstams(p):
    return invariant(p, 0, 1), -invariant(p, 0, 2), -invariant(p, 0, 3)


def angle(p, i, j):
    """The spinor product <ij>, up to a phase per leg."""

    def spinor(leg):
        e, x, y, z = p[leg]
        return (
            (e + z, x + 1j * y) / np.sqrt(e + z) if z > 0 else (x - 1j * y, e - z) / np.sqrt(e - z)
        )

    (a, b), (c, d) = spinor(i), spinor(j)
    return a * d - b * c


def parke_taylor_denominator(p, ordering):
    return np.prod([angle(p, i, j) for i, j in zip(ordering, np.roll(ordering, -1), strict=True)])


def physical(outgoing_helicities):
    return np.concatenate([-np.asarray(outgoing_helicities[:2]), outgoing_helicities[2:]])


def boost(p, velocity):
    velocity = np.asarray(velocity)
    gamma = 1 / np.sqrt(1 - velocity @ velocity)
    energy, along = p[..., :1], p[..., 1:] @ velocity[:, None]
    spatial = p[..., 1:] + (gamma**2 / (gamma + 1) * along + gamma * energy) * velocity
    return np.concatenate([gamma * (energy + along), spatial], axis=-1)


def random_lorentz(p, rng):
    rotation, _ = np.linalg.qr(rng.normal(size=(3, 3)))
    rotation *= np.linalg.det(rotation)
    rotated = np.concatenate([p[..., :1], p[..., 1:] @ rotation], axis=-1)
    return boost(rotated, rng.uniform(-0.5, 0.5, 3))


def split_last_leg(p, fraction, opening):
    """Split the last leg into a pair of mass `opening` sqrt(s); the leg before it recoils."""
    parent, spectator = p[-1], p[-2]
    total = parent + spectator
    velocity = total[1:] / total[0]
    axis = boost(parent, -velocity)[1:]
    across = np.cross(axis, [0.3, 0.5, 0.8])
    across = boost(np.append(0, across / np.linalg.norm(across)), velocity)
    y = opening**2 * invariant(p, 0, 1) / invariant(p, -1, -2)
    z = fraction
    kt = np.sqrt(z * (1 - z) * y * invariant(p, -1, -2)) * across
    first = z * parent + (1 - z) * y * spectator + kt
    second = (1 - z) * parent + z * y * spectator - kt
    return np.vstack([p[:-2], (1 - y) * spectator, first, second])


def chain_tensors(labels, nc):
    """[label, color of leg 0, of leg 1, ...] for traces, open chains and products of chains."""
    t, tensors = generators(nc), []
    for label in labels:
        chains = label if isinstance(label[0], tuple) else (label,)
        operands, spare = [], 20
        for quark, *gluons, antiquark in chains:
            indices = [quark, *range(spare, spare + len(gluons)), antiquark]
            operands += [np.eye(nc), indices[:2]]
            for place, gluon in enumerate(gluons, 1):
                operands += [t, [gluon, *indices[place : place + 2]]]
            spare += len(gluons)
        tensors.append(np.einsum(*operands, sorted(sum(chains, ())), optimize="greedy"))
    return np.array(tensors)


def trace_tensors(labels, nc):
    t = generators(nc)
    operands = (
        [x for i, leg in enumerate(label) for x in (t, [leg, 20 + i, 20 + (i + 1) % len(label)])]
        for label in labels
    )
    return np.array(
        [np.einsum(*each, range(len(labels[0])), optimize="greedy") for each in operands]
    )


def color_charges(outgoing_code, nc):
    """The generators of a leg, with Tr(T^a T^b) = delta^ab / 2."""
    t = generators(nc) / np.sqrt(2)
    if outgoing_code == 21:
        triple = np.einsum("aij,bjk,cki->abc", t, t, t)
        return -2 * (triple - triple.transpose(1, 0, 2))
    return t if outgoing_code > 0 else -t.transpose(0, 2, 1)
