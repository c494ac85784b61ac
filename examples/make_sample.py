"""Make `leading_color.lhe`: unweighted g g > g g g g events at leading color.

    python examples/make_sample.py [OUT.lhe]

The gluons collide at a fixed energy, with no parton densities. Each event has its own helicities
and color flow. Leading color is Nc^6 times the sum of the squared partial amplitudes.
"""

import sys
from pathlib import Path

import numpy as np

import colorsum

GLUONS, EVENTS, TRIALS = 6, 100, 300_000
SQRT_S, ALPHA_S = 1000.0, 0.118
LEAST_PT, LEAST_PAIR_MASS = 100.0, 150.0  # GeV
PB_GEV2 = 3.893793721e8
# Of four massless particles, by Kleiss, Stirling and Ellis, with the factors of 2 pi.
PHASE_SPACE = (np.pi / 2) ** 3 * SQRT_S**4 / (6 * 2) / (2 * np.pi) ** 8
AVERAGE = 8**2 * 2**2 * 24  # initial colors and helicities, and identical gluons


def passes_cuts(momenta):
    jets = momenta[:, 2:]
    i, j = np.triu_indices(GLUONS - 2, 1)
    pair_masses = np.sqrt(np.square(jets[:, i] + jets[:, j]) @ [1, -1, -1, -1])
    are_hard = (np.hypot(jets[..., 1], jets[..., 2]) > LEAST_PT).all(axis=1)
    return are_hard & (pair_masses > LEAST_PAIR_MASS).all(axis=1)


def event_text(momenta, helicities, ordering, weight):
    lines = ["<event>", f"{GLUONS} 1 {weight:.7e} {LEAST_PT} 0.0078 {ALPHA_S}"]
    for leg, (energy, *vector) in enumerate(momenta):
        place = ordering.index(leg)
        colors = [501 + place, 501 + (place - 1) % GLUONS]
        color, anticolor = reversed(colors) if leg < 2 else colors
        origin = "-1 0 0" if leg < 2 else " 1 1 2"
        numbers = " ".join(f"{number:+.10e}" for number in (*vector, energy))
        lines.append(f"21 {origin} {color} {anticolor} {numbers} 0 0 {helicities[leg]:2}")
    return "\n".join([*lines, "</event>\n"])


def sample_text():
    random = np.random.default_rng(1)
    evaluator = colorsum.Evaluator(GLUONS, method="trace-fft")
    momenta = colorsum.rambo(GLUONS, points=TRIALS, sqrt_s=SQRT_S, seed=random)
    momenta = momenta[passes_cuts(momenta)]
    helicities = random.choice([-1, 1], size=(len(momenta), GLUONS))

    terms = evaluator.expansion(momenta, helicities, g_s=np.sqrt(4 * np.pi * ALPHA_S))
    squared = terms[GLUONS] * 3**GLUONS * 2**GLUONS / AVERAGE  # one helicity stands for all
    weights = PB_GEV2 * PHASE_SPACE * squared / (2 * SQRT_S**2)
    cross_section = weights.sum() / TRIALS
    error = np.sqrt((np.square(weights).sum() / TRIALS - cross_section**2) / TRIALS)

    events = []
    for kept in np.flatnonzero(random.random(len(weights)) * weights.max() < weights)[:EVENTS]:
        flows = np.abs(evaluator.amplitudes(momenta[kept], helicities[kept])) ** 2
        ordering = evaluator.basis[random.choice(len(flows), p=flows / flows.sum())]
        events.append(event_text(momenta[kept], helicities[kept], ordering, cross_section))
    return (
        '<LesHouchesEvents version="3.0">\n<header>\n'
        "<!-- g g > g g g g at leading color, Nc^6; see make_sample.py -->\n</header>\n<init>\n"
        f"21 21 {SQRT_S / 2} {SQRT_S / 2} 0 0 0 0 3 1\n"
        f"{cross_section:.7e} {error:.7e} {cross_section:.7e} 1\n</init>\n"
        f"{''.join(events)}</LesHouchesEvents>\n"
    )


if __name__ == "__main__":
    output = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).with_name("leading_color.lhe")
    output.write_text(sample_text())
