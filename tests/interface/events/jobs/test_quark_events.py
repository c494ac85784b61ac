"""Events with several quark lines and with masses, through `eval` and `reweight`."""

import re
from dataclasses import replace

import h5py
import numpy as np
import pytest
from event_samples import (
    CROSS_SECTION,
    Sample,
    events_of,
    lhe_text,
    saved,
    without_helicities,
    write_lheh5,
)
from reweighted_samples import reweighted

import colorsum
from colorsum import Evaluator, evaluate_file

TOPS = (21, 21, 6, -6, 21)
MADGRAPH = "<MGVersion>3.5.8</MGVersion><MGRunCard>\n{}\n</MGRunCard>\n"


def on_shell(masses, count, seed):
    """Massless points, whose outgoing legs are given masses and the beams the energy for that."""
    points = colorsum.rambo(len(masses), points=count, seed=seed)
    points[..., 0] = np.hypot(points[..., 0], masses)
    points[:, :2] *= points[:, 2:, :1].sum(axis=1, keepdims=True) / 1000
    return points


def massive_events(codes=TOPS, mass=173.0, count=4, flavor=6, helicities=(1, -1, 1, 1, -1)):
    column = tuple(mass if abs(code) == flavor else 0.0 for code in codes)
    points = on_shell(column, count, seed=2)
    return [Sample(codes, point, helicities[: len(codes)], masses=column) for point in points]


def momenta_of(events):
    return np.array([event.momenta for event in events])


def boosted(events, rapidity=1.2):
    matrix = np.eye(4)
    matrix[::3, ::3] = np.cosh(rapidity) * np.eye(2) + np.sinh(rapidity) * np.eye(2)[::-1]
    return [replace(event, momenta=event.momenta @ matrix) for event in events]


def values(folder, events, header="", **options):
    return evaluate_file(saved(folder, lhe_text(events, header=header)), **options).values


@pytest.mark.parametrize(("name", "factor"), [("amplicol", 8 / 10), ("textbook", 1.0)])
def test_both_normalizations_with_two_lines(name, factor, tmp_path):
    # The amplitude is A times (one color flow - the other / Nc), whose square is Nc^2 - 1.
    # AmpliCol counts Nc^2 (1 + 1 / Nc^2), and the highest power is Nc^2.
    events = without_helicities(events_of((2, 1, 2, 1), 2) + events_of((-3, 3, 4, -4), 2))
    _, _, weights = reweighted(tmp_path, lhe_text(events), leading_color=name)
    np.testing.assert_allclose(weights, CROSS_SECTION * factor, rtol=1e-12)


def test_any_order_of_legs_and_names_of_flavors(tmp_path):
    random, events, expected = np.random.default_rng(4), [], []
    for seed in range(60):
        flavors = random.integers(1, 4, seed % 3) * random.integers(1, 2 + seed % 2)
        codes = random.permutation([*flavors, *-flavors, *[21] * (5 - 2 * len(flavors))])
        codes[:2] = np.where(codes[:2] == 21, 21, -codes[:2])
        masses = {6: 0.0} if 6 in abs(codes[:2]) else {6: 170.0}
        evaluator = Evaluator(codes.tolist(), masses=masses)
        column = tuple(masses.get(abs(code), 0.0) for code in codes)
        point = on_shell(column, 1, seed)[0]
        while not evaluator.squared(point, signs := random.choice([-1, 1], 5)):
            pass
        amplitudes = Evaluator(codes.tolist(), "trace-fft", masses=masses).amplitudes(point, signs)
        leading = 3 ** (5 - len(flavors)) * np.square(abs(amplitudes)).sum()
        expected.append(CROSS_SECTION * evaluator.squared(point, signs) / leading)
        events.append(Sample(tuple(codes), point, tuple(signs), masses=column))
    np.testing.assert_allclose(reweighted(tmp_path, lhe_text(events))[2], expected, rtol=1e-10)


def test_a_message_names_the_files_own_legs(tmp_path):
    event = events_of((21, 4, 21, 21, 4), 1)[0]
    event.momenta[4, 0] += 1
    with pytest.raises(ValueError, match=r"event 1, line 8: leg 4 .* off shell"):
        reweighted(tmp_path, lhe_text([event]))


def test_masses_come_from_the_file(tmp_path):
    kinds = [(TOPS, 6, 172.5), (TOPS, 6, 175.123456789), (TOPS, 6, 0.0), ((2, -2, 5, -5), 5, 4.75)]
    events, expected = [], []
    for codes, flavor, mass in kinds:
        events += (added := massive_events(codes, mass, flavor=flavor))
        expected += [*Evaluator(list(codes), masses={flavor: mass}).squared(momenta_of(added))]
    np.testing.assert_allclose(values(tmp_path, events), expected, rtol=1e-12)


@pytest.mark.parametrize("job", [evaluate_file, colorsum.reweight])
def test_noise_in_the_mass_column_makes_no_new_evaluators(job, tmp_path, monkeypatch):
    events, random = massive_events(mass=172.5, count=50), np.random.default_rng(1)
    noisy = [replace(e, masses=tuple(e.masses + random.normal(0, 1e-5, 5))) for e in events]
    np.testing.assert_allclose(values(tmp_path, noisy), values(tmp_path, events), rtol=1e-13)
    made = []
    monkeypatch.setattr(
        "colorsum.evaluator.Evaluator", lambda *a, **k: made.append(Evaluator(*a, **k)) or made[-1]
    )
    job(saved(tmp_path, lhe_text(noisy)), tmp_path / "out.txt")
    assert [each.masses for each in made if "t" in each.process] == [{"t": 172.5}]


