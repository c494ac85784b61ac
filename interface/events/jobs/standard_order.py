"""One order of the legs for subprocesses that differ only in the names of their flavors.

A jet sample has thousands of subprocesses. In this order most of them share a `Process.signature`,
and about a hundred are left. Another order would be slower, but as right.
"""

import numpy as np

from colorsum.evaluate.process import GLUON
from colorsum.events.batch import INCOMING, OUTGOING, Integers

_PARTICLE_BEAM, _ANTIPARTICLE_BEAM, _GLUON_BEAM, _OUTGOING_LEG, _NO_LEG = range(5)


def standard_order(codes: Integers, status: Integers) -> Integers:
    """For each event, which is a row, the places of its particles in that order."""
    is_incoming, is_outgoing, flavors = status == INCOMING, status == OUTGOING, np.abs(codes)
    rank = np.select(
        [is_incoming & (codes == GLUON), is_incoming & (codes < 0), is_incoming, is_outgoing],
        [_GLUON_BEAM, _ANTIPARTICLE_BEAM, _PARTICLE_BEAM, _OUTGOING_LEG],
        default=_NO_LEG,
    )
    beams = np.take_along_axis(flavors, np.argsort(rank, axis=1, kind="stable")[:, :2], axis=1)
    alike = sum(flavors == flavors[:, [place]] for place in range(codes.shape[1]))
    # The keys of an outgoing leg as digits of one number, from the most significant.
    key = rank
    for digit, base in [
        (np.clip(flavors, 10, 30), 32),  # quarks, and then each other particle
        (flavors != beams[:, :1], 2),
        (flavors != beams[:, -1:], 2),
        (alike, 1024),
        (flavors % 2, 2),  # up-type or down-type
        (flavors % 8, 8),
        (codes > 0, 2),
    ]:
        key = key * base + digit * is_outgoing
    return np.argsort(key, axis=1, kind="stable")
