"""Color and spin correlations from C, beside Python's."""

from ctypes import byref, c_int
from itertools import product

import exported as umami
import numpy as np
import pytest
from exported import export, refused

G_S = np.sqrt(4 * np.pi * 0.118)


def transverse(momenta, leg):
    across = np.cross(momenta[:, leg, 1:], [0.3, 0.5, 0.7])
    return np.pad(across / np.linalg.norm(across, axis=1, keepdims=True), [(0, 0), (1, 0)])


def assert_close(found, expected):
    """To 1e-11 of each point's largest entry."""
    largest = abs(expected).reshape(len(expected), -1).max(axis=1)
    assert largest.any()
    assert (1e-11 * largest >= abs(found - expected).T).all()


def check_rows(library, counts):
    legs = library.index["legs"]
    with library.open() as handle:
        for flavor, entry in enumerate(library.index["processes"]):
            evaluator = library.evaluator(flavor)
            for count in counts:
                p, numbers = library.points(count), np.linspace(0.1, 0.9, count)
                drawn = handle.call(p, "helicity", flavor=flavor, random_helicity=numbers)
                for signs in None, library.helicities[drawn]:
                    expected = evaluator.color_correlated(p, signs, G_S, True)
                    assert_close(handle.color_correlated(p, flavor, signs), expected)
                    for leg in np.arange(legs)[np.array(entry["pdg"]) == 21].tolist():
                        vectors = transverse(p, leg)
                        expected = evaluator.spin_correlated(p, leg, vectors, signs, G_S, True)
                        assert_close(
                            handle.spin_correlated(p, leg, vectors, flavor, signs), expected
                        )


def check_dipoles(library, counts):
    legs = range(library.index["legs"])
    with library.open() as handle:
        for (flavor, entry), count in product(enumerate(library.index["processes"]), counts):
            evaluator, p = library.evaluator(flavor), library.points(count)
            numbers = np.linspace(0.1, 0.9, count)
            drawn = handle.call(p, "helicity", flavor=flavor, random_helicity=numbers)
            for signs in None, library.helicities[drawn]:
                pairs = [
                    [handle.pair_correlated(p, i, k, flavor, signs) for k in legs] for i in legs
                ]
                assert_close(np.transpose(pairs), evaluator.color_correlated(p, signs, G_S, True))
                for leg in np.flatnonzero(np.isin(entry["pdg"], (21, 22))).tolist():
                    found = [handle.spin_tensor(p, leg, k, flavor, signs) for k in (-1, *legs)]
                    expected = [
                        evaluator.spin_tensor(p, leg, k, signs, G_S, True) for k in (None, *legs)
                    ]
                    assert_close(np.stack(found, axis=1), np.stack(expected, axis=1))


def test_they_match_python(exported):
    check_rows(exported("tops"), (1, 150))
    check_dipoles(exported("tops"), (1, 150))


def test_they_match_python_for_gluons_and_a_photon(tmp_path):
    library = export(tmp_path, "5", "u g > a u g", "--correlations")
    check_rows(library, (1, 11))
    check_dipoles(library, (1, 11))


@pytest.mark.long
def test_they_match_python_for_gluons_and_equal_quarks_at_another_nc(tmp_path):
    processes = "6", "u u > u u g g", "d~ u > d~ u s s~", "g d > g g d g"
    library = export(tmp_path, *processes, "--correlations", "--nc", 4)
    check_rows(library, (1, 3, 70))
    check_dipoles(library, (1, 3, 70))


@pytest.mark.long
@pytest.mark.parametrize("process", ["g g > h", "g g > h 3g", "u g > w+ d g", "u g > u 5g"])
def test_they_match_python_with_a_heavy_boson_or_many_gluons(process, tmp_path):
    library = export(tmp_path, process, "--correlations")
    check_rows(library, (1, 9))
    check_dipoles(library, (1, 9))


def test_the_keys_of_umami(exported):
    library, count = exported("tops"), 100
    p, flavors = library.points(count), np.arange(count, dtype=np.intc) % 2
    legs = np.where(np.arange(count) % 4 == 0, 4, 1)
    spin_legs, vectors = np.full((2, count), -1, np.intc), np.full((4, 2, count), np.nan)
    for event, leg in enumerate(legs):
        slot = event // 7 % 2
        spin_legs[slot, event], vectors[:, slot, event] = leg, transverse(p, leg)[event]
    inputs = {0: p.T.copy(), 2: flavors, umami.SPIN_LEGS: spin_legs, umami.SPIN_VECTORS: vectors}
    orders, pairs, spin = np.zeros(count), np.zeros((10, count)), np.zeros(count)
    keys = umami.SQUARED_ORDERS, umami.COLOR_CORRELATED, umami.SPIN_CORRELATED
    outputs = dict(zip(keys, (orders, pairs, spin), strict=True))
    with library.open() as handle:
        handle.raw(count, count, 0, inputs, outputs)
        library.assert_values(orders, p, flavors)
        evaluators = library.evaluator(0), library.evaluator(1)
        for event, leg in enumerate(legs):
            of_event, vector = evaluators[flavors[event]], transverse(p, leg)[event]
            matrix = of_event.color_correlated(p[event], None, G_S, True)
            assert_close(pairs[None, :, event], matrix[np.triu_indices(5, 1)][None])
            row = of_event.spin_correlated(p[event], leg, vector, None, G_S, True)
            assert spin[event] == pytest.approx(row[leg] / 3, rel=1e-11, abs=0)

        spin_legs[:, 3] = -1
        handle.raw(count, count, 0, inputs, outputs)
        assert spin[3] == pytest.approx(orders[3], rel=1e-11)

        spin_legs[:, 0] = 0, 1
        refused(umami.NOT_IMPLEMENTED, "only one leg", handle.raw, count, count, 0, inputs, outputs)
        del inputs[umami.SPIN_VECTORS]
        refused(umami.MISSING_INPUT, "their vectors", handle.raw, count, count, 0, inputs, outputs)


