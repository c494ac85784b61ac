"""The main workflow: build a table file once, and run every command from it alone."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from event_samples import Sample, lhe_text, run_command

import colorsum
from colorsum.cli.main import main
from colorsum.evaluate.methods.choices import METHODS
from colorsum.evaluate.process import Process
from colorsum.tables.store import TableStore

# A process of each class, with the methods that serve it and helicities that it allows.
PROCESSES = {
    "g g > 2g": (METHODS, "++++"),
    "g g > 5g": (METHODS, "+++++++"),
    "u g > u 3g": (("trace-direct", "trace-fft", "adjoint-fft"), "++++++"),
    "u u~ > 2g": (("trace-fft",), "+-+-"),
    "u d > u d g": (("trace-direct", "trace-fft"), "+++++"),
    "g g > t t~ g": (("trace-direct", "trace-fft"), "++-+-"),
    "u u > u u g g": (("trace-direct", "trace-fft"), "++++++"),
    "u d~ > e+ ve g g": (("trace-fft",), "-++-++"),
    "e+ e- > u u~": (("trace-direct",), "+-+-"),
    "u d > u d a": (("trace-fft",), "+++++"),
}
CASES = [
    (name, method) for name, (methods, _) in PROCESSES.items() for method in ("auto", *methods)
]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch, empty_cache):
    monkeypatch.chdir(tmp_path)


def points_of(process):
    return colorsum.rambo(process, points=2, sqrt_s=1000.0, seed=1)


def write_events(*processes, name="events.lhe"):
    events = []
    for process in processes:
        signs = tuple(int(f"{sign}1") for sign in PROCESSES[process][1])
        parsed = Process.parse(process)
        for point in points_of(process):
            events.append(Sample(parsed.codes, point, signs, masses=parsed.masses))
    Path(name).write_text(lhe_text(events))


def run_jobs(capsys, method, *options):
    """What `eval`, `eval --expansion` and `reweight` give."""
    results = []
    expansion = ["--expansion"] * (method != "multiplet")
    for more in [], ["--helicities", "file", *expansion]:
        capsys.readouterr()
        assert main(["eval", "events.lhe", "--method", method, *more, *options]) == 0
        lines = capsys.readouterr().out.splitlines()
        results.append([line for line in lines if not line.startswith("#")])
    if method == "auto":
        assert main(["reweight", "events.lhe", "-o", "out.lhe", "--json", *options]) == 0
        results.append(json.loads(capsys.readouterr().out)["cross_section_after"])
    assert all(results)
    return results


def correlate(process, method):
    legs = Process.parse(process).legs
    matrices = colorsum.Evaluator(process, method, "t.h5").color_correlated(points_of(process))
    assert matrices.shape == (2, legs, legs)


@pytest.fixture
def tables_read(monkeypatch):
    """The names of the sections that are taken from `t.h5`."""
    names, section = set(), TableStore.section

    def recording(store, name, *advice):
        if store.file.path.name == "t.h5":
            names.add(name)
        return section(store, name, *advice)

    monkeypatch.setattr(TableStore, "section", recording)
    return names


@pytest.mark.filterwarnings("ignore:.*generator")
@pytest.mark.parametrize(("process", "method"), CASES)
def test_a_file_built_for_a_job_holds_just_what_it_reads(capsys, tables_read, process, method):
    write_events(process)
    assert main(["tables", "build", "--for", "events.lhe", "--method", method, "-o", "t.h5"]) == 0
    assert main(["tables", "build", "--process", process, "--method", method, "-o", "p.h5"]) == 0
    assert run_jobs(capsys, method, "--tables", "t.h5") == run_jobs(capsys, method)
    if method != "multiplet":
        correlate(process, method)
    for path in ("t.h5", "p.h5"):
        assert set(colorsum.open_tables(path).sections) == tables_read


@pytest.mark.filterwarnings("ignore:.*generator")
@pytest.mark.parametrize("process", PROCESSES)
def test_a_file_built_for_a_number_of_partons_serves_every_method(capsys, process):
    write_events(process)
    partons = str(max(Process.parse(process).parton_count, 4))
    assert main(["tables", "build", "--gluons", partons, "-o", "t.h5"]) == 0
    for method in ("auto", *PROCESSES[process][0]):
        assert run_jobs(capsys, method, "--tables", "t.h5") == run_jobs(capsys, method)
    correlate(process, "auto")


@pytest.mark.filterwarnings("ignore:.*generator")
def test_one_file_serves_a_mixed_sample_in_several_files(capsys):
    first, *others = PROCESSES
    write_events(first, name="first.lhe")
    write_events(*others, name="others.lhe")
    assert main(["tables", "build", "--for", "first.lhe", "others.lhe", "-o", "t.h5"]) == 0
    write_events(*PROCESSES)
    assert run_jobs(capsys, "auto", "--tables", "t.h5") == run_jobs(capsys, "auto")


def test_a_file_that_does_not_describe_itself_takes_the_options_of_eval():
    points = colorsum.rambo("g g > b b~ g", points=2, seed=1, masses={"b": 4.75})
    np.savetxt("points.txt", np.roll(points, -1, axis=2).reshape(-1, 4))
    named = ["--process", "g g > b b~ g", "--mass", "b=4.75", "--columns", "px py pz E"]
    assert main(["tables", "build", "--for", "points.txt", *named, "-o", "t.h5"]) == 0
    assert main(["eval", "points.txt", *named, "--tables", "t.h5"]) == 0
    assert not [name for name in colorsum.open_tables("t.h5").sections if "adjoint" in name]


@pytest.mark.long
def test_after_a_build_into_the_cache_jobs_compile_nothing(tmp_path):
    def run(*arguments):
        done = run_command(*arguments, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)})
        assert done.returncode == 0, done.stderr
        return sorted(tmp_path.rglob("*.nbc"))

    write_events(*PROCESSES)
    kernels = run("tables", "build", "--for", "events.lhe")
    assert kernels
    assert run("eval", "events.lhe") == kernels
    assert run("eval", "events.lhe", "--expansion", "--helicities", "file") == kernels
    assert run("eval", "events.lhe", "--color-correlated") == kernels
    assert run("reweight", "events.lhe", "-o", "out.lhe") == kernels
