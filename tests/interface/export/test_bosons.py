"""Libraries of processes with a photon or a lepton pair. `test_draws.py` has their draws."""

from ctypes import c_int

import exported as umami
import numpy as np
import pytest
from exported import export, refused
from reference_values import cases

import colorsum

#: What bears on these processes in the default card of MadGraph's Standard Model.
CARD = """
Block mass
   15 1.777000e+00 # MTA
   23 9.118800e+01 # MZ
   11 0.000000e+00
   24 8.041900e+01
Block sminputs
    1 1.325070e+02 # aEWM1
    2 1.166390e-05 # Gf
    3 1.180000e-01 # aS
DECAY  23 2.441404e+00 # WZ
DECAY  24 2.047600e+00 # WW
   1.0 2 -11 12
"""


def check_every_flavor(library, count):
    flavors = np.arange(count) % len(library.processes)
    p, random = library.points(count), np.random.default_rng(1).random((2, count))
    given = {"flavor": flavors, "alpha_s": 0.1 + random[0] / 10}
    with library.open() as handle:
        values, drawn = handle.call(p, "value", "helicity", random_helicity=random[1], **given)
        library.assert_values(values, p, flavors, None, given["alpha_s"])
        library.assert_values(handle.call(p, **given), p, flavors, None, given["alpha_s"])
        values = handle.call(p, helicity=drawn, **given)
    assert (values > 0).all()
    library.assert_values(values, p, flavors, drawn, given["alpha_s"])


def test_values_are_those_of_python(exported):
    check_every_flavor(exported("bosons"), 200)


@pytest.mark.long
@pytest.mark.parametrize(
    "processes",
    ["p p > e+ e- 2j", "p p > mu- vm~ 2j", "p p > a 3j", "p p > t t~ ve ve~", "e- p > ve 3j"],
)
def test_subprocesses_share_a_plan_only_if_they_are_equal(processes, tmp_path):
    library = export(tmp_path, processes)
    check_every_flavor(library, 2 * len(library.processes))


def test_a_reference_value_with_its_own_parameters(tmp_path):
    case = next(case for case in cases("electroweak") if "electroweak" in case and "nc" in case)
    options = [f"--electroweak={name}={value!r}" for name, value in case["electroweak"].items()]
    library = export(tmp_path, case["process"], "--nc", case["nc"], *options)
    with library.open() as handle:
        (value,) = handle.values(np.array([case["momenta"]]), alpha_s=1 / (4 * np.pi))
    divisor = library.index["processes"][0]["divisor"]
    assert value * divisor == pytest.approx(case["value"], rel=1e-10)


def test_correlations_skip_colorless_legs_in_umami_and_keep_them_in_rows(exported):
    library, g_s = exported("bosons"), np.sqrt(4 * np.pi * 0.118)
    p = library.points(3)
    p[2, 3] *= 2
    with library.open() as handle:
        handle.set("skip_refused", 1)
        for flavor, entry in enumerate(library.index["processes"]):
            expected = np.zeros((3, 6, 6))
            expected[:2] = library.evaluator(flavor).color_correlated(p[:2], None, g_s, True)
            close = {"rtol": 0, "atol": 1e-11 * abs(expected).max()}
            np.testing.assert_allclose(handle.color_correlated(p, flavor), expected, **close)

            colored = np.flatnonzero([abs(code) <= 6 or code == 21 for code in entry["pdg"]])
            i, j = colored[np.array(np.triu_indices(len(colored), 1))]
            inputs, pairs = {0: p.T.copy(), 2: np.full(3, flavor, np.intc)}, np.full((15, 3), -7.0)
            handle.raw(3, 3, 0, inputs, {umami.COLOR_CORRELATED: pairs})
            np.testing.assert_allclose(pairs[: len(i)].T, expected[:, i, j], **close)
            assert (pairs[len(i) :] == -7).all()


