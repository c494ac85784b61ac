"""Rich output: what it shows, what it leaves unbuilt, and what it escapes."""

import re
import subprocess
import sys
from base64 import b64decode
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest
import sympy
from IPython.core.formatters import DisplayFormatter

import colorsum
from colorsum.tables.file import write_tables
from colorsum.tables.section import Section
from colorsum.views.exact import common_factor, latex

NC = sympy.Symbol("Nc")


class Page(HTMLParser):
    """What a notebook would show: its tags, its tables' cells, its images and its bare text."""

    def __init__(self, shown):
        super().__init__()
        self.html = DisplayFormatter().format(shown)[0]["text/html"]
        self.tags, self.rows, self.images, self.text, self.code = set(), [], {}, "", ""
        self._open = []
        self.feed(self.html)
        assert self._open == []

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "img":
            attributes = dict(attributes)
            svg = b64decode(attributes["src"].partition(",")[2])
            self.images[attributes["alt"]] = ElementTree.fromstring(svg)
            self.handle_data(attributes["alt"])
            return
        self._open.append(tag)
        if tag == "tr":
            self.rows.append([])
        elif tag in ("th", "td"):
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        assert self._open.pop() == tag

    def handle_data(self, data):
        if "code" in self._open:
            self.code += data
        else:
            self.text += data
        if "tr" in self._open:
            self.rows[-1][-1] += data.replace(r"\displaystyle ", "")


@pytest.fixture
def tables():
    return colorsum.open_tables()


def test_an_exchange_block_labels_its_exact_entries_by_path(tables):
    header, *rows = Page(tables.exchange("8", "8")).rows
    assert header[1:] == [row[0] for row in rows]
    assert header[1:3] == [r"$\mathbf{1}$", r"$\mathbf{8}_{00}$"]
    assert header[-2] == r"$\overline{\mathbf{10}}$"
    assert rows[0][1:4] == [r"$\frac{1}{8}$", r"$\frac{\sqrt{2}}{4}$", "\N{MIDDLE DOT}"]


def test_every_su3_irrep_handed_out_shows_itself(tables):
    block, tensor = tables.exchange("10", "27"), tables.clebsch_gordan("10", "27")
    decuplets = block.left, tensor.source, block.paths[1].middle
    for irrep in (*decuplets, tables.su3_irrep("10bar").conjugate):
        page = Page(irrep)
        assert irrep == (3, 0)
        assert list(page.images) == ["(3,)"]
        assert r"\mathbf{8} \oplus \mathbf{10} \oplus \mathbf{27} \oplus \mathbf{35}" in page.text


def test_a_tensor_expands_the_first_states_of_each_copy(tables):
    assert Page(tables.clebsch_gordan("1", "8")).rows[3] == [r"${|3\rangle =}$", r"$|0, 3\rangle$"]
    page = Page(tables.clebsch_gordan("27", "27"))
    kets = [rf"${{|{state}\rangle_{copy} =}}$" for copy in range(2) for state in range(8)]
    assert [row[0] for row in page.rows] == kets
    assert "first 8 of 27" in page.text


def test_tableaux_are_drawn_with_their_letters_in_place(tables):
    page = Page(tables.irrep((2, 1)))
    assert page.rows[-2] == ["0 1 / 2", r"$- \frac{1}{2}$", r"$\frac{\sqrt{3}}{2}$"]
    outline, *letters = page.images["0 2 / 1"]
    assert outline.get("d").count("M") == 3
    places = {letter.text: (float(letter.get("x")), float(letter.get("y"))) for letter in letters}
    assert places["2"][0] > places["0"][0] == places["1"][0]
    assert places["1"][1] > places["0"][1] == places["2"][1]


def test_an_overlap_lists_its_distinct_values(tables):
    _, *rows = Page(tables.overlap("adjoint", 4)).rows
    assert rows == [["0 1", "1", "$4$", "288"], ["1 0", "1", "$2$", "144"]]
    _, *rows = Page(tables.overlap("adjoint", 6)).rows
    assert sum(int(row[1]) for row in rows) == 24
    assert re.search(r"largest 10 of \d+ distinct", Page(tables.overlap("trace", 7)).text)


