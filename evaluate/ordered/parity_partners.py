"""Two helicity configurations from one, for a Z or charged leptons on two massless lines.

The amplitude is c1 B1 + c2 B2, where B1 and B2 have the boson on one line or the other, and c1 and
c2 are its couplings. Reversing all helicities conjugates B1 and B2, but changes the couplings. So
the recursion computes B1 and B2 for half of the configurations, in the places of a configuration
and of its *parity partner*, and they are mixed afterwards. That saves a third of the work.
"""

from typing import Any, NamedTuple

import numpy as np

from colorsum.evaluate.ordered.couplings import (
    LEFT,
    LONGITUDINAL,
    RIGHT,
    BosonPlan,
    coupling_of,
    exchange_of,
    reversed_state,
)
from colorsum.evaluate.ordered.patterns import Rules
from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.lanes import add_products, conjugate
from colorsum.evaluate.vector.records import Column, rows_as_records, signed, span
from colorsum.evaluate.vector.views import View, shifted


class Mixture(NamedTuple):
    #: The first function of a configuration, and that of its partner.
    function: Column
    partner_function: Column
    #: The boson's state, and what it couples to in B1 and in B2.
    state: Column
    first_flavor: Column
    first_hand: Column
    second_flavor: Column
    second_hand: Column


class ParityPartners(NamedTuple):
    mixtures: np.ndarray
    functions_per_configuration: int


def plan_parity_partners(rules: Rules, functions: int) -> ParityPartners:
    """All configurations together have so many `functions`."""
    each, mixtures = functions // len(rules.configurations), []
    for configuration in rules.computed_configurations if rules.mixes_parity else ():
        both = configuration, rules.parity_partner(configuration)
        coupled = {}
        for leg, quark in enumerate(rules.skeleton.ends[:2]):
            hand = RIGHT if configuration >> leg & 1 else LEFT
            coupled[rules.term_of(quark.flavor, hand == LEFT)] = quark.flavor, hand
        # Equal flavors of equal helicity have one coupling, and no second term.
        first, second = (coupled.get(term) or coupled[1 - term] for term in (0, 1))
        state = LEFT if configuration & rules.skeleton.boson else LONGITUDINAL
        places = (each * rules.configurations.index(one) for one in both)
        mixtures.append((*places, state, *first, *second))
    return ParityPartners(rows_as_records(Mixture, mixtures), each)


@inline
def mix_terms(
    partners: ParityPartners,
    boson: BosonPlan,
    kinematics: View,
    amplitudes: View,
    size: int,
    block: Any,
) -> None:
    """The partner is left conjugated, which changes no color sum."""
    exchange = exchange_of(boson, kinematics)
    for index in span(0, len(partners.mixtures)):
        m = partners.mixtures[index]
        c1 = coupling_of(boson, m.first_flavor, m.first_hand, m.state, exchange)
        c2 = coupling_of(boson, m.second_flavor, m.second_hand, m.state, exchange)
        state = reversed_state(m.state)
        d1 = conjugate(
            coupling_of(boson, m.first_flavor, reversed_state(m.first_hand), state, exchange)
        )
        d2 = conjugate(
            coupling_of(boson, m.second_flavor, reversed_state(m.second_hand), state, exchange)
        )
        for function in range(partners.functions_per_configuration):
            computed = shifted(amplitudes, (signed(m.function) + function) * size)
            partner = shifted(amplitudes, (signed(m.partner_function) + function) * size)
            for place in span(block.first_place, block.end_place):
                b1, b2 = computed[place], partner[place]
                computed[place] = add_products(c1 * b1, (c2, b2))
                partner[place] = add_products(d1 * b1, (d2, b2))
