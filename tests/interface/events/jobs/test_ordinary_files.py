"""Files as people have them, and single bad events or cells in them."""

import json
from dataclasses import replace

import h5py
import numpy as np
import pandas as pd
import pytest
from event_samples import events_of, lhe_event, lhe_text, particle_table, saved, squared
from reweighted_samples import CASES, expected_of, reweighted

from colorsum import evaluate_file
from colorsum.cli.main import main

POLAR = [f"LHEPart_{name}" for name in ("pt", "eta", "phi", "mass", "incomingpz")]


@pytest.mark.parametrize(
    "name", ["negative-energy.lhe", "rows-in-tag.lhe", "nanoaod.csv", "old-layout.hdf5"]
)
def test_values_without_a_warning(name, capsys):
    arguments, values, rtol = expected_of(name)
    assert main(["eval", str(CASES / name), "--json", *arguments]) == 0
    output, errors = capsys.readouterr()
    np.testing.assert_allclose(np.array(json.loads(output)["values"], float), values, rtol)
    assert "warning" not in errors
    assert ("1 of 4 events" in errors) == bool(arguments)


def test_beam_remnants_are_no_part_of_the_process():
    with pytest.warns(UserWarning, match="those of 'WHIZARD' are not read"):
        result = evaluate_file(CASES / "remnants.lhe")
    np.testing.assert_allclose(result.values, *expected_of("remnants.lhe")[1:])
    assert result.processes[0] == "u d~ > e+ ve g"


def spoiled(event, fault):
    momenta = event.momenta.copy()
    if fault == "negative energy":
        momenta[4, 0] *= -1
    else:
        momenta[2:4] = events_of(4, 1)[0].momenta[2:]
        momenta[4] = momenta[3] * (0.5 if fault == "collinear" else 1e-16)
        momenta[3] -= momenta[4]
    return replace(event, momenta=momenta)


@pytest.mark.parametrize("fault", ["negative energy", "collinear", "soft"])
@pytest.mark.parametrize("massless", [False, True])
def test_unphysical_events_are_named_or_skipped(fault, massless, tmp_path):
    events, bad = events_of((2, 21, 2, 21, 21), 9), [2, 3, 8]
    text = lhe_text([spoiled(each, fault) if n in bad else each for n, each in enumerate(events)])
    with pytest.raises(ValueError, match=f"event 3, line 24: .*{fault}.*--skip-unsupported"):
        evaluate_file(saved(tmp_path, text), massless=massless)
    options = {"skip_unsupported": True, "massless": massless}
    result, expected = evaluate_file(saved(tmp_path, text), **options), squared(events)
    expected[bad] = np.nan
    np.testing.assert_allclose(result.values, expected, rtol=1e-12)
    assert [n for n, process in enumerate(result.processes) if not process] == bad
    summary, _, weights = reweighted(tmp_path, text, **options)
    assert (summary.skipped, np.flatnonzero(weights == 2500).tolist()) == (3, bad)


def test_a_negative_energy_among_few_digits_is_skipped(tmp_path):
    first, second = events_of(5, 2)
    text = lhe_text([first, spoiled(second, "negative energy")], digits=6)
    with pytest.warns(UserWarning, match="1 event has momenta with few digits"):
        values = evaluate_file(saved(tmp_path, text), skip_unsupported=True).values
    np.testing.assert_allclose(values, [*squared([first]), np.nan], rtol=1e-3)


@pytest.mark.parametrize("cell", ["", "Z+jet", "7"])
def test_a_row_without_a_process_is_not_taken_for_gluons(cell, tmp_path):
    header, *rows, last = (CASES / "blank-process.csv").read_text().splitlines()
    for order, line in ([*rows, cell + last], 4), ([cell + last, *rows], 2):
        with pytest.raises(ValueError, match=f"line {line}: "):
            evaluate_file(saved(tmp_path, "\n".join([header, *order])))
    if cell != "7":
        path = saved(tmp_path, "\n".join([header, *rows, cell + last]))
        assert evaluate_file(path, skip_unsupported=True).processes[1:] == ["u u~ > a g g", ""]
        with pytest.raises(ValueError, match=r"line 2: .*names no particles"):
            evaluate_file(saved(tmp_path, f"{header}\n{cell}{last}"))


