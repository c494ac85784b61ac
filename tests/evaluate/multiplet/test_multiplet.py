"""The multiplet method: its basis, its coefficients and its sums."""

import sys
from functools import reduce

import numpy as np
import pytest
from processes import run_python
from reference_values import TOLERANCES, cases

import colorsum
from colorsum.default_tables import store_for
from colorsum.evaluate.call import long_call
from colorsum.evaluate.call.long_call import LongCall
from colorsum.evaluate.multiplet.exchange import MAX_MATRIX_SIZE
from colorsum.evaluate.multiplet.layout import find_exchanges
from colorsum.precompute.multiplet import basis_size, multiplet_section
from colorsum.tables.file import write_tables
from colorsum.tables.multiplet import VertexLabel
from colorsum.tables.runtime import memory
from colorsum.tables.section import Section
from colorsum.tables.su3 import (
    OCTET,
    SINGLET,
    add_gluon,
    exchange_section,
    irrep_order,
    read_blocks,
)
from colorsum.tables.su3.states import parton_states

# Du, Sjodahl and Thoren, as quoted by Frederix, Hirschi and Sjodahl.
BASIS_SIZES = {4: 8, 5: 32, 6: 145, 7: 702, 8: 3598, 9: 19280, 10: 107160, 11: 614000}


def multiplet(gluons, **options):
    return colorsum.Evaluator(gluons, "multiplet", **options)


def sample(gluons, points):
    """Seeded points, and helicities with at least two of each sign when all are outgoing."""
    rng = np.random.default_rng(gluons)
    positives = rng.integers(2, gluons - 1, (points, 1))
    helicities = rng.permuted(np.where(np.arange(gluons) < positives, 1, -1), axis=1)
    helicities[:, :2] *= -1
    return colorsum.rambo(gluons, points=points, seed=gluons), helicities


def exchanges(depth):
    return exchange_section(store_for(None), depth)


def table_file(folder, *sections):
    write_tables(folder / "tables.h5", sections, {})
    return folder / "tables.h5"


@pytest.mark.parametrize(("gluons", "size"), BASIS_SIZES.items())
def test_the_graph_and_the_stored_paths_give_the_published_size(gluons, size):
    assert basis_size(gluons) == len(multiplet(gluons).basis) == size


@pytest.mark.parametrize("gluons", [4, 7, 8])
def test_the_basis_is_distinct_closed_paths_in_lexicographic_order(gluons):
    basis = multiplet(gluons).basis
    for path in basis:
        sources = [SINGLET, *(irrep for irrep, _ in path)]
        assert (len(path), sources.pop()) == (gluons, SINGLET)
        for source, (target, copy) in zip(sources, path, strict=True):
            assert 0 <= copy < add_gluon(source)[target]
    keys = [tuple((irrep_order(irrep), copy) for irrep, copy in path) for path in basis]
    assert keys == sorted(set(keys))


def test_the_basis_is_a_sequence_of_plain_labels():
    basis = multiplet(4).basis
    assert basis[-1] == (((1, 1), 0), ((2, 2), 0), ((1, 1), 0), ((0, 0), 0))
    assert basis[2:7:2] == [basis[2], basis[4], basis[6]]
    assert basis.index(basis[5]) == 5
    with pytest.raises(IndexError):
        basis[8]


@pytest.mark.parametrize("gluons", [3, 12])
def test_no_plan_is_made_outside_the_range(gluons):
    with pytest.raises(ValueError, match="4 to 11 gluons"):
        multiplet_section(gluons)


def test_conjugation_signs_map_each_exchange_matrix_to_its_conjugate():
    blocks = read_blocks(exchanges(5), 5)
    for (left, right), block in blocks.items():
        mirror = blocks[left.conjugate, right.conjugate]
        conjugation = np.zeros_like(block.matrix)
        for column, (middle, first, second) in enumerate(block.paths):
            vertices = VertexLabel(left, middle, first), VertexLabel(middle, right, second)
            row = mirror.paths.index((middle.conjugate, first, second))
            conjugation[row, column] = np.prod([vertex.conjugation_sign for vertex in vertices])
        assert np.array_equal(conjugation @ block.matrix, mirror.matrix @ conjugation)