def test_spin_correlations(exported):
    library = exported("bosons")
    p = library.points(5)
    vectors = np.pad(np.cross(p[:, 5, 1:], [3e-3, 5e-3, 7e-3]), [(0, 0), (1, 0)])
    with library.open() as handle:
        for flavor in 0, 8, 14:
            expected = library.evaluator(flavor).spin_correlated(p, 5, vectors, average=True)
            found = handle.spin_correlated(p, 5, vectors, flavor, alpha_s=1 / (4 * np.pi))
            np.testing.assert_allclose(found, expected, rtol=0, atol=1e-11 * abs(expected).max())
        refused(umami.ERROR, "leg 2 .* is no gluon", handle.spin_correlated, p, 2, vectors, 14)


@pytest.fixture(scope="module")
def drell_yan(tmp_path_factory):
    processes = "u u~ > e+ e-", "u d~ > e+ ve"
    return export(tmp_path_factory.mktemp("drell_yan"), *processes, "--correlations")


def test_colorless_legs_are_singlets_in_the_metadata(drell_yan):
    numbers = (c_int * 4)()
    assert (drell_yan.c.umami_get_meta(7, numbers), list(numbers)) == (0, [-3, 3, 1, 1])


def test_a_lepton_along_a_beam_is_refused_in_the_words_of_python(drell_yan):
    point = np.array([[50, 0, 0, 50], [50, 0, 0, -50]] * 2, float)
    with pytest.raises(colorsum.PointError) as in_python:
        drell_yan.evaluator(0).squared(point)
    with drell_yan.open() as handle, pytest.raises(umami.StatusError) as in_c:
        handle.values(point[None])
    assert str(in_python.value).endswith(str(in_c.value).removeprefix("event 0: "))


def test_the_default_card_fits_and_the_parameters_can_only_be_read(drell_yan, tmp_path):
    (card := tmp_path / "card.dat").write_text(CARD.replace("8.041900e+01", "80.379"))
    with drell_yan.open(card) as handle:
        found = [handle.get(name) for name in ("MZ", "ww", "mw", "alpha", "ME")]
        assert found == pytest.approx([91.188, 2.0476, 80.419, 1 / 132.507, 0], rel=1e-7)
        refused(umami.NOT_IMPLEMENTED, "mz is 91.188 in this library", handle.set, "mz", 91)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"1.325070e+02": "128"}, r"alpha = 0.0078125 \(from SMINPUTS 1\), but .* has 0.00754"),
        ({"9.118800e+01": "91.1876"}, "mz = 91.1876 .* has 91.188; .* with --electroweak"),
        ({"2.441404e+00": "2.4952"}, r"wz = 2.4952 \(from DECAY 23\)"),
        ({"2.047600e+00": "Auto"}, r"no number for ww \(from DECAY 24\)"),
        ({"1.166390e-05": "1.16e-5"}, r"mw = 80.3\d+ \(from alpha, G_F and mz"),
        ({"1.166390e-05": "0"}, "no number for mw"),
        ({"2 1.166390e-05": "", "8.041900e+01": "80.379"}, r"mw = 80.379 \(from MASS 24\)"),
        ({"11 0.0": "11 0.000511"}, "ME = 0.000511.* export it again with --mass"),
    ],
)
def test_a_card_with_other_parameters_is_refused(drell_yan, four, changes, cause, tmp_path):
    text = CARD
    for old, new in changes.items():
        text = text.replace(old, new)
    (card := tmp_path / "card.dat").write_text(text)
    refused(umami.ERROR, cause, drell_yan.open, card)
    with four.open(card) as handle:  # pure QCD depends on none of them
        refused(umami.UNKNOWN_PARAMETER, "unknown parameter mz", handle.get, "mz")


def test_a_card_is_held_only_against_what_the_processes_depend_on(tmp_path, capsys):
    library = export(tmp_path, "u u~ > ve ve~", "--electroweak", "ww=1,sin2=0.23")
    assert "alpha=0.00754677111, mz=91.188, wz=2.441404, sin2=0.23\n" in capsys.readouterr().out
    (card := tmp_path / "card.dat").write_text(CARD)
    refused(umami.ERROR, "sin2 = 0.2222.* has 0.23", library.open, card)
    card.write_text("Block mass\n 23 91.188\nDECAY 24 2.0476")
    with library.open(card) as handle:
        assert handle.get("sin2") == 0.23
