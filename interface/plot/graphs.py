"""Pictures of irreps: how they connect, and the states of one."""

from __future__ import annotations

from collections import Counter
from math import sqrt
from typing import TYPE_CHECKING, Any

from colorsum.plot.canvas import GREY, ORANGE, axes, check_count, draw_young_diagram
from colorsum.tables.color import diagrams
from colorsum.tables.su3.irreps import parse_irrep
from colorsum.tables.su3.states import irrep_states, state_weight
from colorsum.views.labels import irrep_latex
from colorsum.views.markup import BOX_EDGE, BOX_FILL, BOX_TEXT

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_GLUONS, _MAX_BOXES, _MAX_WEIGHT_SPAN = 6, 8, 24


def fusion_graph(gluons: int = 3, *, ax: Axes | None = None) -> Axes:
    """The SU(3) irreps that this many gluons reach, joined where one gluon leads between them.

    Each ring around an irrep is a vertex that leads back to it.

    >>> ax = colorsum.plot.fusion_graph(2)
    """
    from colorsum.precompute.su3 import fusion

    check_count("gluons", gluons, 1, _MAX_GLUONS)
    # One gluon further, so that the outermost irreps have their vertices too.
    graph = fusion.fusion_graph(gluons + 1).subgraph(fusion.irreps_within(gluons))
    ax = axes(ax, 3.4 + 0.7 * gluons, 1.6 + 0.85 * gluons)
    places = {irrep: _in_plane(*irrep) for irrep in graph}
    _join(ax, [(places[one], places[other]) for one, other in graph.edges() if one < other])
    for irrep, place in places.items():
        for ring in reversed(range(graph.number_of_edges(irrep, irrep))):
            ax.plot(*place, "o", ms=35 + 6 * ring, mfc="none", mec=ORANGE)
        _disc(ax, place, f"${irrep_latex(irrep)}$", 29)
    ax.set_title(f"Irreps within {gluons} {'gluons' if gluons > 1 else 'gluon'} of the singlet")
    ax.set_ylim(-0.7, sqrt(3) * gluons + 0.9)
    ax.set_xlim(min(x for x, _ in places.values()) - 1, max(x for x, _ in places.values()) + 1)
    ax.set_axis_off()
    return ax


def weight_diagram(irrep: tuple[int, int] | str | int, *, ax: Axes | None = None) -> Axes:
    """The weights of an SU(3) irrep by isospin and hypercharge, with the states at each.

    >>> ax = colorsum.plot.weight_diagram("27")
    """
    parsed = parse_irrep(irrep)
    span = parsed.p + parsed.q
    check_count("p + q", span, 0, _MAX_WEIGHT_SPAN)
    counts = Counter(state_weight(parsed, state) for state in irrep_states(parsed))
    places = {(a, b): (a / 2, (a + 2 * b) / 3) for a, b in counts}
    ax = axes(ax, 3.4 + 0.25 * span, 3.2 + 0.22 * span)
    _join(
        ax,
        [
            (place, places[a + da, b + db])
            for (a, b), place in places.items()
            for da, db in ((2, -1), (-1, 2), (1, 1))
            if (a + da, b + db) in places
        ],
    )
    for weight, count in counts.items():
        _disc(ax, places[weight], str(count), 16)
    isospins, hypercharges = zip(*places.values(), strict=True)
    ax.set_xlim(min(isospins) - 0.6, max(isospins) + 0.6)
    ax.set_ylim(min(hypercharges) - 0.6, max(hypercharges) + 0.6)
    ax.set(xlabel="$I_3$", ylabel="$Y$", title=f"Weights of ${irrep_latex(parsed)}$")
    ax.set_aspect(sqrt(3) / 2)  # makes the roots equally long
    ax.locator_params(integer=True, min_n_ticks=1)
    return ax


def young_lattice(boxes: int = 5, *, ax: Axes | None = None) -> Axes:
    """Young diagrams of up to this many boxes, joined where one box is added.

    The number below a diagram is its dimension: the number of paths that lead to it.

    >>> ax = colorsum.plot.young_lattice(4)
    """
    from colorsum.precompute.symmetric import young

    check_count("boxes", boxes, 1, _MAX_BOXES)
    levels = {level: diagrams.partitions(level) for level in range(1, boxes + 1)}
    ax = axes(ax, 3 + 0.5 * len(levels[boxes]), 0.9 + 0.8 * boxes)
    places = {
        shape: (((index + 0.5) / len(shapes) - 0.5) * sqrt(len(shapes)), level)
        for level, shapes in levels.items()
        for index, shape in enumerate(shapes)
    }
    lattice = young.young_lattice(boxes)
    _join(ax, [(places[parent], places[child]) for parent, child in lattice.edges if parent])
    side = min(7, 36 / boxes)
    for shape, place in places.items():
        draw_young_diagram(ax, shape, place, side)
        ax.annotate(
            str(diagrams.dimension(shape)), place, (0, -side * len(shape) / 2 - 3),
            textcoords="offset points", ha="center", va="top", fontsize=9,
            bbox={"fc": ax.get_facecolor(), "ec": "none", "pad": 0.8},
        )  # fmt: skip
    half_width = sqrt(len(levels[boxes])) / 2
    ax.set(xlim=(-1.03 * half_width, 1.03 * half_width), ylim=(boxes + 0.7, 0.6), xticks=[])
    ax.set_yticks(list(levels), [f"$S_{level}$" for level in levels])
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.set_title("Young diagrams and their dimensions")
    return ax


def _in_plane(p: int, q: int) -> tuple[float, float]:
    """A highest weight, turned so that conjugation is the mirror in the vertical."""
    return (p - q) / 2, (p + q) * sqrt(3) / 2


def _join(ax: Axes, segments: list[Any]) -> None:
    from matplotlib.collections import LineCollection

    ax.add_collection(LineCollection(segments, colors=GREY, linewidths=0.8, zorder=1))


def _disc(ax: Axes, place: tuple[float, float], label: str, points: float) -> None:
    ax.plot(*place, "o", ms=points, mfc=BOX_FILL, mec=BOX_EDGE)
    ax.text(*place, label, ha="center", va="center_baseline", color=BOX_TEXT, fontsize=9)