def test_an_event_without_its_labels_is_not_taken_for_gluons(tmp_path):
    text = particle_table(events_of((2, 21, 2, 21), 2), ",", ("pdg", "E", "px", "py", "pz"))
    header, *rows = text.replace("pdg", "id").splitlines()
    rows[4:] = [row[row.index(",") :] for row in rows[4:]]
    with pytest.raises(ValueError, match=r"event 2, line 6: .*as that on line 2 does"):
        evaluate_file(saved(tmp_path, "\n".join([header, *rows])))


@pytest.mark.parametrize("wrapping", ["<old kind='a'>\n{}</old>\n", "<![CDATA[\n{}]]>\n"])
def test_rows_inside_another_tag_are_no_particles(wrapping, tmp_path):
    (event,) = events_of(4, 1)
    rows = "".join(lhe_event(event).splitlines(keepends=True)[1:-1])
    text = lhe_text([replace(event, extra=wrapping.format(rows))] * 600)  # for the scanner too
    text = text.replace("</event>\n", "</event>\n" + wrapping.format(rows), 1)
    np.testing.assert_allclose(evaluate_file(saved(tmp_path, text)).values, squared([event])[0])
    with pytest.raises(ValueError, match="two events may have merged"):
        evaluate_file(saved(tmp_path, lhe_text([replace(event, extra=f"<a/>\n{rows}<b></b>")])))


def test_the_first_layout_of_lheh5_has_an_index_and_may_have_many_weights(tmp_path):
    path = saved(tmp_path, (CASES / "old-layout.hdf5").read_bytes())
    with h5py.File(path, "r+") as file:
        file.move("event/start", "index/start")
        del file["event/weight"]
        file["event/weight"] = np.arange(8.0).reshape(4, 2)
    result = evaluate_file(path)
    np.testing.assert_allclose(result.values, *expected_of("old-layout.hdf5")[1:])
    assert result.weights.tolist() == [0, 2, 4, 6]
    with h5py.File(path, "r+") as file:
        del file["particle/spin"]
        file["particle/spin"] = [1.0]
    with pytest.raises(ValueError, match="the group 'particle' have different lengths"):
        evaluate_file(path)


def test_nanoaod_with_its_14_bits(tmp_path):
    frame = pd.read_csv(CASES / "nanoaod.csv")
    bits = frame[POLAR].to_numpy(np.float32).view(np.uint32)
    frame[POLAR] = ((bits + 0x100) & 0xFFFFFE00).view(np.float32)
    with pytest.warns(UserWarning, match="3 events have momenta with few digits"):
        values = evaluate_file(saved(tmp_path, frame.to_csv())).values
    np.testing.assert_allclose(values, expected_of("nanoaod.csv")[1], rtol=5e-3)
    frame.loc[3, "LHEPart_pt"] *= 1.01
    with pytest.raises(ValueError, match="event 1, line 2: momentum is not conserved"):
        evaluate_file(saved(tmp_path, frame.to_csv()))


def test_nanoaod_with_helicities_and_a_listed_boson(tmp_path):
    (event,) = events_of((2, -2, -11, 11), 1, helicities=(-1, 1, 1, -1))
    pt, phi = np.hypot(*event.momenta[2, 1:3]), np.arctan2(*event.momenta[2, 2:0:-1])
    eta, boost = np.arcsinh(event.momenta[2, 3] / pt), 0.5
    rows = [
        (0, 0, 0, 0, 500 * np.exp(boost), 2, -1, -1),
        (0, 0, 0, 0, -500 * np.exp(-boost), -2, -1, 1),
        (0, 22756 + 1000 * np.sinh(boost), 0, 1000, 0, 23, 2, 0),
        (pt, boost + eta, phi, 0, 0, -11, 1, 1),
        (pt, boost - eta, phi - np.pi, 0, 0, 11, 1, -1),
    ]
    names = [*POLAR, "LHEPart_pdgId", "LHEPart_status", "LHEPart_spin"]
    text = pd.DataFrame(rows, columns=names).assign(event=1).to_csv(index=False)
    expected = evaluate_file(saved(tmp_path, lhe_text([event])), helicities="file").values
    found = evaluate_file(saved(tmp_path, text), helicities="file").values
    np.testing.assert_allclose(found, expected, rtol=1e-10)
    with pytest.raises(ValueError, match="names no column mass"):
        evaluate_file(saved(tmp_path, text.replace("LHEPart_mass", "other")))
