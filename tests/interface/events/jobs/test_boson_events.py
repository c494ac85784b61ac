"""Events with quark mixing, massive leptons, a W or Z, two photons or a Higgs."""

import re
from dataclasses import replace

import numpy as np
import pytest
from event_samples import Sample, along_z, lhe_text, particle_table, reshuffled, saved, shared
from reweighted_samples import CASES, expected_of, reweighted

from colorsum import Evaluator, evaluate_file, rambo, subprocesses
from colorsum.evaluate.process import Process

MIXING = {"vud": 0.97, "vus": 0.22, "vub": 0.004, "vcd": 0.21, "vcs": 0.96, "vcb": 0.04}
GLUON_FUSION = "<MG5ProcCard>\nimport model heft\ngenerate p p > h j\n</MG5ProcCard>\n"
MADGRAPH = "<MGVersion>3.5.7</MGVersion>\n"
CARD = "<slha>{}</slha>".format(re.split("</?slha>", (CASES / "taus.lhe").read_text())[1])


def event_of(text, helicities=None, seed=1, sqrt_s=700.0, **options):
    process = Process.parse(text, **options)
    if process.legs == 3:
        point = process.masses[2] / 2 * np.array([[1, 0, 0, 1], [1, 0, 0, -1], [2, 0, 0, 0.0]])
    else:
        point = rambo(process.codes, sqrt_s=sqrt_s, seed=seed, **options)
    return Sample(process.codes, point, helicities or (9,) * process.legs, masses=process.masses)


def value_of(event, helicities=None, g_s=1.0, **options):
    return Evaluator(event.codes, **options).squared(event.momenta, helicities, g_s)


def boosted(event):
    return replace(event, momenta=along_z(event.momenta, -1.3))


def values(folder, events, header="", **options):
    return evaluate_file(saved(folder, lhe_text(events, header=header)), **options).values


@pytest.mark.parametrize(
    ("name", "massless", "rtol", "stated"),
    [
        ("ckm.lhe", False, 1e-6, r"vus = 0\.2253,.*vcb from the header's card"),
        ("taus.lhe", False, 1e-6, r"ta = 1\.777"),
        ("taus.lhe", True, 1e-6, r"ta = 1\.777"),
        ("real-b-mass.lhe", True, 5e-4, r"'b = 4\.7'"),
        ("electron-mass.lhe", False, 1e-7, r"e = 0\.000511"),
    ],
)
def test_mixing_and_masses_are_used_and_stated(name, massless, rtol, stated, tmp_path):
    result = evaluate_file(CASES / name, massless=massless)
    np.testing.assert_allclose(result.values, expected_of(name)[1], rtol)
    assert re.search(stated, str(result.conventions))
    options = {"leading_color": "textbook", "massless": massless}
    summary, _, _ = reweighted(tmp_path, (CASES / name).read_text(), **options)
    assert (summary.skipped, summary.masses) == (0, result.conventions.get("masses"))
    assert all(result.conventions.get(row, "") in str(summary) for row in ("masses", "electroweak"))


def test_a_mass_that_the_card_denies_is_a_showers():
    with pytest.raises(ValueError, match=r"event 1, .*0\.10566, but .*card states 0; --massless"):
        evaluate_file(CASES / "real-b-mass.lhe")


def test_the_cards_mass_stands_in_for_a_column_of_zeros(tmp_path):
    event = event_of("u g > ta+ ta- u", masses={"ta": 1.777})
    found = values(tmp_path, [replace(event, masses=(0,) * 5)], CARD)
    np.testing.assert_allclose(found, value_of(event, masses={"ta": 1.777}), rtol=1e-12)


def test_a_beam_whose_flavor_has_a_mass_in_the_card(tmp_path):
    events = [event_of("b g > b g")]
    with pytest.raises(ValueError, match=r"incoming b of mass 4\.7.*--massless --mass b=0"):
        values(tmp_path, events, CARD)
    found = values(tmp_path, events, CARD, massless=True, masses={"b": 0})
    np.testing.assert_allclose(found, value_of(events[0]), rtol=1e-12)


@pytest.mark.parametrize("header", ["", CARD, "<!-- generated with Sherpa -->"])
@pytest.mark.parametrize("text", ["e+ e- > u u~", "e- u > e- u", "u u~ > e+ e-", "u d~ > e+ ve"])
def test_an_electrons_mass_refuses_no_event(text, header, tmp_path):
    signs = {"e- u > e- u": (1, 1, 1, 1), "u d~ > e+ ve": (-1, 1, 1, -1)}.get(text, (-1, 1, 1, -1))
    event = event_of(text, signs, sqrt_s=30.0)
    masses = [0.000511 * (abs(code) == 11) for code in event.codes]
    massive = replace(event, momenta=reshuffled(event.momenta, masses), masses=masses)
    frames = [replace(massive, momenta=along_z(massive.momenta, y)) for y in (0, 2, 5)]
    given = Process.parse(text).stated_parameters
    found = values(tmp_path, frames, header, helicities="file", electroweak=given)
    np.testing.assert_allclose(found, value_of(event, signs), rtol=1e-7)


