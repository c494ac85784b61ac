"""Points that a library refuses: their messages, going on after them, and the log."""

import exported as umami
import numpy as np
import pytest
from exported import refused

import colorsum


def spoiled(point, leg, momentum):
    point = point.copy()
    point[leg] = momentum
    return point


def scattered(angle, imbalance=0.0):
    """Two legs that pass at this angle to the beams."""
    across, along = 500 * np.sin(angle), 500 * np.cos(angle)
    outgoing = [500, across + imbalance, 0, along], [500, -across, 0, -along]
    return np.array([[500, 0, 0, 500], [500, 0, 0, -500], *outgoing])


WORDED_AS_IN_PYTHON = {
    "has the negative energy -500": lambda p: spoiled(p, 1, -p[1]),
    "is soft, .* has 1e-15 of the total energy": lambda p: spoiled(p, 2, 2e-15 * p[2]),
    "not conserved: the outgoing E differs .* by 5,": lambda p: spoiled(p, 2, 1.01 * p[2]),
    "leg 2 are collinear, .* 3e-11 rad apart": lambda _: scattered(3e-11),
    "so close to the beams": lambda _: scattered(1e-6, 1e-4),
    r"total energy 1e\+23 is outside": lambda p: 1e20 * p,
    "total energy 0 is outside": lambda p: 0 * p,
}
SPOILERS = WORDED_AS_IN_PYTHON | {
    r"leg 3 \(counting from 0\) has a NaN or infinite": lambda p: spoiled(p, 3, np.inf),
    r"leg 2 .* off shell: E = 510 but \|p\| = 500": lambda p: spoiled(p, (2, 0), 510),
}


@pytest.mark.parametrize("cause", SPOILERS)
def test_a_bad_point_is_named_and_the_handle_lives_on(four, handle, cause):
    good, flavors = four.points(700), np.arange(700) % 3
    p = spoiled(good, 601, SPOILERS[cause](good[601]))
    draws = {"random_helicity": 0.3, "random_color": 0.6}
    for wanted, given in [
        ((), {}),
        ((), {"flavor": flavors, "helicity": 0}),
        (("helicity",), {"flavor": flavors, **draws}),
        (("color",), {"helicity": 0, **draws}),
        (("helicity",), {"helicity": 0}),
    ]:
        refused(umami.ERROR, f"^event 601: .*{cause}", handle.call, p, *wanted, offset=5, **given)
    refused(umami.ERROR, f"^event 601: .*{cause}", handle.values, p)
    assert handle.get("last_refused") == 601
    four.assert_values(handle.call(good, flavor=flavors), good, flavors)


@pytest.mark.parametrize("cause", WORDED_AS_IN_PYTHON)
def test_messages_are_those_of_python(four, handle, cause):
    point = SPOILERS[cause](four.points(1)[0])
    with pytest.raises(colorsum.PointError) as in_python:
        four.evaluator(0).squared(point)
    with pytest.raises(umami.StatusError) as in_c:
        handle.values(point[None])
    assert str(in_python.value).endswith(str(in_c.value).removeprefix("event 0: "))


@pytest.mark.parametrize(
    ("second", "cause"),
    [([100, 0, 0], "leg 2 .* is collinear with both leptons"), ([-25, 0, 0], "on the pole")],
)
def test_the_poles_of_a_lepton_pair_are_worded_as_in_python(narrow_z, second, cause):
    spatial = np.array([[50, 0, 0], [100, 0, 0], second, [-150 - second[0], 0, 0]], float)
    if second[0] < 0:  # the quarks keep away from the leptons
        spatial[[0, 3], 1] = 30, -30
    energies = np.linalg.norm(spatial, axis=1)
    beams = energies.sum() / 2 * np.array([[1, 0, 0, 1], [1, 0, 0, -1]])
    point = np.vstack([beams, np.column_stack([energies, spatial])])
    with pytest.raises(colorsum.PointError, match=cause) as in_python:
        narrow_z.evaluator(0).squared(point)
    with narrow_z.open() as handle, pytest.raises(umami.StatusError, match=cause) as in_c:
        handle.values(point[None])
    assert str(in_c.value).partition("event 0: ")[2] in str(in_python.value)


@pytest.fixture(scope="module")
def narrow_z(tmp_path_factory):
    folder = tmp_path_factory.mktemp("narrow")
    return umami.export(folder, "g g > u ve ve~ u~", "--electroweak", "mz=100,wz=0")


@pytest.mark.parametrize("name", ["four", "six", "tops"])
@pytest.mark.parametrize("count", [1, 3, 300])
def test_skipped_events_are_zero_and_leave_the_others_alone(exported, name, count):
    library, random = exported(name), np.random.default_rng(count)
    good, bad = library.points(count), np.sort(random.permutation(count)[: 1 + count // 10])
    p, others = good.copy(), np.setdiff1d(np.arange(count), bad)
    p[bad, 2] *= random.choice([np.nan, np.inf, -1, 0, 1.01], (len(bad), 1))
    given = {
        "flavor": random.integers(len(library.processes), size=count),
        "random_helicity": random.random(count),
        "random_color": random.random(count),
    }
    with library.open() as handle:
        assert (handle.get("refused_count"), handle.get("last_refused")) == (0, -1)
        handle.set("skip_refused", 1)
        for call in (
            lambda p: handle.call(p, "value", "helicity", "color", **given),
            lambda p: handle.call(p, "value", "color", helicity=0, **given),
            lambda p: [handle.values(p)],
        ):
            handle.set("refused_count", 0)
            expected, found = np.array(call(good)), np.array(call(p))
            assert (found[:, others] == expected[:, others]).all()
            assert not found[:, bad].any()
            assert (handle.get("refused_count"), handle.get("last_refused")) == (len(bad), bad[-1])
            message = library.c.colorsum_message(handle.pointer).decode()
            assert message.startswith(f"event {bad[-1]}: ")
        handle.values(p)
        assert handle.get("refused_count") == 2 * len(bad)


def test_a_bad_coupling_is_skipped_but_no_bad_index(four, handle):
    p = four.points(3)
    handle.set("skip_refused", 1)
    assert (handle.call(p, alpha_s=[0.1, np.nan, 0.1]) > 0).tolist() == [True, False, True]
    refused(umami.ERROR, "event 1: the flavor index", handle.call, p, flavor=[0, 9, 0])
    refused(umami.ERROR, "neither", handle.values, p, 0, np.zeros((3, 4)))
    refused(umami.ERROR, "must be 0 or 1", handle.set, "skip_refused", 2)
    refused(umami.ERROR, "cannot be set", handle.set, "last_refused", 2)


@pytest.mark.parametrize("setting", [None, "", "0", "1"])
def test_messages_are_printed_only_on_request(four, handle, setting, monkeypatch, capfd):
    monkeypatch.delenv("COLORSUM_LOG", raising=False)
    if setting is not None:
        monkeypatch.setenv("COLORSUM_LOG", setting)
    capfd.readouterr()
    handle.call(four.points(2))
    refused(umami.ERROR, "flavor", handle.call, four.points(2), flavor=[0, 7])
    line = "libcolorsum.so: event 1: the flavor index is 7; it must lie from 0 to 3\n"
    assert capfd.readouterr() == ("", line if setting == "1" else "")
