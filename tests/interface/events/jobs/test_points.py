"""What happens to momenta before they are evaluated: boosts, rescaling, tolerance, precision."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from event_samples import (
    Sample,
    along_z,
    events_of,
    lhe_text,
    reshuffled,
    saved,
    shared,
    without_helicities,
)
from reweighted_samples import CASES, reweighted

from colorsum import Evaluator, evaluate_file, rambo, reweight
from colorsum.cli.main import main

MADGRAPH = "<MGVersion>3.5.8</MGVersion>\n"


def test_forward_bottoms(tmp_path):
    path = CASES / "forward-bottoms.lhe"
    # Its rest frame was found from the quarks' rapidities and transverse mass, with 40 digits.
    assert evaluate_file(path, helicities="file").values == pytest.approx([2.038019411], rel=1e-9)
    assert reweight(path, tmp_path / "out.lhe", leading_color="amplicol").reweighted == 1


def test_a_boost_does_not_magnify_the_rounding(tmp_path):
    process, masses, signs = "g g > b b~ g", {"b": 4.7}, (1, -1, 1, -1, 1)
    points = rambo(process, points=50, sqrt_s=20.0, seed=3, masses=masses)
    events = [
        Sample((21, 21, 5, -5, 21), along_z(point, rapidity), signs, masses=(0, 0, 4.7, 4.7, 0))
        for point, rapidity in zip(points, np.linspace(-6.4, 6.4, 50), strict=True)
    ]
    path = saved(tmp_path, lhe_text(events, header=MADGRAPH, digits=11))
    expected = Evaluator(process, masses=masses).squared(points, signs)
    np.testing.assert_allclose(evaluate_file(path, helicities="file").values, expected, rtol=1e-7)


def test_a_wrong_event_is_refused_with_the_files_numbers(tmp_path):
    text = (CASES / "forward-bottoms.lhe").read_text().replace("1.4917517685e+03", "1.4927517685e3")
    with pytest.raises(ValueError, match=r"leg 2 .* is off shell: E = 1492\.7517"):
        evaluate_file(saved(tmp_path, text), helicities="file")


def test_a_quark_with_a_showers_mass(capsys):
    path = CASES / "shower-mass-quark.lhe"
    for options in {}, {"masses": {"u": 0}}:
        with pytest.raises(ValueError, match="--massless"):
            evaluate_file(path, **options)
    assert main(["eval", str(path), "--massless", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["values"] == pytest.approx([17461.8], rel=3e-6)
    assert "rescaled" in printed["conventions"]["momenta"]


@pytest.mark.parametrize(
    ("process", "codes", "named", "showers"),
    [
        ("u g > u g g", (2, 21, 2, 21, 21), {}, (0, 0, 0.33, 0.75, 0.75)),
        ("g g > t t~ g", (21, 21, 6, -6, 21), {}, (0, 0, 173, 173, 0.95)),
        ("c g > c b b~", (4, 21, 4, 5, -5), {"b": 4.75}, (0, 0, 1.5, 5, 5)),
    ],
)
@pytest.mark.parametrize("has_column", [True, False])
def test_massless_undoes_the_reshuffling(process, codes, named, showers, has_column, tmp_path):
    points = rambo(process, points=6, sqrt_s=400.0, seed=2, masses=named)
    column = showers if has_column else tuple(mass if mass == 173 else 0 for mass in showers)
    events = [
        Sample(codes, along_z(reshuffled(point, showers), rapidity), (9,) * 5, masses=column)
        for point, rapidity in zip(points, np.linspace(-1, 1, 6), strict=True)
    ]
    result = evaluate_file(saved(tmp_path, lhe_text(events)), massless=True, masses=named)
    expected = Evaluator(process, masses=named).squared(points)
    np.testing.assert_allclose(result.values, expected, rtol=1e-10 if has_column else 1e-4)


def test_massless_changes_nothing_else(tmp_path):
    events = events_of((2, 21, 2, 21, 21), 4)
    plain = evaluate_file(saved(tmp_path, lhe_text(events))).values
    nominal = [replace(event, masses=(0.33, 0, 0.33, 0, 0)) for event in events[:2]]
    path = saved(tmp_path, lhe_text(nominal + events[2:]))
    np.testing.assert_array_equal(evaluate_file(path, massless=True).values, plain)


@pytest.mark.parametrize(("change", "fault"), [(-1.0, "off shell"), (1.0, "not conserved")])
def test_massless_hides_no_wrong_energy(change, fault, tmp_path):
    (event,) = events_of(5, 1)
    event.momenta[3, 0] += change
    with pytest.raises(ValueError, match=f"event 1, .*{fault}"):
        evaluate_file(saved(tmp_path, lhe_text([event])), massless=True)


def test_masses_beyond_the_energy_are_refused(tmp_path):
    path = saved(tmp_path, lhe_text(events_of((21, 21, 5, -5), 1)))
    with pytest.raises(ValueError, match=r"event 1, .*cannot be rescaled"):
        evaluate_file(path, massless=True, masses={"b": 600})


def test_all_powheg_events_evaluate_and_keep_their_momenta(tmp_path):
    path, output = shared("public/powheg-box-v2-trijet.lhe"), tmp_path / "out.lhe"
    values = evaluate_file(path, massless=True).values
    assert (values > 0).sum() == 100
    arguments = ["reweight", str(path), "-o", str(output), "--leading-color", "amplicol"]
    assert main([*arguments, "--massless"]) == 0
    assert 'reweighted="100"' in output.read_text()
    before, after = (re.findall(r".* 9\.000E\+00", file.read_text()) for file in (path, output))
    assert before == after != []


def test_reweighting_takes_a_tolerance(tmp_path):
    events = without_helicities(events_of((2, 21, 2, 21, 21), 3))
    expected = reweighted(tmp_path, lhe_text(events))[2]
    events[1].momenta[2] *= 1 + 3e-5
    with pytest.raises(ValueError, match=r"event 2, .*not conserved.*--tolerance"):
        reweighted(tmp_path, lhe_text(events))
    weights = reweighted(tmp_path, lhe_text(events), tolerance=1e-4)[2]
    np.testing.assert_allclose(weights, expected, rtol=1e-4)


def test_double_double(capsys, tmp_path):
    arguments = ["eval", str(CASES / "soft-gluon.txt"), "--helicities", "--+--", "--json"]
    assert main([*arguments, "--precision", "double-double"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["values"] == pytest.approx([2.66897048e-18], rel=1e-8, abs=0)
    assert printed["conventions"]["precision"] == "double-double"
    with pytest.raises(ValueError, match=r"11 partons.*double-double.*10.*--skip-unsupported"):
        evaluate_file(saved(tmp_path, lhe_text(events_of(11, 1))), precision="double-double")


@pytest.mark.parametrize(
    ("summed", "text"), [(0, "each event's own"), (1, "summed for 1 event, the"), (3, "summed\n")]
)
def test_the_summary_says_which_helicities_were_summed(summed, text, tmp_path):
    events = events_of(4, 3)
    events[:summed] = without_helicities(events[:summed])
    assert re.search(f"helicities +{text}", str(reweighted(tmp_path, lhe_text(events))[0]))
