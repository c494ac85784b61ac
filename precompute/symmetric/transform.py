"""The FFT along S_1 < S_2 < ... < S_m, factored into small orthogonal rotations.

One level merges the k cosets of S_(k-1). For a shape of k - 1 boxes it takes one vector of
that irrep per coset, v_1 .. v_k, to the sum of rho(s_j ... s_(k-1)) v_j in every child shape,
normalized so that the step is orthogonal. The exchange s_(k-1) sees only the last two boxes,
so the first k - 1 cosets reduce to the same problem for the parent shapes. What remains is one
small rotation per tableau, which depends on the shape alone; all other entries merely move.
The cost is of order m^2 m!, as in D. K. Maslen, Math. Comp. 67 (1998) 1121.
"""

from fractions import Fraction

import numpy as np

from colorsum.precompute.symmetric import young
from colorsum.tables.bases import transform_name
from colorsum.tables.color import diagrams
from colorsum.tables.color.diagrams import MAX_CHILDREN, Shape
from colorsum.tables.section import Section


def rotation_signed_squares(shape: Shape) -> list[list[Fraction]]:
    """x |x| for the entries x of a shape's rotation.

    Rows are its children. Columns are its parents, and then the last coset.
    """

    def share(parent: Shape, child: Shape) -> Fraction:
        return Fraction(diagrams.dimension(child), sum(child) * diagrams.dimension(parent))

    def entry(parent: Shape, child: Shape) -> Fraction:
        distance = young.added_content(shape, child) - young.added_content(parent, shape)
        return share(shape, child) / share(parent, shape) / (distance * abs(distance))

    return [
        [*(entry(parent, child) for parent in diagrams.parents(shape)), share(shape, child)]
        for child in diagrams.children(shape)
    ]


def _wire(
    shape: Shape, slots: np.ndarray, steps: list[tuple[Shape, np.ndarray]]
) -> dict[Shape, np.ndarray]:
    """Append the in-place rotations that merge `slots[coset, tableau]`.

    Returns the slots in which each child's vector ends up.
    """
    if not shape:
        return {(1,): slots[0]}
    merged = {
        parent: _wire(parent, slots[:-1, rows], steps)
        for parent, rows in young.parent_blocks(shape).items()
    }
    inputs = [*(vectors[shape] for vectors in merged.values()), slots[-1]]
    steps.append((shape, np.column_stack(inputs)))
    return {
        child: np.concatenate(
            [
                rotated if other == shape else merged[young.common_parent(shape, other)][other]
                for other in diagrams.parents(child)
            ]
        )
        for child, rotated in zip(diagrams.children(shape), inputs, strict=True)
    }


def transform_section(degree: int) -> Section:
    """The steps of the FFT along the chain of subgroups of Sec. IV, Eq. (14) of the paper."""
    shapes = diagrams.shapes_up_to(degree)
    number = {shape: index for index, shape in enumerate(shapes)}
    inner = [shape for shape in shapes if sum(shape) < degree]

    children = np.full((len(inner), MAX_CHILDREN), -1, np.int32)
    numerators = np.zeros((len(inner), MAX_CHILDREN, MAX_CHILDREN), np.int64)
    denominators = np.ones_like(numerators)
    step_rows = [np.empty((0, 1 + MAX_CHILDREN), np.int32)]
    outputs: list[np.ndarray] = []
    for index, shape in enumerate(inner):
        count = len(diagrams.children(shape))
        children[index, :count] = [number[child] for child in diagrams.children(shape)]
        for place, square in np.ndenumerate(np.array(rotation_signed_squares(shape))):
            numerators[index][place], denominators[index][place] = square.as_integer_ratio()

        steps: list[tuple[Shape, np.ndarray]] = []
        slots = np.arange((sum(shape) + 1) * diagrams.dimension(shape)).reshape(sum(shape) + 1, -1)
        outputs += _wire(shape, slots, steps).values()
        # Equal rotations in a row keep the processor's branch predictor right.
        for rotated, inputs in sorted(steps, key=lambda step: number[step[0]]):
            rows = np.zeros((len(inputs), 1 + MAX_CHILDREN), np.int32)
            rows[:, 0], rows[:, 1 : 1 + inputs.shape[1]] = number[rotated], inputs
            step_rows.append(rows)

    arrays = {
        "shapes": diagrams.padded(shapes, degree),
        "dimensions": np.array([diagrams.dimension(shape) for shape in shapes], np.int32),
        "children": children,
        "rotation_numerators": numerators,
        "rotation_denominators": denominators,
        "rotations": np.sign(numerators) * np.sqrt(np.abs(numerators) / denominators),
        "steps": np.concatenate(step_rows),
        "outputs": np.concatenate(outputs).astype(np.int32),
    }
    return Section(transform_name(degree), arrays, {"degree": degree})
