"""The pictures hold the right numbers, and draw where they are told to."""

from itertools import permutations

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure

import colorsum
from colorsum import Evaluator, open_tables, plot, rambo
from colorsum.tables.su3.irreps import OCTET
from colorsum.views.labels import irrep_latex

POINT, HELICITIES = rambo(6, seed=3), "+-+--+"
ARGUMENTS = {
    "exchange_matrix": lambda: [open_tables().exchange("27", "27")],
    "fusion_graph": list,
    "multiplet_shares": lambda: [Evaluator(6, "multiplet"), POINT],
    "nc_orders": lambda: [Evaluator(6), POINT],
    "overlap_matrix": lambda: [open_tables().overlap("trace", 6)],
    "weight_diagram": lambda: ["10bar"],
    "young_lattice": list,
    "young_shares": lambda: [Evaluator(6), POINT],
}


@pytest.fixture(autouse=True)
def no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def heights(ax):
    return np.array([bar.get_height() for bar in ax.containers[0]])


def texts(ax):
    return [text.get_text() for text in ax.texts]


@pytest.mark.parametrize("name", colorsum.plot.__all__)
def test_a_picture_fits_its_own_figure_or_uses_the_given_axes(name):
    draw, arguments = getattr(plot, name), ARGUMENTS[name]()
    given = Figure().subplots()
    assert draw(*arguments, ax=given) is given
    assert given.has_data()
    assert plt.get_fignums() == []

    figure = draw(*arguments).figure
    figure.canvas.draw()
    drawn, page = figure.get_tightbbox(), figure.bbox_inches.padded(0.01)
    assert page.contains(*drawn.min)
    assert page.contains(*drawn.max)


def test_the_fusion_graph_of_two_gluons():
    ax = plot.fusion_graph(2)
    assert len(texts(ax)) == 5
    assert len(ax.collections[0].get_segments()) == 6  # 1-8, 8 to three others, 27 to two
    rings = [line for line in ax.lines if line.get_markerfacecolor() == "none"]
    assert len(rings) == 2 + 1 + 1 + 2


def test_the_young_lattice_gives_dimensions():
    assert texts(plot.young_lattice(4)) == [*"1", *"11", *"121", *"13231"]


def test_weights_lie_where_the_baryons_do():
    ax = plot.weight_diagram("10")
    states = {text.get_position(): text.get_text() for text in ax.texts}
    assert len(states) == 10
    assert states[1.5, 1] == states[0, -2] == "1"
    assert sorted(texts(plot.weight_diagram((2, 2)))) == 12 * ["1"] + 6 * ["2"] + ["3"]


def test_an_exchange_of_unlike_partons_labels_both_axes():
    ax = plot.exchange_matrix(open_tables().exchange(10, "15'", partons=(3, 8)))
    ax.figure.canvas.draw()
    rows, columns = ([x.get_text() for x in axis.get_ticklabels()] for axis in (ax.yaxis, ax.xaxis))
    assert rows == [r"$\mathbf{15}'$", r"$\mathbf{15}$"]
    assert columns == [r"$\mathbf{10}$", r"$\mathbf{35}$"]


def test_matrices_are_drawn_as_they_are():
    block, overlap = open_tables().exchange("8", "27"), open_tables().overlap("adjoint", 6)
    np.testing.assert_array_equal(plot.exchange_matrix(block).images[0].get_array(), block.matrix)
    whole, *blocks = (image.get_array() for image in plot.overlap_matrix(overlap).images)
    spectrum = np.sort([x for one in blocks for x in np.repeat(np.linalg.eigvalsh(one), len(one))])
    expected = np.linalg.eigvalsh(whole)
    np.testing.assert_allclose(spectrum / spectrum[-1], expected / expected[-1], atol=1e-12)


@pytest.mark.parametrize(
    ("process", "method", "nc", "basis", "gluons"),
    [
        (6, "adjoint-fft", 3, "adjoint", 6),
        (6, "trace-direct", 2, "trace", 6),
        ("u g > g g g u", "auto", 3, "open-chain", 4),
    ],
)
def test_young_shares_are_the_terms_of_the_fourier_sum(process, method, nc, basis, gluons):
    tables, evaluator = open_tables(), Evaluator(process, method, nc=nc)
    overlap, amplitudes = tables.overlap(basis, gluons, nc), evaluator.amplitudes(POINT, HELICITIES)
    terms = []
    for shape, block in overlap.blocks.items():
        matrices = list(map(tables.irrep(shape), permutations(range(overlap.degree))))
        transformed = np.tensordot(amplitudes, matrices, 1)
        trace = np.trace(transformed @ block.matrix @ transformed.conj().T).real
        terms.append(block.dimension * trace / len(matrices))
    expected = np.array(terms) / evaluator.squared(POINT, HELICITIES)
    drawn = heights(plot.young_shares(evaluator, POINT, HELICITIES))
    np.testing.assert_allclose(drawn, expected, atol=1e-12)


