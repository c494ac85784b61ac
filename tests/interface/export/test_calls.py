"""The library's functions: their results, and their errors."""

from concurrent.futures import ThreadPoolExecutor
from ctypes import POINTER, byref, c_bool, c_double, c_int

import exported as umami
import numpy as np
import pytest
from exported import refused

import colorsum


def test_four_gluons_give_the_textbook_formula(four, handle):
    p = four.points(20)
    s, t, u = (2 * sign * (p[:, 0] * p[:, leg]) @ [1, -1, -1, -1] for leg, sign in
               [(1, 1), (2, -1), (3, -1)])  # fmt: skip
    formula = 9 / 2 * (3 - t * u / s**2 - s * u / t**2 - s * t / u**2) * (4 * np.pi * 0.118) ** 2
    np.testing.assert_allclose(handle.call(p), formula / 2, 1e-11)


@pytest.mark.parametrize("name", ["four", "six", "tops"])
def test_every_batch_size_and_both_layouts_agree(exported, name):
    library = exported(name)
    p = library.points(300)
    helicities = np.random.default_rng(1).integers(len(library.helicities), size=len(p))
    with library.open() as handle:
        for flavor in range(len(library.processes)):
            for count in (*range(1, 10), 64, 65, 300):
                some, indices = p[:count], helicities[:count]
                summed = handle.call(some, flavor=flavor), handle.values(some, flavor)
                library.assert_values(summed, some, flavor)
                signs = library.helicities[indices]
                given = (
                    handle.call(some, flavor=flavor, helicity=indices),
                    handle.values(some, flavor, signs),
                )
                library.assert_values(given, some, flavor, indices)
        assert handle.call(p[:0]).shape == handle.values(p[:0]).shape == (0,)


def test_threads_with_their_own_handles_get_the_same_bits(exported):
    library = exported("six")
    p, flavors = library.points(1000), np.arange(1000) % len(library.processes)

    def job(_):
        with library.open() as handle:
            return handle.call(p, flavor=flavors).tobytes()

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(job, range(8))) == {job(0)}


def test_metadata(exported):
    library, number, masses = exported("tops"), c_int(), (c_double * 5)()
    found = [(library.c.umami_get_meta(key, byref(number)), number.value) for key in range(5)]
    assert found == [(0, 0), (0, 5), (0, 1), (0, 32), (0, 6)]
    assert library.c.umami_get_meta(5, masses) == umami.SUCCESS
    assert list(masses) == [0, 0, 172.5, 172.5, 0]
    for key in (8, -1, 1000):
        assert library.c.umami_get_meta(key, masses) == umami.UNSUPPORTED_META


def test_the_listed_keys_are_the_ones_that_work(four, handle):
    def listed(function):
        flags, count = POINTER(c_bool)(), c_int()
        assert function(byref(flags), byref(count)) == umami.SUCCESS
        return {key for key in range(count.value) if flags[key]}

    inputs, outputs = listed(four.c.umami_supported_inputs), listed(four.c.umami_supported_outputs)
    assert inputs == {key for key, _ in umami.INPUTS.values()}
    assert outputs == {key for key, _ in umami.OUTPUTS.values()}
    assert listed(four.c.umami_required_inputs) == {0}
    good, spare = {0: four.points(1).T.copy()}, np.zeros(1)
    for key in set(range(-1, 25)) - inputs:
        refused(
            umami.UNSUPPORTED_INPUT, f"key {key} ", handle.raw, 1, 1, 0, good | {key: spare}, {}
        )
    for key in set(range(-1, 25)) - outputs:
        refused(umami.UNSUPPORTED_OUTPUT, f"key {key} ", handle.raw, 1, 1, 0, good, {key: spare})


def test_missing_inputs_are_named(four, handle):
    p = four.points(2)
    refused(umami.MISSING_INPUT, "momenta", handle.raw, 1, 1, 0, {}, {0: np.zeros(1)})
    refused(umami.MISSING_INPUT, "for the helicity", handle.call, p, "helicity")
    refused(umami.MISSING_INPUT, "for the helicity", handle.call, p, "color", random_color=0.5)
    refused(umami.MISSING_INPUT, "for the color", handle.call, p, "color", helicity=0)


def test_the_one_diagram_is_always_drawn(four, handle):
    p = four.points(5)
    for given in {"random_diagram": [0, 0.2, 0.5, 0.9, 1]}, {"diagram": [0, -1, 0, 0, -1]}, {}:
        values, shares, drawn = handle.call(p, "value", "squared_diagrams", "diagram", **given)
        four.assert_values(values, p)
        assert (shares.tolist(), drawn.tolist()) == ([1] * 5, [0] * 5)


