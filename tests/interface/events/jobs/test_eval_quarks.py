"""`eval` with several quark lines and massive quarks, against the textbook 2 -> 2 results."""

import json

import h5py
import numpy as np
import pandas as pd
import pytest
from event_samples import Sample, events_of, lhe_text, saved

from colorsum import evaluate_file
from colorsum.cli.main import main

MOMENTUM = ["E", "px", "py", "pz"]
COSINES = np.array([0.31, -0.77, 0.05])


def pair_production(mass, sqrt_s=987.654321):
    energy, sines = sqrt_s / 2, np.sqrt(1 - COSINES**2)
    momenta = np.zeros((len(COSINES), 4, 4))
    momenta[..., 0], momenta[:, :2, 3] = energy, (energy, -energy)
    direction = np.column_stack([sines * np.cos(0.7), sines * np.sin(0.7), COSINES])
    momenta[:, 2, 1:] = np.sqrt(energy**2 - mass**2) * direction
    momenta[:, 3, 1:] = -momenta[:, 2, 1:]
    return momenta


def gluon_fusion(mass, sqrt_s=987.654321):
    """Averaged g g > Q Q~, from Ellis, Stirling and Webber, QCD and Collider Physics."""
    rho = 4 * mass**2 / sqrt_s**2
    product = (1 - (1 - rho) * COSINES**2) / 4
    return (1 / (6 * product) - 3 / 8) * (1 - 2 * product + rho - rho**2 / (4 * product))


def table_of(mass, code=6, **columns):
    frame = pd.DataFrame(pair_production(mass).reshape(-1, 4), columns=MOMENTUM)
    columns = {"pdg": [21, 21, code, -code], **columns}
    return frame.assign(**{name: column * len(COSINES) for name, column in columns.items()})