@pytest.mark.parametrize("key", [umami.SPIN_LEGS, umami.SPIN_VECTORS])
def test_a_coupling_under_the_key_of_a_later_draft_is_refused(exported, key):
    library = exported("tops")
    inputs, values = {0: library.points(1).T.copy(), key: np.ones(1)}, np.zeros(1)
    with library.open() as handle:
        for output in 0, umami.SQUARED_ORDERS:
            arguments = 1, 1, 0, inputs, {output: values}
            refused(umami.UNSUPPORTED_INPUT, "coupling as alpha_s", handle.raw, *arguments)
    assert not values.any()


def test_their_metadata(exported, tmp_path):
    library, numbers = export(tmp_path, "u g > u g", "d g > d g", "--correlations"), (c_int * 5)()
    assert (library.c.umami_get_meta(6, numbers), numbers[0]) == (umami.SUCCESS, 1)
    assert (library.c.umami_get_meta(7, numbers), numbers[:4]) == (umami.SUCCESS, [-3, 8, 3, 8])
    assert exported("tops").c.umami_get_meta(7, byref(numbers)) == umami.UNSUPPORTED_META


def test_bad_legs_vectors_and_points(exported):
    library = exported("tops")
    p = library.points(4)
    vectors = transverse(p, 1)
    with library.open() as handle:
        good = handle.spin_correlated(p, 1, vectors)
        for leg in (-1, 2, 5):
            refused(umami.ERROR, f"leg {leg} .* no gluon", handle.spin_correlated, p, leg, vectors)
        vectors[2], vectors[0] = (1, 0, 0, 0), np.nan
        cause = "^event 0: the vector is not finite, or not transverse"
        refused(umami.ERROR, cause, handle.spin_correlated, p, 1, vectors)
        handle.set("skip_refused", 1)
        assert (handle.spin_correlated(p, 1, vectors) == good * [[0], [1], [0], [1]]).all()
        p[1, 3] *= 2
        assert handle.color_correlated(p).any(axis=(1, 2)).tolist() == [True, False, True, True]


def test_bad_legs_and_points_of_a_dipole(exported):
    library = exported("tops")
    p = library.points(3)
    with library.open() as handle:
        for call in handle.pair_correlated, handle.spin_tensor:
            refused(umami.ERROR, "leg index is -1", call, p, -1, 0)
            refused(umami.ERROR, "leg index is 5", call, p, 5, 0)
            refused(umami.ERROR, "spectator index is 5", call, p, 0, 5)
            refused(umami.ERROR, "spectator index is -2", call, p, 0, -2)
        refused(umami.ERROR, "spectator index is -1", handle.pair_correlated, p, 0, -1)
        refused(
            umami.ERROR, "leg 0 .* flavor 1 is no gluon or photon", handle.spin_tensor, p, 0, 1, 1
        )
        pairs, tensors = handle.pair_correlated(p, 0, 2), handle.spin_tensor(p, 4, 2)
        p[1, 4] *= 2
        refused(umami.ERROR, "^event 1: ", handle.spin_tensor, p, 4, 2)
        handle.set("skip_refused", 1)
        pairs[1] = tensors[1] = 0
        assert (handle.pair_correlated(p, 0, 2) == pairs).all()
        assert (handle.spin_tensor(p, 4, 2) == tensors).all()


def test_a_library_without_them_says_how_to_get_them(four, handle):
    p = four.points(1)
    refused(umami.NOT_IMPLEMENTED, "export it with --correlations", handle.color_correlated, p)
    for call in handle.pair_correlated, handle.spin_tensor:
        refused(umami.NOT_IMPLEMENTED, "export it with --correlations", call, p, 0, 1)
    outputs = {umami.COLOR_CORRELATED: np.zeros(6)}
    cause = "without --correlations"
    refused(umami.UNSUPPORTED_OUTPUT, cause, handle.raw, 1, 1, 0, {0: p.T.copy()}, outputs)