@pytest.mark.parametrize(
    ("name", "values", "cause"),
    [
        ("flavor", (-1, 4), "flavor index is .*from 0 to 3"),
        ("helicity", (-1, 16), "helicity index is .*from 0 to 15"),
        ("diagram", (-2, 1), "diagram index is"),
        ("random_diagram", (-0.1, np.nan), "random number for the diagram is"),
        ("alpha_s", (-0.1, np.nan, np.inf, 1e-30), "alpha_s is"),
        ("random_helicity", (-0.1, 1.1, np.nan), "random number for the helicity is"),
        ("random_color", (-0.1, 1.1, np.nan), "random number for the color is"),
    ],
)
def test_a_bad_index_or_number_is_named(four, handle, name, values, cause):
    for value in values:
        given = {name: [value, 0, 0, value, 0]}
        refused(umami.ERROR, f"^event 3: .*{cause}", handle.call, four.points(5), offset=1, **given)


def test_bad_arguments_are_named(four, handle):
    p, out = four.points(3), np.zeros(3)
    refused(umami.ERROR, "^the flavor index is 4", handle.values, p, 4)
    refused(umami.ERROR, "^alpha_s is nan", handle.values, p, alpha_s=np.nan)
    signs = np.ones((3, 4))
    signs[2, 1] = 0
    refused(umami.ERROR, "^event 2: the helicity of leg 1", handle.values, p, 0, signs)
    for count, offset in (4, 0), (2, 2), (2, 2**64 - 1):
        refused(umami.ERROR, "stride 3", handle.raw, count, 3, offset, {0: p.T.copy()}, {0: out})


def test_null_pointers_are_errors(four, handle):
    c, pointer, p, out = four.c, handle.pointer, four.points(1).T.copy(), np.zeros(1)
    keys, room, number = (c_int * 1)(0), (c_int * 16)(), c_double()
    refused(umami.ERROR, "input .* null pointer", handle.raw, 1, 1, 0, {0: None}, {0: out})
    refused(umami.ERROR, "output .* null pointer", handle.raw, 1, 1, 0, {0: p}, {0: None})
    for function, arguments in [
        (c.umami_get_meta, (0, None)),
        (c.umami_initialize, (None, b"")),
        (c.umami_free, (None,)),
        (c.umami_supported_inputs, (None, room)),
        (c.umami_supported_outputs, (room, None)),
        (c.umami_matrix_element, (None, 1, 1, 0, 0, None, None, 0, None, None)),
        (c.umami_matrix_element, (pointer, 1, 1, 0, 1, None, room, 0, None, None)),
        (c.umami_matrix_element, (pointer, 1, 1, 0, 1, keys, None, 0, None, None)),
        (c.umami_matrix_element, (pointer, 1, 1, 0, 0, None, None, 1, None, room)),
        (c.umami_matrix_element, (pointer, 1, 1, 0, 0, None, None, 1, keys, None)),
        (c.umami_set_parameter, (None, b"alpha_s", 0.1, 0)),
        (c.umami_set_parameter, (pointer, None, 0.1, 0)),
        (c.umami_get_parameter, (None, b"alpha_s", byref(number), None)),
        (c.umami_get_parameter, (pointer, b"alpha_s", None, None)),
        (c.colorsum_values, (None, 0, 1, room, None, 0.1, room)),
        (c.colorsum_values, (pointer, 0, 1, None, None, 0.1, room)),
        (c.colorsum_values, (pointer, 0, 1, room, None, 0.1, None)),
        (c.colorsum_process, (0, None)),
        (c.colorsum_find_flavor, (None, room, None)),
        (c.colorsum_find_flavor, (room, None, None)),
        (c.colorsum_helicities, (0, None)),
        (c.colorsum_color_flow, (0, 0, room, None)),
    ]:
        assert function(*arguments) == umami.ERROR
        message = c.colorsum_message(pointer if arguments[0] is pointer else None).decode()
        assert message.startswith(function.__name__)
        assert message.endswith("is a null pointer")


