"""Libraries with a W, Z or Higgs, two photons, massive leptons or quark mixing."""

from ctypes import c_int

import exported as umami
import numpy as np
import pytest
from bosons import each_helicity, helicities_of, points_of
from exported import export, refused

import colorsum

NAMES = "z", "w", "taus", "one_line_taus", "photons", "higgs", "tth"
CARD = """
Block mass
    6 173
   23 91.188
   25 125
Block sminputs
    1 132.507
    2 1.16639e-05
Block yukawa
    6 160
"""


@pytest.mark.parametrize("name", NAMES)
def test_values_and_draws_are_those_of_python(exported, name):
    library, (for_helicity, for_color) = exported(name), np.random.default_rng(3).random((2, 11))
    alpha_s = 0.1 + for_color / 10
    with library.open() as handle:
        for flavor in range(len(library.processes)):
            evaluator = library.evaluator(flavor)
            p, given = points_of(evaluator, 11), {"flavor": flavor, "alpha_s": alpha_s}
            assert library.helicities.tolist() == helicities_of(evaluator).tolist()
            shares = np.array([each_helicity(evaluator, point) for point in p]).cumsum(axis=1)
            values, drawn, colors = handle.call(
                p,
                "value",
                "helicity",
                "color",
                random_helicity=for_helicity,
                random_color=for_color,
                **given,
            )
            assert (drawn == (shares <= for_helicity[:, None] * shares[:, -1:]).sum(axis=1)).all()
            assert (colors < library.index["processes"][flavor]["color_count"]).all()
            library.assert_values(values, p, flavor, None, alpha_s)
            library.assert_values(handle.call(p, **given), p, flavor, None, alpha_s)
            library.assert_values(
                handle.call(p, helicity=drawn, **given), p, flavor, drawn, alpha_s
            )
            library.assert_values(
                handle.values(p, flavor, library.helicities[drawn]), p, flavor, drawn
            )


@pytest.mark.parametrize(("name", "count"), [("z", 48), ("w", 12), ("higgs", 16), ("tth", 16)])
def test_helicity_indices(exported, name, count):
    library = exported(name)
    numbers = (c_int * library.helicities.shape[1])()
    assert (library.c.umami_get_meta(3, numbers), numbers[0]) == (0, count)
    for index, expected in enumerate(library.helicities.tolist()):
        assert (library.c.colorsum_helicities(index, numbers), list(numbers)) == (0, expected)
    assert library.c.colorsum_helicities(count, numbers) == umami.ERROR


def test_a_higgs_has_any_mass_and_no_spin(exported):
    library = exported("higgs")
    p = colorsum.rambo(library.processes[0], 3, seed=1, electroweak={"mh": 300})
    with library.open() as handle:
        library.assert_values(handle.values(p), p)
        expected = library.evaluator(0).color_correlated(p, None, np.sqrt(4 * np.pi * 0.118), True)
        assert handle.color_correlated(p) == pytest.approx(expected, rel=1e-10)
        refused(umami.ERROR, "leg 2 .* is not 0", handle.values, p, 0, np.ones((3, 5)))
        p[1, 2, 0] = 1
        refused(umami.ERROR, "event 1: .* must be timelike", handle.values, p)


def test_the_example_runs_with_a_lone_boson(exported):
    library = exported("w")
    umami.run(
        "cc", "example.c", "-L.", "-lcolorsum", "-lm", "-Wl,-rpath,$ORIGIN", folder=library.folder
    )
    value = float(umami.run("./a.out", folder=library.folder).split()[2])
    assert value == pytest.approx(
        library.expected(points_of(library.evaluator(0), 1))[0], rel=1e-12
    )


@pytest.mark.parametrize(
    ("name", "more", "cause"),
    [
        ("tth", "", None),
        ("tth", "6 173", r"ymt = 173 \(from YUKAWA 6\), but this library has 160"),
        ("higgs", "", None),
        ("higgs", "Block mass\n25 126", r"mh = 126 \(from MASS 25\)"),
        ("higgs", "Block mass\n6 172", r"kappa_g = 1.0325\d+ \(from MASS 25 and 6"),
        ("z", "Block sminputs\n4 0.23", r"sin2 = 0.23 \(from SMINPUTS 4\)"),
        ("z", "Block sminputs\n4\N{NO-BREAK SPACE}0.2222465\n2 1e-5", None),
        ("z", "Block wolfenstein\n1 0.2253", None),
        ("w", "", r"vud = 1 \(from the unit matrix"),
        ("w", "Block wolfenstein\n1 0.2253", r"vud = 0.974619955 \(from WOLFENSTEIN\)"),
        ("w", "Block ckmblock\n1 0.2", r"vud = 0.98006\d+ \(from CKMBLOCK\)"),
        ("taus", "Block mass\n15 1.777", "MTA = 1.777, but this library has 30; .* --mass"),
    ],
)
def test_a_card_must_fit(exported, name, more, cause, tmp_path, capfd):
    library = exported(name)
    capfd.readouterr()
    (card := tmp_path / "card.dat").write_text(CARD + more)
    if cause:
        refused(umami.ERROR, cause, library.open, card)
    else:
        with library.open(card) as handle:
            assert handle.get("alpha") == pytest.approx(1 / 132.507)
    assert capfd.readouterr().err == ""


def test_wolfensteins_parameters_give_all_six_elements(tmp_path):
    sizes = "vud=0.974619955,vus=0.2253,vub=0.003378849,vcd=0.2253,vcs=0.974619955,vcb=0.04101415"
    library = export(tmp_path, "p p > w-", "--electroweak", sizes)
    text = "Block wolfenstein\n1 0.2253\n2 0.808\n3 0.132\n4 0.341"
    (card := tmp_path / "card.dat").write_text(text)
    with library.open(card) as handle:
        assert handle.get("vub") == 0.003378849
    card.write_text(text.replace("0.341", "0.35"))
    refused(umami.ERROR, "vub = 0.00345", library.open, card)


@pytest.mark.parametrize(
    "entry",
    ["Block smeft\n1 0.5", "Block sminputs\n5 4.2", "Block mass\n23=91", "Block mass\n12 1"],
)
def test_an_entry_that_is_not_known_gets_a_warning(exported, four, entry, tmp_path, capfd):
    (card := tmp_path / "card.dat").write_text(CARD + entry)
    library = exported("z")
    capfd.readouterr()
    with four.open(card):  # pure QCD has no couplings to set
        assert capfd.readouterr().err == ""
    with library.open(card) as handle:
        message = library.c.colorsum_message(handle.pointer).decode()
    assert " ".join(entry.split()[1:]) in message
    assert message in capfd.readouterr().err


def test_legs_of_one_library_have_the_same_helicities(tmp_path, capsys):
    arguments = "u u~ > z g", "u u~ > h g", "--electroweak", "mh=91.188", "-o", str(tmp_path)
    assert umami.main(["export", *arguments]) != 0
    assert "must have the same helicities" in capsys.readouterr().err
