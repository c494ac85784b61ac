"""What long work says, to a terminal and to a log."""

import re
import sys
from itertools import count, islice, permutations

import pytest

import colorsum
from colorsum.tables.runtime import progress
from colorsum.tables.runtime.progress import announce, progress_bar


@pytest.fixture
def clock(monkeypatch):
    """The seconds that tqdm sees, as a list of one number."""
    now = [0.0]
    monkeypatch.setattr("tqdm.std.time", lambda: now[0])
    monkeypatch.delenv("COLORSUM_PROGRESS", raising=False)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    return now


@pytest.mark.parametrize(
    ("estimates", "said"),
    [
        ({"seconds": 1, "memory_bytes": 2**33}, ""),
        ({"seconds": 7.2}, "about 7 s"),
        ({"seconds": 43, "memory_bytes": 3e8}, "about 40 s and 286 MiB of memory"),
        ({"seconds": 400}, "about 7 minutes"),
        ({"seconds": 3e5, "memory_bytes": 2**31}, "about 3 days and 2.0 GiB of memory"),
    ],
)
def test_long_work_is_announced_at_once(clock, capsys, estimates, said):
    with progress_bar("work", 10, **estimates):
        assert capsys.readouterr() == ("", said and f"colorsum: work: {said}\n")


@pytest.mark.parametrize("seconds", [60, 3600, 86400])
def test_a_log_gets_a_few_plain_lines(clock, capsys, seconds):
    with progress_bar("outer", 2, unit="table"), progress_bar("inner", 1000) as bar:
        for step in range(1000):
            clock[0] += seconds / 1000
            bar.update()
            if step == 500:
                announce("more", 5)
    lines = capsys.readouterr().err.split("\n")
    assert lines.pop() == ""
    assert 4 <= len(lines) <= 12
    assert all(line.startswith("colorsum: ") and line.isprintable() for line in lines)
    assert "% after" in lines[0]
    assert sum(line.endswith(" left") for line in lines) >= 3


def test_a_terminal_gets_a_bar(clock, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with progress_bar("work", 2) as bar:
        clock[0] += 2 * progress._DELAY_SECONDS
        bar.update()
    assert "\rwork: 50%|" in capsys.readouterr().err


@pytest.mark.parametrize("is_watched", [False, True])
def test_work_of_hours_is_seen_to_move_and_always_says_what_is_left(
    clock, capsys, monkeypatch, is_watched
):
    """It is expected to take five hours, and goes at the pace of ten."""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_watched)
    with progress_bar("work", 36000, seconds=18000) as bar:
        for seconds in 3, 10, 47:
            clock[0] += seconds
            bar.update(seconds)
    shown = re.findall(r"work: ([\d.]+%).*?, about (.*?) left", capsys.readouterr().err)
    assert shown == [("0.0083%", "5 hours"), ("0.036%", "5 hours"), ("0.17%", "10 hours")]


def test_progress_can_be_turned_off(clock, capsys, monkeypatch):
    monkeypatch.setenv("COLORSUM_PROGRESS", "0")
    with progress_bar("work", 2, seconds=100) as bar:
        clock[0] += 50
        bar.update()
    assert capsys.readouterr() == ("", "")


def test_the_color_sum_of_a_long_list_gives_an_estimate_and_moves_on(clock, capsys, monkeypatch):
    """The clock ticks at each look, as if the list were long."""
    monkeypatch.setattr("tqdm.std.time", count().__next__)
    monkeypatch.setattr(progress, "_ANNOUNCED_SECONDS", 1e-6)
    orderings = islice(permutations(range(1, 9)), 0, 5000, 1000)
    basis = colorsum.open_tables().basis_of([f"Tr{ordering}" for ordering in orderings])
    basis.color_sum([1] * 5)
    lines = [line for line in capsys.readouterr().err.split("\n") if "5 color flows" in line]
    assert lines[0] == "colorsum: the overlaps of 5 color flows: about 1 s"
    assert sum("% after" in line and line.endswith(" left") for line in lines) >= 3