def test_parameters_belong_to_one_handle(exported):
    library = exported("tops")
    p = library.points(3)
    with library.open() as changed, library.open() as other:
        changed.set("aS", 0.2)
        library.assert_values(changed.call(p), p, alpha_s=0.2)
        library.assert_values(other.call(p), p)
        assert not changed.call(p, alpha_s=0).any()

        rounded = p.round(2)
        changed.set("tolerance", 1e-4)
        expected = library.evaluator(0).squared(rounded, tolerance=1e-4, average=True)
        np.testing.assert_allclose(changed.call(rounded, alpha_s=1 / (4 * np.pi)), expected, 1e-12)
        refused(umami.ERROR, "event 0", other.call, rounded)

        assert [other.get(name) for name in ("alpha_s", "MT", "mu", "nc")] == [0.118, 172.5, 0, 3]
        other.set("MT", 172.5)
        refused(umami.NOT_IMPLEMENTED, "MT is 172.5 in this library", other.set, "MT", 173)
        refused(umami.UNKNOWN_PARAMETER, "unknown parameter MZ", other.get, "MZ")
        refused(umami.ERROR, "alpha_s is -1", other.set, "alpha_s", -1)
        refused(umami.ERROR, "tolerance is 1", other.set, "tolerance", 1)


def test_a_parameter_card_must_have_the_masses_of_the_library(exported, tmp_path):
    library, card = exported("tops"), tmp_path / "param_card.dat"
    text = "\ufeffBLOCK Mass # GeV\r\n 5 4.7\r\n 6 {}# MT\r\nBlock yukawa\n 6 164.5\nDECAY 6 1.5"
    for mass in ("1.725000e+02", "1.725D2"):
        card.write_text(text.format(mass), encoding="utf-8")
        with library.open(card) as handle:
            assert handle.get("MT") == 172.5
    card.write_text(text.format("1.730000e+02"), encoding="utf-8")
    refused(umami.ERROR, r"MT = 1.730000e\+02, but this library has 172.5", library.open, card)
    refused(umami.ERROR, "cannot read .*other.dat: No such", library.open, tmp_path / "other.dat")
    refused(umami.ERROR, "cannot read .*directory", library.open, tmp_path)


def test_a_card_sets_parameters_for_programs_that_cannot(four, tmp_path):
    card = tmp_path / "card.dat"
    card.write_text("Block COLORSUM\n  skip_refused 1 # go on\n  alpha_s 1.3d-1\nBlock other\n x 1")
    with four.open(card) as handle:
        assert (handle.get("skip_refused"), handle.get("alpha_s")) == (1, 0.13)
    for line, status, cause in [
        ("skip 1", umami.UNKNOWN_PARAMETER, "card.dat: unknown parameter skip"),
        ("alpha_s 0,13", umami.ERROR, "card.dat: alpha_s is nan"),
        ("skip_refused", umami.ERROR, "card.dat: skip_refused is nan"),
    ]:
        card.write_text(f"block colorsum\n{line}\n")
        refused(status, cause, four.open, card)
    card.write_bytes(b"\x1f\x8b\x08\0\0")
    refused(umami.ERROR, "no text file", four.open, card)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_card_reads_as_editors_save_it(four, tmp_path, encoding, end):
    lines = "Block\N{NO-BREAK SPACE}colorsum", "#" + "é" * 3000, "\talpha_s 0.13"
    (card := tmp_path / "card.dat").write_bytes(end.join(lines).encode(encoding))
    with four.open(card) as handle:
        assert handle.get("alpha_s") == 0.13


def test_flavors_are_found_by_their_codes(exported):
    library, flavor, legs = exported("two_jets"), c_int(), (c_int * 4)()
    assert library.processes == colorsum.subprocesses("p p > 2j", flavors=2)

    def find(codes, order=None):
        library.check(library.c.colorsum_find_flavor((c_int * 4)(*codes), byref(flavor), order))
        return flavor.value

    for entry in library.index["processes"]:
        codes = entry["pdg"]
        swapped = np.array(codes)[[0, 1, 3, 2]]
        assert find(codes) == find(swapped, legs) == entry["index"]
        assert swapped[list(legs)].tolist() == codes
    refused(umami.ERROR, "codes 21 2 21 2 in this order; pass legs", find, [21, 2, 21, 2])
    refused(umami.ERROR, "no process has the PDG codes 21 3 3 21$", find, [21, 3, 3, 21], legs)
    assert flavor.value == -1


def test_every_subprocess_of_two_jets_has_its_own_value(exported):
    library = exported("two_jets")
    flavors = np.random.default_rng(1).permutation(3 * len(library.processes)) // 3
    p = library.points(len(flavors))
    with library.open() as handle:
        library.assert_values(handle.call(p, flavor=flavors), p, flavors)
