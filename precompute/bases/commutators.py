"""The adjoint basis in terms of traces."""

from collections.abc import Sequence

import numpy as np

from colorsum.precompute.bases.flows import Polynomials


def adjoint_in_traces(adjoint_labels: Sequence[tuple], trace_labels: Sequence[tuple]) -> np.ndarray:
    """The chain of F with the label (a, b, c, ..., z) is Tr([..[[T^a, T^b], T^c], ..] T^z)."""
    columns = {label: column for column, label in enumerate(trace_labels)}
    signs = np.zeros((len(adjoint_labels), len(columns)), np.int8)
    for row, (first, *inner, last) in enumerate(adjoint_labels):
        words: dict[tuple[int, ...], int] = {(first,): 1}
        for leg in inner:
            after = {(*word, leg): sign for word, sign in words.items()}
            words = after | {(leg, *word): -sign for word, sign in words.items()}
        for word, sign in words.items():
            signs[row, columns[*word, last]] = sign
    return signs


def between_adjoints(signs: np.ndarray, between_traces: Polynomials) -> Polynomials:
    """signs M signs^T for a symmetric M."""
    doubled = between_traces.doubled
    for _ in range(2):
        combined = [doubled[row > 0].sum(axis=0) - doubled[row < 0].sum(axis=0) for row in signs]
        doubled = np.stack(combined, axis=1)
    return Polynomials(between_traces.powers, doubled)
