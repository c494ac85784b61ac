"""Exchange matrices, method 2: reduction to exchanges of two quark or antiquark lines.

A gluon is a quark followed by an antiquark, less their singlet. Two gluons then change places in
four elementary exchanges, and a gluon passes a quark in two. Nothing here knows the states of an
irrep or a Clebsch-Gordan tensor.

The sign rule needs neither. A single line obeys it as it stands. Adding a box to row i and removing
one from row j has a leading state whose first non-zero entry is (i, j), and positive. So a
combination of such terms obeys the rule when its term with the smallest i is positive.
"""

from collections.abc import Iterator
from functools import lru_cache, reduce
from itertools import product

from colorsum.precompute.su3.surds import ONE, ZERO, Matrix, Surd, collect, dot, normalized
from colorsum.precompute.su3.two_lines import (
    ANTIQUARK,
    QUARK,
    ROWS,
    Diagram,
    Line,
    after,
    content,
    exchange_lines,
    singlet_amplitude,
)
from colorsum.tables.su3.arrays import ExchangePath
from colorsum.tables.su3.irreps import ANTITRIPLET, OCTET, TRIPLET, SU3Irrep, parton_between

RowLines = tuple[Line, ...]
Coupling = dict[RowLines, Surd]

_LINES = {TRIPLET: (QUARK,), ANTITRIPLET: (ANTIQUARK,), OCTET: (QUARK, ANTIQUARK)}


def exchange_by_reduction(
    left: SU3Irrep,
    right: SU3Irrep,
    paths: tuple[ExchangePath, ...],
    exchanged_paths: tuple[ExchangePath, ...],
) -> Matrix:
    """The second method in Sec. III of the paper: exchanging two lines at a time."""
    middle = paths[0].middle
    first, second = _LINES[parton_between(left, middle)], _LINES[parton_between(middle, right)]
    # Each line of the second parton in turn passes those of the first, from last to first.
    places = [moved + passed for moved in range(len(second)) for passed in range(len(first))[::-1]]
    columns = [_coupling(left, path, right) for path in exchanged_paths]
    rows = []
    for path in paths:
        exchanged = _coupling(left, path, right)
        for place in places:
            exchanged = collect(_exchange_at(place, _diagram(left), exchanged))
        rows.append([dot(column, exchanged) for column in columns])
    return rows


def _coupling(left: SU3Irrep, path: ExchangePath, right: SU3Irrep) -> Coupling:
    return {
        first + second: inner * outer
        for first, inner in _vertices(left, path.middle)[path.left_copy].items()
        for second, outer in _vertices(path.middle, right)[path.right_copy].items()
    }


def _exchange_at(place: int, start: Diagram, coupling: Coupling) -> Iterator[tuple[RowLines, Surd]]:
    for row_lines, value in coupling.items():
        diagram = reduce(after, row_lines[:place], start)
        for first, second, entry in exchange_lines(diagram, row_lines[place], row_lines[place + 1]):
            yield (*row_lines[:place], first, second, *row_lines[place + 2 :]), value * entry


def _diagram(irrep: SU3Irrep) -> Diagram:
    return irrep.p + irrep.q, irrep.q, 0


@lru_cache(maxsize=1024)
def _vertices(source: SU3Irrep, target: SU3Irrep) -> list[Coupling]:
    """Each copy of source x parton -> target, as a combination of paths of its lines."""
    diagram = _diagram(source)
    if source == target:
        copies = _returning_vertices(diagram)
        return copies[::-1] if source == OCTET else copies
    vertices: list[Coupling] = []
    kinds = _LINES[parton_between(source, target)]
    for row_lines in product(*([Line(kind, row) for row in ROWS] for kind in kinds)):
        top, center, bottom = reduce(after, row_lines, diagram)
        if (top - center, center - bottom) == target:
            vertices.append({row_lines: ONE})
    return vertices


def _returning_vertices(diagram: Diagram) -> list[Coupling]:
    """The action of the generators and, if there is one, the vertex orthogonal to it."""
    quarks = [Line(QUARK, row) for row in ROWS]
    singlet = [singlet_amplitude(diagram, quark) for quark in quarks]
    # The traceless generators act on the pair's singlet as the content, less its mean.
    generators = [
        amplitude * Surd.rational(3 * content(diagram, quark) - sum(diagram), 3)
        for quark, amplitude in zip(quarks, singlet, strict=True)
    ]
    cross_product = [
        singlet[i] * generators[j] - singlet[j] * generators[i] for i, j in ((1, 2), (2, 0), (0, 1))
    ]
    copies = [generators, cross_product] if ZERO not in singlet else [generators]
    return [_with_sign_rule(by_row) for by_row in copies]


def _with_sign_rule(by_row: list[Surd]) -> Coupling:
    sign = ONE if next(filter(None, by_row)).numerator > 0 else -ONE
    return normalized(
        {(Line(QUARK, row), Line(ANTIQUARK, row)): sign * by_row[row] for row in ROWS}
    )