def test_the_kernel_is_written_out_for_the_largest_matrix():
    segments = find_exchanges(11, read_blocks(exchanges(5))).plan.segments
    assert segments["size"].max() == MAX_MATRIX_SIZE


def basis_tensor(tables, path):
    tensor, source = np.ones((1, 1)), SINGLET
    for target, copy in path:
        vertex = tables.clebsch_gordan(source, target).array[copy]
        tensor, source = np.tensordot(tensor, vertex, 1), target
    return tensor.ravel()


def ordered_tensors(method, orderings):
    """Tr(t t ... t) or Tr([[t, t], ...] t), with the axes in the order of the legs."""
    t = parton_states(OCTET)

    def multiply(left, right):
        product = left[..., None, :, :] @ right
        return product - right @ left[..., None, :, :] if "adjoint" in method else product

    chain = reduce(multiply, [t] * (len(orderings[0]) - 1))
    tensor = np.einsum("...ij,aji->...a", chain, t)
    return np.array([tensor.transpose(np.argsort(ordering)).ravel() for ordering in orderings])


def combine(coefficients, tensors):
    return coefficients.real @ tensors + 1j * (coefficients.imag @ tensors)


@pytest.mark.parametrize("gluons", [4, 5, 6])
def test_coefficients_times_basis_tensors_are_the_color_dressed_amplitude(gluons):
    tables, evaluator, points = colorsum.open_tables(), multiplet(gluons), sample(gluons, 4)
    tensors = np.array([basis_tensor(tables, path) for path in evaluator.basis])
    np.testing.assert_allclose(tensors @ tensors.T, np.eye(len(tensors)), atol=1e-13)
    rebuilt = combine(evaluator.amplitudes(*points), tensors)
    for method in "adjoint-fft", "trace-fft":
        ordered = colorsum.Evaluator(gluons, method)
        dressed = combine(ordered.amplitudes(*points), ordered_tensors(method, ordered.basis))
        scale = abs(dressed).max(axis=1, keepdims=True)
        np.testing.assert_allclose(rebuilt / scale, dressed / scale, atol=1e-11)


@pytest.mark.parametrize("gluons", [5, 8, 10])
def test_absolute_squares_of_the_coefficients_add_up_to_the_color_sum(gluons):
    evaluator, points = multiplet(gluons), sample(gluons, 3)
    squares = (abs(evaluator.amplitudes(*points, g_s=1.2)) ** 2).sum(axis=1)
    np.testing.assert_allclose(squares, evaluator.squared(*points, g_s=1.2), rtol=1e-12)


def reference_cases():
    for family in "gluons", "hard_points":
        for number, case in enumerate(cases(family)):
            if (gluons := len(case["momenta"])) in BASIS_SIZES:
                marks = [pytest.mark.long] * (gluons > 9 and case["helicities"] is None)
                name = f"{family}{number}-{gluons}gluons"
                yield pytest.param(case, TOLERANCES[family], marks=marks, id=name)


@pytest.mark.parametrize(("case", "tolerance"), list(reference_cases()))
def test_reference_value_on_one_lane_and_on_eight(case, tolerance):
    gluons = len(case["momenta"])
    for points in (1, 4) if gluons < 11 else (1,):  # eleven gluons never fill eight lanes
        values = multiplet(gluons).squared([case["momenta"]] * points, case["helicities"])
        np.testing.assert_allclose(values, [case["value"]] * points, rtol=tolerance)


