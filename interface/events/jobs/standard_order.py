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
    if len(codes) > 1 and (codes == codes[0]).all() and (status == status[0]).all():
        return standard_order(codes[:1], status[:1]).repeat(len(codes), axis=0)
    is_incoming, is_outgoing = status == INCOMING, status == OUTGOING
    flavors = np.abs(codes).astype(np.int8)  # for speed; other codes are refused in any order
    rank = np.select(
        [is_incoming & (codes == GLUON), is_incoming & (codes < 0), is_incoming, is_outgoing],
        [_GLUON_BEAM, _ANTIPARTICLE_BEAM, _PARTICLE_BEAM, _OUTGOING_LEG],
        default=_NO_LEG,
    )
    beams = np.take_along_axis(flavors, np.argsort(rank, axis=1, kind="stable")[:, :2], axis=1)
    by_place = np.ascontiguousarray(flavors.T)
    alike = (by_place == by_place[:, np.newaxis]).sum(axis=0, dtype=np.int8).T
    # The keys of an outgoing leg as digits of one number, from the most significant.
    key = np.zeros(codes.shape, np.int32)
    for digit, base in [
        (np.clip(flavors, 10, 30), 32),  # quarks, and then each other particle
        (flavors != beams[:, :1], 2),
        (flavors != beams[:, -1:], 2),
        (alike, 128),
        (flavors & 1, 2),  # up-type or down-type
        (flavors & 7, 8),
        (codes > 0, 2),
    ]:
        key = key * base + digit
    return np.argsort((rank << 32) + key * is_outgoing, axis=1, kind="stable")
