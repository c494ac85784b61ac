"""The structure of the sections on the symmetric group; docs/table-format.md lists their arrays."""

from collections.abc import Sequence
from math import comb, factorial

import numpy as np

from colorsum.tables.bases import ADJOINT, BASES, MAX_POLYNOMIAL_DEGREE
from colorsum.tables.color import diagrams
from colorsum.tables.color.diagrams import MAX_BOXES, MAX_CHILDREN, Shape
from colorsum.tables.structure.inspection import ANY, Inspection, require, require_range

_MAX_POWER = 2 * MAX_BOXES


def check_irreps(stored: Inspection, degree: int) -> None:
    _check_degree(stored, degree)
    dimensions = _checked_dimensions(stored, diagrams.partitions(degree), degree)
    rows = int(dimensions.sum())
    require_range("the tableaux", stored.read("tableaux", np.uint8, rows, degree), 0, degree)
    partners = stored.read("partners", np.int32, rows, degree - 1)
    require_range("the partners", partners, 0, dimensions.repeat(dimensions)[:, None])
    stored.require_array("axial_distances", np.int8, rows, degree - 1)
    for key in "diagonal", "off_diagonal":
        stored.require_array(key, np.float64, rows, degree - 1)


def check_transform(stored: Inspection, degree: int) -> None:
    _check_degree(stored, degree)
    shapes, inner = diagrams.shapes_up_to(degree), diagrams.shapes_up_to(degree - 1)
    dimensions = _checked_dimensions(stored, shapes, degree)[: len(inner)]
    children = stored.read("children", np.int32, len(inner), MAX_CHILDREN).tolist()
    number = {shape: index for index, shape in enumerate(shapes)}
    require(
        [sorted(child for child in row if child >= 0) for row in children]
        == [sorted(number[child] for child in diagrams.children(shape)) for shape in inner],
        "the children are not those of Young's lattice",
    )
    matrices = len(inner), MAX_CHILDREN, MAX_CHILDREN
    stored.require_array("rotations", np.float64, *matrices)
    for key in "rotation_numerators", "rotation_denominators":
        stored.require_array(key, np.int64, *matrices)

    boxes = np.array([sum(shape) for shape in inner], int)
    step_counts, slot_counts = boxes * dimensions, (boxes + 1) * dimensions
    steps = stored.read("steps", np.int32, int(step_counts.sum()), 1 + MAX_CHILDREN)
    # The empty shape's matrix has one row, and a step rotates at least two slots.
    require_range("the matrices of the steps", steps[:, 0], 1, len(inner))
    require_range(
        "the slots of the steps", steps[:, 1:], 0, slot_counts.repeat(step_counts)[:, None]
    )
    outputs = stored.read("outputs", np.int32, int(slot_counts.sum()))
    require_range("the outputs", outputs, 0, slot_counts.repeat(slot_counts))


def check_overlap(stored: Inspection, basis: str, gluons: int) -> None:
    orderings = factorial(_checked_degree_of(stored, basis, gluons))
    stored.require_array("coefficients", np.signedinteger, _count_powers(stored), orderings)
    stored.require_array("values", np.float64, orderings)


def check_fourier(stored: Inspection, basis: str, gluons: int, nc: int | None) -> None:
    degree = _checked_degree_of(stored, basis, gluons)
    stored.require_attributes(nc=nc)
    if degree > MAX_POLYNOMIAL_DEGREE:
        stored.require_equal("powers", np.int32, [0])
    _check_blocks(stored, degree, orbits=1)


def check_dipole(stored: Inspection, gluons: int) -> None:
    stored.require_attributes(gluons=gluons)
    _check_degree(stored, degree := ADJOINT.degree(gluons))
    _check_blocks(stored, degree, orbits=1)


def check_chain_overlap(stored: Inspection, quark_line_count: int, gluons: int) -> None:
    orbits = _count_orbits(stored, quark_line_count, gluons)
    shape = _count_powers(stored), orbits, orbits, factorial(gluons)
    stored.require_array("coefficients", np.signedinteger, *shape)


def check_chain_fourier(stored: Inspection, quark_line_count: int, gluons: int) -> None:
    _check_blocks(stored, gluons, _count_orbits(stored, quark_line_count, gluons))


def _check_degree(stored: Inspection, degree: int) -> None:
    stored.require_attributes(degree=degree)
    require(0 <= degree <= MAX_BOXES, f"there are no tables of S_{degree}")


def _checked_degree_of(stored: Inspection, basis: str, gluons: int) -> int:
    stored.require_attributes(basis=basis, gluons=gluons)
    _check_degree(stored, degree := BASES[basis].degree(gluons))
    return degree


def _count_orbits(stored: Inspection, quark_line_count: int, gluons: int) -> int:
    stored.require_attributes(lines=quark_line_count, gluons=gluons)
    _check_degree(stored, gluons)
    require(
        1 <= quark_line_count <= MAX_BOXES, f"there are no tables of {quark_line_count} quark lines"
    )
    return factorial(quark_line_count) * comb(gluons + quark_line_count - 1, gluons)


def _count_powers(stored: Inspection) -> int:
    powers = stored.read("powers", np.int32, ANY)
    require_range("the powers of Nc", powers, -_MAX_POWER, _MAX_POWER)
    require(np.diff(powers) < 0, "the powers of Nc do not descend")
    return len(powers)


def _checked_dimensions(
    stored: Inspection, shapes: Sequence[Shape], degree: int, orbits: int = 1
) -> np.ndarray:
    dimensions = np.array([orbits * diagrams.dimension(shape) for shape in shapes])
    stored.require_equal("shapes", np.uint8, diagrams.padded(shapes, degree))
    stored.require_equal("dimensions", np.int32, dimensions)
    return dimensions


def _check_blocks(stored: Inspection, degree: int, orbits: int) -> None:
    dimensions = _checked_dimensions(stored, diagrams.partitions(degree), degree, orbits).tolist()
    powers, entries = _count_powers(stored), sum(d * (d + 1) // 2 for d in dimensions)
    stored.require_array("values", np.float64, powers, entries)
    stored.require_packed("integers", powers * entries)
    stored.require_packed("scales", 4 * sum(dimensions))
