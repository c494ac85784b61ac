"""What every basis computes, against its own exact matrices and against the evaluator."""

import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pytest
from tensor_texts import assert_close, random_complex

import colorsum
from colorsum.evaluate.algebra import batches

PROCESSES = [
    "z > u u~",
    "h > g g",
    "t > b w+ g",
    "h > g g g",
    "g g > h g g",
    "u g > d w+ g",
    "e+ e- > u u~ d d~ g",
    "u u~ > t t~ g g",
]
BASES = [
    *((process, kind) for process in PROCESSES for kind in ("trace", "complete", "multiplet")),
    *((process, "adjoint") for process in ("h > g g", "h > 3g", "g g > h 3g")),
    *(("e+ e- > z h", kind) for kind in ("trace", "adjoint", "complete", "multiplet")),
]


@pytest.mark.parametrize(("process", "kind"), BASES)
def test_sums_are_those_of_the_matrices(tables, process, kind):
    basis = tables.basis(process, kind, nc=3 if kind == "multiplet" else 2 + len(process) % 4)
    (a, b), matrix = random_complex(2, 2, 3, len(basis)), np.array(basis.color_matrix())
    assert_close(basis.color_sum(a), ((a.conj() @ matrix) * a).sum(-1).real)
    assert_close(basis.color_sum(a, b), ((a.conj() @ matrix) * b).sum(-1))
    assert type(basis.color_sum(a[0, 0])) is float
    assert type(basis.color_sum(a[0, 0], b[0, 0])) is complex
    legs = range(len(basis.partons))
    dipoles = np.array([[basis.dipole(i, j) for j in legs] for i in legs])
    expected = np.einsum("...a,ijab,...b->...ij", a.conj(), dipoles, a).real
    assert_close(basis.color_correlated(a), expected)
    assert_close(basis.color_correlated(a[1, 2]), expected[1, 2])
    between = np.einsum("...a,ijab,...b->...ij", a.conj(), dipoles, b[0])
    assert_close(basis.color_correlated(a, b[0]), between)
    full, c = basis.completed(a)
    assert (full.kind, full.partons, full.nc) == ("complete", basis.partons, basis.nc)
    assert_close(full.color_correlated(c), expected)
    if basis.nc == 3:
        multiplet = tables.basis(process, "multiplet")
        assert_close(c @ full.in_terms_of(multiplet), a @ basis.in_terms_of(multiplet))
        assert basis.in_multiplets(a)[0] == multiplet
        assert_close(basis.in_multiplets(a)[1], a @ basis.in_terms_of(multiplet))


@pytest.mark.parametrize("process", PROCESSES)
@pytest.mark.parametrize("nc", [2, 5])
def test_soft_gluons(tables, process, nc):
    full = tables.basis(process, "complete", nc=nc)
    legs, (a, b) = len(full.partons), random_complex(2, 3, len(full))
    weights = random_complex(3, legs, legs)
    dipoles = {pair: full.dipole(*pair).matrix for pair in combinations(range(legs), 2)}
    operator = sum(weights[:, i, j, None, None] * dipole for (i, j), dipole in dipoles.items())
    expected = np.einsum("pa,pab,pb->p", a.conj(), operator, b)
    weights[:, range(legs), range(legs)] = np.nan  # never read
    assert_close(full.color_sum(a, full.apply_dipoles(b, weights)), expected)
    assert_close(full.apply_dipoles(b[0], weights)[0], full.apply_dipoles(b, weights[0])[0])
    larger, emitted = zip(*(full.emit(a[0], leg) for leg in range(legs)), strict=True)
    assert larger[0].partons == (*full.partons, (1, 1))
    assert_close(sum(emitted), np.zeros(len(larger[0])))
    overlaps = larger[0].color_sum(np.array(emitted)[:, None], np.array(emitted))
    assert_close(overlaps, full.color_correlated(a[0]))


@pytest.mark.parametrize(
    "process", ["g g > 5g", "u g > u d d~ g g", pytest.param("g g > 8g", marks=pytest.mark.long)]
)
def test_our_own_amplitudes_completed(tables, process):
    evaluator, p = colorsum.Evaluator(process), colorsum.rambo(process, seed=4)
    helicities = "++++-+-+--"[: len(p)]
    basis = tables.basis(process, "trace" if "u" in process else "adjoint")
    full, c = basis.completed(evaluator.amplitudes(p, helicities))
    squared = evaluator.squared(p, helicities)
    correlated, weights = evaluator.color_correlated(p, helicities), random_complex(len(p), len(p))
    assert_close(full.color_sum(c) / squared, 1)
    assert_close(full.color_correlated(c) / squared, correlated / squared)
    expected = np.triu(weights * correlated, 1).sum()
    assert_close(full.color_sum(c, full.apply_dipoles(c, weights)) / squared, expected / squared)


