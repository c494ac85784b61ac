"""Events with a photon or a lepton pair: in every format, with their bosons, masses and cards."""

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
    particle_table,
    reshuffled,
    saved,
    write_lheh5,
)
from reweighted_samples import reweighted

from colorsum import Evaluator, evaluate_file, rambo, subprocesses
from colorsum.cli.main import main
from colorsum.evaluate.process import Process

Z_JET, W_JET = (2, 21, -11, 11, 2), (2, -1, -13, 14, 21)
CARD = """<slha>
Block MASS # a comment
   23 9.0D+01 # mz
   24 7.0e+01 # which MadGraph ignores
DECAY 23 2.0
   0.5 2 11 -11
decay 24 1.5
   24 0
BLOCK SMINPUTS
   1 128.0
   2 1.2e-05
BLOCK YUKAWA
   23 1.0
</slha>
"""
MW = np.sqrt(90**2 / 2 + np.sqrt(90**4 / 4 - np.pi / 128 * 90**2 / (np.sqrt(2) * 1.2e-5)))
IN_CARD = {"alpha": 1 / 128, "mz": 90.0, "wz": 2.0, "mw": MW, "ww": 1.5}


def summed(codes, count=2, sqrt_s=200.0):
    points = rambo(len(codes), points=count, sqrt_s=sqrt_s, seed=abs(sum(codes)))
    return [Sample(tuple(codes), point, (9,) * len(codes)) for point in points]


def one_by_one(events, **options):
    return [Evaluator(event.codes, **options).squared(event.momenta) for event in events]


def listing(event, code, legs, status=2):
    """The event with an intermediate particle, which has the summed momentum of `legs`."""
    count = len(event.codes)
    return Sample(
        (*event.codes[:2], code, *event.codes[2:]),
        np.insert(event.momenta, 2, event.momenta[list(legs)].sum(axis=0), axis=0),
        (9,) * (count + 1),
        masses=(0, 0, 91.0, *[0] * (count - 2)),
        status=(-1, -1, status, *[1] * (count - 2)),
    )


@pytest.mark.parametrize("nc", [2, 3])
def test_drell_yan_through_the_w_has_its_closed_formula(nc, tmp_path):
    events = summed((2, -1, -11, 12), sqrt_s=85.0)
    given = {"alpha": 0.01, "mw": 80.0, "ww": 2.0, "sin2": 0.25}
    result = evaluate_file(
        saved(tmp_path, lhe_text(events)), electroweak=given, average=True, nc=nc
    )
    t = np.array([85.0**2 * (1 - e.momenta[2, 3] / e.momenta[2, 0]) / 2 for e in events])
    expected = (0.04 * np.pi / 0.25) ** 2 * t**2 / ((85**2 - 80**2) ** 2 + 160**2) / (4 * nc)
    np.testing.assert_allclose(result.values, expected, rtol=1e-11)


def test_merging_subprocesses_keeps_charges_and_doublets(tmp_path):
    """Events are evaluated under other names of their flavors, and with their legs sorted."""
    random, events = np.random.default_rng(4), []
    for text in "p p > e+ e- 2j", "p p > mu- vm~ 2j", "p p > a 2j", "e- p > ve 2j", "p p > 2j":
        for name in random.choice(subprocesses(text), 6, replace=False):
            codes = Process.parse(str(name)).codes
            events += summed([*random.permutation(codes[:2]), *random.permutation(codes[2:])], 1)
    result = evaluate_file(saved(tmp_path, lhe_text(events)))
    np.testing.assert_allclose(result.values, one_by_one(events), rtol=1e-11)
    assert result.processes == [Evaluator(event.codes).process for event in events]


def test_merging_keeps_masses_and_hides_no_fault(tmp_path):
    codes, masses = (4, -3, -15, 16, 1, -1), {"d": 5.0}
    point = rambo(codes, sqrt_s=200.0, seed=1, masses=masses)
    event = Sample(codes, point, (9,) * 6, masses=(0, 0, 0, 0, 5, 5))
    faulty = (4, -5, -11, 12), (2, -3, -11, 12), (4, -3, -13, 16), (4, -3, 13, -14), (4, -2, 22, 21)
    path = saved(tmp_path, lhe_text([event, *(summed(each, 1)[0] for each in faulty)]))
    expected = one_by_one([event], masses=masses) + [np.nan] * len(faulty)
    np.testing.assert_allclose(evaluate_file(path, skip_unsupported=True).values, expected, 1e-11)


