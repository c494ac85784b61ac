"""Massive quarks in files with few digits: the stated mass wins, and the error estimate holds."""

import re
import warnings

import numpy as np
import pytest
from event_samples import Sample, along_z, lhe_text, reshuffled, saved
from reweighted_samples import CASES

from colorsum import Evaluator, evaluate_file, rambo

FORMATS = ["%g", "%.4g", "%.5e", "%.7e", "%.3f", "%.1f"]
RAPIDITIES = [0, 2, -4, 6]


def evaluated(path, **options):
    """The result, and the largest error that it admits to."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = evaluate_file(path, **options)
    admitted = re.findall(r"(\S+) at worst", " ".join(str(warning.message) for warning in caught))
    return result, float(admitted[0]) if admitted else 1e-6


def test_correctly_rounded_tops():
    result, _ = evaluated(CASES / "rounded-tops.lhe")
    assert result.masses["t"].tolist() == [172.5]
    assert result.values == pytest.approx([0.049629], rel=1e-5)


def test_boosted_bottoms_lose_the_mass_that_the_file_states():
    result, worst = evaluated(CASES / "rounded-boosted-bottoms.lhe", massless=True)
    assert abs(result.values[0] / 10.1476 - 1) < worst < 1e-4


def files(folder, codes, points, column, spelling):
    """For each boost, a file of many events and two of one, and which points each holds."""
    for rapidity in RAPIDITIES:
        for chosen in slice(None), slice(rapidity, rapidity + 1), slice(rapidity - 9, rapidity - 8):
            events = [
                Sample(codes, along_z(point, rapidity), (9,) * len(codes), masses=column)
                for point in points[chosen]
            ]
            yield saved(folder, lhe_text(events, spelling=spelling)), chosen


@pytest.mark.parametrize("spelling", FORMATS)
@pytest.mark.parametrize(("quark", "code", "mass"), [("t", 6, 172.5), ("b", 5, 4.7), ("c", 4, 1.5)])
def test_the_stated_mass_wins(quark, code, mass, spelling, tmp_path):
    codes, masses = (21, 21, code, -code, 21), {quark: mass}
    points = rambo(codes, points=30, sqrt_s=2 * mass + 150, seed=code, masses=masses)
    exact = Evaluator(codes, masses=masses).squared(points)
    for path, chosen in files(tmp_path, codes, points, (0, 0, mass, mass, 0), spelling):
        result, worst = evaluated(path)
        assert set(result.masses[quark]) == {mass}
        assert np.abs(result.values / exact[chosen] - 1).max() < worst


@pytest.mark.parametrize("spelling", FORMATS)
@pytest.mark.parametrize("is_carried", [True, False])
def test_the_estimate_holds_without_a_showers_masses(is_carried, spelling, tmp_path):
    """The column's masses may be those of the momenta, or just be stated."""
    codes, column = (21, 21, 5, -5, 21), (0, 0, 4.8, 4.8, 0.7)
    points = rambo(codes, points=30, sqrt_s=100.0, seed=2)
    exact = Evaluator(codes).squared(points)
    written = np.array([reshuffled(point, column) for point in points]) if is_carried else points
    for path, chosen in files(tmp_path, codes, written, column, spelling):
        result, worst = evaluated(path, massless=True)
        errors = np.abs(result.values / exact[chosen] - 1)
        assert errors.max() < worst or worst == 1
        if len(errors) > 1 and "f" not in spelling:  # nor is it so loose as to say nothing
            assert errors.max() > worst / 100


@pytest.mark.parametrize("spelling", ["%g", "%.3f"])
def test_the_estimate_holds_for_masses_that_only_the_momenta_tell(spelling, tmp_path):
    codes = (21, 21, 5, -5, 21)
    points = rambo(codes, points=30, sqrt_s=100.0, seed=3)
    exact = Evaluator(codes).squared(points)
    written = np.array([reshuffled(point, (0, 0, 4.8, 4.8, 0.7)) for point in points])
    for path, chosen in files(tmp_path, codes, written, (), spelling):
        result, worst = evaluated(path, massless=True)
        assert np.abs(result.values / exact[chosen] - 1).max() < worst or worst == 1


def test_a_column_with_fewer_digits_than_the_rounded_momenta(tmp_path):
    codes, masses = (21, 21, 6, -6, 21), {"t": 172.543}
    points = rambo(codes, points=30, sqrt_s=500.0, seed=1, masses=masses)
    events = [Sample(codes, point, (9,) * 5, masses=(0, 0, 172.5, 172.5, 0)) for point in points]
    result, _ = evaluated(saved(tmp_path, lhe_text(events, spelling="%g")))
    assert result.masses["t"] == pytest.approx(172.543, abs=5e-4)
