"""Pipes, standard streams, compression, several files, and what must not be overwritten."""

import bz2
import gzip
import io
import json
import lzma
import os
import select
import shutil
import sys
from threading import Thread

import h5py
import numpy as np
import pandas as pd
import pytest
from event_samples import (
    ampligluon_text,
    event_table,
    events_of,
    lhe_text,
    run_command,
    saved,
    squared,
    write_lheh5,
)

import colorsum
from colorsum import evaluate_file
from colorsum.cli.main import main
from colorsum.events.jobs.survey import processes_in
from colorsum.tables.cache import TableCache
from colorsum.tables.file import TableFile
from colorsum.tables.store import SHIPPED_TABLES, TableStore

EVENTS = events_of(5, 3)
PACKINGS = {"": bytes, ".gz": gzip.compress, ".xz": lzma.compress, ".bz2": bz2.compress}
needs_named_pipes = pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes")


@pytest.fixture(params=["lhe", "table", "paper", "npy", "lheh5"])
def content(request, tmp_path):
    if request.param == "lheh5":
        return write_lheh5(tmp_path / "made.h5", EVENTS).read_bytes()
    if request.param == "npy":
        np.save(buffer := io.BytesIO(), [event.momenta for event in EVENTS])
        return buffer.getvalue()
    paper = "".join(map(ampligluon_text, EVENTS))
    texts = {"lhe": lhe_text(EVENTS), "table": event_table(EVENTS), "paper": paper}
    return texts[request.param].encode()


@pytest.fixture
def sample(tmp_path):
    return saved(tmp_path, lhe_text(EVENTS), "events.txt")


def give_on_standard_input(monkeypatch, data):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))


@pytest.mark.parametrize("packing", PACKINGS)
def test_every_format_and_packing_from_a_file_or_standard_input(
    content, packing, tmp_path, monkeypatch
):
    packed = PACKINGS[packing](content[:100]) + PACKINGS[packing](content[100:])
    give_on_standard_input(monkeypatch, packed)
    result = evaluate_file([saved(tmp_path, packed), "-"])
    np.testing.assert_allclose(result.values, squared(EVENTS * 2), rtol=1e-12)
    assert result.files[-1] == "standard input"