def test_multiplets_give_the_evaluator_s_correlations(tables):
    evaluator, p = colorsum.Evaluator(7, "multiplet"), colorsum.rambo(7, seed=1)
    a, expected = evaluator.amplitudes(p, "+-+-+-+"), evaluator.color_correlated(p, "+-+-+-+")
    assert_close(
        tables.basis(7, "multiplet").color_correlated(a) / expected[0, 0], expected / expected[0, 0]
    )


def test_the_labels_of_the_complete_basis(tables):
    assert [len(tables.basis(n, "complete")) for n in range(4, 11)] == [
        9,
        44,
        265,
        1854,
        14833,
        133496,
        1334961,
    ]
    assert [len(tables.basis(f"z > u u~ {n}g", "complete")) for n in range(2, 6)] == [
        3,
        11,
        53,
        309,
    ]
    basis = tables.basis("e+ e- > u u~ g g", "complete")
    assert list(basis) == basis[:] == [((2, 3), (4, 5)), ((2, 4, 5, 3),), ((2, 5, 4, 3),)]
    assert basis[-1] == ((2, 5, 4, 3),)


@pytest.mark.parametrize(
    ("process", "written", "partons"),
    [
        ("e+e- -> u ubar 2g", "e+ e- > u u~ g g", "1 1 3 3bar 8 8"),
        ([2, -1, 24, 21], "u d~ > w+ g", "3bar 3 1 8"),
        ("6 > 5 -11 12", "t > b e+ ve", "3bar 3 1 1"),
        ("G G > 2 a Z ta+ ta- vt~ H", "g g > a a z ta+ ta- vt~ h", "8 8 1 1 1 1 1 1 1"),
        ("u s > c d", "u s > c d", "3bar 3bar 3 3"),
    ],
)
def test_bases_take_any_legs_and_an_evaluator_points_to_them(tables, process, written, partons):
    basis = tables.basis(process)
    assert (basis.process, " ".join(parton.name for parton in basis.partons)) == (written, partons)
    if not written.startswith(("e+ e-", "u d~ > w+")):
        with pytest.raises(ValueError, match=r"open_tables\(\)\.basis\(process\)"):
            colorsum.Evaluator(process)


def test_colorless_legs_keep_their_numbers(tables):
    assert list(tables.basis("e+ e- > u u~ g g")) == [(2, 4, 5, 3), (2, 5, 4, 3)]
    assert list(tables.basis("h g > g z g", "adjoint")) == [(1, 4, 2)]
    (path,) = tables.basis("u d~ > w+ g", "multiplet")
    assert [irrep.name for irrep, _ in path] == ["3bar", "8", "8", "1"]


@pytest.mark.parametrize(
    ("process", "kind"),
    [
        (5, "complete"),
        (5, "trace"),
        (5, "adjoint"),
        ("u d > z u d g g", "trace"),
        ("u d > z u d g g", "complete"),
        ("u g > z u g g", "multiplet"),
        ("z > u u~", "trace"),
    ],
)
def test_every_label_is_found_and_nothing_else(tables, process, kind):
    basis = tables.basis(process, kind)
    assert [basis.index(label) for label in basis] == list(range(len(basis)))
    last = basis[-1]
    for wrong in (
        last[1:],
        (*last, last[0]),
        (*last[:-1], None),
        "T",
        3,
        (),
        ((),),
        ((0,), (1, 2, 3, 4)),
    ):
        assert wrong not in basis
        with pytest.raises(ValueError, match=f"is no tensor of the {kind} basis.*such as"):
            basis.index(wrong)


def test_a_trace_is_found_however_it_is_rotated(tables):
    full, trace, chains = tables.basis(5, "complete"), tables.basis(13), tables.basis("u d > u d g")
    assert full[full.index(((1, 2, 3, 4, 0),))] == ((0, 1, 2, 3, 4),)
    assert full[full.index([[4, 1, 3], [2, 0]])] == ((0, 2), (1, 3, 4))
    assert trace[trace.index(tuple(range(13)))] == (*range(2, 13), 0, 1)
    assert chains.index(chains[3][::-1]) == 3
    assert full.color_matrix()[(1, 2, 3, 4, 0), 0] == full.color_matrix()[((0, 1, 2, 3, 4),), 0]
    assert (1, 0, 2, 3) not in tables.basis(4, "adjoint")
    assert ((0, 1), (2, 3)) not in tables.basis(4)
    assert tables.basis_of(["T(1,2)", "2 T(1,2)", "T(1,2)"]).index("T(1,2)", 1) == 2


