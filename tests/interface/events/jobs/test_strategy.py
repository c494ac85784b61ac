"""What a shower gets after reweighting is what it got before, times the factors."""

import itertools
import json
import re
import warnings

import numpy as np
import pylhe
import pytest
from event_samples import events_of, lhe_text, saved
from reweighted_samples import (
    CASES,
    as_pythia_reads,
    reweight_noting_warnings,
    reweighted,
    with_known_factors,
)

import colorsum
from colorsum.cli.main import main

ONE = [(100.0, 1.0, 2.0, 1)]
TWO = [(60.0, 1.0, 2.0, 1), (40.0, 1.0, 5.0, 2)]
# strategy, processes, the size of the weights (None: uneven), the share of negative ones
SAMPLES = [
    *((strategy, ONE, None, 0.0) for strategy in (1, 2, 3, 4)),
    *((strategy, ONE, None, 0.2) for strategy in (-1, -2, -3, -4)),
    *((strategy, TWO, None, 0.0) for strategy in (1, 2, 3, 4)),
    *((strategy, ONE, size, 0.0) for strategy in (3, -3) for size in (1.0, 100.0)),
    (-3, ONE, 1.0, 0.2),
    (-3, ONE, 100.0, 0.2),
    (-3, TWO, 1.0, 0.2),
]


def sample_text(count, strategy, processes, size, negative):
    random = np.random.default_rng(3)
    sizes = random.uniform(0.5, 2, count) if size is None else np.full(count, size)
    signs = np.where(np.arange(count) % 10 < 10 * negative, -1, 1)
    ids = 1 + (np.arange(count) % 5 >= 3) * (len(processes) - 1)
    events, factors = with_known_factors(sizes * signs, ids)
    return with_color_flow(lhe_text(events, strategy, processes)), factors


def with_color_flow(text):
    """Mothers and colors of u u~ > g g, which Pythia checks."""
    flow = itertools.cycle(["0 0 501 0", "0 0 0 503", "1 2 501 502", "1 2 502 503"])
    return re.sub("0 0 501 502", lambda _: next(flow), text)


@pytest.mark.parametrize("name", ["out.lhe", "out.lhe.gz"])
@pytest.mark.parametrize(("strategy", "processes", "size", "negative"), SAMPLES)
def test_each_event_keeps_its_part_times_its_factor(
    strategy, processes, size, negative, name, tmp_path
):
    text, factors = sample_text(200, strategy, processes, size, negative)
    path, output = saved(tmp_path, text), tmp_path / name
    summary, warned = reweight_noting_warnings(path, output)
    before, after = as_pythia_reads(path), as_pythia_reads(output)
    # Under 2 each XSECUP is scaled by its own events, which Pythia takes in the file's proportion.
    is_by_process = len(processes) > 1 and abs(summary.strategy_after) == 2
    np.testing.assert_allclose(after.parts, before.parts * factors, 2e-3 if is_by_process else 1e-7)
    assert ("differ in size" in warned) == bool(warned) == (abs(strategy) == 3 and size is None)
    parts = before.parts * factors
    assert summary.effective_sample_size == pytest.approx(parts.sum() ** 2 / (parts @ parts))


def pythia(path):
    """The cross section in pb, and the weight, angle and named weights of each event."""
    import pythia8mc

    generator = pythia8mc.Pythia("", False)
    for setting in (
        *("Print:quiet = on", "Beams:frameType = 4", f"Beams:LHEF = {path}"),
        *("PartonLevel:all = off", "HadronLevel:all = off", "Check:event = off"),
    ):
        assert generator.readString(setting)
    assert generator.init()
    weights, cosines, named = [], [], []
    while (is_good := generator.next()) or not generator.infoPython().atEndOfFile():
        if is_good:
            info = generator.infoPython()
            weights.append(info.weight())
            cosines.append(np.cos(generator.process[5].theta()))
            named.append(info.getWeightsDetailedValue("leading_color"))
    return 1e9 * generator.infoPython().sigmaGen(), *map(np.array, (weights, cosines, named))


@pytest.mark.long
@pytest.mark.parametrize("unweight", [False, True])
@pytest.mark.parametrize(("strategy", "processes", "size", "negative"), SAMPLES)
def test_the_real_pythia(strategy, processes, size, negative, unweight, tmp_path):
    count = 20_000
    text, factors = sample_text(count, strategy, processes, size, negative)
    path, output = saved(tmp_path, text), tmp_path / "out.lhe"
    options = {"unweight": True, "seed": 1} if unweight else {}
    _, warned = reweight_noting_warnings(path, output, **options)
    before, (after, weights, cosines, _) = pythia(path)[0], pythia(output)
    model = as_pythia_reads(path)
    slack = 10 / count if abs(strategy) == 1 else 1e-6  # it omits those it drops at the end
    assert before == pytest.approx(model.cross_section, rel=slack)
    assert after == pytest.approx(as_pythia_reads(output).cross_section, rel=slack)
    if "a shower got" not in warned:
        expected = before * (model.parts @ factors) / model.parts.sum()
        assert after == pytest.approx(expected, rel=0.02 if unweight and negative else 1e-3)
    # The factor grows towards the beams, so the angles show whether the shower heeds it.
    error = np.linalg.norm(weights * (cosines**2 - 1 / 3)) / weights.sum()
    all_cosines = np.sqrt(2 / 9 / (1 - 9 / 8 * factors) - 1)
    expected = np.average(all_cosines**2, weights=model.parts * factors)
    assert np.average(cosines**2, weights=weights) == pytest.approx(expected, abs=3 * error)
    if not negative:
        assert expected - np.average(all_cosines**2, weights=model.parts) > 3 * error


