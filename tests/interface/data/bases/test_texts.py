"""Reading tensors: from texts and files as people have them, and from bad ones."""

import gzip
import lzma
import random

import numpy as np
import pytest
import sympy
from tensor_texts import random_sum

import colorsum

NC, I, HALF = sympy.Symbol("Nc"), sympy.I, sympy.S.Half  # noqa: E741
TEXTS = ["1 T(1,2,3,4)", "1 T(2,1,3,4)", "1 T(3,4) Tr(1,2)"]
MATRIX_F = """\
      REAL*8 FUNCTION MATRIX(P,NHEL,IC)
C     Process: g g > b b~ HIG<=1
      IMPLICIT NONE
      INTEGER    NWAVEFUNCS, NCOLOR
      PARAMETER (NWAVEFUNCS=5, NCOLOR=3)
C
C     COLOR DATA
C
      DATA DENOM(1)/3/
      DATA (CF(I,  1),I=  1,  3) /   16,   -2
     $ ,    6/
C     1 T(1,2,3,4)
      DATA (CF(I,  2),I=  1,  3) /-2,16,6/
C     1 T(2,1,
C      3,4)
      DATA (CF(I,  3),I=  1,  3) /6,6,18/
C     1 T(3,4)
C      Tr(1,2)
C     ----------
C     BEGIN CODE
C     ----------
      CALL VXXXXX(P(0,1),ZERO,NHEL(1),-1*IC(1),W(1,1))
C     1 T(9,9) is no tensor down here
      END
"""
MADLOOP = (
    "".join(
        f"1 # Coefficient for flow number {number} with expr. {text}\n     1\n    -2\n     4\n"
        for number, text in enumerate(TEXTS, 1)
    )
    + "EOF"
)
SAVED = {
    "plain": str.encode,
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "padded": lambda text: text.replace("\n", " \t\n\n").rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode("utf-32")),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize(
    "content", [MATRIX_F, MADLOOP, "# by J\u00fcrgen\n" + "  # one\n".join(TEXTS)]
)
def test_files(tables, tmp_path, content, saved):
    path = tmp_path / "tensors (1)"
    path.write_bytes(SAVED[saved](content))
    assert list(tables.basis_of(path)) == list(tables.basis_of(str(path))) == TEXTS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "has no tensors"),
        (b"T(1,2)\n\nT(2,1)", r"tensor 1 \(in line 3 of .*leg 1 is an antiquark here"),
        (b"\x7fELF\0\0", "no text file"),
        (gzip.compress(b"T(1,2)", mtime=0)[:-3], "damaged gzip"),
        (MATRIX_F[: MATRIX_F.index("C     1 T(3,4)")], "NCOLOR=3, but names 2"),
        (MATRIX_F.replace("COLOR DATA", ""), "lacks the line.*Give in its place"),
        (
            MATRIX_F.replace("C     1 T", "C     "),
            "names no tensors.*writes none.*one on each line",
        ),
        ('#include "CPPProcess.h"\nconst int ncolor = 6;', r"C\+\+.*Give in its place"),
        (MADLOOP[: MADLOOP.rindex("1 #")], "cut short"),
        (MADLOOP.replace("number 2", "number 3"), "flow 3 in line 5, not flow 2"),
        (MATRIX_F + MATRIX_F.replace("(3,4)", "(4,3)"), "several processes"),
    ],
)
def test_bad_files(tables, tmp_path, content, message):
    (tmp_path / "matrix.f").write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(ValueError, match=message):
        tables.basis_of(tmp_path / "matrix.f")