@pytest.mark.parametrize(
    ("process", "method"),
    [
        ("g g > 3g", "auto"),
        ("g g > 3g", "trace-fft"),
        ("g g > 3g", "multiplet"),
        ("u u > u u g", "auto"),
        ("e+ e- > u u~", "auto"),
        ("u d~ > e+ ve g g", "auto"),
    ],
)
def test_an_evaluator_s_basis_is_a_color_basis(tables, process, method):
    evaluator, p = colorsum.Evaluator(process, method), colorsum.rambo(process, seed=3)
    basis, helicities = evaluator.basis, "-++-+-"[: len(p)]
    assert isinstance(basis, colorsum.ColorBasis)
    assert basis == tables.basis(process, basis.kind) != tables.basis(process, "complete")
    a, squared = evaluator.amplitudes(p, helicities), evaluator.squared(p, helicities)
    assert_close(basis.color_sum(a) / squared, 1)
    assert_close(
        basis.color_correlated(a) / squared, evaluator.color_correlated(p, helicities) / squared
    )


def test_computing_loads_no_computer_algebra_and_labels_no_compiler():
    script = """
import sys, colorsum
basis = colorsum.open_tables().basis("u g > u g")
list(basis), basis.color_matrix().matrix
assert "numba" not in sys.modules
ev = colorsum.Evaluator("u g > u g")
a = ev.amplitudes(colorsum.rambo(4, seed=1), "++++")
ev.basis.color_sum(a, a), ev.basis.in_multiplets(a)
assert not {"sympy", "networkx"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_guessed_basis_gives_the_old_number_and_a_warning():
    evaluator, p = colorsum.Evaluator("u u~ > 3g"), colorsum.rambo("u u~ > 3g", seed=1)
    a = evaluator.amplitudes(p, "+-+-+")
    with pytest.warns(UserWarning, match="given no basis.*'open-chain'") as caught:
        assert colorsum.color_sum(a) == colorsum.color_sum(a, "adjoint")
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("kind", "call"),
    [
        ("complete", lambda basis, a, w: basis.color_sum(a[:, None], a)),
        ("multiplet", lambda basis, a, w: basis.color_correlated(a[:20, None], a)),
        ("complete", lambda basis, a, w: basis.apply_dipoles(a[:, None], w)),
        ("multiplet", lambda basis, a, w: basis.apply_dipoles(a[:, None], w)),
    ],
)
def test_broadcast_batches_need_memory_for_their_result_alone(tables, monkeypatch, kind, call):
    monkeypatch.setattr(batches, "PART_AMPLITUDES", 2**13)
    basis = tables.basis(5, kind)
    a, weights = random_complex(150, len(basis)), random_complex(150, 5, 5)
    corner = call(basis, a[:3], weights[:3])
    tracemalloc.start()
    result = call(basis, a, weights)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < result.nbytes + 2**20  # one argument written out would be 1.5 to 15 MiB
    assert_close(result[:3, :3], corner)
    assert_close(
        result[-1, -1], call(basis, a[[19 if len(result) == 20 else -1, -1]], weights[-2:])[0, 1]
    )


def test_a_result_that_cannot_fit_is_refused(tables):
    basis = tables.basis(4, "complete")
    a, weights = np.ones((10**6, 1, 9)), np.broadcast_to(1.0, (10**6, 4, 4))
    for call in (lambda: basis.apply_dipoles(a, weights), lambda: basis.color_sum(a, a[:, 0])):
        with pytest.raises(ValueError, match=r"a result of shape \(1000000, 1000000.* GiB"):
            call()


def test_a_basis_that_soft_gluons_leave_names_the_way_on(tables):
    for basis in (tables.basis(4), tables.basis(4, "adjoint"), tables.basis_of(["T(1,2)"])):
        assert not hasattr(basis, "emit")
        with pytest.raises(ValueError, match=r"no apply_dipoles.*completed.*in_multiplets"):
            basis.apply_dipoles(np.ones(len(basis)), np.ones((4, 4)))


def test_a_small_loop_is_not_lost_beside_a_large_tree(tables):
    basis, (a, b) = tables.basis(5, "complete"), random_complex(2, 44)
    assert basis.color_sum(1e100 * a, 1e-150 * b) == pytest.approx(
        1e-50 * basis.color_sum(a, b), rel=1e-12, abs=0
    )
    assert basis.color_sum(a, 0 * b) == 0


@pytest.mark.parametrize("gluons", [4, 6, 8])
def test_arrays_of_any_layout_and_threads_give_the_same_bits(tables, gluons):
    basis = tables.basis(gluons, "adjoint")
    a = random_complex(37, len(basis))
    expected = basis.color_sum(a)
    a.flags.writeable = False
    for same in (
        np.asfortranarray(a),
        a.astype(">c16"),
        np.repeat(a, 2, axis=1)[:, ::2],
        a.tolist(),
    ):
        assert (basis.color_sum(same) == expected).all()
    with ThreadPoolExecutor(3) as pool:
        for start, values in enumerate(pool.map(lambda n: basis.color_sum(a[n:]), range(30))):
            assert (values == expected[start:]).all()
    assert basis.color_sum(a[:0]).shape == basis.color_sum(a[:0], a[0]).shape == (0,)
    assert basis.color_correlated(a[:0]).shape == (0, gluons, gluons)
    assert basis.completed(a[:0])[1].shape[0] == 0


@pytest.mark.parametrize("rows", [1, 9])
@pytest.mark.parametrize("value", [np.nan, complex(0, np.inf)])
def test_every_amplitude_is_checked(tables, rows, value):
    zero = tables.basis_of(["d(1,2,3)", "Tr(1) Tr(2,3)"], nc=2)
    for basis in (zero, tables.basis(8, "adjoint", nc=2), tables.basis(6, "complete", nc=2)):
        for index in range(0, len(basis), 1 + len(basis) // 20):
            a = np.ones((rows, len(basis)), complex)
            a[-1, index] = value
            with pytest.raises(ValueError, match=f"amplitude {index} of point {rows - 1} is NaN"):
                basis.color_sum(a)


GOOD, BAD, HUGE = np.ones(9), np.array([1] * 8 + [np.nan]), np.full(9, 1e308)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda basis: basis.color_sum(np.ones(8)), r"length 9.*shape is \(8,\)"),
        (lambda basis: basis.color_sum(1.0), "length 9"),
        (lambda basis: basis.color_sum(GOOD, np.ones(3)), "length 9"),
        (lambda basis: basis.color_sum([GOOD] * 2, [GOOD] * 3), "cannot be paired"),
        (
            lambda basis: basis.color_sum(GOOD, [GOOD, BAD]),
            "second vector's amplitude 8 of point 1",
        ),
        (lambda basis: basis.color_sum(HUGE, HUGE), "overflows"),
        (lambda basis: basis.color_sum(np.ma.masked_invalid(BAD)), "masked"),
        (lambda basis: basis.color_correlated(BAD), "amplitude 8 of point 0"),
        (lambda basis: basis.color_correlated(HUGE), "overflows"),
        (lambda basis: basis.color_correlated(GOOD, BAD), "second vector's amplitude 8"),
        (lambda basis: basis.completed(BAD), "amplitude 8"),
        (lambda basis: basis.in_multiplets(BAD), "amplitude 8"),
        (lambda basis: basis.in_multiplets(HUGE), "overflows"),
        (lambda basis: basis.emit(BAD, 0), "amplitude 8"),
        (lambda basis: basis.emit(GOOD, 4), "are 0 to 3, not 4"),
        (lambda basis: basis.apply_dipoles(GOOD, np.ones((3, 3))), r"shape \(4, 4\)"),
        (lambda basis: basis.apply_dipoles(GOOD, np.full((4, 4), np.inf)), "legs 0 and 1 is NaN"),
        (lambda basis: basis.apply_dipoles(GOOD, "weights"), "must be numbers"),
        (lambda basis: basis.apply_dipoles([GOOD] * 2, np.ones((3, 4, 4))), "cannot be paired"),
        (lambda basis: basis.apply_dipoles(HUGE, np.full((4, 4), 9)), "overflows"),
    ],
)
def test_bad_arguments(tables, call, message):
    with pytest.raises(ValueError, match=message):
        call(tables.basis(4, "complete"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda basis: basis(12).color_sum([1]), "trace basis serves up to 10 gluons"),
        (lambda basis: basis(11, "adjoint").completed([1]), "complete basis serves up to 10"),
        (lambda basis: basis(10, "complete").emit([1], 0), "complete basis serves up to 10"),
        (lambda basis: basis(11, "adjoint").color_correlated(np.ones(362880)), "up to 10 gluons"),
        (lambda basis: basis(11, "adjoint").in_multiplets([1]), "in_multiplets serves up to 10"),
        (lambda basis: basis("u d > u d s s~ 7g").in_multiplets([1]), "up to 12 partons.*has 13"),
        (lambda basis: basis(13, "multiplet").emit([1], 0), "up to 12 partons.*has 13"),
        (lambda basis: basis(8, "multiplet").completed([1]), "up to 7 partons.*has 8"),
        (lambda basis: basis(13, "multiplet").color_correlated([1]), "up to 12 partons"),
        (lambda basis: basis(13, "multiplet").apply_dipoles([1], 1), "up to 12 partons"),
    ],
)
def test_sizes_past_a_limit_are_refused_at_once(tables, call, message):
    with pytest.raises(ValueError, match=message):
        call(tables.basis)
