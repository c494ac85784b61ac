"""Helicities and color flows: what their indices stand for, and how often they are drawn."""

from ctypes import c_int
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from exported import ERROR, export, require, run

from colorsum.default_tables import store_for
from colorsum.export.building import _Export
from colorsum.export.processes import ProcessContents

DRAWS = 20_000


def assert_frequencies(drawn, shares):
    """Within five standard deviations; what has no share is never drawn."""
    expected = len(drawn) * shares / shares.sum()
    counts = np.bincount(drawn, minlength=len(shares))
    assert not counts[shares == 0].any()
    assert (abs(counts - expected) <= 5 * np.sqrt(expected) + 2).all()


def helicity_shares(library, flavor, point):
    every = np.arange(len(library.helicities))
    return library.expected(np.tile(point, (len(every), 1, 1)), flavor, every)


def flow_shares(library, flavor, momenta, signs):
    """With up to three quark lines, amplitudes are parabolas in 1/Nc. These are at its zero."""
    evaluators = [library.evaluator(flavor, "trace-fft", nc) for nc in (2, 3, 6)]
    listed = [flow["chains"] for flow in library.index["processes"][flavor]["color_flows"]]
    labels = [tuple(map(tuple, chains)) if chains[1:] else tuple(*chains) for chains in listed]
    assert labels == list(evaluators[0].basis)
    at_half, at_third, at_sixth = (each.amplitudes(momenta, signs) for each in evaluators)
    shares = abs(3 * at_sixth - 3 * at_third + at_half) ** 2
    return np.where(shares > 1e-24 * shares.sum(axis=1, keepdims=True), shares, 0)


@pytest.mark.parametrize(
    ("name", "flavor"),
    [("four", 0), ("four", 3), ("six", 0), ("six", 2), ("six", 3), ("tops", 0), ("tops", 1)],
)
def test_draws_have_the_right_frequencies(exported, name, flavor):
    library, random = exported(name), np.random.default_rng(5).random((2, DRAWS))
    point = library.points(1, seed=4)[0]
    with library.open() as handle:
        helicities, colors = handle.call(
            np.tile(point, (DRAWS, 1, 1)),
            *("helicity", "color"),
            flavor=flavor,
            random_helicity=random[0],
            random_color=random[1],
        )
    shares = helicity_shares(library, flavor, point)
    assert_frequencies(helicities, shares)
    alive = library.helicities[shares > 0]
    flows = flow_shares(library, flavor, np.tile(point, (len(alive), 1, 1)), alive)
    joint = np.zeros((len(shares), flows.shape[1]))
    joint[shares > 0] = shares[shares > 0, None] * flows / flows.sum(axis=1, keepdims=True)
    assert_frequencies(helicities * joint.shape[1] + colors, joint.ravel())


@pytest.mark.parametrize("name", ["four", "six", "tops", "bosons"])
def test_a_draw_inverts_the_running_sum_whatever_its_batch(exported, name):
    library, (for_helicity, for_color) = exported(name), np.random.default_rng(2).random((2, 15))
    p = library.points(15)

    def inverted(shares, numbers):
        return (shares.cumsum(axis=1) <= (numbers * shares.sum(axis=1))[:, None]).sum(axis=1)

    with library.open() as handle:
        for flavor in range(len(library.processes)):
            shares = np.array([helicity_shares(library, flavor, point) for point in p])
            helicities = inverted(shares, for_helicity)
            colors = inverted(
                flow_shares(library, flavor, p, library.helicities[helicities]), for_color
            )
            given = {"flavor": flavor, "random_helicity": for_helicity, "random_color": for_color}
            for offset, count in (0, 1), (1, 2), (3, 3), (6, 9):
                inside, part = slice(offset, offset + count), {"offset": offset, "count": count}
                found = handle.call(p, "value", "helicity", "color", **part, **given)
                np.testing.assert_allclose(found[0][inside], shares.sum(axis=1)[inside], 1e-12)
                assert (found[1][inside] == helicities[inside]).all()
                assert (found[2][inside] == colors[inside]).all()
            given |= {"helicity": helicities, "random_helicity": 0.0, "alpha_s": 0.0}
            assert (
                np.array([helicities, colors]) == handle.call(p, "helicity", "color", **given)
            ).all()


@pytest.mark.parametrize("number", [0.0, np.nextafter(1, 0), 1.0])
def test_the_ends_of_the_interval_draw_nothing_that_vanishes(four, handle, number):
    p, flavors = four.points(40), np.arange(40) % 4
    given = {"flavor": flavors, "random_helicity": number, "random_color": number}
    helicities, colors = handle.call(p, "helicity", "color", **given)
    assert (four.expected(p, flavors, helicities) > 0).all()
    assert ((colors >= 0) & (colors < np.where(flavors, 2, 6))).all()