@needs_named_pipes
def test_named_pipes_at_both_ends(content, tmp_path):
    source, output = tmp_path / "in", tmp_path / "out.json"
    for pipe in source, output:
        os.mkfifo(pipe)
    Thread(target=source.write_bytes, args=[content], daemon=True).start()
    with os.fdopen(os.open(output, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        evaluate_file(source, output)
        np.testing.assert_allclose(json.load(reader)["values"], squared(EVENTS), rtol=1e-12)


@needs_named_pipes
def test_a_failed_run_sends_nothing_and_lets_the_reader_go(tmp_path):
    os.mkfifo(output := tmp_path / "out.json")
    reader = os.open(output, os.O_RDONLY | os.O_NONBLOCK)
    with pytest.raises(ValueError, match="truncated"):
        evaluate_file(saved(tmp_path, lhe_text(EVENTS)[:-50]), output)
    waiting = select.poll()
    waiting.register(reader)
    assert waiting.poll(0) == [(reader, select.POLLHUP)]
    os.close(reader)


@pytest.mark.parametrize(("packing", "name"), [(".xz", "xz"), (".bz2", "bzip2")])
def test_a_cut_or_damaged_stream_is_named(content, packing, name, tmp_path):
    packed = PACKINGS[packing](content)
    with pytest.raises(ValueError, match=f"the {name} stream ends early"):
        evaluate_file(saved(tmp_path, packed[:-8]))
    with pytest.raises(ValueError, match=f"the {name} stream is damaged"):
        evaluate_file(saved(tmp_path, packed[:40] + bytes(9) + packed[49:]))


def test_the_command_in_a_pipeline():
    result = run_command("eval", "-", "-o", "-", "--format", "csv", input=event_table(EVENTS))
    values = pd.read_csv(io.StringIO(result.stdout))["value"]
    np.testing.assert_allclose(values, squared(EVENTS), rtol=1e-12)
    assert "standard input: no flavors are named" in result.stderr


@pytest.mark.parametrize("options", ["-o - --json", "--format json", "-o - --format json --json"])
def test_standard_output_holds_the_values_alone(options, sample, capsys):
    assert main(["eval", str(sample), *options.split()]) == 0
    assert json.loads(capsys.readouterr().out)["evaluated"] == 3


def test_what_standard_input_cannot_give(monkeypatch):
    give_on_standard_input(monkeypatch, b"")
    with pytest.raises(ValueError, match="standard input: the file is empty"):
        evaluate_file("-")
    with pytest.raises(ValueError, match="only once"):
        evaluate_file(["-", "-"])
    monkeypatch.setattr(sys, "stdin", None)
    with pytest.raises(OSError, match="standard input: it is closed"):
        evaluate_file("-")


@pytest.mark.parametrize("packing", [".gz", ".xz", ".bz2"])
def test_compressed_output(packing, sample, tmp_path):
    result = evaluate_file(sample, output := tmp_path / f"values.csv{packing}")
    assert pd.read_csv(output)["value"].tolist() == pytest.approx(result.values, rel=1e-14)


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
@pytest.mark.parametrize("kind", ["input", "table"])
def test_no_input_is_overwritten_under_any_name(kind, link, sample, tmp_path):
    tables = shutil.copy(SHIPPED_TABLES, tmp_path / "tables.h5")
    precious = saved(tmp_path, lhe_text(EVENTS), "second.txt") if kind == "input" else tables
    before, output = precious.read_bytes(), tmp_path / "link.h5" if link else precious
    if link:
        link(precious, output)
    for given in tables, colorsum.open_tables(tables):
        with pytest.raises(ValueError, match=f"is the {kind} file"):
            evaluate_file([sample, sample if kind == "table" else precious], output, tables=given)
    assert precious.read_bytes() == before


def test_the_cache_is_not_overwritten(sample, empty_cache):
    section = TableStore.open(SHIPPED_TABLES).section(name := TableFile(SHIPPED_TABLES).names()[0])
    TableCache(empty_cache).build_once(name, lambda: section)
    cached = next(empty_cache.glob("*.h5"))
    with pytest.raises(ValueError, match="is the table file"):
        evaluate_file(sample, cached)
    with pytest.raises(ValueError, match="is the table file"):
        evaluate_file(sample, cached, tables=empty_cache)


def test_the_file_that_the_environment_names_is_not_overwritten(sample, tmp_path, monkeypatch):
    monkeypatch.setenv("COLORSUM_TABLES", str(tables := tmp_path / "tables.h5"))
    shutil.copy(SHIPPED_TABLES, tables)
    with pytest.raises(ValueError, match="is the table file"):
        evaluate_file(sample, tables)


def test_a_shells_redirection_does_not_hide_the_input(sample, monkeypatch):
    with sample.open() as redirected, monkeypatch.context() as patch:
        patch.setattr(sys, "stdin", redirected)
        with pytest.raises(ValueError, match="is the input file"):
            evaluate_file("-", sample)
    with sample.open("a") as redirected, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", redirected)
        with pytest.raises(ValueError, match="is the input file"):
            evaluate_file(sample, "-")
    assert sample.read_text() == lhe_text(EVENTS)


@pytest.fixture
def several(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, lhe_text(events_of((2, 21, 2, 21), 2)), "=é.lhe")
    saved(tmp_path, ampligluon_text(EVENTS[0], coupling=2.0), "paper.txt")
    return ["=é.lhe", "paper.txt"]


def test_several_files_are_one_run(several):
    result = evaluate_file(several, expansion=True)
    assert result.values.tolist() == pytest.approx(
        [value for name in several for value in evaluate_file(name).values], rel=1e-12
    )
    assert (result.files, result.events.tolist()) == ([several[0], *several], [1, 2, 1])
    assert result.g_s.tolist() == [1, 1, 2]
    assert list(map(str, processes_in(several * 2))) == ["u g > u g", "g g > g g g"]


def test_each_output_names_the_file(several, tmp_path):
    for suffix in ".txt", ".csv", ".json", ".h5":
        assert main(["eval", *several, "-o", f"out{suffix}"]) == 0
    names = [several[0], *several]
    assert json.loads((tmp_path / "out.json").read_text())["files"] == names
    with h5py.File("out.h5") as file:
        assert file["files"].asstr()[...].tolist() == names
    assert pd.read_csv("out.csv")["file"].tolist() == ["./=é.lhe", "./=é.lhe", "paper.txt"]
    assert '# file 2: "paper.txt"' in (tmp_path / "out.txt").read_text("utf-8")
    assert np.loadtxt("out.txt", usecols=(0, 1)).tolist() == [[1, 1], [1, 2], [2, 1]]


def test_a_fault_in_any_file_leaves_no_output(several, tmp_path):
    saved(tmp_path, lhe_text([]), "none.lhe")
    saved(tmp_path, "not events", "words.txt")
    for last, message in ("none.lhe", "holds no events"), ("words.txt", "found no events"):
        with pytest.raises(ValueError, match=f"{last}: .*{message}"):
            evaluate_file([*several, last], "out.csv")
    with pytest.raises(FileNotFoundError, match="absent"):  # before the first file is read
        evaluate_file(["words.txt", "absent"], "out.csv")
    with pytest.raises(ValueError, match="expected the path"):
        evaluate_file([], "out.csv")
    assert not (tmp_path / "out.csv").exists()