@pytest.mark.parametrize("basis", ["adjoint", "trace", "open-chain"])
def test_a_fourier_block_is_shown_over_its_common_factor(tables, basis):
    for shape, block in tables.overlap(basis, 4).blocks.items():
        common, rest = common_factor(block.exact)
        assert (
            (common * sympy.Matrix(*block.exact.shape, rest) - block.exact).expand().is_zero_matrix
        )
        header, *rows = Page(block).rows
        assert header[1:] == list(tables.irrep(shape).to_pandas(range(sum(shape))).index)
        assert len(rows) == block.dimension
    assert common_factor([2 * NC**3 - 2 * NC, sympy.S.Zero, NC**2 + NC])[0] == NC * (NC + 1)


@pytest.mark.parametrize(
    ("process", "method", "expected"),
    [
        (6, "auto", "24 orderings"),
        (6, "multiplet", "145 orthonormal paths"),
        ("u u~ > 3g", "trace-direct", r"u\,\bar{u}\,\to\,g\,g\,g"),
        ("u u > u u g", "trace-fft", "4 products of 2 open chains"),
        ("g g > t t~", "trace-fft", "$m_t = 173$"),
        ("u d~ > e+ ve", "trace-direct", "= 80.419"),
    ],
)
def test_an_evaluator_names_its_process_and_basis(process, method, expected):
    evaluator = colorsum.Evaluator(process, method)
    page = Page(evaluator)
    assert expected in page.text
    assert evaluator.method in page.code


def test_a_large_overlap_is_summarized_and_not_built(empty_cache):
    tables = colorsum.open_tables()
    assert "3,628,800 orderings" in Page(tables.overlap("trace", 11)).text
    assert "2,310" in Page(tables.overlap("adjoint", 13)).text
    assert not empty_cache.exists()


def test_large_objects_stay_short(tables):
    blocks = tables.overlap("adjoint", 10).blocks
    for large in (
        tables.irrep((5, 3, 2, 1)),
        blocks[4, 2, 1, 1],
        tables.clebsch_gordan((5, 2), (5, 2)),
        tables.su3_irrep((10**6, 1)),
    ):
        assert len(Page(large).html) < 6000
        assert len(repr(large)) < 80
    assert len(Page(blocks).images) == 22
    assert len(repr(blocks)) < 80


def test_the_default_tables_do_not_show_the_cache_folder(empty_cache):
    tables = colorsum.open_tables()
    page = Page(tables)
    assert ["adjoint overlaps, gluons", "3-10"] in page.rows
    assert str(empty_cache) not in page.html + repr(tables)


def test_text_from_a_table_file_is_neither_markup_nor_math(tmp_path):
    path = tmp_path / "<i>$path$.h5"
    names = ["<script>$family$/1", "irreps/<u>$label$"]
    write_tables(path, [Section(name, {}) for name in names], {"note": r"<a>$note$ \(x\)"})
    page = Page(colorsum.open_tables(path))
    assert not page.tags & {"i", "script", "u", "a"}
    assert not set(page.text) & set("$\\")
    for text in ("<i>$path$", "<script>$family$", "<u>$label$", "<a>$note$"):
        assert text in page.code


def test_an_absent_key_is_answered_with_the_present_ones(tables):
    overlap = tables.overlap("adjoint", 5)
    with pytest.raises(KeyError, match=r"\(3, 1\) here; choose from \(3,\), \(2, 1\), \(1, 1, 1\)"):
        overlap.blocks[3, 1]
    with pytest.raises(ValueError, match=r"no power of Nc 4 here; choose from 5, 3"):
        overlap.coefficients[4]
    assert (3, 1) not in overlap.blocks
    assert overlap.blocks.get([2, 1]) is None


