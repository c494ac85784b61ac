"""Color data as pandas frames."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from colorsum.views.extras import require
from colorsum.views.labels import tableau_text

Levels = Mapping[str, Sequence[Any]]


def pandas() -> Any:
    return require("pandas", "to_pandas()")


def matrix_frame(matrix: np.ndarray, rows: Levels, columns: Levels | None = None) -> Any:
    """A matrix with labelled rows. Without `columns`, they label the columns too."""
    index, header = (
        pandas().DataFrame(levels).set_index(list(levels)).index
        for levels in (rows, columns or rows)
    )
    return pandas().DataFrame(matrix, index=index, columns=header, copy=True)


def tableau_frame(matrix: np.ndarray, tableaux: Sequence[Sequence[Sequence[int]]]) -> Any:
    return matrix_frame(matrix, {"tableau": list(map(tableau_text, tableaux))})
