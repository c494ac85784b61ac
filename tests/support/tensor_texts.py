"""Tensors in MadGraph's notation: made at random, from labels, and as explicit arrays."""

import re

import numpy as np
from oracles import generators


def text_of(label, gluons):
    """Of a label of the trace or the complete basis. `gluons` are those legs."""
    chains = label if isinstance(label[0], tuple) else [label]
    return " ".join(
        f"Tr({_listed(chain)})"
        if chain[0] in gluons
        else f"T({_listed((*chain[1:-1], chain[0], chain[-1]))})"
        for chain in chains
    )


def f_chain(label):
    links = [label[0] + 1, *range(-1, 2 - len(label), -1), label[-1] + 1]
    return " ".join(f"f({links[n]},{a + 1},{links[n + 1]})" for n, a in enumerate(label[1:-1]))


def _listed(legs):
    return ",".join(str(leg + 1) for leg in legs)


def random_text(rng, quarks, antiquarks, gluons):
    """With these legs, from 1, and with f, d and summed indices of both kinds."""
    sums = ["-1", "-1", "x", "x"][: 2 * rng.integers(3)]
    free, factors = list(rng.permutation([*map(str, gluons), *sums])), []
    while len(free) >= 3 and rng.random() < 0.5:
        factors.append(f"{rng.choice(['f', 'd'])}({','.join(free.pop() for _ in range(3))})")
    starts, ends = [*map(str, quarks)], [*map(str, antiquarks)]
    if rng.random() < 0.3:
        starts, ends = [*starts, "k"], [*ends, "k"]
    words = [[i, j] for i, j in zip(starts, rng.permutation(ends), strict=True)]
    traces = [[]] if not words or rng.random() < 0.4 else []
    for index in free:
        (words + traces)[rng.integers(len(words + traces))].insert(0, index)
    factors += [f"T({','.join(word)})" for word in words]
    factors += [f"Tr({','.join(word)})" for word in traces]
    return f"{rng.choice(['', '1', '-1/2', 'I', '3 I', '-'])} {' '.join(rng.permutation(factors))}"


def random_product(rng, quarks, antiquarks, gluons, sextets=(), antisextets=()):
    """Like `random_text`, for any legs that can form a singlet."""
    quarks, antiquarks, gluons, factors = [*quarks], [*antiquarks], [*gluons], []
    for number, leg in enumerate([*sextets, *antisextets]):
        i, j, s = (f"{name}{number}" for name in "ijs")
        if gluons and rng.random() < 0.5:
            ends = f"{leg},{s}" if leg in sextets else f"{s},{leg}"
            factors.append(f"T6({gluons.pop(rng.integers(len(gluons)))},{ends})")
        else:
            s = leg
        factors.append(f"{'K6' if leg in sextets else 'K6Bar'}({s},{i},{j})")
        (quarks if leg in sextets else antiquarks).extend([i, j])
    for number in range(abs(len(quarks) - len(antiquarks)) // 3):
        name, fewer = (
            ("Epsilon", antiquarks) if len(quarks) > len(antiquarks) else ("EpsilonBar", quarks)
        )
        fewer.extend(three := [f"e{number}{n}" for n in range(3)])
        factors.append(f"{name}({','.join(three)})")
    return " ".join([random_text(rng, quarks, antiquarks, gluons), *factors])


def random_sum(rng, *legs):
    return " + ".join(random_product(rng, *legs) for _ in range(rng.integers(1, 4)))


def sextet_states(nc):
    """K6[s, i, j]: orthonormal symmetric matrices."""
    pairs = [np.outer(*np.eye(nc)[[i, j]]) for i in range(nc) for j in range(i + 1)]
    return np.array([(matrix + matrix.T) / np.linalg.norm(matrix + matrix.T) for matrix in pairs])


def charge_matrices(name, nc):
    """T[c] on an irrep, with Tr(Ta Tb) = delta / 2 for a quark."""
    t = generators(nc) / np.sqrt(2)
    if name.endswith("bar"):
        return -charge_matrices(name.removesuffix("bar"), nc).conj()
    if name == "6":
        return 2 * np.einsum("sij,ajk,tki->ast", sextet_states(nc), t, sextet_states(nc))
    triple = np.einsum("cij,bjk,aki->cab", t, t, t)
    return t if name == "3" else 2 * (triple - triple.swapaxes(1, 2))


def explicit(text, nc):
    """With an axis for each colored leg, in their order, and Tr(Ta Tb) = delta / 2."""
    return sum(_explicit_product(product, nc) for product in text.split(" + "))


def _explicit_product(text, nc):
    t = generators(nc) / np.sqrt(2)
    triple = np.einsum("aij,bjk,cki->abc", t, t, t)
    epsilon = np.fromfunction(lambda i, j, k: (i - j) * (j - k) * (k - i) / 2, (3, 3, 3))
    constants = {"f": 4 * triple.imag, "d": 4 * triple.real}
    constants |= dict.fromkeys(("K6", "K6Bar"), sextet_states(nc))
    constants |= dict.fromkeys(("Epsilon", "EpsilonBar"), epsilon)
    numbers, operands = {}, []

    def add(array, *indices):
        operands.extend([array, [numbers.setdefault(index, len(numbers)) for index in indices]])

    for factor, (name, listed) in enumerate(re.findall(r"(\w+)\((.*?)\)", text)):
        indices = listed.split(",") if listed else []
        if name in constants:
            add(constants[name], *indices)
            continue
        *gluons, first, last = [*indices, factor, factor] if name == "Tr" else indices
        links = [first, *((factor, link) for link in range(len(gluons)))]
        matrices = charge_matrices("6" if name == "T6" else "3", nc)
        for gluon, left, right in zip(gluons, links, links[1:], strict=False):
            add(matrices, gluon, left, right)
        add(np.eye(matrices.shape[1]), links[-1], last)
    written_indices = (index for index in numbers if isinstance(index, str))
    legs = sorted(
        (index for index in written_indices if index.isdigit() and len(index) < 3), key=int
    )
    coefficient = {"": 1, "1": 1, "-1/2": -0.5, "I": 1j, "3 I": 3j, "-": -1}
    written = re.match(r"(.*?)\s*\w+\(", text)[1]
    output = [numbers[leg] for leg in legs]
    return coefficient[written] * np.einsum(*operands, output, optimize=("greedy", 10**7))


def charged(tensors, axis, parton, nc):
    """T^c of one leg on [tensor, colors...], with c as the last axis."""
    moved = np.tensordot(charge_matrices(parton.name, nc), tensors, (2, axis + 1))
    return np.moveaxis(moved, (0, 1), (-1, axis + 1))


def random_complex(*shape):
    return np.random.default_rng(shape).normal(size=(*shape, 2)).view(complex)[..., 0]


def assert_close(actual, expected):
    largest = max(1, np.max(np.abs(expected), initial=0))
    np.testing.assert_allclose(actual, expected, rtol=0, atol=1e-11 * largest)
