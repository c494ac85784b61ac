"""Young's lattice, and the irreps of S_m in Young's orthogonal form.

A tableau is the tuple of the rows that hold 0, 1, 2, ...
Tableaux are in last-letter order: grouped by the shape left when the last letter is removed,
in the order of `parents`, so that an irrep restricts to S_(m-1) in contiguous blocks.
"""

from functools import cache

import networkx as nx
import numpy as np

from colorsum.tables.bases import irreps_name
from colorsum.tables.color.diagrams import (
    Shape,
    dimension,
    padded,
    parents,
    partitions,
    shapes_up_to,
)
from colorsum.tables.section import Section

Tableau = tuple[int, ...]


def added_row(parent: Shape, child: Shape) -> int:
    rows = (*parent, 0)
    return next(row for row, length in enumerate(child) if length > rows[row])


def added_content(parent: Shape, child: Shape) -> int:
    """Column minus row of the box that `child` has and `parent` lacks."""
    row = added_row(parent, child)
    return child[row] - 1 - row


def common_parent(first: Shape, second: Shape) -> Shape:
    return tuple(map(min, first, second, strict=False))


@cache
def young_lattice(degree: int) -> nx.DiGraph:
    """Shapes of up to `degree` boxes, with an edge for each added box.

    Nodes carry `boxes` and `dimension`, the number of paths from the empty shape.
    """
    lattice = nx.DiGraph()
    for shape in shapes_up_to(degree):
        lattice.add_node(shape, boxes=sum(shape), dimension=dimension(shape))
        lattice.add_edges_from((parent, shape) for parent in parents(shape))
    return nx.freeze(lattice)


def parent_blocks(shape: Shape) -> dict[Shape, slice]:
    """The rows of an irrep that each of its parents occupies."""
    blocks, start = {}, 0
    for parent in parents(shape):
        blocks[parent] = slice(start, start := start + dimension(parent))
    return blocks


@cache
def tableaux(shape: Shape) -> tuple[Tableau, ...]:
    if not shape:
        return ((),)
    return tuple(
        (*tableau, added_row(parent, shape))
        for parent in parents(shape)
        for tableau in tableaux(parent)
    )


def contents(tableau: Tableau) -> list[int]:
    return [tableau[:letter].count(row) - row for letter, row in enumerate(tableau)]


def irreps_section(degree: int) -> Section:
    """Young's orthogonal form of every irrep of S_degree: rho in Sec. IV, Eq. (12) of the paper.

    Exchanging the letters i and i + 1 sends a tableau to 1/r times itself plus
    sqrt(1 - 1/r^2) times its partner, r being the axial distance between the two letters.
    """
    shapes = partitions(degree)
    every_tableau = [tableau for shape in shapes for tableau in tableaux(shape)]
    distances = np.diff([contents(tableau) for tableau in every_tableau], axis=1)
    partners = []
    for shape in shapes:
        index = {tableau: place for place, tableau in enumerate(tableaux(shape))}
        for tableau, place in index.items():
            exchanged = (
                (*tableau[:i], tableau[i + 1], tableau[i], *tableau[i + 2 :])
                for i in range(degree - 1)
            )
            partners.append([index.get(other, place) for other in exchanged])
    arrays = {
        "shapes": padded(shapes, degree),
        "dimensions": np.array([dimension(shape) for shape in shapes], np.int32),
        "tableaux": np.array(every_tableau, np.uint8),
        "axial_distances": distances.astype(np.int8),
        "partners": np.array(partners, np.int32),
        "diagonal": 1 / distances,
        "off_diagonal": np.sqrt((distances**2 - 1) / distances**2),
    }
    return Section(irreps_name(degree), arrays, {"degree": degree})