def test_every_format(tmp_path):
    events, given = summed(W_JET), {"mw": 79.0}
    np.save(tmp_path / "array.npy", [event.momenta for event in events])
    table = particle_table(events, ",", ("pdg", "E", "px", "py", "pz"))
    named = re.sub(r"(?m)^14,", "vm,", re.sub(r"(?m)^-13,", "mu+,", table))
    for path, process in [
        (saved(tmp_path, lhe_text(events)), None),
        (write_lheh5(tmp_path / "events.h5", [listing(e, 24, (2, 3)) for e in events]), None),
        (tmp_path / "array.npy", "u d~ > mu+ vm g"),
        (saved(tmp_path, table, "codes.csv"), None),
        (saved(tmp_path, named, "names.csv"), None),
    ]:
        result = evaluate_file(path, process=process, electroweak=given)
        np.testing.assert_allclose(result.values, one_by_one(events, electroweak=given), rtol=1e-12)
        assert "(mw as given; alpha, mz, wz, ww by default)" in result.conventions["electroweak"]
    with pytest.raises(ValueError, match="'kind' is not read, but it holds the flavors 2 -1 -13"):
        evaluate_file(saved(tmp_path, table.replace("pdg", "kind")))


def test_the_boson_may_be_listed(tmp_path):
    (z,), (w,), (lep,) = summed(Z_JET, 1), summed(W_JET, 1), summed((11, -11, 1, -1, 21), 1)
    listed = [listing(z, 23, (2, 3)), z, listing(w, 24, (2, 3)), listing(lep, 23, (0, 1))]
    values = evaluate_file(saved(tmp_path, lhe_text(listed))).values
    np.testing.assert_allclose(values, one_by_one([z, z, w, lep]), rtol=1e-12)


def test_a_virtual_photon_may_be_listed(tmp_path):
    (event,) = summed(Z_JET, 1)
    values = evaluate_file(saved(tmp_path, lhe_text([listing(event, 22, (2, 3))]))).values
    np.testing.assert_allclose(values, one_by_one([event]), rtol=1e-12)


def test_a_listed_boson_may_have_fewer_digits_than_its_leptons(tmp_path):
    (event,) = summed(Z_JET, 1)
    listed = listing(event, 23, (2, 3))
    listed.momenta[2] = listed.momenta[2].round(1)
    values = evaluate_file(saved(tmp_path, lhe_text([listed]))).values
    np.testing.assert_allclose(values, one_by_one([event]), rtol=1e-12)


@pytest.mark.parametrize(("code", "legs"), [(23, (4, 5)), (24, (2, 3)), (25, (2, 3)), (32, (2, 3))])
def test_other_resonances_are_refused(code, legs, tmp_path):
    (event,) = summed((2, -2, -11, 11, 1, -1), 1)
    events = [listing(event, 23, (2, 3)), listing(event, code, legs)]
    with pytest.raises(ValueError, match=rf"event 2, .*PDG code {code}.*--skip-unsupported"):
        evaluate_file(saved(tmp_path, lhe_text(events)))


