"""Rich output of the matrices between the tensors of color bases."""

from collections.abc import Callable, Sequence
from string import ascii_letters
from typing import Any

import numpy as np

from colorsum.views import markup
from colorsum.views.exact import common_factor, latex
from colorsum.views.labels import process_latex
from colorsum.views.markup import math
from colorsum.views.tensors import SHOWN_TENSORS

_SHOWN_NUMBERS = 13  # rows and columns, of a matrix whose entries are written out
_SHOWN_POLYNOMIALS = 4
_MAX_LETTERS = 20

#: The exact values of some of a matrix's distinct entries, given their numbers.
Values = Callable[[np.ndarray], list[Any]]


def matrix_html(
    operator: tuple[int, int] | str,
    process: str,
    kinds: Sequence[str],
    which: np.ndarray,
    in_nc: bool,
    values: Values,
) -> str:
    """Entry (a, b) is number `which[a, b]` of the distinct ones. `kinds` are those of the axes."""
    if isinstance(operator, str):
        title = operator.capitalize()
    else:
        title = "Dipole " + math(r"\mathbf{{T}}_{{{}}} \cdot \mathbf{{T}}_{{{}}}".format(*operator))
    bases = " basis in the ".join(dict.fromkeys(kinds))
    summary = f"{math(process_latex(process))}, {bases} basis, " + "{} &times; {}".format(
        *which.shape
    )
    if in_nc and len(which) > _SHOWN_POLYNOMIALS:
        side = min(len(which), SHOWN_TENSORS)
        while len(np.unique(which[:side, :side])) > _MAX_LETTERS:
            side -= 1
        write = _lettered
    else:
        side, write = _SHOWN_NUMBERS, _written_out
    corner = which[:side, :side]
    numbers, places = np.unique(corner, return_inverse=True)
    common, rest = common_factor(values(numbers)) if in_nc else (1, values(numbers))
    if common != 1:
        summary += f", in units of {math(latex(common))}"
    legend = "Rows and columns are numbered as the tensors are."
    if corner.shape != which.shape:
        legend += " This is the first {} &times; {} corner;".format(*corner.shape)
        legend += " all entries are in <code>exact</code>, <code>matrix</code> and the exports."
    return markup.card(
        title, summary, write(places.reshape(corner.shape), rest), markup.note(legend)
    )


def _written_out(places: np.ndarray, values: Sequence[Any]) -> str:
    written = np.array(list(map(latex, values)), object)
    rows, columns = (list(map(str, range(size))) for size in places.shape)
    return markup.labelled_matrix(rows, written[places].tolist(), columns)


def _lettered(places: np.ndarray, values: Sequence[Any]) -> str:
    """Polynomials are too wide for a table, so each is a letter, in the order of appearance."""
    symbols: dict[Any, str] = {}
    legend: list[str] = []
    for value in (values[place] for place in dict.fromkeys(places.ravel().tolist())):
        if value == 0:
            symbols[value] = "&middot;"
        elif -value in symbols:
            symbols[value] = f"&minus;{symbols[-value]}"
        else:
            letter = ascii_letters[len(legend)]
            symbols[value] = f"<i>{letter}</i>"
            legend.append(math(rf"\displaystyle {{{letter} = {latex(value)}}}"))
    cells = np.array([symbols[value] for value in values], object)[places].tolist()
    header = ["", *map(str, range(len(cells)))]
    table = markup.table(header, ([str(n), *row] for n, row in enumerate(cells)))
    return f"{table}<p>{markup.flowing(legend, ' &emsp; ')}</p>"
