"""Build the SU(3) sections. `colorsum.tables.su3` names them and describes their arrays."""

import numpy as np

from colorsum.precompute.su3.clebsch_gordan import Vertices
from colorsum.precompute.su3.contraction import exchange_by_contraction
from colorsum.precompute.su3.cross_check import cross_check
from colorsum.precompute.su3.fusion import block_layout, irreps_within
from colorsum.precompute.su3.reduction import exchange_by_reduction
from colorsum.precompute.su3.surds import Surd
from colorsum.tables.integers import pack_integers
from colorsum.tables.runtime.progress import progress_bar
from colorsum.tables.section import Section
from colorsum.tables.su3.irreps import PARTONS, SU3Irrep
from colorsum.tables.su3.products import add_parton
from colorsum.tables.su3.sections import (
    check_depth,
    check_tensor_source,
    exchange_name,
    exchanges_in_name,
    tensor_name,
    tensors_in_name,
)


def tensor_names(depth: int) -> list[str]:
    """The vertices of every parton, for the sources within `depth`."""
    sources = irreps_within(depth, quarks=True)
    return [tensor_name(source, parton) for source in sources for parton in PARTONS]


SHIPPED: list[str] = [exchange_name(6), exchange_name(3, quarks=True), *tensor_names(2)]


def section_names(depth: int, tensors: bool, quarks: bool = False) -> list[str]:
    """The exchange matrices to `depth` and, with `tensors`, every vertex on their paths."""
    depth = check_depth(depth)
    if quarks:
        vertices = tensor_names(depth + 1) if tensors else []
        return [exchange_name(depth), exchange_name(depth, quarks), *vertices]
    return [exchange_name(depth), *map(tensor_name, irreps_within(depth + 1) if tensors else [])]


def build_section(name: str) -> Section:
    if exchanges := exchanges_in_name(name):
        return _exchange_section(*exchanges)
    if tensors := tensors_in_name(name):
        return _tensor_section(*tensors)
    raise ValueError(
        f"{name!r} is not an SU(3) section: the names are su3/exchange/<depth>, "
        "su3/parton_exchange/<depth> and su3/clebsch_gordan/[3/ or 3bar/]<p>-<q>"
    )


def _exchange_section(depth: int, quarks: bool) -> Section:
    layout, vertices = block_layout(check_depth(depth), quarks), Vertices()
    values: list[Surd] = []
    compared = 0
    title = f"SU(3) exchange matrices{' with quarks' if quarks else ''} to depth {depth}"
    with progress_bar(title, len(layout)) as bar:
        for label, paths in layout.items():
            block = label.left, label.right, paths, layout[label.opposite]
            matrix = exchange_by_contraction(vertices, *block)
            compared += cross_check(label, matrix, exchange_by_reduction(*block))
            values += [entry for row in matrix for entry in row]
            bar.update()
    rows = {
        "blocks": [(*label.left, *label.right, len(paths)) for label, paths in layout.items()],
        "paths": [(*middle, *copies) for paths in layout.values() for middle, *copies in paths],
    }
    if quarks:
        rows["partons"] = [(*first, *second) for _, _, (first, second) in layout]
    arrays = {name: np.array(entries, np.int32) for name, entries in rows.items()}
    attributes: dict[str, int | str] = {
        "depth": depth,
        "nonzero_entries": sum(map(bool, values)),
        "cross_check": "Clebsch-Gordan contraction and reduction to two-line exchanges "
        "agree exactly, signs included",
        "cross_checked_entries": compared,
    }
    return Section(exchange_name(depth, quarks), arrays | _value_arrays(values), attributes)


def _tensor_section(source: SU3Irrep, parton: SU3Irrep) -> Section:
    check_tensor_source(source)
    vertices, targets = Vertices(), add_parton(source, parton)
    layout = []
    indices: list[tuple[int, int, int]] = []
    values: list[Surd] = []
    with progress_bar(f"Clebsch-Gordan tensors of {source} x {parton}", len(targets)) as bar:
        for target in targets:
            for copy, vertex in enumerate(vertices.copies(source, target)):
                entries = dict(vertex.entries())
                layout.append((*target, copy, len(entries)))
                indices += entries.keys()
                values += entries.values()
            bar.update()
    arrays: dict[str, np.ndarray] = {
        "vertices": np.array(layout, np.int32),
        "indices": np.array(indices, np.int16),
    }
    attributes = {"p": source.p, "q": source.q, "nonzero_entries": len(values)}
    return Section(tensor_name(source, parton), arrays | _value_arrays(values), attributes)


def _value_arrays(values: list[Surd]) -> dict[str, np.ndarray]:
    return {
        "values": np.array([float(value) for value in values]),
        "numerators": pack_integers(value.numerator for value in values),
        "denominators": pack_integers(value.denominator for value in values),
    }
