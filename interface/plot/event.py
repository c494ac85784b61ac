"""Pictures of one event. Without helicities they show the sum over them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from colorsum.plot.canvas import (
    BLUE,
    NOISE,
    ORANGE,
    axes,
    check_count,
    check_kind,
    draw_young_diagram,
    label_columns,
)
from colorsum.views.labels import irrep_latex

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from colorsum.evaluator import Evaluator

_SHARE = "share of the color sum"


def multiplet_shares(
    evaluator: Evaluator,
    momenta: ArrayLike,
    helicities: ArrayLike | None = None,
    *,
    gluons: int = 2,
    ax: Axes | None = None,
) -> Axes:
    """The share of the color sum for each irrep that the first `gluons` partons can form.

    They may be quarks too. Multiplets are those of SU(3), so the evaluator needs `nc=3`.

    >>> ev, p = colorsum.Evaluator("u g > u g g"), colorsum.rambo(5, seed=1)
    >>> ax = colorsum.plot.multiplet_shares(ev, p, "+-+-+")
    """
    from colorsum.plot.shares import sums_by_multiplet

    total = _color_sum(evaluator, momenta, helicities)
    check_count("gluons", gluons, 1, evaluator._process.parton_count - 1)
    sums = sums_by_multiplet(evaluator, momenta, helicities, gluons)
    ax = axes(ax, max(5, 1.5 + 0.5 * len(sums)), 3.2)
    _share_bars(ax, [value / total for value in sums.values()])
    label_columns(ax, [f"${irrep_latex(irrep)}$" for irrep in sums])
    kind = "parton" if evaluator._process.quark_line_count else "gluon"
    ax.set_xlabel(f"irrep of the first {gluons} {kind}s" if gluons > 1 else f"irrep of one {kind}")
    return ax


def young_shares(
    evaluator: Evaluator,
    momenta: ArrayLike,
    helicities: ArrayLike | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """The share of each Young diagram in the Fourier color sum, in the evaluator's basis.

    >>> ev, p = colorsum.Evaluator(5), colorsum.rambo(5, seed=1)
    >>> ax = colorsum.plot.young_shares(ev, p, "+-+-+")
    """
    from colorsum.plot.shares import sums_by_diagram

    total = _color_sum(evaluator, momenta, helicities)
    if evaluator.method == "multiplet":
        raise ValueError("Young diagrams need a trace or adjoint method, not the multiplet one")
    sums = sums_by_diagram(evaluator, momenta, helicities)
    ax = axes(ax, max(5, 1.5 + 0.48 * len(sums)), 3.6)
    _share_bars(ax, [value / total for value in sums.values()])
    ax.set_xticks(range(len(sums)), [""] * len(sums))
    for place, shape in enumerate(sums):
        draw_young_diagram(
            ax, shape, (place, 0), min(6, 28 / sum(shape)), xycoords=("data", "axes fraction"),
            xybox=(0, -7), boxcoords="offset points", box_alignment=(0.5, 1),
        )  # fmt: skip
    return ax


def nc_orders(
    evaluator: Evaluator,
    momenta: ArrayLike,
    helicities: ArrayLike | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Each term of `evaluator.expansion` at the evaluator's `nc`, over the whole color sum.

    >>> ev, p = colorsum.Evaluator(5), colorsum.rambo(5, seed=1)
    >>> ax = colorsum.plot.nc_orders(ev, p, "+-+-+")
    """
    total = _color_sum(evaluator, momenta, helicities)
    expansion = evaluator.expansion(momenta, helicities)
    terms = np.array([c * float(evaluator.nc) ** power / total for power, c in expansion.items()])
    terms[abs(terms) < NOISE] = 0
    terms = np.trim_zeros(terms, "b")
    ax = axes(ax, max(5, 1.5 + 0.7 * len(terms)), 3.2)
    bars = ax.bar(range(len(terms)), abs(terms), color=np.where(terms < 0, ORANGE, BLUE), log=True)
    floor = abs(terms[terms != 0]).min() / 5
    ax.set_ylim(floor, abs(terms).max() * (abs(terms).max() / floor) ** 0.13)
    for bar, term in zip(bars, terms, strict=True):
        text = f"{term:+.3g}".replace("-", "\N{MINUS SIGN}") if term else "0"
        top = bar.get_center()[0], max(abs(term), floor)
        ax.annotate(text, top, (0, 3), textcoords="offset points", ha="center", fontsize=8)
    ax.set_xticks(range(len(terms)), [f"$N_c^{{{power}}}$" for power in expansion][: len(terms)])
    ax.set(xlabel=f"term, at $N_c = {evaluator.nc}$", ylabel=f"|{_SHARE}|")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _color_sum(evaluator: Evaluator, momenta: ArrayLike, helicities: ArrayLike | None) -> float:
    from colorsum.evaluator import Evaluator  # it loads numba, which other pictures do not need

    check_kind(evaluator, Evaluator, "colorsum.Evaluator")
    if np.ndim(momenta) != 2:
        raise ValueError(f"this picture is of one point, shape (legs, 4), not {np.shape(momenta)}")
    total = evaluator.squared(momenta, helicities)
    if total == 0:
        raise ValueError(f"the matrix element vanishes at the helicities {helicities!r}")
    return total


def _share_bars(ax: Axes, shares: Sequence[float]) -> None:
    labels = [
        "0" if share < NOISE else "<0.1" if share < 0.001 else f"{100 * share:.1f}"
        for share in shares
    ]
    ax.bar_label(ax.bar(range(len(shares)), shares, color=BLUE), labels, padding=2, fontsize=8)
    ax.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    ax.set(ylabel=_SHARE, xlim=(-0.6, len(shares) - 0.4), ylim=(0, 1.12 * max(shares)))
    ax.spines[["top", "right"]].set_visible(False)
