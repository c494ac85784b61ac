"""Two helicity configurations from one, for a pair of charged leptons and two massless lines.

The amplitude is c1 B1 + c2 B2, where B1 and B2 have the boson on one line or the other, and c1 and
c2 are its couplings. Reversing all helicities conjugates B1 and B2, but changes the couplings. So
the recursion computes B1 and B2 for a left-handed lepton only, in the places of a configuration
and of its *parity image*, and they are mixed afterwards. That saves a third of the work.
"""

from typing import Any, NamedTuple

import numpy as np

from colorsum.evaluate.ordered.patterns import Rules
from colorsum.evaluate.process.boson import LEFT_HANDED, RIGHT_HANDED
from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.lanes import Complex, add_products, conjugate, make_complex
from colorsum.evaluate.vector.records import signed, span
from colorsum.evaluate.vector.views import View, shifted


class ParityImages(NamedTuple):
    #: [pair, the configuration or its image], the first function of each
    first_functions: np.ndarray
    #: [pair, the configuration or its image, term B1 or B2, pole]
    couplings: np.ndarray
    functions_per_configuration: int


NO_IMAGES = ParityImages(np.zeros((0, 2), np.uint32), np.zeros((0, 2, 2, 2)), 0)


def plan_images(rules: Rules, couplings: np.ndarray, functions: int) -> ParityImages:
    """`couplings` are those of `BosonPlan`, and all configurations have so many `functions`."""
    own = rules.computed_configurations
    places = [[rules.configurations.index(c ^ flip) for flip in (0, rules.all_legs)] for c in own]
    mixing = np.zeros((len(own), 2, 2, 2))
    for pair, configuration in enumerate(own):
        for leg, quark in enumerate(rules.skeleton.ends[:2]):
            hand = RIGHT_HANDED if configuration >> leg & 1 else LEFT_HANDED
            term = rules.term_of(quark.flavor, hand == LEFT_HANDED)
            mixing[pair, 0, term] = couplings[quark.flavor, hand, LEFT_HANDED]
            mixing[pair, 1, term] = couplings[quark.flavor, 1 - hand, RIGHT_HANDED]
    each = functions // len(rules.configurations)
    return ParityImages(each * np.array(places, np.uint32), mixing, each)


@inline
def mix_terms(
    images: ParityImages, amplitudes: View, size: int, block: Any, ratio: Complex
) -> None:
    """`ratio` is the Z's propagator over the photon's, which the terms include.

    The image is left conjugated, which changes no color sum.
    """
    for pair in span(0, len(images.first_functions)):
        c1, c2 = _both_terms(images.couplings[pair, 0], ratio)
        d1, d2 = _both_terms(images.couplings[pair, 1], conjugate(ratio))
        first, second = images.first_functions[pair, 0], images.first_functions[pair, 1]
        for function in range(images.functions_per_configuration):
            own = shifted(amplitudes, (signed(first) + function) * size)
            image = shifted(amplitudes, (signed(second) + function) * size)
            for place in span(block.first_place, block.end_place):
                b1, b2 = own[place], image[place]
                own[place] = add_products(c1 * b1, (c2, b2))
                image[place] = add_products(d1 * b1, (d2, b2))


@inline
def _both_terms(couplings: np.ndarray, ratio: Complex) -> tuple[Complex, Complex]:
    first, second = couplings[0, 1] * ratio, couplings[1, 1] * ratio
    return (
        make_complex(first.real + couplings[0, 0], first.imag),
        make_complex(second.real + couplings[1, 0], second.imag),
    )
