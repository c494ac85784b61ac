"""The cross sections, errors and largest weights that reweighting reports and writes."""

import re
import warnings

import numpy as np
import pytest
from event_samples import lhe_text, saved
from reweighted_samples import (
    CASES,
    as_pythia_reads,
    reweight_noting_warnings,
    reweighted,
    with_known_factors,
)

ONE = [(100.0, 1.0, 2.0, 1)]
SIZES = np.array([1.0, 4.0, 2.0, 0.5, 3.0, 1.5] * 3)


@pytest.fixture(autouse=True)
def in_many_chunks(monkeypatch):
    monkeypatch.setattr("colorsum.events.formats.lhe.stream._CHUNK_BYTES", 2000)


def error_of_mean(numbers):
    return np.std(numbers, ddof=1) / np.sqrt(len(numbers))


def xsecinfo(path):
    found = re.findall(r"(\w+)='(.*?)'", re.search("<xsecinfo.*", path.read_text())[0])
    return {name: float(number) for name, number in found}


def test_the_mean_weight_and_the_spread_of_the_factors(tmp_path):
    events, factors = with_known_factors(SIZES)
    summary, _, _ = reweighted(tmp_path, lhe_text(events, 4, [(0, 0, 4, 1)]))
    found = summary.error_before, summary.error_after, summary.factor_std
    assert found == pytest.approx(
        (error_of_mean(SIZES), error_of_mean(SIZES * factors), factors.std())
    )


def test_under_strategy_one_the_maxima_set_the_cross_section(tmp_path):
    events, _ = with_known_factors(SIZES, [1, 2] * 9)
    summary, _, _ = reweighted(tmp_path, lhe_text(events, 1, [(0, 0, 3, 1), (0, 0, 5, 2)]))
    expected = (as_pythia_reads(tmp_path / name).cross_section for name in ("events", "out.lhe"))
    assert (summary.cross_section_before, summary.cross_section_after) == pytest.approx(
        tuple(expected)
    )


def test_the_errors_of_processes_add_in_quadrature_and_an_unstated_one_stays(tmp_path):
    processes = [(6, 0.3, 4, 1), (4, 0.4, 4, 2), (2, -1, 4, 3)]
    events, _ = with_known_factors(SIZES, [1, 2, 3] * 6)
    summary, init, _ = reweighted(tmp_path, lhe_text(events, 4, processes))
    assert summary.error_before == pytest.approx(0.5)
    assert init.procInfo[2].error == -1


def test_the_largest_weight_may_be_negative(tmp_path):
    events, factors = with_known_factors([1.0, -9.0, 2.0, 8.0, 3.0])
    _, init, _ = reweighted(tmp_path, lhe_text(events, -4, [(1, 0.1, 9, 1)]))
    assert init.procInfo[0].unitWeight == pytest.approx(9 * factors[1])


def test_the_error_in_xsecinfo_follows_that_in_init(tmp_path):
    info = "<xsecinfo totxsec='2' xsecerr='0.001'/>\n"
    text = lhe_text(with_known_factors(SIZES)[0], 4, [(2, 0.001, 4, 1)], init_extra=info)
    summary, _, _ = reweighted(tmp_path, text)
    assert xsecinfo(tmp_path / "out.lhe")["xsecerr"] == pytest.approx(summary.error_after)
    assert summary.error_after > 0.005


def test_the_mean_weight_in_xsecinfo_heeds_the_signs_of_unweighted_events(tmp_path):
    events, _ = with_known_factors([3.0, 3.0, -3.0] * 10)
    text = lhe_text(events, -4, [(1, 0.1, 3, 1)], init_extra="<xsecinfo meanweight='1'/>\n")
    _, _, weights = reweighted(tmp_path, text, unweight=True, seed=1)
    assert xsecinfo(tmp_path / "out.lhe")["meanweight"] == pytest.approx(weights.mean())


def test_under_strategy_three_the_weights_per_trial_follow_equal_shares(tmp_path):
    events, factors = with_known_factors(SIZES)
    text = lhe_text(events, 3, [(1, 1, 1, 1)]).replace("<event>", "<event trials='5'>")
    summary, _ = reweight_noting_warnings(saved(tmp_path, text), tmp_path / "out.lhe")
    assert summary.cross_section_before == pytest.approx(SIZES.mean() / 5)
    assert summary.cross_section_after == pytest.approx(SIZES.mean() / 5 * factors.mean())


def test_the_standards_ntries(tmp_path):
    text = (CASES / "ntries.lhe").read_text()
    summary, _, _ = reweighted(tmp_path, text, leading_color="amplicol")
    assert (summary.cross_section_before, summary.cross_section_source) == (
        2.5,
        "weights per trial",
    )
    # Two trials of eight have the weight 10.
    assert summary.error_before == pytest.approx(np.std([10] * 2 + [0] * 6, ddof=1) / np.sqrt(8))
    one_try = text.replace(' ntries="4"', "", 1)
    assert reweighted(tmp_path, one_try, leading_color="amplicol")[0].cross_section_before == 20 / 5


@pytest.mark.parametrize("stated", ["0 0", "2.5 0.1"])
def test_unweighted_events_took_one_try_each(stated, tmp_path):
    text = (CASES / "ntries.lhe").read_text().replace("0 0 10 1\n", f"{stated} 10 1\n")
    text = text.replace("</init>", '<xsecinfo neve="2" ntries="8" totxsec="2.5"/>\n</init>')
    output, options = tmp_path / "out.lhe", {"leading_color": "amplicol", "unweight": True}
    summary, _ = reweight_noting_warnings(saved(tmp_path, text), output, **options)
    assert re.findall(r'ntries="(\d+)"', output.read_text()) == ["2", "1", "1"]
    assert as_pythia_reads(output).cross_section == pytest.approx(summary.cross_section_after)
    assert summary.cross_section_after == pytest.approx(2.5 * 4 / 5)


def test_signed_events_among_weightless_ones_average_to_the_cross_section(tmp_path):
    """Under -3 the mean sign counts the events with a weight, and under -4 the mean takes all."""
    signs = np.array([1, 1, 1, -1, 0, 0])
    events, factors = with_known_factors(signs)
    with warnings.catch_warnings(action="ignore"):
        _, init, weights = reweighted(tmp_path, lhe_text(events, -3, ONE))
    assert init.initInfo.weightingStrategy == -4
    assert weights.mean() == pytest.approx(100 * (signs * factors)[:4].mean())


@pytest.mark.parametrize(("sigmas", "contradicts"), [(2.8, False), (3.2, True)])
@pytest.mark.parametrize("stated_error", [0.0, 0.3])
def test_weights_may_miss_the_cross_section_by_chance(sigmas, contradicts, stated_error, tmp_path):
    sizes = np.array([1.0, 3.0] * 10)
    error = np.hypot(sizes.std(ddof=1) / np.sqrt(len(sizes)), stated_error)
    text = lhe_text(with_known_factors(sizes)[0], 4, [(2 + sigmas * error, stated_error, 3, 1)])
    path, options = saved(tmp_path, text), {"unweight": True, "seed": 1}
    _, warned = reweight_noting_warnings(path, tmp_path / "out.lhe", **options)
    assert ("a shower got 2 pb" in warned) == contradicts