def command(capsys, *arguments):
    assert main(["eval", *map(str, arguments), "--average", "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("mass", "code", "columns", "options", "said"),
    [
        (173.0, 6, {}, [], "t = 173"),
        (172.5, 6, {}, ["--mass", "t=172.5"], "t = 172.5"),
        (172.5, 6, {"m": [0, 0, 172.5, 172.5]}, [], "t = 172.5"),
        (172.54, 6, {"m": [0, 0, 173, 173]}, ["--mass", "b=4.75,t=172.54"], "t = 172.54"),
        (4.75, 5, {"Particle.Mass": [0, 0, 4.75, 4.75]}, [], "b = 4.75"),
        (4.75, 5, {}, ["--mass", "t=170", "--mass", "b = 4.75"], "b = 4.75"),
        (0.0, 6, {}, ["--mass", "t=0"], None),
    ],
)
def test_the_masses_of_a_table(mass, code, columns, options, said, tmp_path, capsys):
    found = command(capsys, saved(tmp_path, table_of(mass, code, **columns).to_csv()), *options)
    np.testing.assert_allclose(found["values"], gluon_fusion(mass), rtol=1e-11)
    assert found["conventions"].get("masses") == said


def test_the_masses_of_an_array_and_of_a_process_column(tmp_path):
    np.save(array := tmp_path / "array.npy", pair_production(172.5))
    text = table_of(172.5, process=["g g > t t~"] * 4).drop(columns="pdg").to_csv()
    for path, process in (array, "g g > t t~"), (saved(tmp_path, text), None):
        result = evaluate_file(path, process=process, masses={"t": 172.5}, average=True)
        np.testing.assert_allclose(result.values, gluon_fusion(172.5), rtol=1e-11)
        with pytest.raises(ValueError, match=r"event 1\b.*172\.5.*--mass"):
            evaluate_file(path, process=process)


def test_every_output_names_the_masses(tmp_path, capsys):
    events = [
        Sample((21, 21, 6, -6), pair_production(mass)[0], (1, 1, 1, 1), masses=(0, 0, mass, mass))
        for mass in (173.0, 170.0)
    ]
    path = saved(tmp_path, lhe_text(events + events_of(4, 1)))
    assert main(["eval", str(path), "--average", "-o", str(tmp_path / "out.csv")]) == 0
    assert "masses: t = 170, t = 173\n" in capsys.readouterr().out
    written = pd.read_csv(tmp_path / "out.csv")
    np.testing.assert_allclose(written["value"][:2], [gluon_fusion(173)[0], gluon_fusion(170)[0]])
    assert written["m_t"].tolist() == [173, 170, 0]
    assert evaluate_file(path, tmp_path / "out.h5").to_pandas()["m_t"].tolist() == [173, 170, 0]
    assert command(capsys, path)["masses"] == {"t": [173, 170, 0]}
    with h5py.File(tmp_path / "out.h5") as file:
        assert file["masses/t"][...].tolist() == [173, 170, 0]


def test_massive_quarks_with_few_digits(tmp_path):
    text = table_of(172.5, m=[0, 0, 172.5, 172.5]).to_csv(float_format="%.2f")
    with pytest.warns(UserWarning, match="few digits"):
        values = evaluate_file(saved(tmp_path, text), average=True).values
    np.testing.assert_allclose(values, gluon_fusion(172.5), rtol=3e-4)
    with pytest.raises(ValueError, match=r"off shell.*a mass of 172\.5\b.*--mass"):
        evaluate_file(saved(tmp_path, table_of(172.5).to_csv(float_format="%.2f")))


@pytest.mark.parametrize(
    ("masses", "message"),
    [
        ({"t": 170}, "event 1, line 2: its mass column gives 172.5 for particle 6"),
        ({"t": -1}, "not negative"),
        ({"x": 1}, "none of d, u"),
        (172.5, "must map quarks"),
    ],
)
def test_masses_that_cannot_be(masses, message, tmp_path):
    path = saved(tmp_path, table_of(172.5, m=[0, 0, 172.5, 172.5]).to_csv())
    with pytest.raises(ValueError, match=message):
        evaluate_file(path, masses=masses)


def test_les_houches_events_have_their_own_masses(tmp_path):
    with pytest.raises(ValueError, match="masses are given only for"):
        evaluate_file(saved(tmp_path, lhe_text(events_of(4, 1))), masses={"t": 172.5})


@pytest.mark.parametrize("text", ["172.5", "t=heavy", "t=172,5", "t=1,t=2"])
def test_a_malformed_mass_option(text, capsys):
    with pytest.raises(SystemExit):
        main(["eval", "events", "--mass", text])
    assert "argument --mass" in capsys.readouterr().err


@pytest.mark.parametrize("nc", [2, 3])
def test_equal_quarks_have_an_expansion_in_steps_of_one(nc, tmp_path):
    momenta = pair_production(0.0)
    events = [Sample((2, 2, 2, 2), point, (1, 1, 1, 1)) for point in momenta] + events_of(4, 1)
    result = evaluate_file(saved(tmp_path, lhe_text(events)), expansion=True, nc=nc)
    t, u = -(1 - COSINES) / 2, -(1 + COSINES) / 2
    squares, interference = 2 * ((1 + u**2) / t**2 + (1 + t**2) / u**2), 4 / (t * u)
    expected = {2: squares, 1: -interference, 0: -squares, -1: interference}
    for power, coefficients in result.expansion.items():
        np.testing.assert_allclose(coefficients[:3], expected.pop(power, 0), atol=1e-10)
    assert not expected
    assert result.expansion[1][3] == 0
    np.testing.assert_allclose(result.values, evaluate_file(tmp_path / "events", nc=nc).values)


def test_a_method_that_does_not_serve_an_event(tmp_path):
    path = saved(tmp_path, lhe_text(events_of((2, 1, 2, 1), 1)))
    with pytest.raises(
        ValueError, match="event 1, line 8: the multiplet method is for gluons only"
    ):
        evaluate_file(path, method="multiplet")