@pytest.mark.parametrize(
    ("gluons", "points"),
    [
        (4, 301),
        (5, 301),
        (6, 101),
        (7, 43),
        (8, 19),
        (9, 11),
        (10, 9),
        pytest.param(11, 2, marks=pytest.mark.long),
    ],
)
def test_random_helicities_agree_with_the_adjoint_method(gluons, points):
    arguments = sample(gluons, points)
    expected = colorsum.Evaluator(gluons, "adjoint-fft").squared(*arguments)
    assert expected.min() > 0
    # Where helicities suppress a value by many orders, cancellations cost both methods digits.
    floor = 1e-15 * np.median(expected)
    values = multiplet(gluons).squared(*arguments)
    np.testing.assert_allclose(values, expected, rtol=1e-10, atol=floor)


@pytest.mark.parametrize("gluons", [4, 5, 6, 7, 8])
def test_helicity_sums_agree_with_the_adjoint_method(gluons):
    momenta, _ = sample(gluons, 3)
    expected = colorsum.Evaluator(gluons, "adjoint-fft").squared(momenta)
    np.testing.assert_allclose(multiplet(gluons).squared(momenta), expected, rtol=1e-10)


@pytest.mark.parametrize(("gluons", "points"), [(6, 1000), (8, 50)])
def test_threads_change_no_digit(gluons, points):
    arguments = sample(gluons, points)
    threaded = multiplet(gluons, threads=3).squared(*arguments)
    assert np.array_equal(threaded, multiplet(gluons).squared(*arguments))


@pytest.mark.parametrize("points", [1, 8])
def test_one_point_is_cut_into_calls_between_which_ctrl_c_is_seen(points, monkeypatch):
    evaluator, arguments, reports = multiplet(9), sample(9, points), []
    whole = evaluator.squared(*arguments)
    monkeypatch.setattr(long_call, "_CYCLES_PER_CALL", 1e5)
    monkeypatch.setattr(LongCall, "advance", lambda _, cost: reports.append(cost))
    evaluator = colorsum.Evaluator(9, "multiplet")  # an evaluator remembers how to cut its work
    assert np.array_equal(evaluator.squared(*arguments), whole)
    assert len(reports) > 20


@pytest.mark.parametrize("label", [(OCTET, OCTET), ((2, 2), (2, 2)), ((0, 3), (3, 0))])
def test_an_altered_exchange_matrix_changes_the_result(label, tmp_path):
    stored, arguments, results = exchanges(3), sample(6, 1), []
    for change in 0, 0.01:
        values = stored["values"].copy()
        values[read_blocks(stored)[label].entries.start] += change
        altered = Section(stored.name, {**stored.arrays, "values": values}, stored.attributes)
        (folder := tmp_path / str(change)).mkdir()
        tables = table_file(folder, altered, multiplet_section(6))
        results.append(multiplet(6, tables=tables).squared(*arguments)[0])
    assert results[0] == multiplet(6).squared(*arguments)[0]
    assert abs(results[1] / results[0] - 1) > 1e-6


def test_a_file_without_the_plan_says_how_to_build_it(tmp_path):
    with pytest.raises(colorsum.TableError, match=r"multiplet/6.*--gluons 6"):
        multiplet(6, tables=table_file(tmp_path, exchanges(3)))


def test_too_little_memory_is_refused_before_anything_is_built(empty_cache, monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda: 2**26)
    with pytest.raises(MemoryError, match="multiplet basis with 11 gluons"):
        multiplet(11)
    assert not list(empty_cache.glob("multiplet*"))


def test_the_plans_to_nine_gluons_are_small_enough_to_ship(tmp_path):
    assert table_file(tmp_path, *map(multiplet_section, range(4, 10))).stat().st_size < 10**6


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_eleven_gluons_fit_in_two_gibibytes_from_an_empty_cache(empty_cache):
    # ru_maxrss would start from the peak of the process that runs the tests.
    peak = run_python(
        """
        import colorsum
        colorsum.Evaluator(11, "multiplet").squared(colorsum.rambo(11, seed=1), "+-+-+-+-+-+")
        print(1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]))
        """
    )
    assert int(peak) < 2 * 2**30