@pytest.mark.parametrize(
    ("text", "coefficient"),
    [
        (" T( 1, 2 ,3 ) ", 1),
        ("\N{MINUS SIGN}1/2*I*T(1,2,3)", -I / 2),
        ("+.5 T(1,2,k)T(k,3)", HALF),
        ("1 1/Nc^1 T(1,2,3)", 1 / NC),
        ("-1/2 I Nc^2 T(1,2,3)", -I * NC**2 / 2),
        ("1/2 Nc T(1,2,3)", NC / 2),
        ("2 Nc**2 T(1,2,3) ColorOne()", 2 * NC**2),
        ("0 T(1,2,3)", 0),
        ("1/(2 Nc) T(1,2,3)", 1 / (2 * NC)),
        ("1/(2Nc)T(1,2,3)", 1 / (2 * NC)),
        ("2/Nc T(1,2,3)", 2 / NC),
        ("I/2 T(1,2,3)", I / 2),
        ("1/I T(1,2,3)", -I),
        ("1/2T(1,2,3)", HALF),
        ("T(1,2,3) / 2 / Nc^(-2)", NC**2 / 2),
        ("Nc^2/2 i^3 T(1,2,3)", -I * NC**2 / 2),
        ("2.5e-1 T(1,2,10000) T(10000,3)", HALF**2),
        ("(Nc^2 - 1)/(2*Nc) T(1,2,3)", (NC**2 - 1) / (2 * NC)),
        ("(0.7071067811865476 + Nc) T(1,2,3)", sympy.Rational("0.7071067811865476") + NC),
        ("(1 + I)^2 T(1,2,3) + -T(1,2,3)", 2 * I - 1),
        ("T(1,2,k) (T(k,3) - I T(a,a,k,3))", 1 - I * (NC**2 - 1) / (2 * NC)),
        ("1e15 T(1,2,3) + 1e-15 T(1,2,k) T(k,3) - 1e15 T(1,k,3) T(2,k)", HALF**15 / 5**15),
    ],
)
def test_coefficients_and_spacing(tables, text, coefficient):
    basis = tables.basis_of(["T(1,2,3)", text])
    matrix = basis.color_matrix()
    assert sympy.simplify(matrix[0, 1] / matrix[0, 0] - coefficient) == 0
    assert sympy.simplify((matrix[1, 1] / matrix[0, 0] - abs(coefficient) ** 2).subs(NC, 3)) == 0
    expected = 4 * complex(sympy.sympify(coefficient).subs(NC, 3))
    assert basis.color_sum([1, 0], [0, 1]) == pytest.approx(expected, rel=1e-14, abs=0)


def test_a_sum_of_traces_has_its_norm(tables):
    basis = tables.basis_of(["Tr(1,2,3,4,5) - Tr(1,5,4,3,2)"])
    assert basis.color_matrix()[0, 0].subs(NC, 3) == sympy.Rational(55, 6)
    assert basis.color_sum([1]) == pytest.approx(55 / 6, rel=1e-14)
    assert colorsum.color_factor("Tr(a,b,b,a) - Tr(a,b,a,b)") == (NC * (NC**2 - 1) / 4).factor()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("K3(1,2,3)", "the factor 'K3' is unknown"),
        ("T(-1,1,2,3)", "summed index -1 stands once"),
        ("T(a,a,a,1,2,3)", "summed index a stands 3 times"),
        ("T(1,2,a) T(a,3,b,b)", "index a joins an antiquark to a gluon"),
        ("T(1,1,2,3)", "leg 1 stands twice"),
        ("T(2,1,3)", "leg 1 is a quark here, but a gluon in the first"),
        ("T(2,3)", "leg 1 is absent here"),
        ("T(0,2,3)", "legs count from 1"),
        ("T(1)", "T ends in two indices"),
        ("f(1,2)", "f takes 3 indices, not 2"),
        ("T(1,,3)", "'' is no index"),
        ("T(1,2,3", "cannot read"),
        ("T(1,2,3) + T(2,1,3)", "leg 1 is a quark in a later term, but a gluon in the first"),
        ("T(1,2,3) - 1", "one of its terms has no factor"),
        ("T(1,2,3) +", "cannot read it to its end"),
        ("(T(1,2,3)", "cannot read"),
        ("T(1,2,3))", "cannot read"),
        ("1/2Nc T(1,2,3)", r"'1/2Nc' is ambiguous; write '1/\(2 Nc\)' or 'Nc/2'"),
        ("3/2I T(1,2,3)", r"write '3/\(2 I\)' or '3 I/2'"),
        ("1 / 2 Nc T(1,2,3)", "ambiguous"),
        ("1/2(Nc - 1) T(1,2,3)", "ambiguous"),
        ("1 1/2 T(1,2,3)", "cannot read '1/2"),
        ("Nc^1/2 T(1,2,3)", "must be a whole number"),
        ("2^0.5 T(1,2,3)", "must be a whole number"),
        ("1/(Nc^2 - 1) T(1,2,3)", "a divisor is a product of numbers"),
        ("T(1,2,3) / Tr()", "a divisor is a product of numbers"),
        ("1/(Nc - Nc) T(1,2,3)", "divides by zero"),
        ("T(1,2,3)^2", "write each factor out"),
        ("Nc^999 T(1,2,3)", "power '999', and the limit is 40"),
        ("(Nc^40)^40 T(1,2,3)", "Nc to the power 80, and the limit is 40"),
        ("(9^40)^40 T(1,2,3)", "more than 60 digits"),
        ("(" * 999 + "T(1,2,3)" + ")" * 999, "nested more than 20 deep"),
        ("T(1,2,3)" + " (Tr(a,a) + Tr())" * 20, "more than 10,000 products"),
        ("K6(1,2)", "K6 takes 3 indices, not 2"),
        ("T6(1)", "T6 ends in two indices, of a sextet and of an antisextet"),
        ("K6(s,1,2) K6(s,3,4)", "index s joins a sextet to a sextet"),
        ("T(1,2,9999)", "legs count from 1 to 99"),
        (f"T6({'a,b,c,d,e,f,' * 2}1,2,3)", "T6 has 13 gluons, and the limit is 12"),
        ("2 1 T(1,2,3)", "cannot read"),
        ("1/0 T(1,2,3)", "divides by zero"),
        ("nan T(1,2,3)", "cannot read"),
        ("", "no factor"),
        ("__import__('os').getcwd()", "cannot read"),
        ("T(1,2,3)" + " Tr()" * 70, "73 indices, and the limit is 72"),
    ],
)
def test_a_bad_text_is_named_with_its_cause(tables, text, cause):
    with pytest.raises(ValueError, match=rf"^tensor 1 \(counting from 0\), ['\"].*{cause}"):
        tables.basis_of(["T(1,2,3)", text])


