"""Color correlations of a process: which amplitudes and contraction give the pairs that are wanted.

| partons      | one pair                         | several pairs                       |
|--------------|----------------------------------|-------------------------------------|
| two or three | the color sum                    | the color sum                       |
| gluons       | the adjoint basis with its ends  | those bases, out of the trace basis |
| with quarks  | a dense matrix, while it is small | color flows                         |
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from colorsum.evaluate.call.calculation import Calculation
from colorsum.evaluate.contraction.loading import SeveralChains, load_correlations
from colorsum.evaluate.contraction.pairs import Pair, chain_ends, dense_pair, trace_pairs
from colorsum.evaluate.contraction.spin import SpinTensor
from colorsum.evaluate.methods.calculations import calculation_of, ordered, ordered_squared
from colorsum.evaluate.methods.choices import MOST_UNCORRELATED_PARTONS, Choices
from colorsum.evaluate.ordered.amplitudes import OrderedAmplitudes
from colorsum.evaluate.ordered.orderings import adjoint_orderings
from colorsum.evaluate.process import MAX_CORRELATED_LEGS, Process
from colorsum.evaluate.vector.jit import kernel
from colorsum.evaluate.vector.records import span
from colorsum.tables.bases import MAX_DIPOLE_GLUONS
from colorsum.tables.color.flows import ColorLines
from colorsum.tables.runtime.kept import kept

NAME = "correlations"
# A larger matrix would take more than a second to set up.
_MOST_DENSE_TENSORS = 360


class Correlated(NamedTuple):
    """Correlations that are linear in the outputs of a calculation."""

    calculation: Calculation
    #: [output, ...]
    factors: np.ndarray

    def of_outputs(self, outputs: np.ndarray) -> np.ndarray:
        """[point, ...] from [point, output]"""
        factors = self.factors.reshape(len(self.factors), -1)
        results = np.zeros((len(outputs), factors.shape[1]))
        _add_products(outputs, factors, results)
        return results.reshape(len(outputs), *self.factors.shape[1:])


def require_all_pairs(process: Process) -> None:
    _require_at_most(MAX_CORRELATED_LEGS, "correlations serve", process)


def matrix(choices: Choices) -> Correlated:
    """[leg, leg]"""
    return _several(choices, None)


def row(choices: Choices, leg: int) -> Correlated:
    """[leg], the partners of one parton."""
    calculation, factors = _several(choices, leg)
    return Correlated(calculation, factors[:, leg].copy())


def pair(choices: Choices, i: int, k: int) -> Correlated:
    process, nc, store = choices.process, choices.nc, choices.store
    casimirs = _casimirs(process, nc)
    if i == k or not casimirs[i] * casimirs[k] or process.parton_count <= MOST_UNCORRELATED_PARTONS:
        return Correlated(ordered_squared(choices), _from_casimirs(casimirs)[None, i, k].copy())
    _require_at_most(MAX_DIPOLE_GLUONS, "the correlation of one pair serves", process)
    i, k = sorted((i, k))
    if not process.quark_line_count:
        amplitudes, contraction = _with_ends(process, i, k), chain_ends(process.gluons, nc, store)
        return Correlated(calculation_of(NAME, amplitudes, contraction, choices), np.ones(1))
    amplitudes = ordered(process, "trace", nc)
    places = amplitudes.colored_legs.index(i), amplitudes.colored_legs.index(k)
    if SeveralChains(process.quark_line_count, process.gluons).size <= _MOST_DENSE_TENSORS:
        contraction = dense_pair(process.quark_line_count, process.gluons, places, nc, store)
        return Correlated(calculation_of(NAME, amplitudes, contraction, choices), np.ones(1))
    calculation, factors = _on_flows(choices, amplitudes, (places,))
    return Correlated(calculation, factors[:, *places].copy())


def spin_tensor(choices: Choices, leg: int, spectator: int | None) -> Calculation:
    """Its outputs are the entries of the tensor, for batches whose probe is `leg`."""
    if spectator is None:
        plain, factors = ordered_squared(choices), np.ones(1)
    else:
        plain, factors = pair(choices, leg, spectator)
    tensor = SpinTensor(plain.contraction, tuple(factors.tolist()))
    return Calculation("the spin tensor", plain.amplitudes, tensor, choices.threads)


def _several(choices: Choices, leg: int | None) -> Correlated:
    """The matrix, of which only the row of `leg` need be right if that is given."""
    process, nc = choices.process, choices.nc
    require_all_pairs(process)
    if process.parton_count <= MOST_UNCORRELATED_PARTONS:
        return Correlated(ordered_squared(choices), _from_casimirs(_casimirs(process, nc))[None])
    amplitudes = ordered(process, "trace", nc)
    legs = amplitudes.colored_legs
    if not process.quark_line_count:  # the fixed gluon of the trace goes last
        legs = (*amplitudes.letters, legs[0])
    pairs = tuple(
        (i, k) for i, k in combinations(range(len(legs)), 2) if leg in (None, legs[i], legs[k])
    )
    contract = _on_flows if process.quark_line_count else _on_traces
    calculation, of_partons = contract(choices, amplitudes, pairs)
    factors = np.zeros((len(of_partons), process.legs, process.legs))
    factors[:, *np.ix_(legs, legs)] = of_partons
    return Correlated(calculation, factors)


def _on_flows(
    choices: Choices, amplitudes: OrderedAmplitudes, pairs: tuple[Pair, ...]
) -> Correlated:
    process = choices.process
    contraction = load_correlations(
        process.quark_line_count, process.gluons, pairs, choices.nc, choices.store
    )
    factors = contraction.matrices(np.eye(contraction.outputs))
    return Correlated(calculation_of(NAME, amplitudes, contraction, choices), factors)


def _on_traces(
    choices: Choices, amplitudes: OrderedAmplitudes, pairs: tuple[Pair, ...]
) -> Correlated:
    """Color conservation gives the diagonal, and of a whole matrix also the last gluon's pairs."""
    gluons = choices.process.gluons
    is_whole = len(pairs) == gluons * (gluons - 1) // 2
    if is_whole:
        pairs = tuple(combinations(range(gluons - 1), 2))
    factors, diagonal = np.zeros((len(pairs), gluons, gluons)), np.arange(gluons)
    for of_pair, (i, k) in zip(factors, pairs, strict=True):
        of_pair[i, k] = of_pair[k, i] = 1
    # The charges of all gluons but the last add up to that of one gluon.
    factors[:, diagonal, diagonal] = -2 / (gluons - 2) if is_whole else -1
    if is_whole:
        factors[:, :-1, -1] = factors[:, -1, :-1] = -factors[:, :-1, :-1].sum(axis=2)
    contraction = trace_pairs(gluons, pairs, not is_whole, choices.nc, choices.store)
    return Correlated(calculation_of(NAME, amplitudes, contraction, choices), factors)