def test_a_vanishing_helicity_gives_zero_and_the_first_flow(four, handle):
    index = four.helicities.tolist().index([-1, -1, 1, 1])
    found = handle.call(four.points(3), "value", "color", helicity=index, random_color=0.9)
    assert not np.any(found)


def test_where_the_highest_power_vanishes_the_next_one_decides(tmp_path):
    """No point is known where it does, so the draw gets amplitudes that are made up."""
    require("cc")
    options = {"method": "auto", "nc": 3, "masses": None, "flavors": 5, "correlations": False}
    contents = ProcessContents(["u d > u d"], store_for(None), **options)
    _Export(tmp_path, "colorsum", None, 3)._build(contents, work := tmp_path / "work")
    program = Path(__file__).with_name("programs") / "powers.c"
    run("cc", "-I.", program, "draws.c", "-o", "powers", folder=work)
    assert run(work / "powers").split() == [b"0", b"1", b"1", b"0"]


def test_color_tags_follow_the_textbook(four, handle):
    """In u u~ > g g, a gluon takes the color of the quark the more often, the closer it stays."""
    point, evenly = four.points(1)[0], (np.arange(2000) + 0.5) / 2000
    t, u = ((point[0] * point[leg]) @ [1, -1, -1, -1] for leg in (2, 3))
    given = {"random_helicity": evenly[::-1], "random_color": evenly}
    drawn = handle.call(np.tile(point, (2000, 1, 1)), "color", flavor=1, **given)
    colors = np.array([flow["colors"] for flow in four.index["processes"][1]["color_flows"]])[drawn]
    assert np.mean(colors[:, 0] == colors[:, 2]) == pytest.approx(u**2 / (t**2 + u**2), abs=1e-3)

    # In u d > u d, the quarks swap colors.
    drawn = handle.call(np.tile(point, (2000, 1, 1)), "color", flavor=2, **given)
    colors = np.array([flow["colors"] for flow in four.index["processes"][2]["color_flows"]])[drawn]
    assert (colors[:, 0] == colors[:, 3]).all()


@pytest.mark.parametrize("process", ["u u~ > t t~", "u g > t t~ u", "d~ d > t t~ g g"])
def test_a_top_pair_from_a_light_quark_line_is_no_singlet(process, tmp_path):
    """Nor is it one together with gluons: the top's color line never ends on the antitop."""
    library, random = export(tmp_path, process), np.random.default_rng(1).random((2, 5000))
    with library.open() as handle:
        given = {"random_helicity": random[0], "random_color": random[1]}
        drawn = set(handle.call(library.points(5000), "color", **given))
    flows = library.index["processes"][0]["color_flows"]
    ends = [[(chain[0], chain[-1]) for chain in flow["chains"]] for flow in flows]
    assert drawn == {index for index, pairs in enumerate(ends) if (2, 3) not in pairs}


@pytest.mark.parametrize("name", ["four", "six", "tops", "bosons"])
def test_the_file_and_the_functions_list_the_same_indices(exported, name):
    library = exported(name)
    c, legs = library.c, library.index["legs"]
    first, second = (c_int * legs)(), (c_int * legs)()
    assert library.helicities.tolist() == list(map(list, product((-1, 1), repeat=legs)))
    for index, signs in enumerate(library.index["helicities"]):
        assert (c.colorsum_helicities(index, first), list(first)) == (0, signs)
    assert c.colorsum_helicities(2**legs, first) == ERROR
    assert c.colorsum_flavor_count() == len(library.processes)
    assert c.colorsum_process(len(library.processes), first) == ERROR
    for flavor, entry in enumerate(library.index["processes"]):
        codes, flows = np.array(entry["pdg"]), entry["color_flows"]
        assert (c.colorsum_process(flavor, first), list(first)) == (0, entry["pdg"])
        assert len(flows) == entry["color_count"]
        assert c.colorsum_color_flow(flavor, len(flows), first, second) == ERROR
        for index, flow in enumerate(flows):
            assert c.colorsum_color_flow(flavor, index, first, second) == 0
            colors, anticolors = flow["colors"], flow["anticolors"]
            assert (list(first), list(second)) == (colors, anticolors)
            is_quark, is_gluon = abs(codes) <= 6, codes == 21
            assert (np.array(colors, bool) == (is_quark & (codes > 0) | is_gluon)).all()
            assert (np.array(anticolors, bool) == (is_quark & (codes < 0) | is_gluon)).all()
            entering, leaving = colors[:2] + anticolors[2:], anticolors[:2] + colors[2:]
            assert sorted(filter(None, entering)) == sorted(set(leaving) - {0})
