"""What any stored plan of the FFT must do, however its steps are ordered."""

from fractions import Fraction
from itertools import combinations_with_replacement
from math import isqrt, sqrt

import numpy as np

from colorsum.precompute.symmetric import young
from colorsum.tables.bases import stored_shapes
from colorsum.tables.color import diagrams
from colorsum.tables.color.diagrams import Shape
from colorsum.tables.section import Section


def transform_checks(section: Section) -> dict[str, bool]:
    degree, shapes = int(section.attributes["degree"]), stored_shapes(section)
    children = [[shapes[c] for c in row if c >= 0] for row in section["children"].tolist()]
    squares = np.vectorize(Fraction, otypes=[object])(
        section["rotation_numerators"].astype(object),
        section["rotation_denominators"].astype(object),
    )
    floats = section["rotations"]
    return {
        "the shapes are Young's lattice": shapes == diagrams.shapes_up_to(degree)
        and section["dimensions"].tolist() == list(map(diagrams.dimension, shapes))
        and list(map(sorted, children))
        == [sorted(diagrams.children(shape)) for shape in shapes if sum(shape) < degree],
        "the rotations are exactly orthogonal": all(
            _is_orthogonal(matrix[: len(row), : len(row)])
            for matrix, row in zip(squares, children, strict=True)
        ),
        "the floats agree with the exact entries": np.allclose(
            floats * abs(floats), squares.astype(float), rtol=1e-15, atol=0
        ),
        "the steps give the Fourier transform": _merges_cosets(section, shapes, children),
    }


def _is_orthogonal(signed_squares: np.ndarray) -> bool:
    rows = combinations_with_replacement(enumerate(signed_squares), 2)
    return all(_roots_cancel([*(x * y), Fraction(-(i == j))]) for (i, x), (j, y) in rows)


def _roots_cancel(signed_squares: list[Fraction]) -> bool:
    """Whether the sum of sign(q) sqrt|q| is 0. Roots whose ratio is irrational are independent."""
    multiples: dict[Fraction, Fraction] = {}
    for square in filter(None, signed_squares):
        for base in [*multiples, abs(square)]:
            ratio = abs(square) / base
            root = Fraction(isqrt(ratio.numerator), isqrt(ratio.denominator))
            if root**2 == ratio:
                multiples[base] = multiples.get(base, 0) + (root if square > 0 else -root)
                break
    return not any(multiples.values())


def _merges_cosets(section: Section, shapes: list[Shape], children: list[list[Shape]]) -> bool:
    """Run each shape's steps on random numbers. If every level is right, so is the transform."""
    rng, rotations = np.random.default_rng(0), section["rotations"]
    steps, outputs = section["steps"], section["outputs"]
    if (steps < 0).any() or (outputs < 0).any():
        return False
    generators = _Generators()
    for shape, larger in zip(shapes, children, strict=False):
        cosets = rng.normal(size=(sum(shape) + 1, diagrams.dimension(shape)))
        slots, count = cosets.flatten(), cosets[1:].size
        for rotation, *places in steps[:count].tolist():
            size = len(children[rotation])
            slots[places[:size]] = rotations[rotation, :size, :size] @ slots[places[:size]]
        expected = np.concatenate([_merged(cosets, shape, child, generators) for child in larger])
        if not np.allclose(slots[outputs[: slots.size]], expected, rtol=0, atol=1e-12):
            return False
        steps, outputs = steps[count:], outputs[slots.size :]
    return len(steps) == len(outputs) == 0


class _Generators(dict[Shape, list[np.ndarray]]):
    """An irrep's diagonals, off-diagonals and partners, one row for each exchange of neighbors."""

    def __missing__(self, shape: Shape) -> list[np.ndarray]:
        irreps = young.irreps_section(sum(shape))
        ends = np.cumsum(irreps["dimensions"])
        parts = (
            np.split(irreps[key].T, ends, 1) for key in ("diagonal", "off_diagonal", "partners")
        )
        self.update(zip(stored_shapes(irreps), map(list, zip(*parts, strict=True)), strict=False))
        return self[shape]


def _merged(cosets: np.ndarray, shape: Shape, child: Shape, generators: _Generators) -> np.ndarray:
    """The sum over j of rho(s_j ... s_(k-1)) cosets[j] in the irrep `child`, normalized."""
    vectors = np.zeros((len(cosets), diagrams.dimension(child)))
    vectors[:, young.parent_blocks(child)[shape]] = cosets
    diagonal, off_diagonal, partners = generators[child]
    for s in reversed(range(len(cosets) - 1)):
        moved = vectors[: s + 1]
        moved[:] = diagonal[s] * moved + off_diagonal[s] * moved[:, partners[s]]
    return vectors.sum(axis=0) * sqrt(diagrams.dimension(child) / cosets.size)
