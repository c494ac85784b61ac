"""What the helicity and color indices of a library stand for."""

from collections.abc import Iterator
from itertools import chain, product
from typing import Any

import numpy as np

from colorsum.evaluate.ordered.orderings import trace_labels
from colorsum.evaluate.process import BEAMS, Process
from colorsum.evaluate.process.particles import PARTICLES

#: With more, the amplitudes of one event's color flows would take gigabytes.
MAX_LEGS_WITH_FLOWS = 11
#: The JSON file leaves more flows than this to `colorsum_color_flow`.
MOST_LISTED_FLOWS = 400_000
FIRST_TAG = 501
#: In a frame, a place for one of the permuted gluons.
ANY_GLUON = -1


def helicity_states(process: Process) -> list[tuple[int, ...]]:
    return [PARTICLES[code].helicities for code in process.codes]


def helicity_rows(process: Process) -> list[tuple[int, ...]]:
    """Physical helicities, by index."""
    return list(product(*helicity_states(process)))


def helicity_indices(configurations: np.ndarray, process: Process) -> np.ndarray:
    """From the evaluator's configurations, which take all legs as outgoing."""
    physical = configurations ^ (2**BEAMS - 1)  # a beam's helicity is reversed
    indices = np.zeros_like(physical)
    for leg, states in enumerate(helicity_states(process)):
        digit = physical >> leg & 1
        if len(states) == 3:  # its second bit is for helicity -1
            digit += 1 - (physical >> process.legs & 1)
        indices = len(states) * indices + digit
    return indices.astype(np.uint16)


def flow_count(process: Process) -> int:
    return len(trace_labels(process)) if process.legs <= MAX_LEGS_WITH_FLOWS else 0


def flow_frames(process: Process) -> np.ndarray:
    """[frame, place], the legs of all chains in a row. Each frame takes every order of gluons."""
    frames = [
        [leg for head, gluons, tail in frame for leg in (*head, *[ANY_GLUON] * gluons, tail)]
        for frame in trace_labels(process).frames
    ]
    return np.array(frames, np.int8)


def color_flows(process: Process) -> Iterator[dict[str, Any]] | None:
    """Each flow's label in the trace basis and its Les Houches tags, unless there are too many."""
    if flow_count(process) > MOST_LISTED_FLOWS:
        return None
    labels, codes = trace_labels(process) if flow_count(process) else (), process.outgoing_codes
    return (_flow(label if process.quark_line_count > 1 else (label,), codes) for label in labels)


def _flow(chains: tuple, outgoing_codes: tuple[int, ...]) -> dict[str, Any]:
    """All outgoing, a quark or gluon hands its color to the anticolor of the next parton."""
    order = list(chain(*chains))
    colors, anticolors, tag = [0] * len(outgoing_codes), [0] * len(outgoing_codes), FIRST_TAG
    for leg, following in zip(order, order[1:] + order[:1], strict=True):
        if outgoing_codes[leg] > 0:
            colors[leg] = anticolors[following] = tag
            tag += 1
    colors[:BEAMS], anticolors[:BEAMS] = anticolors[:BEAMS], colors[:BEAMS]
    return {"chains": chains, "colors": colors, "anticolors": anticolors}
