"""One form for all subprocesses that have the same matrix element.

A jet sample has thousands of subprocesses. Most differ only in the order of their legs and the
names of their flavors, and are merged into about a hundred. Arrays are (events, particles).
"""

import numpy as np
from numpy.typing import NDArray

from colorsum.evaluate.process.notation import GLUON, QUARKS
from colorsum.events.batch import INCOMING, OUTGOING, Floats, Integers

_QUARK_BEAM, _ANTIQUARK_BEAM, _GLUON_BEAM, _OUTGOING_LEG, _NO_LEG = range(5)  # the standard order
LEPTONS = range(11, 17)
_FLAVORS = np.arange(1 + len(QUARKS))  # 0 stands for what is no quark


def standardized(codes: Integers, status: Integers, masses: Floats) -> tuple[Integers, Integers]:
    """New names for the massless flavors of each event, and an order for its particles.

    Of the beams, quarks come before antiquarks and gluons. Flavors are named d, u, s, ... as they
    first occur from there, and the outgoing legs are then sorted by their codes. A photon or a Z
    tells up-type quarks from down-type ones, so beside those they keep their type.
    """
    each = np.arange(len(codes))
    is_incoming, is_outgoing = status == INCOMING, status == OUTGOING
    rank = np.select(
        [is_incoming & (codes == GLUON), is_incoming & (codes < 0), is_incoming, is_outgoing],
        [_GLUON_BEAM, _ANTIQUARK_BEAM, _QUARK_BEAM, _OUTGOING_LEG],
        default=_NO_LEG,
    )
    is_leg, flavors = is_incoming | is_outgoing, np.abs(codes)
    is_quark = is_leg & (flavors >= 1) & (flavors <= len(QUARKS))
    flavors = np.where(is_quark, flavors, 0)

    # names[event, flavor]: 0 while it has none. Massive flavors keep theirs.
    names = np.zeros((len(codes), len(_FLAVORS)), np.int64)
    events, places = np.nonzero(is_quark & (masses != 0))
    names[events, flavors[events, places]] = flavors[events, places]
    if (keeps_type := (is_leg & ~is_quark & (codes != GLUON)).any(axis=1)).any():
        net = np.einsum("ep,epf->ef", np.sign(codes) * status, flavors[..., np.newaxis] == _FLAVORS)
        is_changed = (net != 0) & (_FLAVORS > 0)  # by a W, which sees no other flavor
        names, keeps_type = _with_doublet(names, is_changed), keeps_type & ~is_changed.any(axis=1)
        codes = _with_first_leptons(codes)
    is_free = np.ones(names.shape, dtype=bool)
    is_free[each[:, np.newaxis], names] = False
    for places in np.argsort(rank, axis=1, kind="stable").T:
        flavor = flavors[each, places]
        new = np.flatnonzero((flavor != 0) & (names[each, flavor] == 0))
        changes_type = (_FLAVORS - flavor[new, np.newaxis]) % 2 == 1
        name = (is_free[new] & ~(changes_type & keeps_type[new, np.newaxis])).argmax(axis=1)
        names[new, flavor[new]], is_free[new, name] = name, False
    renamed = np.where(is_quark, np.sign(codes) * names[each[:, np.newaxis], flavors], codes)
    return renamed, np.lexsort((np.where(is_outgoing, renamed, 0), rank), axis=1)


def _with_doublet(names: Integers, is_changed: NDArray[np.bool_]) -> Integers:
    """The flavors that a W changes are named d and u, unless a mass stands in the way."""
    is_fixed = ((names != 0) & (is_changed | (QUARKS["u"] >= _FLAVORS))).any(axis=1)
    lowered_by = np.where(is_fixed, 0, (is_changed.argmax(axis=1) - 1) // 2 * 2)
    return np.where(is_changed, _FLAVORS - lowered_by[:, np.newaxis], names)


def _with_first_leptons(codes: Integers) -> Integers:
    """All leptons of an event are moved down by as many generations as the lightest can be."""
    is_lepton = np.isin(np.abs(codes), LEPTONS)
    lightest = np.where(is_lepton, np.abs(codes), LEPTONS[-1]).min(axis=1, keepdims=True)
    return codes - is_lepton * np.sign(codes) * ((lightest - LEPTONS[0]) // 2 * 2)
