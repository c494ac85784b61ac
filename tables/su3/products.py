"""Which irreps a product of irreps holds, and how often."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from types import MappingProxyType

from colorsum.tables.su3.irreps import OCTET, SINGLET, SU3Irrep, irrep_order
from colorsum.tables.su3.states import irrep_states, state_weight

MAX_PRODUCT_SPAN = 60


def decompose(factors: Sequence[SU3Irrep]) -> dict[SU3Irrep, int]:
    """The irreps in a product, in table order, with their multiplicities."""
    largest, *others = sorted(factors, key=sum, reverse=True) or [SINGLET]
    if (span := sum(map(sum, others))) > MAX_PRODUCT_SPAN:
        raise ValueError(
            f"beside the largest factor, the Dynkin labels of a product may add up to "
            f"{MAX_PRODUCT_SPAN}, not {span}"
        )
    product = {largest: 1}
    for factor in others:
        product = _times(product, factor)
    return product


@lru_cache(maxsize=4096)
def add_parton(source: SU3Irrep, parton: SU3Irrep) -> Mapping[SU3Irrep, int]:
    """The irreps in source x parton, in table order, with their multiplicities."""
    return MappingProxyType(_times({source: 1}, parton))


def add_gluon(source: SU3Irrep) -> Mapping[SU3Irrep, int]:
    return add_parton(source, OCTET)


def _times(terms: Mapping[SU3Irrep, int], factor: SU3Irrep) -> dict[SU3Irrep, int]:
    """The rule of Racah and Speiser: add each weight of `factor`, and reflect what falls outside.

    Weights are shifted by (1, 1), which puts the two mirrors at 0.
    """
    weights = Counter(state_weight(factor, state) for state in irrep_states(factor))
    found: Counter[SU3Irrep] = Counter()
    for (p, q), copies in terms.items():
        for (dp, dq), states in weights.items():
            a, b, count = p + dp + 1, q + dq + 1, copies * states
            while a < 0 or b < 0:
                a, b, count = (-a, a + b, -count) if a < 0 else (a + b, -b, -count)
            if a and b:
                found[SU3Irrep(a - 1, b - 1)] += count
    return {irrep: found[irrep] for irrep in sorted(+found, key=irrep_order)}
