"""What lepton masses and quark mixing cost, in helicity sums."""

from measuring import batch_size, median_times, print_table, time_text

import colorsum

TAU, MIXING = {"masses": {"ta": 1.777}}, {"electroweak": {"vud": 0.974, "vus": 0.225}}
CASES = [
    ("u d~ > ta+ vt 4g", TAU),
    ("u u~ > ta+ ta- g", TAU),
    ("u u~ > ta+ ta- 4g", TAU),
    ("u d > ta+ ta- u d g g", TAU),
    ("g g > t t~ ta+ ta- g", TAU),
    ("u d~ > e+ ve 4g", MIXING),
]


def row(process, options):
    both = [
        (colorsum.Evaluator(process, **given), colorsum.rambo(process, 2**15, seed=1, **given))
        for given in ({}, options)
    ]
    count = batch_size(lambda n: both[1][0].squared(both[1][1][:n]), 0.02, 2**15)
    plain, given = median_times(*(lambda ev=ev, p=p: ev.squared(p[:count]) for ev, p in both))
    feature = "a tau mass" if options is TAU else "mixing"
    return [process, feature, time_text(given / count), f"{given / plain:.2f}×"]


def main():
    header = ["process", "with", "time", "over that without"]
    print_table("Lepton masses and quark mixing", header, (row(*case) for case in CASES))
