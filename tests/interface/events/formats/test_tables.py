"""Tables as analysis tools print them, and the flavors in them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from event_samples import event_table, events_of, lhe_text, particle_table, saved, squared

from colorsum import evaluate_file
from colorsum.cli.main import main

TABLES = Path(__file__).parents[3] / "data" / "cases"
GLUON_VALUES = [8.96922440070, 97.9549978728, 14.3670546729]
MOMENTUM = ("E", "px", "py", "pz")
GLUONS = events_of(5, 3)
QUARKS = [*events_of(5, 1, seed=3), *events_of((2, 21, 2, 21, 21), 2)]
PROCESSES = ["g g > g g g", "u g > u g g", "u g > u g g"]
ROWS = np.concatenate([event.momenta for event in GLUONS])


def values_of(tmp_path, text, **options):
    return evaluate_file(saved(tmp_path, text), **options).values


def assert_reads_as(events, tmp_path, text, rtol=1e-12, **options):
    np.testing.assert_allclose(values_of(tmp_path, text, **options), squared(events), rtol=rtol)


def frame_of(events, **columns):
    """One particle on each row. A column is given by event, or as "codes"."""
    frame = pd.DataFrame(np.concatenate([event.momenta for event in events]), columns=MOMENTUM)
    codes = [code for event in events for code in event.codes]
    for name, column in columns.items():
        legs = [len(event.codes) for event in events]
        frame[name] = codes if isinstance(column, str) else np.repeat(column, legs)
    return frame


@pytest.mark.parametrize(
    ("name", "expected", "rtol"),
    [
        ("delphes-column.csv", [0.299508934056, 1.90553222366, 1.14456637494], 1e-10),
        ("numbered-header.csv", GLUON_VALUES, 1e-10),
        ("frame-printout.txt", GLUON_VALUES, 1e-7),
        ("standalone-printout.txt", GLUON_VALUES[:1], 1e-6),
    ],
)
def test_stored_tables(name, expected, rtol):
    np.testing.assert_allclose(evaluate_file(TABLES / name).values, expected, rtol=rtol)


@pytest.mark.parametrize(
    "name",
    [
        *("Particle.PID", "GenParticle.PID", "GenPart_pdgId", "LHEPart_pdgId", "particles.id_pdg"),
        *("mc_pdgId", "truth_pdg_id", "PDG ID", "fPdgCode", "partonFlavour", "gen_flavor", "KF"),
    ],
)
def test_the_usual_names_of_the_flavor_column(name, tmp_path, capsys):
    frame = frame_of(QUARKS, **{"Mother.PID": [2212] * 3, name: "codes"})
    assert_reads_as(QUARKS, tmp_path, frame.to_csv())
    assert capsys.readouterr().err == ""


def test_every_column_named_as_in_delphes(tmp_path):
    frame = frame_of(QUARKS, PID="codes", PT=[1.5] * 3, Eta=[0.5] * 3, M1=[1] * 3, Mass=[0] * 3)
    assert_reads_as(QUARKS, tmp_path, frame.add_prefix("Particle.").to_csv(index=False))


@pytest.mark.parametrize(
    "write",
    [
        pd.DataFrame.to_csv,
        lambda frame: frame.to_csv(sep=" ", index=False),
        lambda frame: frame.to_string(float_format="{:.14f}".format, index=False),
        lambda frame: frame.assign(process=frame.process.where(frame.index % 5 == 0)).to_csv(),
    ],
    ids=["csv", "quoted", "split by its spaces", "merged cells"],
)
def test_a_process_column(write, tmp_path):
    text = write(frame_of(QUARKS, process=PROCESSES))
    assert_reads_as(QUARKS, tmp_path, text)


def wide_frame(events):
    names = [f"{name}{leg}" for leg in range(5) for name in MOMENTUM]
    return pd.DataFrame([event.momenta.ravel() for event in events], columns=names)


def test_momenta_joined_to_our_own_output(tmp_path):
    evaluate_file(saved(tmp_path, lhe_text(QUARKS)), tmp_path / "values.csv")
    joined = pd.read_csv(tmp_path / "values.csv").join(wide_frame(QUARKS))
    assert_reads_as(QUARKS, tmp_path, joined.to_csv(index=False))


def test_a_process_column_that_cannot_be_followed(tmp_path):
    text = frame_of(QUARKS, process=[PROCESSES[0], "u u~ > e+ mu- g", PROCESSES[2]]).to_csv()
    with pytest.raises(ValueError, match=r"event 2, line 7: its process is 'u u~ > e\+.*--skip"):
        values_of(tmp_path, text)
    values = values_of(tmp_path, text, skip_unsupported=True)
    np.testing.assert_allclose(values, squared(QUARKS) * [1, np.nan, 1], rtol=1e-12)
    with pytest.raises(ValueError, match=r"event 2, .*not those of the given process"):
        values_of(tmp_path, frame_of(QUARKS, process=PROCESSES).to_csv(), process=5)
    general = frame_of(QUARKS[1:], process=["p p > j j j"] * 2).to_csv()
    with pytest.raises(ValueError, match="its process is 'p p > j j j'"):
        values_of(tmp_path, general)
    assert_reads_as(QUARKS[1:], tmp_path, general, process="u g > u g g")


def with_names(frame):
    return frame.assign(kind=frame.kind.map({21: "g", 2: "u"}))


@pytest.mark.parametrize(
    "frame",
    [
        frame_of(QUARKS, kind="codes"),
        frame_of(QUARKS, kind="codes").astype(float),
        with_names(frame_of(QUARKS, kind="codes")),
        frame_of(QUARKS, kind=PROCESSES),
        wide_frame(QUARKS).assign(kind=[str(list(event.codes)) for event in QUARKS]),
        wide_frame(QUARKS).assign(
            **{f"kind{leg}": [event.codes[leg] for event in QUARKS] for leg in range(5)}
        ),
    ],
    ids=["codes", "floats", "names", "process", "list", "one for each leg"],
)
def test_quarks_in_an_ignored_column_are_not_taken_for_gluons(frame, tmp_path):
    with pytest.raises(ValueError, match=r"event 2, .*'kind0?'.* 2 21 2 21 21.*--process"):
        values_of(tmp_path, frame.to_csv())
    assert_reads_as(events_of(5, 1, seed=3) + events_of(5, 2), tmp_path, frame.to_csv(), process=5)


def test_quarks_that_come_late_or_without_gluons(tmp_path):
    with pytest.raises(ValueError, match=r"event 152, .*'kind'"):
        values_of(tmp_path, frame_of(events_of(5, 150) + QUARKS, kind="codes").to_csv())
    with pytest.raises(ValueError, match=r"event 1, .*'kind'.* 2 1 2 1"):
        values_of(tmp_path, frame_of(events_of((2, 1, 2, 1), 3), kind="codes").to_csv())


def test_quarks_in_the_index_of_a_printed_frame(tmp_path):
    with pytest.raises(ValueError, match=r"event 2, .*without a name.* 2 21 2 21 21"):
        values_of(tmp_path, printed(frame_of(QUARKS, pdg="codes").set_index("pdg")))


def test_small_numbers_that_are_no_flavors(tmp_path):
    events = events_of(4, 8)
    columns = {"run": [1] * 8, "spin": [1] * 8, "process": [2] * 8, "shot": range(1, 9)}
    assert_reads_as(events, tmp_path, frame_of(events, **columns, kind="codes").to_csv())


def test_assuming_gluons_is_said(tmp_path, capsys):
    np.save(array := tmp_path / "array.npy", ROWS.reshape(3, 5, 4))
    for path in array, saved(tmp_path, particle_table(GLUONS, header=("particle", *MOMENTUM))):
        assert main(["eval", str(path), "--json"]) == 0
        output, errors = capsys.readouterr()
        assert "assumed to be gluons" in json.loads(output)["conventions"]["partons"]
        assert errors.count("assumed to be gluons") == 1
        assert "partons" not in evaluate_file(path, process=5).conventions
        assert capsys.readouterr().err == ""


def printed(frame, **options):
    return frame.to_string(float_format="{:.13f}".format, **options)


@pytest.mark.parametrize(
    "text",
    [
        pd.DataFrame(ROWS).to_csv(),
        pd.DataFrame(ROWS, columns=[1, 2, 3, 4]).to_csv(sep=";", index=False),
        pd.DataFrame(ROWS, columns=[0.0, 1.0, 2.0, 3.0]).to_csv(index=False),
        pd.DataFrame(ROWS).add_prefix("V").to_csv(quoting=2),
        pd.DataFrame(ROWS.reshape(3, 20)).to_csv(),
        pd.DataFrame(ROWS.reshape(3, 20)).to_csv(index=False),
        pd.DataFrame(ROWS[:5]).to_csv(index=False) + pd.DataFrame(ROWS[5:]).to_csv(index=False),
        printed(pd.DataFrame(ROWS, index=range(40, 55))),
        printed(frame_of(GLUONS, pdg="codes"), show_dimensions=True),
        printed(frame_of(GLUONS, event=[7, 8, 9]).set_index("event")),
        printed(wide_frame(GLUONS)),
        frame_of(GLUONS).to_csv(index_label=False),
        " Momenta:\n" + printed(pd.DataFrame(ROWS, index=[1, 2, 3, 4, 5] * 3), header=False),
    ],
    ids=range(13),
)
def test_numbered_headers_and_unnamed_indices(text, tmp_path):
    assert_reads_as(GLUONS, tmp_path, text, rtol=1e-11)


def test_an_abridged_printout_is_refused(tmp_path):
    for frame, limit in (frame_of(GLUONS), "max_rows"), (wide_frame(GLUONS), "max_cols"):
        with pytest.raises(ValueError, match=r"leaves out .* at '\.\.\.'"):
            values_of(tmp_path, printed(frame, **{limit: 10}))


def test_remarks_may_follow_a_table_but_not_replace_a_row(tmp_path):
    printout = (TABLES / "standalone-printout.txt").read_text()
    values = values_of(tmp_path, printout * 2 + "Done after 3 seconds.\n")
    np.testing.assert_allclose(values, GLUON_VALUES[:1] * 2, rtol=1e-6)
    first, second, third = event_table(GLUONS).splitlines(keepends=True)
    for lost in ("generation failed\n" + third, "nan,nan\n", second[:25], "error," * 20):
        with pytest.raises(ValueError, match="line 2: "):
            values_of(tmp_path, first + lost)


@pytest.mark.parametrize(
    ("header", "named"),
    [
        ("pt,eta,phi,m", "pt, eta, phi"),
        ("# pT [GeV], y, phi, E", "pT, phi"),
        ("LHEPart_pt,LHEPart_eta,LHEPart_phi,LHEPart_mass", "LHEPart_pt, LHEPart_eta, LHEPart_phi"),
    ],
)
def test_polar_coordinates_are_named(header, named, tmp_path):
    with pytest.raises(ValueError, match=f"line 1: .*as {named}, .*E, px, py and pz"):
        values_of(tmp_path, f"{header}\n" + "50.5,0.3,1.2,0\n50.5,-0.3,-1.9,0\n" * 2)
    assert_reads_as(GLUONS, tmp_path, "# flat in pt, eta and phi\n" + event_table(GLUONS))


def test_the_energy_last_is_named_and_can_be_said(tmp_path, capsys):
    last = np.roll(ROWS, -1, axis=1)
    np.save(tmp_path / "array.npy", last.reshape(3, 5, 4))
    np.savetxt(tmp_path / "wide.txt", last.reshape(3, 20))
    for path, expected in (
        (TABLES / "energy-last.txt", GLUON_VALUES),
        (tmp_path / "array.npy", squared(GLUONS)),
        (tmp_path / "wide.txt", squared(GLUONS)),
    ):
        assert main(["eval", str(path)]) == 1
        assert 'would fit; say so with --columns "px py pz E"' in capsys.readouterr().err
        assert main(["eval", str(path), "--json", "--columns", "px py pz E"]) == 0
        values = json.loads(capsys.readouterr().out)["values"]
        np.testing.assert_allclose(values, expected, rtol=1e-10)


@pytest.mark.parametrize("header", [False, True, [*"abcdef"]])
def test_columns_replace_the_header(header, tmp_path):
    text = frame_of(QUARKS, kind="codes", note=["a"] * 3).to_csv(header=header, index=False)
    assert_reads_as(QUARKS, tmp_path, text, columns=[*MOMENTUM, "pdg", "_"])


@pytest.mark.parametrize(
    ("columns", "message"),
    [("px py E", "names no column pz"), ("E E px py pz", "both give the E"), (4, "must be names")],
)
def test_bad_columns(columns, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        values_of(tmp_path, event_table(GLUONS), columns=columns)


def test_a_structured_array(tmp_path):
    records = frame_of(QUARKS[1:], pdg="codes").iloc[:, ::-1].to_records(index=False).reshape(2, 5)
    np.save(path := tmp_path / "records.npy", records)
    with pytest.raises(ValueError, match="only the momenta are read; give the partons"):
        evaluate_file(path)
    values = evaluate_file(path, process="u g > u g g").values
    np.testing.assert_allclose(values, squared(QUARKS[1:]), rtol=1e-12)
