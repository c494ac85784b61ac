"""Exports to LaTeX, Mathematica and pandas hold the numbers of the objects."""

import pickle
import re
import subprocess
import sys
from itertools import permutations

import numpy as np
import pytest
import sympy
from sympy.parsing.mathematica import parse_mathematica

import colorsum


@pytest.fixture
def tables():
    return colorsum.open_tables()


def test_mathematica_text_reads_back_exactly(tables):
    block, irrep, overlap = (
        tables.exchange("27", "27"),
        tables.irrep((3, 2)),
        tables.overlap("trace", 5),
    )
    cycle = (1, 2, 3, 4, 0)
    for text, exact in (
        (block.to_mathematica(), block.exact),
        (irrep.to_mathematica(cycle), irrep.exact(cycle)),
        (overlap.to_mathematica(), overlap.exact),
        (overlap.blocks[3, 1].to_mathematica(), overlap.blocks[3, 1].exact),
    ):
        difference = sympy.Matrix(parse_mathematica(text)) - sympy.Matrix(exact)
        assert difference.expand().is_zero_matrix


def test_a_tensor_is_a_sparse_array_that_counts_from_one(tables):
    tensor = tables.clebsch_gordan("8", "8")
    text = tensor.to_mathematica()
    assert text.startswith("SparseArray[")
    assert text.endswith("{2, 8, 8, 8}]")
    array = np.zeros(tensor.shape)
    for index, value in re.findall(r"\{([\d, ]+)\} -> ([^,}]+)", text):
        array[tuple(int(i) - 1 for i in index.split(","))] = parse_mathematica(value)
    np.testing.assert_allclose(array, tensor.array, atol=1e-15)


def test_latex(tables):
    assert (
        tables.exchange("1", "8").to_latex()
        == r"\left(\begin{matrix}1 & 0\\0 & -1\end{matrix}\right)"
    )
    assert r"- \frac{1}{2} & \frac{\sqrt{3}}{2}" in tables.irrep((2, 1)).to_latex((0, 2, 1))
    overlap = tables.overlap("adjoint", 4)
    assert overlap.to_latex().splitlines() == [
        r"\begin{aligned}",
        r"h(0, 1) &= 4 N_c^{4} - 4 N_c^{2} \\",
        r"h(1, 0) &= 2 N_c^{4} - 2 N_c^{2}",
        r"\end{aligned}",
    ]
    assert "6 N_c^{4} - 6 N_c^{2}" in overlap.blocks[(2,)].to_latex()
    lines = tables.clebsch_gordan("8", "10").to_latex().splitlines()
    half = r"\frac{\sqrt{2}}{2}\,"
    assert lines[1] == rf"|0\rangle &= -{half}|0, 2\rangle +{half}|2, 0\rangle \\"
    assert len(lines) == 2 + 10


def test_matrix_frames_are_labelled_copies(tables):
    block = tables.exchange("8", "8")
    frame = block.to_pandas()
    np.testing.assert_array_equal(frame, block.matrix)
    assert frame.loc[("1", 0, 0), ("8", 1, 1)] == block.matrix[0, 4]
    frame.iloc[0, 0] = 7
    assert block.matrix[0, 0] == 1 / 8

    frame = tables.irrep((2, 1)).to_pandas((1, 0, 2))
    assert frame.loc["0 1 / 2", "0 1 / 2"] == 1
    assert frame.loc["0 2 / 1", "0 2 / 1"] == -1
    fourier = tables.overlap("adjoint", 5).blocks[2, 1]
    np.testing.assert_array_equal(
        fourier.to_pandas().loc[frame.index, frame.columns], fourier.matrix
    )


def test_the_frame_of_a_block_has_one_row_of_headers(tables):
    frame = tables.exchange("10", "10bar").to_pandas()
    assert len(str(frame).splitlines()) == 1 + len(frame) == 3
    assert frame._repr_html_().partition("</thead>")[0].count("<tr") == 1
    assert "8[0,1]" in str(pickle.loads(pickle.dumps(tables.exchange(8, 8).to_pandas())))


def test_numpy_takes_each_matrix_for_its_floats(tables):
    overlap, vertex = tables.overlap("adjoint", 5), tables.clebsch_gordan(8, 10)
    for shown in (
        tables.basis(4).dipole(0, 1),
        tables.exchange(8, 8),
        overlap,
        overlap.blocks[2, 1],
    ):
        copy = np.array(shown)
        np.testing.assert_array_equal(copy, shown.matrix, strict=True)
        assert copy.flags.writeable
        assert np.asarray(shown, complex).dtype == complex
    np.testing.assert_array_equal(np.array(vertex), vertex.array, strict=True)


def test_multiplet_labels_print_as_their_irreps(tables):
    basis = tables.basis(4, "multiplet")
    assert repr(basis[:3]) == "[<8 1 8 1>, <8 8[0] 8[0] 1>, <8 8[0] 8[1] 1>]"
    assert repr(colorsum.Evaluator(4, "multiplet").basis[:3]) == repr(basis[:3])
    assert basis[0] == (((1, 1), 0), ((0, 0), 0), ((1, 1), 0), ((0, 0), 0))