@pytest.mark.parametrize("seed", range(2))
def test_merged_subprocesses_keep_their_own_values(seed, tmp_path):
    random, events = np.random.default_rng(seed), []
    mixing = MIXING | {"vcd": MIXING["vus"], random.choice(["vub", "vcb"]): 0.0}
    options = {"electroweak": mixing | {"mw": 79.0, "kappa_g": 1.1}, "masses": {"ta": 9.0}}
    for text in "w+ j j", "w-", "ta- vt~ j", "l+ vl j", "z j j", "a a j", "h j j", "t t~ h":
        names = subprocesses(f"p p > {text}", electroweak=mixing)
        for name in random.choice(names, min(len(names), 10), replace=False):
            codes = Process.parse(str(name), **options).codes
            shuffled = [*random.permutation(codes[:2]), *random.permutation(codes[2:])]
            events.append(event_of(shuffled, seed=len(events), **options))
    header = "<!-- generated with colorsum 1.0 -->"
    found = values(tmp_path, events, header, electroweak=options["electroweak"])
    np.testing.assert_allclose(found, [value_of(each, **options) for each in events], rtol=1e-11)


@pytest.mark.parametrize("text", ["p p > j j j", "p p > e+ e- j j", "p p > w+ j j"])
def test_one_signature_has_the_same_bits(text):
    """Workers may choose different processes to stand for the others."""
    firsts, point = {}, event_of(subprocesses(text)[0]).momenta
    for name in subprocesses(text):
        value = Evaluator(name).squared(point)
        assert firsts.setdefault(Process.parse(name).signature, value) == value


def test_an_element_of_zero_is_named(tmp_path):
    events = [event_of(text, electroweak=MIXING) for text in ("u s~ > w+ g", "c b~ > w+ g")]
    with pytest.raises(ValueError, match=r"event 2, .*mixing element vcb, which is 0"):
        values(tmp_path, events, electroweak={"vus": 0.22})


def test_the_cabibbo_angle_of_older_cards(tmp_path):
    mixing = {"vud": np.cos(0.2), "vus": np.sin(0.2)}
    events = [event_of(text, electroweak=mixing) for text in ("u s~ > w+ g", "u d~ > w+ g")]
    found = values(tmp_path, events, CARD.replace("Block yuk", "Block CKMBLOCK\n 1 0.2\nBlock yuk"))
    np.testing.assert_allclose(found, [value_of(e, electroweak=mixing) for e in events], 1e-12)


@pytest.mark.parametrize(
    ("text", "signs"),
    [
        ("u d~ > w+ g", (-1, 1, 0, 1)),
        ("u g > z u", (1, -1, -1, 1)),
        ("d~ u > w+", (1, -1, 1)),
        ("u u~ > z", (-1, 1, -1)),
    ],
)
def test_madgraph_means_a_bosons_helicity_in_the_partonic_frame(text, signs, tmp_path):
    event = event_of(text, signs)
    path = saved(tmp_path, lhe_text([boosted(event)], header=MADGRAPH))
    result = evaluate_file(path, helicities="file")
    np.testing.assert_allclose(result.values, value_of(event, signs), rtol=1e-10)
    assert result.helicities == ["".join("-0+"[sign + 1] for sign in signs)]
    given = values(tmp_path, [event], helicities=result.helicities[0])
    np.testing.assert_allclose(given, result.values, rtol=1e-10)
    with pytest.raises(ValueError, match="helicity of a massive particle depends on the frame"):
        values(tmp_path, [event], "<!-- generated with Sherpa -->", helicities="file")


def test_helicity_0_for_a_leg_that_has_none(tmp_path):
    with pytest.raises(ValueError, match=r"event 1, .*helicit"):
        values(tmp_path, [event_of("u d~ > w+ g")], helicities="-++0")


@pytest.mark.parametrize("column", [80.0, 0.0])
def test_a_w_off_its_mass_shell(column, tmp_path):
    event = event_of("u d~ > w+ g", electroweak={"mw": 80.0})
    events = [replace(event, masses=(0, 0, column, 0))]
    with pytest.raises(ValueError, match=r"event 1, .*off (its mass )?shell.*--electroweak"):
        values(tmp_path, events)
    found = values(tmp_path, events, electroweak={"mw": 80.0}, massless=True)
    np.testing.assert_allclose(found, value_of(event, electroweak={"mw": 80.0}), rtol=1e-12)


@pytest.mark.parametrize("text", ["u s~ > w+", "g g > h", "u u~ > ta+ ta- g"])
def test_arrays_and_tables(text, tmp_path):
    options = {"electroweak": {"vus": 0.2}, "masses": {"ta": 1.777}}
    event = event_of(text, **options)
    np.save(array := tmp_path / "array.npy", [event.momenta] * 2)
    table = saved(tmp_path, particle_table([event] * 2, ",", ("pdg", "E", "px", "py", "pz")))
    for path in array, table:
        found = evaluate_file(path, process=text, **options).values
        np.testing.assert_allclose(found, [value_of(event, **options)] * 2, rtol=1e-12)