@pytest.mark.long
@pytest.mark.parametrize(("version", "header"), [("3.0", ""), ("1.0", None)])
def test_the_real_pythia_finds_the_kept_weight(version, header, tmp_path):
    events, factors = with_known_factors([7.0] * 3)
    text = with_color_flow(lhe_text(events, 4, header=header)).replace('"3.0"', f'"{version}"')
    text = text.replace("</event>", "#color 1 2 3 4\n</event>")
    reweighted(tmp_path, text, keep_weight=True, leading_color="amplicol")
    _, weights, _, named = pythia(tmp_path / "out.lhe")
    assert (weights, named) == (pytest.approx(7 * factors), pytest.approx([7] * 3))


def factors_of(path):
    result = colorsum.evaluate_file(path, helicities="file", expansion=True)
    return result.values / result.expansion[6] / 3**6


def test_uneven_weights_under_strategy_three(tmp_path):
    path, output = CASES / "uneven-strategy-3.lhe", tmp_path / "out.lhe"
    with pytest.warns(UserWarning, match="differ in size.*set IDWTUP to 4"):
        summary = colorsum.reweight(path, output, leading_color="amplicol")
    np.testing.assert_allclose(as_pythia_reads(output).parts, 25 * factors_of(path), rtol=1e-12)
    assert summary.cross_section_after == pytest.approx(100 * factors_of(path).mean())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_levelled_events_keep_the_ratios_of_their_weights(encoding, tmp_path, monkeypatch):
    monkeypatch.setattr("colorsum.events.formats.lhe.stream._CHUNK_BYTES", 2000)
    sizes = np.geomspace(1e-3, 1e3, 9)
    events, factors = with_known_factors(sizes)
    text = lhe_text(events).replace("</event>", "<rwgt><wgt id='a'>3</wgt></rwgt></event>")
    with pytest.warns(UserWarning, match="differ in size"):
        _, _, weights = reweighted(tmp_path, text.encode(encoding), keep_weight=True)
    named = [event.weights for event in pylhe.LHEFile.fromfile(tmp_path / "out.lhe").events]
    np.testing.assert_allclose([each["a"] for each in named], weights * 3 / sizes, rtol=1e-8)
    np.testing.assert_allclose([each["leading_color"] for each in named], weights / factors)


def test_sherpas_placeholder(tmp_path):
    path, output = CASES / "placeholder-init.lhe", tmp_path / "out.lhe"
    factors = factors_of(path)
    with pytest.warns(UserWarning, match=f"placeholder; multiply .* by {factors.mean():.7g}"):
        summary = colorsum.reweight(path, output, leading_color="amplicol")
    assert re.search(r"\n1 1 \S+ 1\n</init>", output.read_text())
    np.testing.assert_allclose(as_pythia_reads(output).parts, factors / factors.sum(), rtol=1e-12)
    assert summary.cross_section_source == "weights per trial"
    assert summary.cross_section_before == pytest.approx(5000 / 2)
    assert summary.cross_section_after == pytest.approx(2500 * factors.mean())


@pytest.mark.parametrize("placeholder", [(1, 1, 1, 1), (-1, -1, 1, 1), (0, 0, 1, 1)])
def test_no_cross_section_is_claimed_that_the_file_does_not_give(placeholder, tmp_path, capsys):
    text = lhe_text(events_of(4, 2, weight=1.0), 3, [placeholder])
    command = ["reweight", str(saved(tmp_path, text)), "-o", str(tmp_path / "out.lhe")]
    with warnings.catch_warnings(action="default"):
        assert main([*command, "--json"]) == 0
        summary = json.loads(capsys.readouterr().out)
        assert main(command) == 0
    assert summary["cross_section_before"] is summary["cross_section_after"] is None
    assert summary["cross_section_ratio"] == pytest.approx(8 / 9)
    printed = capsys.readouterr()
    assert "not given by the file" in printed.out
    assert " pb" not in printed.out
    assert "placeholder" in printed.err
    assert "cross_section" not in (tmp_path / "out.lhe").read_text()


@pytest.mark.parametrize(
    ("strategy", "weights", "message"),
    [
        (-3, [100 / 0.6] * 4 + [-100 / 0.6], "Pythia multiplied XSECUP .* got 60 pb"),
        (3, [1, 1, 1, -1], "IDWTUP 3 allows no negative weights"),
        (2, [1, 1, 1, -1], "IDWTUP 2 allows no negative weights"),
        (3, [1, 1, 1, 0], "counted the 1 events of weight 0"),
    ],
)
def test_a_warning_where_the_rule_cannot_hold(strategy, weights, message, tmp_path):
    events, factors = with_known_factors(weights)
    with pytest.warns(UserWarning, match=message):
        _, _, found = reweighted(tmp_path, lhe_text(events, strategy, ONE))
    np.testing.assert_allclose(found, weights * factors, rtol=1e-8)
