"""Amplitudes as a function on color flows, where the overlap is a class function.

Once every gluon is made traceless, the overlap of two flows of m lines (`tables/color/flows.py`)
is Nc to the number of their loops. Its Fourier block is a multiple of the identity.
"""

from itertools import combinations_with_replacement
from math import factorial
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.contraction.forms import DIAGONAL, Form, Forms
from colorsum.evaluate.contraction.transform import Transform
from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.lanes import zero_like
from colorsum.evaluate.vector.records import Column, Pile, record_type, records, span
from colorsum.evaluate.vector.views import View, shifted
from colorsum.tables.color.chains import color_flows
from colorsum.tables.color.flows import connected, has_closed
from colorsum.tables.color.permutations import all_permutations, insertion_rank
from colorsum.tables.runtime.kept import kept


class Move(NamedTuple):
    source: Column
    target: Column


class FlowSpread(NamedTuple):
    #: The flow of each amplitude.
    places: np.ndarray
    #: In this order, each adds `factor` times its source to its target.
    moves: np.ndarray
    factor: float
    #: m!
    size: int
    #: Where powers of 1/Nc are kept apart: how many the amplitudes have, and the flows.
    given_powers: int = 1
    powers: int = 1


NO_SPREAD = FlowSpread(np.zeros(0, np.uint32), records(Move([], [])), 0.0, 0, 0, 0)


@kept
def buffer_flows(quark_line_count: int, gluons: int) -> np.ndarray:
    """The flows of the products of open chains, in the order of the buffer."""
    flows = color_flows(quark_line_count, gluons).reshape(
        -1, factorial(gluons), quark_line_count + gluons
    )
    return flows[:, np.argsort(insertion_rank(all_permutations(gluons)))].reshape(
        -1, quark_line_count + gluons
    )


def plan_spread(flows: np.ndarray, gluons: int, nc: int | None) -> FlowSpread:
    """Make the last `gluons` lines traceless: for `nc`, or with None power by power."""
    color_line_count, size = flows.shape[1], factorial(flows.shape[1])
    places = insertion_rank(flows).astype(np.uint32)
    reached, moves = places, Pile(np.zeros(0, record_type(Move)))
    for gluon in range(color_line_count - gluons, color_line_count):
        # In the order of their places, the targets of moves lie near each other too.
        flows, reached = _sorted_and_distinct(flows, reached, size)
        closed = connected(flows, gluon, gluon)
        # Closing one gluon of Tr(a, b) closes the other too. A gluon that is closed has no
        # traceless part, so the term goes if that gluon's turn is yet to come.
        survives = ~has_closed(closed, range(gluon + 1, color_line_count))
        closed = closed.T.compress(survives, axis=1).T
        targets = insertion_rank(closed).astype(np.uint32)
        moves.add(records(Move(reached[survives], targets)))
        flows, reached = np.hstack([flows.T, closed.T]).T, np.append(reached, targets)
    if nc is None:
        return FlowSpread(
            places, moves.joined(), -1.0, size, color_line_count - gluons, color_line_count
        )
    return FlowSpread(places, moves.joined(), -1 / nc, size)


def _sorted_and_distinct(
    flows: np.ndarray, places: np.ndarray, size: int
) -> tuple[np.ndarray, np.ndarray]:
    numbers = np.full(size, -1, np.int32)
    numbers[places] = np.arange(len(places))
    chosen = numbers[numbers >= 0]
    return flows.T.take(chosen, axis=1).T, places[chosen]


def eigenvalue(shape: tuple[int, ...]) -> list[int]:
    """The product over boxes of (Nc + column - row), by descending powers of Nc."""
    polynomial = [1]
    for row, length in enumerate(shape):
        for column in range(length):
            lower = [0, *((column - row) * coefficient for coefficient in polynomial)]
            polynomial = [a + b for a, b in zip([*polynomial, 0], lower, strict=True)]
    return polynomial


def eigenvalue_at(shape: tuple[int, ...], nc: int) -> float:
    return float(sum(c * nc**power for power, c in enumerate(reversed(eigenvalue(shape)))))


def flow_forms(transform: Transform, nc: int | None, powers: int) -> Forms:
    """Without `nc`, output i is the coefficient of Nc^(m - i)."""
    entries, by_diagram = Pile(np.zeros(0)), []
    for diagram in range(transform.first_top, len(transform.shapes)):
        shape, rows = transform.shapes[diagram], np.arange(transform.dimensions[diagram])
        weights = np.array(eigenvalue(shape)[:-1] if nc is None else [eigenvalue_at(shape, nc)])
        forms = []
        for i, j in combinations_with_replacement(range(powers), 2) if weights.any() else ():
            pairs = np.column_stack([i * len(rows) + rows, j * len(rows) + rows]).ravel()
            first = entries.add(weights if i == j else 2 * weights)
            forms.append(Form(i + j, pairs, first, len(weights), len(pairs)))
        by_diagram.append(forms)
    return Forms(DIAGONAL, by_diagram, entries.joined(), len(weights) + 2 * (powers - 1))


@inline
def spread_amplitudes(spread: FlowSpread, amplitudes: View, flows: View) -> None:
    for place in range(spread.powers * spread.size):
        flows[place] = zero_like(flows[place])
    for power in range(spread.given_powers):
        given = shifted(amplitudes, power * len(spread.places))
        for index in span(0, len(spread.places)):
            flows[power * spread.size + spread.places[index]] = given[index]
    if spread.powers == 1:
        for index in span(0, len(spread.moves)):
            move = spread.moves[index]
            flows[move.target] += spread.factor * flows[move.source]
        return
    for index in span(0, len(spread.moves)):
        move = spread.moves[index]
        for power in range(spread.powers - 1):
            of_power = shifted(flows, power * spread.size)
            of_power[spread.size + move.target] += spread.factor * of_power[move.source]
