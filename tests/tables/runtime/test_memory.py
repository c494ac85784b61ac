"""The memory guard, under the limits that batch systems set."""

import re
import sys
from types import SimpleNamespace

import psutil
import pytest
from processes import run_python

import colorsum
from colorsum.tables.runtime import memory

GIB = 2**30
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="the limits are Linux's")

CACHED = f"anon 5\nactive_file {GIB}\ninactive_file {2 * GIB}\nshmem {GIB}\n"
CACHED_1 = f"inactive_file 0\ntotal_active_file {GIB}\ntotal_inactive_file {2 * GIB}\n"


@on_linux
@pytest.mark.parametrize(
    ("membership", "files", "gib"),
    [
        ("0::/job/step", {"job/memory.max": "max"}, 100),
        ("0::/job/step", {"job/memory.max": 20, "job/memory.current": 15}, 5),
        ("0::/job", {"job/memory.max": 20, "job/memory.high": 16, "job/memory.current": 15}, 1),
        ("0::/", {"memory.max": 20, "memory.current": 19, "memory.stat": CACHED}, 4),
        (
            "0::/job/step",
            {"job/memory.max": 30, "job/memory.current": 28}
            | {"job/step/memory.max": 20, "job/step/memory.current": 10},
            2,
        ),
        (
            "5:cpu,cpuacct:/\n4:memory:/job",
            {"memory/job/memory.limit_in_bytes": 20, "memory/job/memory.usage_in_bytes": 19}
            | {"memory/job/memory.stat": CACHED_1},
            4,
        ),
    ],
)
def test_a_control_group_counts_what_all_its_processes_hold(
    tmp_path, monkeypatch, membership, files, gib
):
    for name, content in {"membership": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content * GIB}\n" if isinstance(content, int) else content)
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    monkeypatch.setattr(memory, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=100 * GIB))
    monkeypatch.setattr(psutil.Process, "rlimit", lambda *_: (psutil.RLIM_INFINITY,) * 2)
    assert memory.available_memory() == gib * GIB


@on_linux
@pytest.mark.parametrize("limit", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_what_ulimit_leaves_can_be_allocated_and_no_more(limit):
    code = f"""
        import mmap, resource
        from colorsum.tables.runtime.memory import available_memory
        resource.setrlimit(resource.{limit}, (2**28, 2**28))
        for margin in (-2**22, 2**22):
            try:
                mmap.mmap(-1, available_memory() + margin, mmap.MAP_PRIVATE).close()
                print("granted")
            except OSError:
                print("refused")
    """
    assert run_python(code).split() == ["granted", "refused"]


def test_the_user_may_say_how_much_there_is(monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda: GIB)
    with pytest.raises(MemoryError, match=r"2\.00 GiB.*1\.00 GiB.*set COLORSUM_MEMORY_GIB"):
        memory.require_memory(2 * GIB, "it")
    for enough in "2", " 2.5 ", "inf":
        monkeypatch.setenv("COLORSUM_MEMORY_GIB", enough)
        memory.require_memory(2 * GIB, "it")
    monkeypatch.setenv("COLORSUM_MEMORY_GIB", "0.25")
    with pytest.raises(MemoryError, match=r"0\.50 GiB.*COLORSUM_MEMORY_GIB allows 0\.25"):
        memory.require_memory(GIB / 2, "it")


@pytest.mark.parametrize("text", ["8G", "0", "-1", "nan"])
def test_an_amount_that_is_none_is_named(monkeypatch, text):
    monkeypatch.setenv("COLORSUM_MEMORY_GIB", text)
    with pytest.raises(ValueError, match=f"COLORSUM_MEMORY_GIB must be .*'{text}'"):
        memory.require_memory(GIB, "it")


@pytest.mark.parametrize("process", ["g g > 10g", "g g > 11g"])
def test_the_figure_of_a_refusal_is_enough_for_the_whole_job(process, monkeypatch, empty_cache):
    """Building the table is the peak, and is what the job gets to once it has been granted that."""

    class Granted(Exception):
        pass

    def begin(*_):
        raise Granted

    monkeypatch.setattr("colorsum.precompute.sections.build_section", begin)
    monkeypatch.setenv("COLORSUM_MEMORY_GIB", "0.05")
    with pytest.raises(MemoryError) as refusal:
        colorsum.Evaluator(process)
    (figure,) = re.findall(r"needs about ([\d.]+) GiB", str(refusal.value))
    monkeypatch.setenv("COLORSUM_MEMORY_GIB", figure)
    with pytest.raises(Granted):
        colorsum.Evaluator(process)
