"""Rich output of the irreps of S_m, the overlaps and their Fourier blocks.

Sizes come from the Young lattice, and entries from functions that only a small object calls. So
showing a large one reads and builds no table.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import permutations
from math import factorial
from typing import Any

import numpy as np

from colorsum.tables.bases import MAX_POLYNOMIAL_DEGREE
from colorsum.tables.color.diagrams import Shape, dimension, parents, partitions
from colorsum.views import markup
from colorsum.views.exact import common_factor, latex
from colorsum.views.markup import counted, math, young_diagram, young_tableau

_MAX_MATRIX_DIMENSION = 6
_MAX_DRAWN_TABLEAUX = 16
_MAX_DRAWN_DIAGRAMS = 22
_MAX_LISTED_DEGREE = 6
_SHOWN_VALUES = 10
_WIDE_GAP = " &emsp; "

Tableaux = Sequence[Sequence[Sequence[int]]]


def _group(degree: int) -> str:
    return math(f"S_{{{degree}}}")


def _with_dimensions(shapes: Iterable[Shape]) -> str:
    items = (f"{young_diagram(shape)}&nbsp;{dimension(shape):,}" for shape in shapes)
    return markup.flowing(items, _WIDE_GAP)


def irrep_html(
    shape: Shape, tableaux: Callable[[], Tableaux], exact: Callable[[Shape], Any]
) -> str:
    """`exact` gives the matrix of a permutation."""
    degree, size, facts = sum(shape), dimension(shape), {}
    shows_matrix = degree > 1 and size <= _MAX_MATRIX_DIMENSION
    if size <= _MAX_DRAWN_TABLEAUX and not shows_matrix:
        facts["basis"] = markup.flowing(map(young_tableau, tableaux()), _WIDE_GAP)
    if degree > 1:
        facts[f"restricted to {_group(degree - 1)}"] = _with_dimensions(parents(shape))
    parts = [markup.facts(facts)]
    if shows_matrix:
        last_exchange = (*range(degree - 2), degree - 1, degree - 2)
        entries = (map(latex, row) for row in exact(last_exchange).tolist())
        parts += [
            f"<p>The exchange of {degree - 2} and {degree - 1}:</p>",
            markup.labelled_matrix(list(map(young_tableau, tableaux())), entries),
        ]
    return markup.card(
        f"Irrep {young_diagram(shape)} of {_group(degree)}",
        f"rows {shape}, dimension {size:,}",
        *parts,
        markup.note("Call it, or its <code>exact</code>, on a permutation for that matrix."),
    )


def fourier_block_html(
    shape: Shape, tableaux: Callable[[], Tableaux], exact: Callable[[], Any]
) -> str:
    size = dimension(shape)
    title = f"Fourier block {young_diagram(shape)}"
    summary = f"rows {shape}, {size:,} &times; {size:,}"
    if size > _MAX_MATRIX_DIMENSION or sum(shape) > MAX_POLYNOMIAL_DEGREE:
        where = "The entries are in <code>exact</code>, <code>matrix</code> and the exports."
        return markup.card(title, summary, markup.note(where))
    common, rest = common_factor(exact())
    entries = (map(latex, rest[start : start + size]) for start in range(0, size**2, size))
    if common != 1:
        summary += f", in units of {math(latex(common))}"
    labels = list(map(young_tableau, tableaux()))
    return markup.card(title, summary, markup.labelled_matrix(labels, entries))


def fourier_blocks_html(degree: int) -> str:
    shapes = partitions(degree)
    summary = f"{len(shapes)} Young diagrams of {_group(degree)}"
    if len(shapes) <= _MAX_DRAWN_DIAGRAMS:
        summary += ", each with its dimension"
    else:
        shapes = (max(shapes, key=dimension),)
        summary += "; this one has the largest dimension"
    return markup.card("Fourier blocks", summary, f"<p>{_with_dimensions(shapes)}</p>")


def overlap_html(
    basis: str, gluons: int, degree: int, nc: int, h: Callable[[], tuple[Sequence[Any], np.ndarray]]
) -> str:
    """`h` gives the exact values, and their floats at `nc`."""
    values = _distinct_values(degree, nc, *h()) if degree <= _MAX_LISTED_DEGREE else ""
    return markup.card(
        f"Overlap {math('h')} of the {basis} basis",
        f"{gluons} gluons, {counted(factorial(degree), 'ordering')}",
        values,
        fourier_blocks_html(degree),
        markup.note(
            "The numbers are in <code>exact</code>, <code>values</code> and <code>blocks</code>."
        ),
    )


def _distinct_values(degree: int, nc: int, exact: Sequence[Any], floats: np.ndarray) -> str:
    """The values of h, largest first, each with the first permutation that takes it."""
    counts, words = Counter(exact), list(permutations(range(degree)))
    places = sorted(map(exact.index, counts), key=lambda at: -abs(floats[at]))
    shown = places[:_SHOWN_VALUES]
    common, rest = common_factor(exact[place] for place in shown)
    rows = [
        (
            " ".join(map(str, words[place])),
            f"{counts[exact[place]]:,}",
            math(latex(value)),
            f"{floats[place]:.8g}",
        )
        for place, value in zip(shown, rest, strict=True)
    ]
    header = [
        "first " + math(r"\pi"),
        "how many",
        math(r"h(\pi)") + ("" if common == 1 else f" in units of {math(latex(common))}"),
        math(r"h(\pi)") + f" at {math(f'N_c = {nc}')}",
    ]
    more = f"These are the largest {len(shown)} of {len(places)} distinct values."
    return markup.table(header, rows) + (markup.note(more) if len(shown) < len(places) else "")
