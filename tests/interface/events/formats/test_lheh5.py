"""LHEH5 as pylhe writes it, and files that are open elsewhere."""

from dataclasses import replace

import h5py
import numpy as np
import pylhe
import pytest
from event_samples import events_of, lhe_text, saved, squared, without_helicities, write_lheh5

from colorsum import evaluate_file

EVENTS = [
    *events_of(5, 2, weight=0.5),
    *events_of((2, 21, 2, 21), 2, helicities=(-1, 1, -1, 1), weight=-2.0),
]


def converted(tmp_path, events):
    path = tmp_path / "converted.hdf5"
    pylhe.LHEFile.fromfile(saved(tmp_path, lhe_text(events), "events.lhe")).tofile(path)
    assert h5py.is_hdf5(path)
    return path


def test_pylhes_helicities_and_weights(tmp_path):
    result = evaluate_file(converted(tmp_path, EVENTS), helicities="file")
    np.testing.assert_allclose(result.values, squared(EVENTS, fixed=True), rtol=1e-12)
    assert result.helicities == ["+++++", "+++++", "-+-+", "-+-+"]
    assert result.weights.tolist() == [0.5, 0.5, -2, -2]


@pytest.mark.parametrize(
    ("events", "message"),
    [
        (without_helicities(EVENTS), "gives no helicities"),
        ([replace(EVENTS[3], helicities=(1, 2, 1, 2))], "gives no helicities"),
        (EVENTS + without_helicities(EVENTS), "event 5: .*the file gives none"),
    ],
)
def test_a_spin_that_is_no_helicity(events, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        evaluate_file(converted(tmp_path, events), helicities="file")


@pytest.mark.parametrize(
    "options",
    [
        {"mode": "r"},
        {"mode": "r", "locking": False},
        {"mode": "r", "driver": "core"},
        {"mode": "a"},
    ],
    ids=str,
)
def test_a_file_that_the_caller_has_open(options, tmp_path):
    path = write_lheh5(tmp_path / "events.h5", EVENTS)
    with h5py.File(path, **options) as file:
        events = file["events"]
        np.testing.assert_allclose(evaluate_file(path).values, squared(EVENTS), rtol=1e-12)
        assert events[0, 1] == 5  # the caller's handles still work


@pytest.mark.parametrize("libver", ["earliest", "latest"])
def test_a_file_that_the_caller_is_still_writing(libver, tmp_path):
    path = tmp_path / "open.h5"
    with (
        h5py.File(write_lheh5(tmp_path / "events.h5", EVENTS)) as original,
        h5py.File(path, "w", libver=libver) as file,
    ):
        for name in original:
            original.copy(name, file)
        np.testing.assert_allclose(evaluate_file(path).values, squared(EVENTS), rtol=1e-12)
    h5py.File(path, "w").close()  # no handle of ours keeps it open
