"""Clusters whose scheduler or workers do not have this colorsum. All run on loopback."""

import json
import sys

import numpy as np
import pytest
from event_samples import events_of, lhe_text, saved, squared
from processes import start_python

import colorsum
from colorsum.cli.main import main

distributed = pytest.importorskip("distributed")

EVENTS = events_of(5, 3)
SCHEDULER = """
    import asyncio, sys
    sys.modules["colorsum"] = None
    from distributed import Scheduler

    async def serve():
        options = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
        async with Scheduler(host="127.0.0.1", port=0, **options) as scheduler:
            print(scheduler.address, flush=True)
            await scheduler.finished()

    asyncio.run(serve())
"""
WORKER = """
    import asyncio, os
    from distributed import Worker

    async def serve():
        options = {"nthreads": 1, "dashboard_address": "127.0.0.1:0"}
        async with Worker(os.environ["SCHEDULER"], host="127.0.0.1", **options) as worker:
            await worker.finished()

    asyncio.run(serve())
"""
QUIET = {"DASK_LOGGING__DISTRIBUTED": "critical"}


@pytest.fixture(scope="module")
def client():
    """Its scheduler cannot import colorsum."""
    started = [start_python(SCHEDULER, **QUIET)]
    try:
        address = started[0].stdout.readline().strip()
        started.append(start_python(WORKER, SCHEDULER=address, **QUIET))
        with distributed.Client(address, set_as_default=False) as connected:
            connected.wait_for_workers(1, timeout=120)
            yield connected
    finally:
        for process in started:
            process.kill()
            process.communicate()


@pytest.fixture
def sample(tmp_path):
    return saved(tmp_path, lhe_text(EVENTS))


def test_a_scheduler_needs_no_colorsum(client, sample, capsys):
    assert main(["eval", str(sample), "--json", "--scheduler", client.scheduler.address]) == 0
    values = json.loads(capsys.readouterr().out)["values"]
    np.testing.assert_allclose(values, squared(EVENTS), rtol=1e-12)
    summary = colorsum.reweight(
        sample, sample.with_name("out.lhe"), leading_color="amplicol", client=client
    )
    assert summary.factor_mean == pytest.approx(8 / 9)
    with pytest.raises(ValueError, match=r"event 1, .*4 helicities"):
        colorsum.evaluate_file(sample, helicities="+-+-", client=client)


@pytest.mark.parametrize("joins_late", [False, True])
@pytest.mark.parametrize(
    ("target", "value", "found"),
    [
        ("colorsum.__version__", "0.0.7", "colorsum 0.0.7"),
        ("colorsum.events.jobs.shipping._digest", str, r"colorsum \S+ \(code \)"),
        ("colorsum.events.jobs.shipping", None, r"colorsum [\w.]+,"),  # as in the first release
        ("colorsum", None, "no working colorsum"),
    ],
)
def test_a_worker_with_another_colorsum(
    target, value, found, joins_late, client, sample, monkeypatch
):
    def change(dask_worker):
        from unittest.mock import patch

        missing = patch.dict(sys.modules, {target: None})
        dask_worker.change = missing if value is None else patch(target, value)
        dask_worker.change.start()

    def undo(dask_worker):
        dask_worker.change.stop()

    client.run(change)
    try:
        with monkeypatch.context() as patch:
            if joins_late:  # so that the check at the start does not see it
                patch.setattr(client, "run", lambda call, on_error: {})
            with pytest.raises(ImportError, match=f"worker has {found}.* {colorsum.__version__}"):
                colorsum.evaluate_file(sample, client=client)
    finally:
        client.run(undo)
