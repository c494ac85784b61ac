"""What the pictures share. matplotlib is imported only once `axes` has found it."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any

from colorsum.views.extras import require
from colorsum.views.markup import BOX_EDGE, BOX_FILL

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BLUE, ORANGE, GREY = "#2a7ab0", "#d9730d", "#8a8f96"

# A number below this share of its whole is the rounding error of an exact zero.
NOISE = 1e-13


def axes(ax: Axes | None, width: float, height: float) -> Axes:
    """`ax`, or else the axes of a new figure of this many inches."""
    if ax is not None:
        return ax
    pyplot = require("matplotlib.pyplot", "colorsum.plot")
    return pyplot.subplots(figsize=(width, height), layout="constrained")[1]


def check_count(name: str, value: int, least: int, most: int) -> None:
    if not (isinstance(value, Integral) and least <= value <= most):
        raise ValueError(f"{name} must be a whole number from {least} to {most}, not {value!r}")


def check_kind(value: object, kind: type, origin: str) -> None:
    if not isinstance(value, kind):
        raise ValueError(f"this picture takes what {origin} returns, not a {type(value).__name__}")


def label_columns(ax: Axes, labels: Sequence[str]) -> None:
    """On one baseline, which the bars of conjugate irreps would otherwise shift."""
    ax.set_xticks(range(len(labels)), labels, va="baseline")
    ax.tick_params(axis="x", length=0, pad=15)


def draw_young_diagram(
    ax: Axes, shape: Sequence[int], point: tuple[float, float], side: float, **placement: Any
) -> None:
    """Boxes of `side` points, whatever the scale of the axes; placed as an `AnnotationBbox`."""
    from matplotlib.offsetbox import AnnotationBbox, DrawingArea
    from matplotlib.patches import Rectangle

    area = DrawingArea(side * shape[0], side * len(shape))
    for row, length in enumerate(reversed(shape)):
        for column in range(length):
            corner = side * column, side * row
            area.add_artist(Rectangle(corner, side, side, fc=BOX_FILL, ec=BOX_EDGE, lw=0.7))
    ax.add_artist(
        AnnotationBbox(area, point, frameon=False, pad=0, annotation_clip=False, **placement)
    )
