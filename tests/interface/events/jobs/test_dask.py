"""Dask workers, as real processes on the loopback interface."""

import json
import os
import shutil
import signal
import socket
from importlib.resources import files

import numpy as np
import psutil
import pytest
from event_samples import events_of, lhe_text, run_command, saved, without_helicities

import colorsum
from colorsum.cli.main import main
from colorsum.events.formats.lhe import stream as lhe_stream
from colorsum.events.jobs import cluster

pytest.importorskip("distributed")

EVENTS = [
    *events_of(6, 150),
    *events_of((2, -2, 11, -13), 5),
    *without_helicities(events_of((2, 21, 2, 21, 21), 45)),
]


@pytest.fixture(scope="module")
def client():
    with cluster.connect(workers=2, scheduler=None) as connected:
        yield connected


@pytest.fixture
def sample(tmp_path, monkeypatch):
    monkeypatch.setattr(lhe_stream, "BATCH_EFFORT", 10)
    return saved(tmp_path, lhe_text(EVENTS))


def reweight(sample, name, client=None):
    output = sample.with_name(name)
    summary = colorsum.reweight(sample, output, skip_unsupported=True, client=client)
    return summary, output.read_bytes()


def test_a_local_cluster_listens_on_loopback_only(client):
    processes = [psutil.Process(pid) for pid in (os.getpid(), *client.run(os.getpid).values())]
    connections = [found for process in processes for found in process.net_connections()]
    assert {found.laddr.ip for found in connections if found.status == "LISTEN"} == {"127.0.0.1"}


def test_results_equal_the_serial_run(client, sample):
    assert reweight(sample, "workers.lhe.gz", client) == reweight(sample, "serial.lhe.gz")
    options = {"skip_unsupported": True, "expansion": True}
    serial = colorsum.evaluate_file(sample, **options)
    parallel = colorsum.evaluate_file(sample, client=client, **options)
    np.testing.assert_array_equal(parallel.values, serial.values)
    np.testing.assert_array_equal(parallel.expansion[4], serial.expansion[4])
    assert parallel.processes == serial.processes


def test_a_worker_loads_its_tables_once(client, sample):
    def count_opened_files():
        import h5py

        class Counted(h5py.File):
            opened = 0

            def __init__(self, *arguments, **options):
                Counted.opened += 1
                super().__init__(*arguments, **options)

        h5py.File = Counted

    def opened():
        import h5py

        return h5py.File.opened

    client.run(count_opened_files)
    tables = shutil.copy(files("colorsum.tables") / "shipped/tables.h5", sample.parent)
    counts = []
    for events in (100, 400):  # 10 and 40 tasks
        path = saved(sample.parent, lhe_text(events_of(6, events)))
        colorsum.evaluate_file(path, tables=tables, client=client)
        counts.append(max(client.run(opened).values()))
    assert 0 < counts[0] == counts[1]


def test_an_error_on_a_worker_names_the_event(client, sample):
    with pytest.raises(ValueError, match=r"event 151, line 1358: .*--skip-unsupported"):
        colorsum.reweight(sample, sample.with_name("out.lhe"), client=client)
    assert list(sample.parent.iterdir()) == [sample]


def test_command_joins_a_scheduler(client, sample, capsys):
    address = client.scheduler.address
    assert main(["eval", str(sample), "--json", "--skip-unsupported", "--scheduler", address]) == 0
    values = np.array(json.loads(capsys.readouterr().out)["values"], float)
    serial = colorsum.evaluate_file(sample, skip_unsupported=True)
    np.testing.assert_array_equal(values, serial.values)


def test_no_event_is_lost_when_a_worker_is_killed(client, sample, monkeypatch):
    expected = reweight(sample, "serial.lhe")
    address, victim = next(iter(client.run(os.getpid).items()))
    chunks, lost = lhe_stream.LheStream.chunks, []

    def chunks_with_a_kill(stream):
        for chunk in chunks(stream):
            held = [*client.processing()[address], *client.has_what()[address]] if not lost else []
            if chunk.first_event > 50 and held:
                lost.extend(held)
                os.kill(victim, signal.SIGKILL)
            yield chunk

    monkeypatch.setattr(lhe_stream.LheStream, "chunks", chunks_with_a_kill)
    assert reweight(sample, "workers.lhe", client) == expected
    assert lost
    assert victim not in client.run(os.getpid).values()


def test_command_starts_its_own_workers(tmp_path):
    sample = saved(tmp_path, lhe_text(EVENTS))
    output = tmp_path / "workers.lhe"
    result = run_command("reweight", sample, "-o", output, "--skip-unsupported", "--workers", 1)
    summary, expected = reweight(sample, "serial.lhe")
    assert result.stdout == f"{summary}\n"
    assert "Traceback" not in result.stderr
    assert output.read_bytes() == expected


def test_a_scheduler_that_does_not_answer(sample, capsys, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 1)
    with socket.socket() as reserved:  # bound and not listening, so it refuses
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert main(["eval", str(sample), "--scheduler", address]) != 0
    assert f"cannot reach a Dask scheduler at {address}" in capsys.readouterr().err


def test_without_dask_the_message_says_what_to_install(sample):
    hide = "import sys; sys.modules['distributed'] = None"
    result = run_command("eval", sample, "--workers", 2, before=hide)
    assert result.returncode != 0
    assert 'pip install "dask[distributed]"' in result.stderr
