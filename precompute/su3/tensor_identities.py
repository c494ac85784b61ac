"""The identities of the Clebsch-Gordan tensors."""

from collections import defaultdict
from collections.abc import Iterable

from colorsum.precompute.su3.checking import floats_agree, require, stored_surds
from colorsum.precompute.su3.irreps import SIMPLE_ROOTS, Representation
from colorsum.precompute.su3.surds import ONE, ZERO, SparseMatrix, Surd, collect, transposed
from colorsum.tables.runtime.progress import progress_bar
from colorsum.tables.section import Section, TableError
from colorsum.tables.su3.arrays import read_vertices
from colorsum.tables.su3.irreps import OCTET, SU3Irrep
from colorsum.tables.su3.products import add_parton
from colorsum.tables.su3.states import DIRECTIONS

Tensor = dict[tuple[int, int, int], Surd]  # by source, parton and target state
Operator = SparseMatrix  # the image of each state


def verify_tensors(section: Section, source: SU3Irrep, parton: SU3Irrep) -> list[str]:
    vertices, exact = read_vertices(section), stored_surds(section)
    indices, floats = section["indices"].tolist(), section["values"].tolist()
    multiplicities, product = add_parton(source, parton), f"{source} x {parton}"
    states = source.dimension * parton.dimension
    expected = [(target, copy) for target, count in multiplicities.items() for copy in range(count)]
    if list(vertices) != expected:
        raise TableError(f"{product} does not have the vertices of the fusion graph")

    generators = {irrep: _generators(irrep) for irrep in {source, parton, *multiplicities}}
    tensors = []
    with progress_bar(f"Identities of {product}", len(vertices)) as bar:
        for (target, copy), entries in vertices.items():
            name = f"copy {copy} of {product} -> {target}"
            failure = f"the floats of {name} differ from its exact values"
            require(failure, floats_agree, floats[entries], exact[entries])
            failure = f"{name} has an index that is repeated or out of range"
            require(failure, _indices_fit, indices[entries], source, parton, target)
            tensor = dict(zip(map(tuple, indices[entries]), exact[entries], strict=True))
            require(f"{name} is not an isometry", _is_isometry, tensor, target)
            for operators in zip(*(generators[r] for r in (source, parton, target)), strict=True):
                failure = f"{name} does not commute with the generators"
                require(failure, _commutes, tensor, *operators)
            require(f"{name} breaks the sign rule", _obeys_sign_rule, tensor, parton)
            if multiplicities[target] == 2 and copy == (1 if source == OCTET else 0):
                failure = f"{name} is not the action of the generators"
                require(failure, _leads_with_highest_weight, tensor, source)
            tensors.append(tensor)
            bar.update()
    require(f"the vertices of {product} are not complete", _are_complete, tensors, source, parton)
    return [
        f"{len(exact)} floats agree with their exact values",
        f"every vertex is an isometry ({len(tensors)} checked)",
        "every vertex commutes with the generators",
        "every vertex follows the rules for signs and copies",
        f"the vertices are complete on the {states} states of {product}",
    ]


def _generators(irrep: SU3Irrep) -> list[Operator]:
    """E21, E12, E32 and E23, whose commutators give all the others."""
    representation, operators = Representation(irrep), []
    for root in SIMPLE_ROOTS:
        lowering = representation.orthonormal_lowering(root)
        operators += [lowering, transposed(lowering)]
    return operators


def _indices_fit(indices: list[list[int]], *irreps: SU3Irrep) -> bool:
    sources, parton_states, targets = (range(irrep.dimension) for irrep in irreps)
    fitting = {
        (i, a, j) for i, a, j in indices if i in sources and a in parton_states and j in targets
    }
    return len(fitting) == len(indices)


def _outer_products_sum_to_identity(vectors: Iterable[dict[int, Surd]], size: int) -> bool:
    upper_triangle = collect(
        ((i, j), first * second)
        for vector in vectors
        for i, first in vector.items()
        for j, second in vector.items()
        if i <= j
    )
    return upper_triangle == {(i, i): ONE for i in range(size)}


def _is_isometry(tensor: Tensor, target: SU3Irrep) -> bool:
    rows: dict[tuple[int, int], dict[int, Surd]] = defaultdict(dict)
    for (i, a, j), value in tensor.items():
        rows[i, a][j] = value
    return _outer_products_sum_to_identity(rows.values(), target.dimension)


def _are_complete(tensors: list[Tensor], source: SU3Irrep, parton: SU3Irrep) -> bool:
    columns: dict[tuple[int, int], dict[int, Surd]] = defaultdict(dict)
    for vertex, tensor in enumerate(tensors):
        for (i, a, j), value in tensor.items():
            columns[vertex, j][parton.dimension * i + a] = value
    return _outer_products_sum_to_identity(columns.values(), source.dimension * parton.dimension)


def _commutes(
    tensor: Tensor, on_source: Operator, on_parton: Operator, on_target: Operator
) -> bool:
    into_target = transposed(on_target)
    after, before = [], []
    for (i, a, j), value in tensor.items():
        after += [((reached, a, j), x * value) for reached, x in on_source[i].items()]
        after += [((i, reached, j), x * value) for reached, x in on_parton[a].items()]
        before += [((i, a, origin), value * x) for origin, x in into_target[j].items()]
    return collect(after) == collect(before)


def _leading_state(tensor: Tensor, parton: SU3Irrep) -> list[Surd]:
    """sum_a C[0, a, 0] t[a]; a gluon's matrix row by row."""
    state = [ZERO] * len(DIRECTIONS[parton][0])
    for a, entries in enumerate(DIRECTIONS[parton]):
        scale = tensor.get((0, a, 0), ZERO) * Surd(1, sum(entry**2 for entry in entries))
        state = [old + scale * Surd.rational(x) for old, x in zip(state, entries, strict=True)]
    return state


def _obeys_sign_rule(tensor: Tensor, parton: SU3Irrep) -> bool:
    return next(filter(None, _leading_state(tensor, parton)), ZERO).numerator > 0


def _leads_with_highest_weight(tensor: Tensor, source: SU3Irrep) -> bool:
    first, second, third = _leading_state(tensor, OCTET)[::4]
    return (first - second) * Surd.rational(source.q) == (second - third) * Surd.rational(source.p)
