"""`colorsum eval` and `evaluate_file`: options, unsupported events and the output formats."""

import csv
import json
from dataclasses import replace

import h5py
import numpy as np
import pytest
from event_samples import events_of, lhe_text, run_command, saved, squared, without_helicities

import colorsum
from colorsum import evaluate_file
from colorsum.cli.main import main

MIXED = [
    *events_of(5, 2, helicities=(1, -1, 1, -1, 1)),
    *events_of((21, 2, 21, 2), 1, helicities=(-1, 1, -1, 1)),
    *events_of(4, 1),
    *events_of((21, 21, -3, 21, 3), 1, helicities=(1, -1, 1, 1, -1)),
    *events_of(5, 1, seed=2),
]
LEPTONS = events_of((2, -2, 11, -13), 1)


@pytest.fixture
def mixed(tmp_path):
    return saved(tmp_path, lhe_text(MIXED))


@pytest.fixture
def with_unsupported(tmp_path):
    return saved(tmp_path, lhe_text([*MIXED[:3], *LEPTONS, *MIXED[3:]]), "unsupported.lhe")


def test_each_event_gets_its_own_process_and_helicities(mixed):
    np.testing.assert_allclose(evaluate_file(mixed).values, squared(MIXED), rtol=1e-12)
    result = evaluate_file(mixed, helicities="file")
    np.testing.assert_allclose(result.values, squared(MIXED, fixed=True), rtol=1e-12)
    assert result.helicities[1:3] == ["+-+-+", "-+-+"]
    assert result.processes[2] == "g u > g u"


def test_every_factor_is_named(mixed):
    result = evaluate_file(mixed, average=True, g_s="file")
    g_s = np.sqrt(4 * np.pi * 0.118)
    np.testing.assert_allclose(result.values, squared(MIXED, average=True, g_s=g_s), rtol=1e-12)
    assert result.divisors.tolist() == [1536, 1536, 96, 512, 256, 1536]
    np.testing.assert_allclose(result.g_s, g_s)
    assert "symmetry factor" in result.conventions["average"]


def test_zero_only_where_the_amplitude_vanishes(tmp_path):
    path = saved(tmp_path, lhe_text(events_of(4, 3)))
    assert (evaluate_file(path, helicities="++--").values == 0).all()
    assert (evaluate_file(path, helicities="+-+-").values > 0).all()


def test_helicities_hold_in_a_boosted_and_rotated_frame(tmp_path, mixed):
    boost, rotation = np.eye(4), np.eye(4)
    boost[np.ix_([0, 1], [0, 1])] = [[np.cosh(1.5), np.sinh(1.5)], [np.sinh(1.5), np.cosh(1.5)]]
    rotation[np.ix_([1, 3], [1, 3])] = [[-0.6, 0.8], [-0.8, -0.6]]
    moved = [replace(event, momenta=event.momenta @ boost @ rotation) for event in MIXED]
    there = evaluate_file(saved(tmp_path, lhe_text(moved), "moved"), helicities="file")
    np.testing.assert_allclose(there.values, evaluate_file(mixed, helicities="file").values)


@pytest.mark.parametrize("digits", [10, 11])
def test_momenta_of_ten_or_eleven_digits(digits, tmp_path):
    result = evaluate_file(saved(tmp_path, lhe_text(MIXED, digits=digits)))
    np.testing.assert_allclose(result.values, squared(MIXED), rtol=10.0 ** (3 - digits))


@pytest.mark.parametrize("nc", [2, 3, 5])
def test_expansion_sums_to_the_value_at_any_nc(nc, mixed):
    plain = evaluate_file(mixed, nc=nc, average=True)
    result = evaluate_file(mixed, nc=nc, average=True, expansion=True)
    total = sum(term * float(nc) ** power for power, term in result.expansion.items())
    np.testing.assert_allclose([total, result.values], [plain.values] * 2, rtol=1e-11)
    direct = colorsum.Evaluator(5, nc=nc).squared(MIXED[0].momenta, average=True)
    assert plain.values[0] == pytest.approx(direct, rel=1e-12)
    assert list(result.expansion) == sorted(result.expansion, reverse=True)
    assert plain.expansion == {}


def test_incoming_partons_need_not_come_first(tmp_path):
    event, order = MIXED[2], [2, 0, 3, 1]
    shuffled = replace(
        event,
        codes=tuple(event.codes[leg] for leg in order),
        momenta=event.momenta[order],
        helicities=tuple(event.helicities[leg] for leg in order),
        status=(1, -1, 1, -1),
    )
    result = evaluate_file(saved(tmp_path, lhe_text([shuffled])), helicities="file")
    assert result.values == pytest.approx(squared([event], fixed=True), rel=1e-12)


def with_intermediate(code):
    event = events_of(4, 1)[0]
    momenta = np.insert(event.momenta, 2, event.momenta[:2].sum(axis=0), axis=0)
    fields = {"status": (-1, -1, 2, 1, 1), "masses": (0, 0, 1000, 0, 0), "helicities": (1,) * 5}
    return replace(event, codes=(21, 21, code, 21, 21), momenta=momenta, **fields)


def test_an_intermediate_gluon_and_rounding_masses_are_harmless(tmp_path):
    events = [with_intermediate(21), *events_of(4, 1, masses=(5e-6, -5e-6, 0, 1e-7))]
    result = evaluate_file(saved(tmp_path, lhe_text(events)))
    np.testing.assert_allclose(result.values, squared(events[1:] * 2), rtol=1e-12)