@pytest.mark.parametrize(
    ("tensors", "message"),
    [
        ([], "empty"),
        ("T(1,2,3)", "as a list of texts"),
        ({"T(1,2,3)"}, "not set"),
        ([(1, 2, 3)], "tensor 0.*must be a text"),
        (["f(a,b,c) f(a,b,c)"], "no legs; colorsum.color_factor"),
        ([f"Tr({','.join(map(str, range(1, 15)))})"], "tensor 0.*2 to 13 partons, not 14"),
    ],
)
def test_bad_lists(tables, tensors, message):
    with pytest.raises(ValueError, match=message):
        tables.basis_of(tensors)


@pytest.mark.parametrize(
    "content",
    [
        "C     COLOR DATA\n      DATA (CF(I,  1),I=  1,  1) /1D0/\nC     1 ColorOne()\n",
        "1 # Coefficient for flow number 1 with expr. 1 \n     1\n     1\n     1\nEOF",
    ],
)
def test_a_process_without_color(tables, tmp_path, content):
    (tmp_path / "colorless").write_text(content)
    basis = tables.basis_of(tmp_path / "colorless")
    assert (list(basis), basis.color_matrix().exact) == (["1 ColorOne()"], sympy.eye(1))
    assert (basis.color_sum([3j]), basis.color_sum([2], [3j])) == (9, 6j)
    assert basis.color_correlated([1]).shape == (0, 0)
    assert basis.in_multiplets([2j])[1].tolist() == basis.completed([2j])[1].tolist() == [2j]


def test_a_color_factor_has_no_legs():
    with pytest.raises(ValueError, match=r"'Tr\(1,2\)': 1 is a leg"):
        colorsum.color_factor("Tr(1,2)")


@pytest.mark.parametrize("trials", [2500, pytest.param(200_000, marks=pytest.mark.long)])
def test_a_damaged_text_is_read_or_refused_by_name(tables, trials):
    rng, choices, accepted = np.random.default_rng(5), random.Random(5), 0
    pieces = [
        *"(),-+/*^. 0123459TfdIek_\n\0\u0663\u00b2",
        "Tr",
        "Nc",
        "9" * 30,
        "",
        "6",
        "Bar",
        "**",
    ]
    for _ in range(trials):
        legs = choices.choice([([1], [3], [2, 4]), ([1, 2, 3], [], [4]), ([], [1, 2], [4], [3])])
        text = list(random_sum(rng, *legs))
        for _ in range(choices.randint(1, 3)):
            place = choices.randrange(len(text))
            text[place : place + choices.randint(0, 1)] = [choices.choice(pieces)]
        try:
            basis = tables.basis_of(["".join(text)])
        except ValueError as error:
            message = str(error)
        else:
            accepted, message = accepted + 1, "tensor 0 "
            assert basis.color_matrix().matrix[0, 0] >= 0
        assert message.startswith("tensor 0 ")
    assert 0.02 < accepted / trials < 0.5


def test_random_coefficients_have_the_value_that_sympy_gives_them(tables):
    choices = random.Random(8)

    def scalar(depth):
        if depth == 0:
            return choices.choice(["2", "7", "Nc", "I", "Nc**2", "Nc**-1"])
        if (operator := choices.choice("+-*/")) == "/":
            return f"{scalar(depth - 1)}/({scalar(0)}*{scalar(0)})"
        text = f"{scalar(depth - 1)} {operator} {scalar(depth - 1)}"
        return f"({text})" if choices.random() < 0.5 else text

    for text in (scalar(3) for _ in range(40)):
        expected = sympy.sympify(text, {"Nc": NC})
        assert sympy.expand(colorsum.color_factor(f"({text}) ColorOne()") - expected) == 0, text
