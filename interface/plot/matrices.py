"""Pictures of exchange matrices and overlaps."""

from __future__ import annotations

from math import factorial
from typing import TYPE_CHECKING, Any

import numpy as np

from colorsum.data.overlap import Overlap
from colorsum.data.su3 import ExchangeBlock
from colorsum.plot.canvas import GREY, axes, check_kind, draw_young_diagram, label_columns
from colorsum.tables.su3.arrays import BlockLabel
from colorsum.views.labels import block_latex, path_latex

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_DEGREE = 6
_SIGNED_COLORS = "RdBu_r"


def exchange_matrix(block: ExchangeBlock, *, ax: Axes | None = None) -> Axes:
    """The entries of an exchange block, with a path on each row and column.

    >>> ax = colorsum.plot.exchange_matrix(colorsum.open_tables().exchange(8, 8))
    """
    check_kind(block, ExchangeBlock, "tables.exchange")
    size = len(block.paths)
    ax = axes(ax, 2.8 + 0.46 * size, 1.6 + 0.46 * size)
    picture = ax.imshow(block.matrix, cmap=_SIGNED_COLORS, vmin=-1, vmax=1)
    for (row, column), value in np.ndenumerate(block.matrix):
        if value:
            text = f"{value:.2f}".replace("-", "\N{MINUS SIGN}")
            color = "white" if abs(value) > 0.6 else "black"
            ax.text(column, row, text, ha="center", va="center", fontsize=8, color=color)
    rows, columns = (
        [f"${path_latex(block.left, path, block.right)}$" for path in paths]
        for paths in (block.paths, block.exchanged_paths)
    )
    label_columns(ax, columns)
    ax.set_yticks(range(size), rows)
    ax.tick_params(length=0, labelsize=8 if block.left.dimension >= 100 else 10)
    ax.set_title(f"${block_latex(BlockLabel(block.left, block.right, block.partons))}$")
    ax.figure.colorbar(picture, cax=ax.inset_axes((1.05, 0, 0.05, 1)), ticks=[-1, 0, 1])
    return ax


def overlap_matrix(overlap: Overlap, *, ax: Axes | None = None) -> Axes:
    """The overlap matrix beside its Fourier blocks, for up to 720 orderings.

    The matrix is equivalent to d copies of each block of dimension d; one copy is drawn.
    Each side is in units of its largest entry, on a scale that is logarithmic beyond 1%.

    >>> ax = colorsum.plot.overlap_matrix(colorsum.open_tables().overlap("adjoint", 5))
    """
    check_kind(overlap, Overlap, "tables.overlap")
    if overlap.degree > _MAX_DEGREE:
        raise ValueError(
            f"the overlap matrix is drawn for up to {factorial(_MAX_DEGREE)} orderings, "
            f"not {factorial(overlap.degree)}"
        )
    ax = axes(ax, 9.5, 4.6)
    from matplotlib.colors import SymLogNorm
    from matplotlib.patches import Rectangle

    norm = SymLogNorm(0.01, linscale=0.5, vmin=-1, vmax=1)

    def draw(matrix: np.ndarray, left: float, top: float, side: float) -> Any:
        ax.add_patch(Rectangle((left, top), side, side, fill=False, ec=GREY, lw=0.6))
        extent = left, left + side, top + side, top
        return ax.imshow(matrix, cmap=_SIGNED_COLORS, norm=norm, extent=extent, origin="upper")

    matrix, blocks = overlap.matrix, overlap.blocks
    picture = draw(matrix / abs(matrix).max(), 0, 0, 1)
    largest = max(abs(block.matrix).max() for block in blocks.values())
    rows = sum(block.dimension for block in blocks.values())
    left, start = 1.12, 0.0
    for index, (shape, block) in enumerate(blocks.items()):
        side = block.dimension / rows
        draw(block.matrix / largest, left + start, start, side)
        # Wide diagrams come first and go right of their blocks; tall ones go left.
        toward = 1 if 2 * index < len(blocks) else -1
        edge = left + start + (side if toward > 0 else 0), start + side / 2
        corner = (0, 0) if toward > 0 else (1, 1)
        draw_young_diagram(
            ax, shape, edge, 24 / max(overlap.degree, 4), xybox=(5 * toward, 0),
            boxcoords="offset points", box_alignment=corner,
        )  # fmt: skip
        start += side
    size = len(matrix)
    ax.text(0.5, -0.06, rf"$G_{{\sigma\tau}}$: {size} $\times$ {size}", ha="center")
    ax.text(left + 0.5, -0.06, rf"$\hat h_\lambda$: {len(blocks)} blocks", ha="center")
    ax.set(xlim=(-0.01, left + 1.01), ylim=(1.08, -0.12))
    ax.set_title(f"{overlap.gluons} gluons, {overlap.basis} basis, $N_c = {overlap.nc}$")
    ax.set_axis_off()
    bar = ax.inset_axes((left + 1.06, 0, 0.035, 1), transform=ax.transData)
    ticks = [-1, -0.1, 0, 0.1, 1]
    colorbar = ax.figure.colorbar(picture, cax=bar, ticks=ticks, label="entry / largest entry")
    colorbar.set_ticklabels([f"${tick}$" for tick in ticks])
    return ax
