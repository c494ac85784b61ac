"""`eval --color-correlated`, on a file that mixes processes and multiplicities."""

import json
from itertools import combinations

import h5py
import numpy as np
import pandas as pd
import pytest
from event_samples import events_of, lhe_text, saved

import colorsum
from colorsum import evaluate_file
from colorsum.cli.main import main

EVENTS = [
    *events_of((2, 1, 2, 1), 1, helicities=(1, -1, 1, -1)),
    *events_of((2, -2, 11, -13), 2),
    *events_of((21, 2, 21, 21, 2), 1, helicities=(1, 1, -1, 1, 1)),
    *events_of(4, 1),
]
OPTIONS = {"color_correlated": True, "skip_unsupported": True}


@pytest.fixture
def sample(tmp_path, monkeypatch):
    monkeypatch.setattr("colorsum.events.formats.lhe.stream.BATCH_EFFORT", 1)  # legs by batch
    return saved(tmp_path, lhe_text(EVENTS))


def test_each_event_gets_its_matrix(sample):
    result = evaluate_file(sample, helicities="file", g_s=1.5, average=True, **OPTIONS)
    expected = np.full((5, 5, 5), np.nan)
    for index in 0, 3, 4:
        event, legs = EVENTS[index], len(EVENTS[index].codes)
        matrix = colorsum.Evaluator(event.codes).color_correlated(
            event.momenta, event.helicities, g_s=1.5, average=True
        )
        expected[index, :legs, :legs] = matrix
        casimirs = np.where(np.equal(event.codes, 21), 3, 4 / 3)
        np.testing.assert_allclose(matrix.diagonal(), casimirs * result.values[index])
    np.testing.assert_allclose(result.color_correlated, expected, rtol=1e-11)
    assert evaluate_file(sample, skip_unsupported=True).color_correlated is None


@pytest.mark.parametrize("suffix", [".txt", ".csv", ".json", ".h5"])
def test_each_format_has_every_pair(suffix, sample, tmp_path):
    output = tmp_path / f"out{suffix}"
    flags = ["--color-correlated", "--skip-unsupported", "--expansion"]
    assert main(["eval", str(sample), *flags, "-o", str(output)]) == 0
    result = evaluate_file(sample, **OPTIONS)
    matrices = result.color_correlated
    if suffix == ".h5":
        with h5py.File(output) as file:
            np.testing.assert_array_equal(file["color_correlated"], matrices)
    elif suffix == ".json":
        sizes = [4, 0, 0, 5, 4]
        expected = [one[:n, :n].tolist() or None for one, n in zip(matrices, sizes, strict=True)]
        assert json.loads(output.read_text())["color_correlated"] == expected
    else:
        text = output.read_text()
        if suffix == ".txt":
            output.write_text(text[text.index("# event") :])
        table = pd.read_csv(output, sep="," if suffix == ".csv" else r"\s{2,}", engine="python")
        for frame in table, result.to_pandas():
            for i, j in combinations(range(5), 2):
                np.testing.assert_allclose(frame[f"T{i}.T{j}"], matrices[:, i, j], rtol=1e-14)


def test_too_many_partons(tmp_path):
    path = saved(tmp_path, lhe_text(events_of(4, 1) + events_of(11, 1)))
    with pytest.raises(ValueError, match=r"event 2, .*11 partons.*at most 10; --skip-unsupported"):
        evaluate_file(path, color_correlated=True)
    result = evaluate_file(path, **OPTIONS)
    assert result.color_correlated.shape == (2, 4, 4)
    assert np.isnan(result.values).tolist() == [False, True]


@pytest.mark.parametrize("suffix", [".txt", ".csv", ".json", ".h5"])
def test_a_file_of_skipped_events_alone(suffix, tmp_path):
    path = saved(tmp_path, lhe_text(EVENTS[1:3]))
    result = evaluate_file(path, tmp_path / f"out{suffix}", **OPTIONS)
    assert result.color_correlated.shape == (2, 0, 0)
    assert (tmp_path / f"out{suffix}").stat().st_size