def test_bases_with_any_legs_show_themselves(tables):
    complete = tables.basis("e+ ve~ > w+ u u~ g g", "complete")
    assert r"e^+\,\bar{\nu}_e\,\to\,W^+\,u\,\bar{u}" in complete._repr_html_()
    assert r"\delta_{i_{3} j_{4}}\, \operatorname{Tr}(T^{a_{5}} T^{a_{6}})" in complete.to_latex()
    assert r"\delta^{a_{1} a_{2}}" in tables.basis("h > g g", "adjoint").to_latex()
    assert r"\mathbf{8} \to \mathbf{8} \to" in tables.basis("g h > g", "multiplet").to_latex()
    listed = tables.basis_of(["f(1,2,a_1) T(a_1,3,4)", "T(1,2,3,4)"])
    assert "<code>T(1,2,3,4)</code>" in listed._repr_html_()
    assert r"\mathrm{f(1,2,a\_1)\,T(a\_1,3,4)}" in listed.to_latex()
    assert "Color matrix" in listed.color_matrix()._repr_html_()
    assert listed.color_matrix().to_pandas().loc[listed[0], listed[1]] == 6j  # f Tr is 24 i / 4


def test_a_tensor_frame_has_every_nonzero_entry(tables):
    tensor = tables.clebsch_gordan("8", "8")
    exact, frame = tensor.exact, tensor.to_pandas()
    assert len(frame) == np.count_nonzero(tensor.array)
    for *index, value, entry in frame.itertuples(index=False):
        assert value == pytest.approx(tensor.array[tuple(index)])
        assert entry == exact[tuple(index)]


def test_an_overlap_frame_has_a_row_for_each_permutation(tables):
    frame = tables.overlap("trace", 5, nc=4).to_pandas()
    assert list(frame.index) == list(permutations(range(4)))
    values = frame.pop("value")
    terms = [column * 4.0 ** int(name.removeprefix("Nc^")) for name, column in frame.items()]
    np.testing.assert_allclose(sum(terms), values)


def test_bases_and_their_matrices_export(tables):
    trace, multiplet = (tables.basis("u g > u g", kind) for kind in ("trace", "multiplet"))
    assert trace.to_mathematica() == "{{2, 1, 3, 0}, {2, 3, 1, 0}}"
    assert trace.to_latex().splitlines()[1] == r"C_{0} &= (T^{a_{1}} T^{a_{3}})_{i_{2} j_{0}} \\"
    assert multiplet.to_pandas()["label"].tolist() == list(multiplet)
    change = trace.in_terms_of(multiplet)
    for matrix in (trace.dipole(0, 1), multiplet.dipole(1, 2), change):
        difference = sympy.Matrix(parse_mathematica(matrix.to_mathematica())) - matrix.exact
        assert difference.expand().is_zero_matrix
        assert matrix.to_latex().count("&") == matrix.shape[0] * (matrix.shape[1] - 1)
    assert change.to_pandas().loc["(2 3 1 0)", "3bar 6 8 1"] == change.matrix[1, 1]
    assert tables.basis(5, "multiplet").color_matrix().to_pandas().index.is_unique
    assert tables.decompose(3, "3bar").to_latex() == (
        r"\mathbf{3} \otimes \overline{\mathbf{3}} = \mathbf{1} \oplus \mathbf{8}"
    )


def test_a_frame_of_unlike_partons_has_other_columns_than_rows(tables):
    block = tables.exchange(3, 3, partons=(3, "3bar"))
    assert block.to_pandas().loc[("6", 0, 0), ("1", 0, 0)] == float(block[6, 1])


def test_a_huge_text_export_is_refused_before_it_is_built(empty_cache):
    overlap = colorsum.open_tables().overlap("trace", 11)
    for export in (overlap.to_latex, overlap.to_mathematica):
        with pytest.raises(ValueError, match="not 3,628,800; use coefficients or values"):
            export()
    assert not empty_cache.exists()


WITHOUT_EXTRAS = """
import sys
sys.modules.update(pandas=None, matplotlib=None)
import colorsum

tables, plot = colorsum.open_tables(), colorsum.plot
block, overlap = tables.exchange("8", "8"), tables.overlap("adjoint", 5)
exportable = block, overlap, overlap.blocks[2, 1], tables.clebsch_gordan("8", "8")
for shown in exportable:
    shown._repr_html_(), shown.to_latex(), shown.to_mathematica()
evaluator, point = colorsum.Evaluator(4), colorsum.rambo(4, seed=1)
for call in (
    *(shown.to_pandas for shown in exportable),
    lambda: tables.irrep((2, 1)).to_pandas((0, 1, 2)),
    plot.fusion_graph,
    plot.young_lattice,
    lambda: plot.weight_diagram("8"),
    lambda: plot.exchange_matrix(block),
    lambda: plot.overlap_matrix(overlap),
    lambda: plot.young_shares(evaluator, point),
    lambda: plot.nc_orders(evaluator, point),
    lambda: plot.multiplet_shares(colorsum.Evaluator(4, "multiplet"), point),
):
    try:
        call()
    except ImportError as error:
        print(error)
"""


def test_without_the_extras_only_they_are_missed():
    printed = subprocess.check_output([sys.executable, "-c", WITHOUT_EXTRAS], text=True)
    remedies = [line.rpartition(": ")[2] for line in printed.splitlines()]
    assert remedies == 5 * ["pip install pandas"] + 8 * ["pip install matplotlib"]
