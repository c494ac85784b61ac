"""`color_sum`, the older way to a color sum, for which the amplitudes' length tells the process."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from colorsum.default_tables import store_for
from colorsum.evaluate.algebra.batches import as_amplitudes
from colorsum.evaluate.algebra.sums import ColorSum, tree_sum
from colorsum.evaluate.contraction.loading import OneChain
from colorsum.evaluate.methods.choices import MAX_GLUONS
from colorsum.tables.bases import BASES, basis_named, checked_nc
from colorsum.tables.runtime.kept import kept
from colorsum.tables.store import TableStore

if TYPE_CHECKING:
    from colorsum.default_tables import TablesArgument

_GUESSED_BASIS = (
    "colorsum.color_sum was given no basis, and takes these for amplitudes of gluons in the "
    "adjoint basis; for any others its result is wrong. Pass basis='adjoint', 'trace' or "
    "'open-chain', or use Evaluator.basis.color_sum"
)


def color_sum(
    amplitudes: ArrayLike,
    basis: str | None = None,
    *,
    method: str = "fft",
    nc: int = 3,
    tables: TablesArgument = None,
) -> Any:
    """An older way to a color sum, for one trace or chain. Prefer `ColorBasis.color_sum`.

    The last axis holds the m! orderings of the permuted gluons, in the order of
    `itertools.permutations`. `basis` is `"adjoint"` (m + 2 gluons), `"trace"` (m + 1 gluons)
    or `"open-chain"` (a quark line with m gluons), and `method` is `"fft"` or `"direct"`.
    The amplitudes do not tell their basis, so without `basis` it warns and takes `"adjoint"`.
    Amplitudes of shape `(..., m!)` give the shape `(...)`.

    >>> round(colorsum.color_sum([1, 1j], "adjoint"))
    576
    """
    if method not in ("fft", "direct"):
        raise ValueError(f"unknown method {method!r}; choose from fft, direct")
    name = basis_named("adjoint" if basis is None else basis).name
    fft, nc = method == "fft", checked_nc(nc)
    array, store = as_amplitudes(amplitudes), store_for(tables)
    found = _chain_sum(name, array.shape[-1] if array.ndim else 0, fft, nc, store)
    if found is None:
        raise ValueError(
            f"the last axis of the amplitudes must have length m!, for m from 2 to "
            f"{_chains(name, fft)[-1].degree} in the {name} basis, but their shape is {array.shape}"
        )
    values = found(array)
    if basis is None:
        warnings.warn(_GUESSED_BASIS, UserWarning, stacklevel=2)
    return values


@kept
def _chain_sum(name: str, length: int, fft: bool, nc: int, store: TableStore) -> ColorSum | None:
    """Plain arguments are quick to look up, which a short sum notices."""
    chain = next((chain for chain in _chains(name, fft) if chain.size == length), None)
    return None if chain is None else tree_sum(chain, fft, nc, store)


def _chains(name: str, fft: bool) -> list[OneChain]:
    basis = BASES[name]
    most = basis.max_gluons if fft else min(basis.max_gluons, MAX_GLUONS["adjoint-direct"])
    return [OneChain(basis, gluons) for gluons in range(basis.fixed_gluons + 2, most + 1)]