def test_a_mass_column_with_fewer_digits_than_the_momenta(tmp_path):
    events = massive_events(mass=172.76)
    rounded = [replace(event, masses=(0, 0, 172.8, 172.8, 0)) for event in events]
    np.testing.assert_allclose(values(tmp_path, rounded), values(tmp_path, events), rtol=1e-12)


@pytest.mark.parametrize("stated", [173.0, 0.0])
def test_momenta_that_do_not_fit_the_stated_mass(stated, tmp_path):
    events = [replace(e, masses=(0, 0, stated, stated, 0)) for e in massive_events(mass=172.6)]
    with pytest.raises(ValueError, match=r"event 1, line 8: leg 2 .* fits a mass of 172\.6\b"):
        values(tmp_path, events, skip_unsupported=True)


def with_column(event, *masses):
    return replace(event, masses=masses)


MASSLESS = events_of((5, 21, 5, 21), 1)[0]


@pytest.mark.parametrize(
    ("event", "message"),
    [
        (with_column(MASSLESS, 0, 0, 0.33, 0), "particles 1 and 3 .* different masses 0 and 0.33"),
        (with_column(MASSLESS, 0.33, 0, 0.33, 0), "incoming b of mass 0.33"),
        (
            with_column(MASSLESS, 0, 0, 4.8, 0),
            "particle 3 .* 4.8, but its momentum fits the mass 0",
        ),
        (with_column(MASSLESS, 0, 0, -4.8, 0), "particle 3 .* negative mass -4.8"),
        (with_column(MASSLESS, 0, 0, 0, 0.75), "particle 4 .* massive gluon"),
        (with_column(massive_events()[0], 0, 0, 173, 171, 0), "different masses 173 and 171"),
        (replace(MASSLESS, codes=(5, 21, 4, 21)), "does not conserve quark flavor"),
    ],
)
def test_what_is_unsupported_is_named_or_skipped(event, message, tmp_path):
    text = lhe_text([MASSLESS, event])
    with pytest.raises(ValueError, match=f"event 2, line 15: .*{message}.*--skip-unsupported"):
        reweighted(tmp_path, text)
    assert reweighted(tmp_path, text, skip_unsupported=True)[0].skipped == 1


def from_generator(events, header):
    return re.sub("<generator.*?>", "", lhe_text(events, header=header), count=1)


@pytest.mark.parametrize(
    ("header", "is_partonic"),
    [
        ("<generator name='AmpliCol'/>", False),
        ("", False),
        ("<generator name='MadGraph5_aMC@NLO'/>", True),
        (MADGRAPH.format(""), True),
        (MADGRAPH.format("  [1, 2] = me_frame ! the legs at rest\n# 3 = me_frame"), True),
    ],
)
def test_the_frame_of_a_top_quarks_helicity(header, is_partonic, tmp_path):
    at_rest = massive_events()
    moving, evaluator = boosted(at_rest), Evaluator(list(TOPS))
    signs = at_rest[0].helicities
    partonic, given = (evaluator.squared(momenta_of(each), signs) for each in (at_rest, moving))
    assert (abs(partonic / given - 1) > 0.01).all()
    path = saved(tmp_path, from_generator(moving, header), "moving.lhe")
    found = evaluate_file(path, helicities="file").values
    np.testing.assert_allclose(found, partonic if is_partonic else given, rtol=1e-10)
    np.testing.assert_allclose(evaluate_file(path, helicities="+-++-").values, given, rtol=1e-10)
    expected = reweighted(tmp_path, lhe_text(at_rest if is_partonic else moving))[2]
    found = reweighted(tmp_path, path.read_text(), leading_color="amplicol")[2]
    np.testing.assert_allclose(found, expected, rtol=1e-10)


def test_few_digits_survive_the_boost(tmp_path):
    at_rest = massive_events()
    text = lhe_text(boosted(at_rest, 2.0), header=MADGRAPH.format(""), digits=6)
    with pytest.warns(UserWarning, match="few digits"):
        found = evaluate_file(saved(tmp_path, text), helicities="file").values
    np.testing.assert_allclose(found, values(tmp_path, at_rest, helicities="file"), rtol=5e-3)


@pytest.mark.parametrize(
    "header", ["<generator name='WHIZARD'/>", "<MG7RunCard/>", MADGRAPH.format("3, 4 = me_frame")]
)
def test_an_unknown_frame_is_never_guessed(header, tmp_path):
    events = [MASSLESS, *massive_events()]
    path = saved(tmp_path, from_generator(events, header), "unknown.lhe")
    with pytest.raises(ValueError, match=r"event 2, .*depends on the frame"):
        evaluate_file(path, helicities="file")
    with pytest.raises(ValueError, match=r"event 2, .*depends on the frame"):
        colorsum.reweight(path, tmp_path / "out.lhe", leading_color="amplicol")
    np.testing.assert_array_equal(evaluate_file(path).values, values(tmp_path, events))
    summed = from_generator(without_helicities(events), header)
    assert reweighted(tmp_path, summed, leading_color="amplicol")[0].reweighted == 5


def test_lheh5_does_not_say_its_frame(tmp_path):
    path = write_lheh5(tmp_path / "tops.h5", massive_events())
    with h5py.File(path, "r+") as file:
        file["particles"][1::5, 7] = -1  # which makes the column one of helicities
    with pytest.raises(ValueError, match=r"event 1: .*depends on the frame"):
        evaluate_file(path, helicities="file")
    np.testing.assert_array_equal(evaluate_file(path).values, values(tmp_path, massive_events()))