def test_the_parameters_are_the_cards_unless_given(tmp_path, capsys):
    events = summed(Z_JET) + summed(W_JET)
    path = saved(tmp_path, lhe_text(events, header=CARD))
    result = evaluate_file(path)
    np.testing.assert_allclose(result.values, one_by_one(events, electroweak=IN_CARD), rtol=1e-12)
    assert f"mz = 90, wz = 2, mw = {MW:.10g}," in result.conventions["electroweak"]
    assert main(["eval", str(path), "--electroweak", "wz=3", "--electroweak", "MZ=91"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert re.match(r"# electroweak: .*mz = 91, wz = 3.*\(mz, wz as given; .* card\)", lines[2])
    expected = one_by_one(events, electroweak=IN_CARD | {"mz": 91, "wz": 3})
    np.testing.assert_allclose([float(row.split()[-1]) for row in lines[-4:]], expected, rtol=1e-12)


def test_each_file_has_its_own_card(tmp_path):
    events = summed(Z_JET)
    paths = [saved(tmp_path, lhe_text(events, header=card), f"{len(card)}") for card in (CARD, "")]
    result = evaluate_file(paths, tmp_path / "out.h5")
    expected = one_by_one(events, electroweak=IN_CARD) + one_by_one(events)
    np.testing.assert_allclose(result.values, expected, rtol=1e-12)
    assert re.search(r"mz = 90,.*, or .*mz = 91\.188,", result.conventions["electroweak"])


@pytest.mark.parametrize(
    ("old", "new", "name"), [("23 2.0", "23 Auto", "wz"), ("1.2e-05", "1e-9", "mw")]
)
def test_a_faulty_card_stops_only_what_needs_it(old, new, name, tmp_path):
    card = CARD.replace(old, new)
    path = saved(tmp_path, lhe_text(summed(Z_JET), header=card))
    with pytest.raises(ValueError, match=f"card in the header, .*parameter {name} .*--electroweak"):
        evaluate_file(path)
    values = evaluate_file(path, electroweak={name: IN_CARD[name]}).values
    np.testing.assert_allclose(values, one_by_one(summed(Z_JET), electroweak=IN_CARD), rtol=1e-12)
    gluons = evaluate_file(saved(tmp_path, lhe_text(events_of(4, 1), header=card)))
    assert "electroweak" not in gluons.conventions


@pytest.mark.parametrize("given", [{"mx": 125}, {"mz": -1}, {"wz": np.nan}, 91.0])
def test_bad_parameters_are_refused_before_any_event(given, tmp_path):
    with pytest.raises(ValueError, match="electroweak"):
        evaluate_file(saved(tmp_path, lhe_text(events_of(4, 1))), electroweak=given)


def test_reweighting_uses_and_records_the_parameters(tmp_path, capsys):
    events, given = summed((2, 1, -11, 11, 2, 1, 21), sqrt_s=300.0), IN_CARD | {"sin2": 0.4}
    path = saved(tmp_path, lhe_text(events, header=CARD))
    summary, _, weights = reweighted(tmp_path, path.read_text(), electroweak={"sin2": 0.4})
    evaluator, points = Evaluator(events[0].codes, electroweak=given), [e.momenta for e in events]
    factors = evaluator.squared(points) / evaluator.leading_color(points, convention="amplicol")
    np.testing.assert_allclose(weights, 2500 * factors, rtol=1e-12)
    assert summary.electroweak == pytest.approx(given)
    assert re.search(r"electroweak +alpha = .*sin2 as given", str(summary))
    assert 'mz="90.0"' in (tmp_path / "out.lhe").read_text()
    command = "reweight", path, "-o", tmp_path / "b.lhe", "--electroweak", "sin2=0.4", "--json"
    assert main(list(map(str, command))) == 0
    assert json.loads(capsys.readouterr().out)["electroweak"] == summary.electroweak


@pytest.mark.parametrize("masses", [(0, 0, 1.777, 1.777, 0), (0, 0, 0.1057, 0.1057, 0.33)])
def test_massless_takes_a_leptons_mass_off(masses, tmp_path):
    events = summed((2, 21, -15, 15, 2))
    massive = [
        replace(event, momenta=along_z(reshuffled(event.momenta, masses), 1.5), masses=masses)
        for event in events
    ]
    path = saved(tmp_path, lhe_text(massive))
    np.testing.assert_allclose(evaluate_file(path, massless=True).values, one_by_one(events), 1e-9)


def test_massless_takes_the_mass_off_lepton_beams(tmp_path):
    (event,) = summed((13, -13, 2, -2, 21), 1, sqrt_s=20.0)
    momenta = event.momenta.copy()
    momenta[:2, 3] *= np.sqrt(1 - (0.1057 / 10) ** 2)
    text = lhe_text([replace(event, momenta=momenta, masses=(0.1057, 0.1057, 0, 0, 0))])
    values = evaluate_file(saved(tmp_path, text), massless=True).values
    np.testing.assert_allclose(values, one_by_one([event]), rtol=1e-9)


@pytest.mark.parametrize("codes", [(2, -2, -11, 11), (11, -11, 1, -1)])
def test_the_estimate_of_digits_knows_the_resonance(codes, tmp_path):
    events = summed(codes, 40, sqrt_s=92.4123456)
    with pytest.warns(UserWarning, match="few digits") as caught:
        values = evaluate_file(saved(tmp_path, lhe_text(events, spelling="%.5g"))).values
    worst = float(re.search(r"(\S+) at worst", str(caught[0].message))[1])
    assert worst / 100 < np.abs(values / one_by_one(events) - 1).max() < worst


def test_a_scattered_lepton_is_far_from_the_resonance(tmp_path):
    """The sum of the two leptons' momenta has the Z's mass here, but their difference counts."""
    energy, sine = 91.188 / np.sqrt(2), 0.6
    point = energy * np.array([[1, 0, 0, 1], [1, 0, 0, -1], [1, sine, 0.8, 0], [1, -sine, -0.8, 0]])
    text = lhe_text([Sample((11, 2, 11, 2), along_z(point, 0.123), (9,) * 4)], spelling="%.5g")

    def worst(mz):
        with pytest.warns(UserWarning, match="few digits") as caught:
            evaluate_file(saved(tmp_path, text), electroweak={"mz": mz})
        return float(re.search(r"(\S+) at worst", str(caught[0].message))[1])

    assert worst(91.188) < 2 * worst(1000.0)


def test_a_z_that_was_decayed_afterwards_is_warned_of(tmp_path):
    card = "<MG5ProcCard>\ngenerate p p > z j\n</MG5ProcCard>\n"
    text = lhe_text([listing(event, 23, (2, 3)) for event in summed(Z_JET)], header=card)
    with pytest.warns(UserWarning, match="line 4, 'generate p p > z j', .*since been decayed"):
        evaluate_file(saved(tmp_path, text))


def test_a_decay_chain_is_warned_of_with_what_was_computed(tmp_path):
    card = "<MG5ProcCard>\ngenerate p p > z j, z > e+ e-\n</MG5ProcCard>\n"
    text = lhe_text([listing(event, 23, (2, 3)) for event in summed(Z_JET)], header=card)
    message = r"tree-level QCD, with a photon or a lepton pair.*line 4, .*asks for a decay"
    with pytest.warns(UserWarning, match=message):
        evaluate_file(saved(tmp_path, text))
    with pytest.warns(UserWarning, match=message):
        reweighted(tmp_path, text, leading_color="amplicol")
