"""What `evaluate_file` returns: weights, a data frame and a view in a notebook."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from event_samples import events_of, lhe_text, particle_table, saved

from colorsum import evaluate_file

WEIGHTS = [2.5, -1.0, 0.125]
EVENTS = [
    replace(event, weight=weight)
    for event, weight in zip(
        [*events_of(5, 1), *events_of((2, -2, 11, -13), 1), *events_of(4, 1)], WEIGHTS, strict=True
    )
]


@pytest.fixture
def sample(tmp_path):
    return saved(tmp_path, lhe_text(EVENTS))


def test_skipped_events_keep_their_weights(sample):
    assert evaluate_file(sample, skip_unsupported=True).weights.tolist() == WEIGHTS


def test_the_weights_of_a_table(tmp_path):
    events = events_of(4, 2)
    text = particle_table(events, ",", ("genWeight", "E", "px", "py", "pz"))
    weighted = text.replace("a note", "0.5", 4).replace("a note", "-3e2", 1).replace("a note", "")
    assert evaluate_file(saved(tmp_path, weighted)).weights.tolist() == [0.5, -300]
    for unreadable in "a note", "", '"1,234"':
        path = saved(tmp_path, text.replace("a note", unreadable))
        assert np.isnan(evaluate_file(path).weights).all()
    assert evaluate_file(saved(tmp_path, particle_table(events))).weights.tolist() == [1, 1]


def test_the_frame_matches_the_csv_output(sample, tmp_path):
    result = evaluate_file(sample, tmp_path / "out.csv", skip_unsupported=True, expansion=True)
    frame, written = result.to_pandas(), pd.read_csv(tmp_path / "out.csv")
    numbers = [name for name in written if name not in ("process", "helicities", "nc")]
    pd.testing.assert_frame_equal(frame[numbers], written[numbers])
    assert frame["weight"].tolist() == WEIGHTS
    assert frame["process"].tolist() == ["g g > g g g", "", "g g > g g"]
    assert frame.attrs == result.conventions


def test_the_view_is_short_and_keeps_the_users_text_as_text(tmp_path, sample):
    hostile = saved(tmp_path, lhe_text(events_of(4, 500)), "<img src=x onerror=f()> $a$.lhe")
    result = evaluate_file([sample, hostile], skip_unsupported=True)
    html = result._repr_html_()
    assert "<img" not in html
    assert "&lt;img src=x onerror=f()&gt; $a$.lhe</code>" in html
    assert "503 events, 1 of them skipped" in html
    assert f">{result.values[0]:.7g}<" in html
    assert f">{result.values[-1]:.7g}<" in html
    assert html.count("<tr>") < 25
