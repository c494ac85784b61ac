"""Event files and libraries merge the processes that have the same values, and no others."""

import warnings

import numpy as np
import pytest
from bosons import MIXING, points_of
from event_samples import Sample, lhe_text
from exported import export

import colorsum
from colorsum.evaluate.process import Process

ALPHA_S = 0.118


def random_parameters(rng):
    """Elements may vanish or be equal, and at sin2 = 3/4 the Z does not see a left-handed u."""
    sizes = rng.choice([0, 0.3, 0.3, rng.random(), 1], len(MIXING))
    electroweak = dict(zip(MIXING, sizes.tolist(), strict=True)) | {"vud": 0.3}
    electroweak |= {"sin2": rng.choice([0.23, 0.75]).item(), "mh": rng.uniform(100, 200)}
    return {"masses": {"ta": rng.uniform(1, 30)}, "electroweak": electroweak}


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(1, 4))]
)
@pytest.mark.parametrize(
    "colorless",
    ["l+ vl", "ta+ ta-", "z", "h"]
    + [pytest.param(each, marks=pytest.mark.long) for each in ("l+ l-", "ta- vt~", "w-", "a a")],
)
def test_evaluator_event_file_and_library_agree(colorless, seed, tmp_path):
    rng = np.random.default_rng([seed, *colorless.encode()])
    given = random_parameters(rng)
    every = colorsum.subprocesses(f"p p > {colorless} 2j", electroweak=given["electroweak"])
    processes, events, expected = rng.choice(every, 16, replace=False).tolist(), [], []
    for number, text in enumerate(processes):
        evaluator, process = colorsum.Evaluator(text, **given), Process.parse(text, **given)
        p = points_of(evaluator, seed=number)
        expected.append(evaluator.squared(p, g_s=np.sqrt(4 * np.pi * ALPHA_S), average=True))
        legs = [0, 1, *rng.permutation(range(2, len(p)))]
        codes, masses = (
            tuple(np.take(each, legs).tolist()) for each in (process.codes, process.masses)
        )
        events.append((p, Sample(codes, p[legs], (9,) * len(p), masses=masses)))

    (path := tmp_path / "events.lhe").write_text(lhe_text([sample for _, sample in events]))
    with warnings.catch_warnings(action="ignore"):  # no header says how a Higgs was made
        from_file = colorsum.evaluate_file(
            path, g_s=np.sqrt(4 * np.pi * ALPHA_S), average=True, electroweak=given["electroweak"]
        )
    assert from_file.values == pytest.approx(expected, rel=1e-8)

    options = [f"--electroweak={name}={value!r}" for name, value in given["electroweak"].items()]
    library = export(
        tmp_path / "library", *processes, *options, f"--mass=ta={given['masses']['ta']!r}"
    )
    with library.open() as handle:
        found = handle.call(np.array([p for p, _ in events]), flavor=range(16), alpha_s=ALPHA_S)
    assert found == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(
    ("first", "second", "are_equal"),
    [
        ("u d > u d g", "s b > s b g", True),
        ("u d > u d g", "u u > u u g", False),
        ("u u~ > e+ e- g", "c c~ > mu+ mu- g", True),
        ("u u~ > e+ e- g", "u u~ > ta+ ta- g", False),
        ("u u~ > z g", "d d~ > z g", False),
        ("u s~ > w+ g", "c d~ > w+ g", True),
        ("u s~ > w+ g", "u d~ > w+ g", False),
        ("u d > h u d", "d s > h d s", True),
    ],
)
def test_the_signature_follows_couplings_and_masses(first, second, are_equal):
    given = {"ta": 1.777}, {"vus": 0.2, "vcd": 0.2}
    signatures = {Process.parse(each, *given).signature for each in (first, second)}
    assert (len(signatures) == 1) == are_equal