@pytest.mark.parametrize(
    ("event", "message"),
    [
        (LEPTONS[0], "lepton flavor"),
        (events_of((2, 1, 2, 2), 1)[0], "does not conserve quark flavor"),
        (events_of((21, 21, 5, -5), 1, masses=(0, 0, 4.7, 4.7))[0], "particle 3 .* massive quark"),
        (events_of((21, 21, 6, -6), 1, masses=(0, 0, 173, 173))[0], "fits the mass 0"),
        (events_of((2, -2, 25, 25), 1)[0], "Higgs"),
        (with_intermediate(25), "intermediate state with PDG code 25"),
        (events_of(4, 1, status=(-1, 1, 1, 1))[0], "1 incoming"),
    ],
)
def test_unsupported_events_stop_the_run_or_are_skipped(event, message, tmp_path):
    path = saved(tmp_path, lhe_text([MIXED[3], event, MIXED[0]]))
    with pytest.raises(ValueError, match=f"event 2, line 15: .*{message}.*--skip-unsupported"):
        evaluate_file(path)
    result = evaluate_file(path, skip_unsupported=True, expansion=True)
    assert np.isnan(result.values).tolist() == [False, True, False]
    assert all(np.isnan(term).tolist() == [0, 1, 0] for term in result.expansion.values())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"helicities": "+-+-"}, "event 1, line 8: .*5 partons, but .* 4 helicities"),
        ({"helicities": "all"}, "helicities must be"),
        ({"g_s": float("nan")}, "g_s must be"),
        ({"g_s": "lhe"}, "g_s must be"),
        ({"process": 5}, "names its own particles"),
        ({"method": "fast"}, "fast"),
        ({"output": "values.xlsx"}, "end it in .txt"),
        ({"client": "127.0.0.1:8786"}, "must be a dask.distributed.Client"),
    ],
)
def test_bad_options(options, message, mixed, monkeypatch):
    monkeypatch.chdir(mixed.parent)
    with pytest.raises(ValueError, match=message):
        evaluate_file(mixed, **options)
    assert list(mixed.parent.iterdir()) == [mixed]


def test_helicities_that_the_file_lacks(tmp_path):
    path = saved(tmp_path, lhe_text([MIXED[3], *without_helicities(MIXED[3:4])]))
    with pytest.raises(ValueError, match=r"event 2, line 15: .*the file gives none"):
        evaluate_file(path, helicities="file")


def read_back(path):
    """The values and the coefficients of Nc^4, with NaN for skipped events."""
    if path.suffix == ".h5":
        with h5py.File(path) as file:
            assert file["conventions"].attrs["helicities"] == "each event's own, not summed"
            assert file["processes"].asstr()[2] == "g u > g u"
            return file["values"][...], file["expansion/4"][...]
    text = path.read_text()
    if path.suffix == ".json":
        found = json.loads(text)
        assert (found["evaluated"], found["skipped"], found["values"][3]) == (6, 1, None)
        return np.array([found["values"], found["expansion"]["4"]], float)
    if path.suffix == ".csv":
        rows = list(csv.DictReader(text.splitlines()))
        assert [row["helicities"] for row in rows[1:3]] == ["[+-+-+]", "[-+-+]"]  # no formulas
        return np.array([[row[name] or "nan" for row in rows] for name in ("value", "Nc^4")], float)
    headings, *rows = (row.split() for row in text[text.index("# event") :].splitlines())
    columns = [headings.index(name) - len(headings) for name in ("value", "Nc^4")]
    return np.array([[row[at].replace("null", "nan") for row in rows] for at in columns], float)


@pytest.mark.parametrize("suffix", [".txt", ".csv", ".json", ".h5"])
def test_output_files_keep_every_digit(suffix, with_unsupported, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "colorsum.events.formats.lhe.stream.BATCH_EFFORT", 2
    )  # powers differ by batch
    output = tmp_path / f"values{suffix}"
    result = evaluate_file(
        with_unsupported, output, helicities="file", expansion=True, skip_unsupported=True
    )
    np.testing.assert_array_equal(read_back(output), [result.values, result.expansion[4]])


def test_the_input_is_never_the_output(tmp_path):
    path = saved(tmp_path, lhe_text(MIXED), "events.txt")
    with pytest.raises(ValueError, match="is the input file"):
        evaluate_file(path, path)
    assert path.read_text() == lhe_text(MIXED)


def test_command_says_what_was_summed(tmp_path, capsys):
    path = saved(tmp_path, lhe_text(events_of(4, 2)), "odd\nname")
    assert main(["eval", str(path)]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert {"# helicities: summed", "# colors: summed, Nc = 3", "# coupling: g_s = 1"} < set(lines)
    values = [float(line.split()[-1]) for line in lines if not line.startswith("#")]
    np.testing.assert_allclose(values, squared(events_of(4, 2)), rtol=1e-12)


@pytest.mark.parametrize("signs", ["-+-+", "----", "+--+"])
def test_command_takes_helicities_that_start_with_a_minus(signs, tmp_path, capsys):
    path = saved(tmp_path, lhe_text(events_of(4, 1)))
    assert main(["eval", str(path), "--helicities", signs, "--nc", "4", "--json"]) == 0
    expected = colorsum.Evaluator(4, nc=4).squared(events_of(4, 1)[0].momenta, signs)
    assert json.loads(capsys.readouterr().out)["values"] == [pytest.approx(expected, rel=1e-12)]


def test_command_keeps_results_and_messages_apart(with_unsupported):
    stopped = run_command("eval", with_unsupported, "--json")
    assert (stopped.returncode != 0, stopped.stdout) == (True, "")
    assert "event 4, line 31" in stopped.stderr
    assert "Traceback" not in stopped.stderr
    finished = run_command("eval", with_unsupported, "--json", "--skip-unsupported")
    assert [value is None for value in json.loads(finished.stdout)["values"]].index(True) == 3
    assert "1 of 7 events" in finished.stderr