@kept
def _with_ends(process: Process, i: int, k: int) -> OrderedAmplitudes:
    others = (leg for leg in process.gluon_legs if leg not in (i, k))
    return OrderedAmplitudes(process, adjoint_orderings(ColorLines((), (), (i, k, *others))))


def _casimirs(process: Process, nc: int) -> np.ndarray:
    casimirs = np.zeros(process.legs)
    casimirs[list(process.gluon_legs)] = nc
    casimirs[list(process.quark_legs)] = (nc**2 - 1) / (2 * nc)
    return casimirs


def _from_casimirs(casimirs: np.ndarray) -> np.ndarray:
    """Ti . Tk, if Ti + Tk is minus the charge of one parton or none. The diagonal always holds."""
    both = casimirs[:, None] + casimirs
    products = np.where(np.outer(casimirs, casimirs), casimirs.sum() / 2 - both, 0)
    np.fill_diagonal(products, casimirs)
    return products


def _require_at_most(most_partons: int, serving: str, process: Process) -> None:
    if process.parton_count > most_partons:
        raise ValueError(
            f"{serving} at most {most_partons} partons, and {process} has {process.parton_count}"
        )


@kernel
def _add_products(outputs: np.ndarray, factors: np.ndarray, results: np.ndarray) -> None:
    """A product of matrices, without the threads of BLAS."""
    for point in span(0, len(outputs)):
        for output in span(0, len(factors)):
            value = outputs[point, output]
            for entry in span(0, factors.shape[1]):
                results[point, entry] += value * factors[output, entry]