@pytest.mark.parametrize(("gluons", "helicities"), [(4, None), (7, None), (10, "+-" * 5)])
def test_young_shares_add_up(gluons, helicities):
    shares = heights(plot.young_shares(Evaluator(gluons), rambo(gluons, seed=1), helicities))
    assert shares.sum() == pytest.approx(1, abs=1e-10)
    assert shares.min() >= 0


@pytest.mark.parametrize("gluons", [2, 3, 4])
def test_multiplet_shares_are_those_of_the_first_gluons(gluons):
    def shares(order):
        ax = plot.multiplet_shares(Evaluator(6, "multiplet"), POINT[order], gluons=gluons)
        return heights(ax)

    plain = shares([0, 1, 2, 3, 4, 5])
    assert plain.sum() == pytest.approx(1, abs=1e-10)
    np.testing.assert_allclose(shares([1, 0, 2, 3, 5, 4]), plain, atol=1e-12)
    across_the_cut = shares([0, 1, 5, 3, 4, 2])
    assert np.allclose(across_the_cut, plain) == (gluons == 2)


@pytest.mark.parametrize("process", ["u u > u u g", "g g > t t~ g"])
def test_pictures_of_quark_lines_and_tops_add_up_or_are_refused(process):
    evaluator, point = Evaluator(process, "trace-fft"), rambo(process, seed=1)
    ax = plot.nc_orders(evaluator, point)
    signs = [-1 if text.startswith("\N{MINUS SIGN}") else 1 for text in texts(ax)]
    assert heights(ax) @ signs == pytest.approx(1, abs=1e-10)
    if "t" in process:
        assert heights(plot.young_shares(evaluator, point)).sum() == pytest.approx(1, abs=1e-10)
    else:
        with pytest.raises(ValueError, match="at most one quark line"):
            plot.young_shares(evaluator, point)
    assert heights(plot.multiplet_shares(evaluator, point)).sum() == pytest.approx(1, abs=1e-10)


def test_multiplet_shares_take_any_method_and_skip_colorless_legs():
    expected = heights(plot.multiplet_shares(Evaluator(6, "multiplet"), POINT, gluons=3))
    found = heights(plot.multiplet_shares(Evaluator(6), POINT, gluons=3))
    np.testing.assert_allclose(found, expected, atol=1e-12)
    for process in "e+ e- > u u~ g", "u u~ > z g":  # the quarks make the gluon's octet
        ax = plot.multiplet_shares(Evaluator(process), rambo(process, seed=1))
        assert [label.get_text() for label in ax.get_xticklabels()] == [f"${irrep_latex(OCTET)}$"]


def test_orders_in_nc_carry_their_signs():
    ax = plot.nc_orders(Evaluator(4), rambo(4, seed=1))
    np.testing.assert_allclose(heights(ax), [9 / 8, 1 / 8])  # Nc^2 (Nc^2 - 1)
    assert [text[0] for text in texts(ax)] == ["+", "\N{MINUS SIGN}"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plot.fusion_graph(0), "gluons must be a whole number from 1"),
        (lambda: plot.young_lattice(30), "boxes must be"),
        (lambda: plot.weight_diagram("16"), "no irrep of dimension 16"),
        (lambda: plot.weight_diagram((500, 0)), r"p \+ q must be"),
        (lambda: plot.exchange_matrix(np.eye(2)), "tables.exchange"),
        (lambda: plot.overlap_matrix(open_tables().overlap("trace", 11)), "up to 720 orderings"),
        (lambda: plot.nc_orders(6, POINT), "colorsum.Evaluator"),
        (lambda: plot.nc_orders(Evaluator(6), POINT[None]), "one point"),
        (lambda: plot.young_shares(Evaluator(6), POINT, "--++++"), "vanishes"),
        (lambda: plot.young_shares(Evaluator(6, "multiplet"), POINT), "trace or adjoint"),
        (lambda: plot.multiplet_shares(Evaluator(6, nc=4), POINT), r"SU\(3\)"),
        (lambda: plot.multiplet_shares(Evaluator(6, "multiplet"), POINT, gluons=6), "1 to 5"),
    ],
)
def test_a_bad_argument_is_named_and_leaves_no_figure(call, message):
    with pytest.raises(ValueError, match=message):
        call()
    assert plt.get_fignums() == []