def test_evaluating_loads_no_view():
    script = (
        "import sys, colorsum\n"
        # numba imports any extension it finds. pylhe brings this one, which imports sympy.
        "sys.modules['vector'] = None\n"
        "tables = colorsum.open_tables()\n"
        "evaluator = colorsum.Evaluator(4, tables=tables)\n"
        "evaluator.squared(colorsum.rambo(4, seed=1)), repr(evaluator), repr(tables)\n"
        "print(*sys.modules)"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "colorsum.data.overlap" in loaded
    assert not loaded & {"colorsum.views", "colorsum.plot", "sympy", "pandas", "matplotlib"}


def test_views_import_none_of_the_objects_that_they_show():
    sources = Path(colorsum.views.__file__).parent.glob("*.py")
    text = "".join(source.read_text(encoding="utf-8") for source in sources)
    imported = set(re.findall(r"(?:from|import) colorsum\b\.?(\w*)", text))
    assert imported == {"views", "tables"}


def test_unlike_partons_have_their_own_rows_and_columns(tables):
    page = Page(tables.exchange(6, "15'", partons=(3, 3)))
    assert page.rows[0][1:] == [r"$\mathbf{10}$"]
    assert r"W(\mathbf{6}, \mathbf{15}';\, \mathbf{3}, \mathbf{3})" in page.text
    page = Page(tables.exchange(3, 3, partons=(3, "3bar")))
    assert page.rows[0][1:] == [r"$\mathbf{1}$", r"$\mathbf{8}$"]
    assert [row[0] for row in page.rows[1:]] == [r"$\overline{\mathbf{3}}$", r"$\mathbf{6}$"]
    assert "Rows add the quark first, and columns the antiquark" in page.text


def test_a_product_shows_its_terms(tables):
    text = Page(tables.decompose(8, 8)).text
    assert "64 states in 6 multiplets" in text
    assert r"\oplus 2 \cdot \mathbf{8}" in text


@pytest.mark.parametrize(
    ("process", "kind", "cells"),
    [
        (4, "trace", [r"$\operatorname{Tr}(T^{a_{0}} T^{a_{2}} T^{a_{3}} T^{a_{1}})$"]),
        (4, "adjoint", ["$F^{a_{0} a_{2} x_{1}} F^{x_{1} a_{3} a_{1}}$"]),
        ("u d > u d g", "trace", [r"$\delta_{i_{2} j_{0}}\, (T^{a_{4}})_{i_{3} j_{1}}$"]),
        (5, "multiplet", [rf"$\mathbf{{{n}}}$" for n in (8, 1, 8)]),
    ],
)
def test_a_basis_writes_out_its_tensors(tables, process, kind, cells):
    basis = tables.basis(process, kind)
    _, *rows = Page(basis).rows
    assert len(rows) == len(basis)
    assert rows[0][1 : 1 + len(cells)] == cells


def test_a_matrix_of_polynomials_is_shown_by_letters_with_a_key(tables):
    dipole = tables.basis(5, "adjoint").dipole(0, 2)
    page = Page(dipole)
    common, _ = common_factor(set(dipole.exact))
    cells = [cell for row in page.rows[1:] for cell in row[1:]]
    assert len(set(zip(cells, dipole.exact, strict=True))) == len(set(cells)) > 2
    for cell, value in zip(cells, dipole.exact, strict=True):
        if cell.isalpha():
            assert f"{cell} = {latex(sympy.factor(value) / common)}" in page.text
    assert f"in units of ${latex(common)}$" in page.text


def test_large_bases_and_matrices_show_their_beginning(tables):
    assert "first 32 tensors" in Page(tables.basis(13, "multiplet")).text
    assert "479,001,600 tensors" in Page(tables.basis(13)).text
    page = Page(tables.basis(5).in_terms_of(tables.basis(5, "multiplet")))
    assert "24 × 32" in page.text
    assert "first 13 × 13 corner" in page.text
    assert len(page.rows) == len(page.rows[0]) == 1 + 13
