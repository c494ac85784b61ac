"""Rich output of the SU(3) objects."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from colorsum.tables.su3 import ExchangePath, SU3Irrep, add_gluon, irrep_depth
from colorsum.views import markup
from colorsum.views.exact import latex, state_expansions
from colorsum.views.labels import block_latex, irrep_latex, path_latex
from colorsum.views.markup import counted, math

_MAX_DRAWN_COLUMNS = 40
_MAX_EXPANDED_DIMENSION = 64
_SHOWN_STATES = 8


def irrep_html(irrep: SU3Irrep) -> str:
    p, q = irrep
    facts = {}
    if 0 < p + q <= _MAX_DRAWN_COLUMNS:
        facts["Young diagram"] = markup.young_diagram([p + q, q] if q else [p])
    product = r" \oplus ".join(
        irrep_latex(target) for target, copies in add_gluon(irrep).items() for _ in range(copies)
    )
    facts["with one more gluon"] = math(product)
    facts["fewest gluons that reach it"] = "none do" if (p - q) % 3 else str(irrep_depth(irrep))
    summary = f"Dynkin labels {math(f'({p}, {q})')}, dimension {irrep.dimension:,}"
    return markup.card(f"SU(3) irrep {math(irrep_latex(irrep))}", summary, markup.facts(facts))


def exchange_html(
    left: SU3Irrep, right: SU3Irrep, paths: Sequence[ExchangePath], exact: Any
) -> str:
    labels = [path_latex(left, path, right) for path in paths]
    entries = (map(latex, row) for row in exact.tolist())
    legend = "Each path is named by its middle irrep."
    if any("_" in label for label in labels):
        legend += " Subscripts are the copies of its left and right vertex."
    return markup.card(
        f"Exchange matrix {math(block_latex(left, right))}",
        counted(len(labels), "path"),
        markup.labelled_matrix(list(map(math, labels)), entries),
        markup.note(legend),
    )


def clebsch_gordan_html(
    source: SU3Irrep,
    target: SU3Irrep,
    shape: tuple[int, ...],
    nonzero: Callable[[], Mapping[tuple[int, ...], Any]],
) -> str:
    """`nonzero` gives the exact entries, and is not called for a large tensor."""
    name = rf"{irrep_latex(source)} \otimes \mathbf{{8}} \to {irrep_latex(target)}"
    title = f"Clebsch&ndash;Gordan tensor {math(name)}"
    summary = f"{'two copies' if shape[0] > 1 else 'one copy'}, shape {shape}"
    everything = "<code>exact</code>, <code>array</code> and <code>to_pandas()</code>"
    if source.dimension > _MAX_EXPANDED_DIMENSION:
        return markup.card(title, summary, markup.note(f"The entries are in {everything}."))

    states = target.dimension
    rows = [
        # Braces keep the = on the ket's line; empty ones space a sign as a binary operator.
        (math(f"{{{ket} =}}"), markup.flowing([math(first), *(math("{}" + term) for term in rest)]))
        for place, (ket, (first, *rest)) in enumerate(state_expansions(nonzero()))
        if place % states < _SHOWN_STATES
    ]
    pair = math(r"|r, a\rangle")
    legend = (
        f"Target states, as sums over {pair}: source state {math('r')}, gluon state {math('a')}."
    )
    if shape[0] > 1:
        legend += " The subscript is the copy."
    if states > _SHOWN_STATES:
        legend += f" These are the first {_SHOWN_STATES} of {states}; all are in {everything}."
    return markup.card(title, summary, markup.table((), rows, "left"), markup.note(legend))