def test_the_card_gives_the_higgs_its_couplings(tmp_path):
    card = CARD.replace("25 1.250000e+02", "25 300").replace("6 1.730000e+02 # MT", "6 170")
    masses, given = {"t": 170, "b": 4.7}, {"mh": 300, "ymt": 173, "ymb": 3.0}
    card = card.replace("5 4.700000e+00 # ymb", "5 3.0")
    texts = "g g > h g", "g g > t t~ h", "u u~ > b b~ h"
    events = [event_of(text, masses=masses, electroweak=given) for text in texts]
    path = saved(tmp_path, lhe_text(events, header=GLUON_FUSION + card))
    result, g_s = evaluate_file(path, g_s="file"), np.sqrt(4 * np.pi * 0.118)
    x = (300 / 170) ** 2
    given["kappa_g"] = 1 + 7 * x / 120 + x**2 / 168 + 13 * x**3 / 16800
    expected = [value_of(event, masses=masses, electroweak=given) for event in events]
    np.testing.assert_allclose(result.values, expected * g_s ** np.array([6, 4, 4]), rtol=1e-12)
    assert "default" not in result.conventions["electroweak"]


def test_a_charm_yukawa_coupling_that_is_not_its_mass(tmp_path):
    events = [event_of("g g > c c~ h", masses={"c": 1.5})]
    with pytest.warns(UserWarning, match="Yukawa coupling in the header's card is not its mass"):
        values(tmp_path, events, CARD.replace("4 0.000000e+00", "4 1.5"))


@pytest.mark.parametrize("massless", [False, True])
def test_a_higgs_may_have_any_mass(massless, tmp_path):
    events = [event_of("g u > h u", (1, 1, 9, 1), electroweak={"mh": mh}) for mh in (90, 125, 400)]
    in_file = events
    if massless:
        masses = [(0, 0, event.masses[2], 0.33) for event in events]
        pairs = zip(events, masses, strict=True)
        in_file = [replace(e, momenta=reshuffled(e.momenta, m), masses=m) for e, m in pairs]
    found = values(
        tmp_path, map(boosted, in_file), GLUON_FUSION, massless=massless, helicities="file"
    )
    np.testing.assert_allclose(found, [value_of(event, "++0+") for event in events], rtol=1e-10)


def test_the_gluon_vertex_needs_a_header_that_shows_it(tmp_path):
    events = [event_of("u d > h u d")]
    for header in "", "<MG5ProcCard>\ngenerate u d > h j j\n</MG5ProcCard>":
        with pytest.warns(UserWarning, match="effective gluon vertex.*weak bosons") as caught:
            values(tmp_path, events, header)
        assert len(caught) == 1
        with pytest.warns(UserWarning, match="factors .*gluon vertex"):
            reweighted(tmp_path, lhe_text(events, header=header), leading_color="amplicol")
    _, _, weights = reweighted(
        tmp_path, lhe_text(events, header=GLUON_FUSION), leading_color="textbook"
    )
    evaluator, point = Evaluator(events[0].codes), events[0].momenta
    leading = evaluator.leading_color(point, convention="textbook")
    np.testing.assert_allclose(weights, 2500 * evaluator.squared(point) / leading, rtol=1e-12)


@pytest.mark.parametrize("products", ["a a", "mu+ mu-", "c c~"])
@pytest.mark.parametrize("status", [2, 3])
def test_a_decayed_higgs_is_refused(products, status, tmp_path):
    event = event_of(f"u g > {products} u")
    momenta = np.insert(event.momenta, 2, event.momenta[2:4].sum(axis=0), axis=0)
    codes, states = (*event.codes[:2], 25, *event.codes[2:]), (-1, -1, status, 1, 1, 1)
    with pytest.raises(ValueError, match=r"event 1, .*Higgs boson has decayed.*before the decay"):
        values(tmp_path, [Sample(codes, momenta, (9,) * 6, status=states)], GLUON_FUSION)


def test_photons_from_a_higgs_that_is_not_listed(tmp_path):
    with pytest.warns(UserWarning, match="two photons.*'generate p p > h j', .*since been decayed"):
        values(tmp_path, [event_of("u g > a a u")], GLUON_FUSION)


@pytest.mark.parametrize("name", ["w-ckm", "zjj", "aaj", "hj", "tth"])
def test_madgraphs_samples_need_no_option(name):
    path = shared(f"madgraph-{name}.lhe.gz")
    summed, polarized = evaluate_file(path), evaluate_file(path, helicities="file")
    assert "default" not in summed.conventions["electroweak"]
    assert (polarized.values > 1e-8 * summed.values).sum() == len(summed) == 30
    alone = np.array([len(process.split()) == 4 for process in summed.processes])
    np.testing.assert_allclose(polarized.values[alone], summed.values[alone], rtol=1e-8)


def test_madgraphs_weak_boson_fusion_is_warned_of():
    with pytest.warns(UserWarning, match="'generate u d > h j j', .*weak bosons") as caught:
        evaluate_file(shared("madgraph-vbf.lhe.gz"))
    assert len(caught) == 1
