"""From the arguments of `Tables.basis`, `Tables.basis_of` and `Evaluator` to a basis."""

from typing import Any

from colorsum.data.bases.basis import ColorBasis
from colorsum.data.bases.flow_bases import AdjointBasis, CompleteBasis, ListedBasis, TraceBasis
from colorsum.data.bases.legs import legs_of_irreps, legs_of_process
from colorsum.data.bases.listed import read_list
from colorsum.data.bases.multiplet_basis import MultipletBasis
from colorsum.tables.bases import checked_nc
from colorsum.tables.store import TableStore

_KINDS = {basis.kind: basis for basis in (TraceBasis, AdjointBasis, CompleteBasis, MultipletBasis)}


def basis_of_legs(store: TableStore, process: Any, irreps: Any, kind: Any, nc: int) -> ColorBasis:
    if (process is None) == (irreps is None):
        raise ValueError(
            "give either a process, such as 'g g > t t~', or irreps=['8', '6', '6bar']"
        )
    legs = legs_of_process(process) if irreps is None else legs_of_irreps(irreps)
    if kind is None:
        kind = (TraceBasis if irreps is None else MultipletBasis).kind
    if not isinstance(kind, str) or kind not in _KINDS:
        raise ValueError(f"unknown kind of basis {kind!r}; choose from {', '.join(_KINDS)}")
    return _KINDS[kind](store, legs, checked_nc(nc))


def basis_of_texts(store: TableStore, tensors: Any, nc: int) -> ColorBasis:
    nc = checked_nc(nc)
    texts, legs, expansion = read_list(tensors)
    return ListedBasis(store, legs, nc, texts, expansion)


def basis_of_method(
    store: TableStore, process: str, method: str, nc: int, threads: int
) -> ColorBasis:
    """It sums as the method does, and so needs no further tables."""
    kind, _, contraction = method.partition("-")
    return _KINDS[kind](store, legs_of_process(process), nc, threads, contraction != "direct")
