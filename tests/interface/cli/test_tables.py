"""`colorsum compare` and `colorsum tables`."""

import json

import pytest

import colorsum
from colorsum import comparison
from colorsum.cli.main import main
from colorsum.evaluate.methods.choices import METHODS


def test_compare_prints_five_values_that_agree(capsys):
    assert main(["compare", "--gluons", "6"]) == 0
    output = capsys.readouterr().out
    rows = [line.split() for line in output.splitlines() if line.startswith(METHODS)]
    expected = colorsum.Evaluator(6).squared(colorsum.rambo(6, seed=1), "+-+-+-")
    assert {row[0]: float(row[1]) for row in rows} == dict.fromkeys(
        METHODS, pytest.approx(expected, rel=1e-11, abs=0)
    )
    assert "nothing averaged" in output
    assert "The 5 values agree" in output


def test_compare_skips_slow_direct_sums_and_marks_the_estimate(capsys, monkeypatch):
    monkeypatch.setattr(comparison, "_TIME_LIMIT_SECONDS", 0)
    assert main(["compare", "--gluons", "9"]) == 0
    row = next(line for line in capsys.readouterr().out.splitlines() if "trace-direct" in line)
    assert "skipped" in row
    assert "estimate" in row


@pytest.mark.parametrize("gluons", [4, 5, 7])
def test_compare_times_no_call_that_may_compile(capsys, monkeypatch, gluons):
    """On this clock a call takes 1 ms, and the first of its kind 15 s more."""
    now, kinds, squared = [0.0], set(), colorsum.Evaluator.squared

    def with_a_cold_cache(evaluator, momenta, helicities):
        kind = evaluator.method, evaluator.process, momenta.ndim
        now[0] += 1e-3 if kind in kinds else 15
        kinds.add(kind)
        return squared(evaluator, momenta, helicities) if momenta.ndim == 2 else None

    monkeypatch.setattr(colorsum.Evaluator, "squared", with_a_cold_cache)
    monkeypatch.setattr(comparison, "perf_counter", lambda: now[0])
    assert main(["compare", "--gluons", str(gluons), "--json"]) == 0
    for result in json.loads(capsys.readouterr().out)["methods"]:
        assert result["seconds_alone"] == pytest.approx(1e-3)
        assert result["seconds_in_batch"] < 1e-3


def test_compare_fails_if_the_methods_disagree(capsys, monkeypatch):
    def measure(evaluator, *_):
        is_off = (evaluator.process, evaluator.method) == ("g g > g g g", "trace-fft")
        return comparison.MethodResult(evaluator.method, 1.001 if is_off else 1.0, 1.0)

    monkeypatch.setattr(comparison, "_measure", measure)
    assert main(["compare", "--gluons", "4-6", "--json"]) == 1
    spreads = [each["relative_spread"] for each in json.loads(capsys.readouterr().out)]
    assert spreads == pytest.approx([0, 1e-3, 0], rel=0.01)


def test_compare_prints_the_papers_table_for_a_range(capsys, monkeypatch):
    def measure(evaluator, momenta, _):
        seconds = len(momenta) + comparison.PAPER_ORDER.index(evaluator.method) / 10
        return comparison.MethodResult(evaluator.method, 1.0, seconds, seconds / 1000)

    monkeypatch.setattr(comparison, "_measure", measure)
    assert main(["compare", "--gluons", "4-5"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[3].startswith("gluons trace-direct adjoint-direct multiplet trace-fft adjoint-fft")
    assert lines[5] == "5 5 s 5.1 s 5.2 s 5.3 s 5.4 s 0e+00"
    assert lines[9] == "4 4 ms 4.1 ms 4.2 ms 4.3 ms 4.4 ms 0e+00"


def test_build_info_and_verify(tmp_path, capsys):
    path = str(tmp_path / "my tables.h5")
    assert main(["tables", "build", "--gluons", "4-5,7", "--depth", "3", "-o", path]) == 0
    assert main(["tables", "info", path]) == 0
    info = " ".join(capsys.readouterr().out.split())
    assert "adjoint Fourier blocks, gluons 3-5, 7" in info
    assert "dipole blocks, gluons 4-5, 7" in info
    assert "exchange matrices, depth 3" in info
    assert main(["tables", "verify", path, "--json"]) == 0
    passed = json.loads(capsys.readouterr().out)["passed"]
    assert {"multiplet/7", "su3/parton_exchange/3"} <= set(passed)


def test_build_fills_the_cache(empty_cache, capsys):
    assert main(["tables", "build", "--depth", "2"]) == 0
    assert main(["tables", "info", "--json"]) == 0
    assert "su3/exchange/2" in capsys.readouterr().out
    built = sorted(file.name for file in empty_cache.glob("*.h5"))
    assert built == ["su3.exchange.2.v1.h5", "su3.parton_exchange.2.v1.h5"]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("compare --gluons 3", "4 to 13 gluons"),
        ("compare --seed -1", "seed must be a whole number of at least 0"),
        ("tables build --gluons 4-14", "4 to 13 gluons"),
        ("tables build --gluons 8-5", "counts like"),
        ("tables build --gluons many", "counts like"),
        ("tables build --depth 99", "depth"),
        ("tables build --gluons 11 -o missing/tables.h5", "no folder missing"),
        ("tables build --process 5 --method fastest", "unknown method"),
        ("tables build --process 12 --method multiplet", "at most 11 gluons"),
        ("tables build --for missing.lhe", "missing.lhe"),
        ("tables build --for a.npy --process 4 --process 5", "at most one --process"),
        ("tables build -o -", "standard output"),
        ("tables info missing.h5", "no table file"),
    ],
)
def test_bad_input_gets_a_message(command, message, capsys):
    assert main(command.split()) == 1
    output, errors = capsys.readouterr()
    assert output == ""
    assert message in errors


def test_info_counts_subprocesses_and_has_a_line_for_each_build(tmp_path, capsys):
    path = str(tmp_path / "tables.h5")
    assert main(["tables", "build", "--process", "p p > 2j", "-o", path]) == 0
    assert main(["tables", "build", "--depth", "1", "--clebsch-gordan", "-o", path]) == 0
    capsys.readouterr()
    assert main(["tables", "info", path]) == 0
    lines = capsys.readouterr().out.splitlines()
    (first,) = (number for number, line in enumerate(lines) if line.startswith("parameters"))
    assert lines[first].endswith("g g > u u~ and 173 more; method auto")
    assert lines[first + 1].strip() == "nc 3; depth 1; tensors True"


def test_the_older_name_of_clebsch_gordan_builds_the_same(tmp_path):
    names = []
    for option in "--clebsch-gordan", "--tensors":
        path = tmp_path / f"{option[2:]}.h5"
        assert main(["tables", "build", "--depth", "1", option, "-o", str(path)]) == 0
        names.append(sorted(colorsum.open_tables(path).sections))
    assert names[0] == names[1]
    assert any("clebsch_gordan" in name for name in names[0])
