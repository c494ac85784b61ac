"""`colorsum tables build`: what it does to the file that is there, and where jobs find tables."""

import errno
import fcntl
import json
import pickle
import shlex
import shutil
from pathlib import Path

import h5py
import pytest
from event_samples import events_of, lhe_text, run_command, write_lheh5

import colorsum
from colorsum.cli.main import main
from colorsum.evaluate.methods.choices import needed_sections
from colorsum.evaluate.process import Process
from colorsum.precompute import costs, sections
from colorsum.tables import file as table_file
from colorsum.tables.file import TableFile

RELEASED = Path(__file__).parents[2] / "data" / "format-1.h5"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for variable in "XDG_CACHE_HOME", "HOME":  # macOS has its caches in the home folder
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    monkeypatch.delenv("COLORSUM_PROGRESS", raising=False)


def build(options):
    return main(["tables", "build", *shlex.split(options)])


def held(path="t.h5"):
    return set(TableFile(Path(path)).names())


def needed(gluons):
    return set(needed_sections(Process.parse(gluons)))


def test_it_adds_to_a_table_file(capsys):
    shutil.copy(RELEASED, "t.h5")
    Path("t.h5").chmod(0o640)
    assert build("--process 7 -o t.h5") == 0
    assert held() == held(RELEASED) | needed(7)
    assert main(["tables", "verify", "t.h5"]) == 0
    parameters = colorsum.open_tables("t.h5").header["parameters"]
    assert parameters["processes"] == ["g g > g g g g g"]
    assert parameters["earlier_builds"] == [colorsum.open_tables(RELEASED).header["parameters"]]
    before = Path("t.h5").stat()
    assert before.st_mode & 0o777 == 0o640
    assert build("--process 7 -o t.h5") == 0
    assert Path("t.h5").stat().st_ino == before.st_ino
    assert [path.name for path in Path().iterdir()] == ["t.h5"]


@pytest.mark.parametrize(
    ("process", "mixing"),
    [
        ("g g > h", 0),
        ("g g > h g", 0),
        ("g g > h 3g", 0),
        ("u s~ > w+ g g", 0.2),
        ("u d > u d g", 0),
    ],
)
def test_a_file_for_a_process_serves_its_correlations(process, mixing):
    assert build(f"--process '{process}' --electroweak vus={mixing} -o t.h5") == 0
    assert main(["tables", "verify", "t.h5"]) == 0
    assert ("dipole/5" in held()) == (process == "g g > h 3g")
    evaluator = colorsum.Evaluator(process, tables="t.h5", electroweak={"vus": mixing})
    p = colorsum.rambo(process, seed=1, electroweak={"vus": mixing})
    leg = Process.parse(process, electroweak={"vus": mixing}).gluon_legs[-1]
    expected = evaluator.color_correlated(p)[leg, 0]
    assert evaluator.spin_tensor(p, leg, 0).trace() == pytest.approx(expected)


def test_the_advice_for_a_missing_table_works():
    shutil.copy(RELEASED, "my tables.h5")
    with pytest.raises(colorsum.TableError) as error:
        colorsum.Evaluator(6, tables="my tables.h5")
    assert main(shlex.split(str(error.value).split("`")[1])[1:]) == 0
    for gluons in (4, 6):
        assert colorsum.Evaluator(gluons, tables="my tables.h5").method.startswith("adjoint")


@pytest.mark.filterwarnings("default")
@pytest.mark.parametrize(
    "damage",
    [
        lambda content: content[:-1],
        lambda content: content[: len(content) // 10],
        lambda content: content[:5000] + bytes(5000) + content[10000:],
    ],
)
def test_it_replaces_a_damaged_table_file(capsys, damage):
    Path("t.h5").write_bytes(damage(RELEASED.read_bytes()))
    assert build("--process 6 -o t.h5") == 0
    assert "t.h5 is damaged, and is replaced" in capsys.readouterr().err
    assert held() == needed(6)


def test_it_fills_an_empty_file():
    Path("t.h5").touch()
    assert build("--process 6 -o t.h5") == 0
    assert "transform/4" in held()


def newer_table(path):
    shutil.copy(RELEASED, path)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99


def truncated_events(path):
    write_lheh5(path, events_of(4, 50))
    path.write_bytes(path.read_bytes()[:-100])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda path: path.write_text(lhe_text(events_of(4, 1))), "is not a colorsum table"),
        (lambda path: path.write_text("colorsum tables build"), "is not a colorsum table"),
        (lambda path: path.write_bytes(bytes(99) + RELEASED.read_bytes()), "not a colorsum table"),
        (lambda path: write_lheh5(path, events_of(4, 1)), "HDF5 file, but not a colorsum table"),
        (truncated_events, "is not a colorsum table"),
        (newer_table, "format 99"),
    ],
)
def test_it_leaves_any_other_file_alone(capsys, make, message):
    make(path := Path("t.h5"))
    before = path.read_bytes()
    assert build("--process 6 -o t.h5") == 1
    assert message in capsys.readouterr().err
    assert path.read_bytes() == before


def test_a_file_that_cannot_be_read_just_now_is_not_taken_for_damaged(capsys, monkeypatch):
    def failing(_):
        raise OSError(errno.EIO, "Input/output error")

    shutil.copy(RELEASED, "t.h5")
    monkeypatch.setattr(table_file, "_read_attributes", failing)
    assert build("--process 6 -o t.h5") == 1
    assert "t.h5 cannot be read: Input/output error" in capsys.readouterr().err


def test_the_output_is_never_an_input(capsys):
    Path("events").touch()
    Path("link").symlink_to("events")
    assert build("--for events -o link") == 1
    assert "is the input file" in capsys.readouterr().err


@pytest.mark.parametrize("has_locks", [True, False])
def test_two_builds_add_to_one_file_at_once(monkeypatch, has_locks):
    """The second runs while the first is building or, with no lock to stop it, saving."""

    def refuse(*_):
        raise OSError(errno.ENOLCK, "no locks here")

    def interrupted(*arguments):
        monkeypatch.setattr(*moment, usual)
        assert build("--process 7 -o t.h5") == 0
        return usual(*arguments)

    moment = (sections, "build_section") if has_locks else (table_file.TableDraft, "save")
    usual = getattr(*moment)
    monkeypatch.setattr(*moment, interrupted)
    if not has_locks:
        monkeypatch.setattr(fcntl, "flock", refuse)
    assert build("--process 6 -o t.h5") == 0
    assert held() == needed(6) | needed(7)
    assert main(["tables", "verify", "t.h5"]) == 0


def test_a_full_disk_is_named_with_the_file():
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))\n"
    run = run_command("tables", "build", "--depth", "1", "-o", "t.h5", before=full)
    assert (run.returncode, list(Path().iterdir())) == (1, [])
    assert run.stderr == "colorsum: error: t.h5 was not written: File too large\n"


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_behind_standard_output_is_named():
    full = "import os; os.dup2(os.open('/dev/full', os.O_WRONLY), 1)\n"
    run = run_command("tables", "info", before=full)
    assert (run.returncode, len(run.stderr.splitlines())) == (1, 1)
    assert "standard output" in run.stderr
    assert "No space left" in run.stderr


@pytest.mark.parametrize(
    "start", [lambda: build("--gluons 4-13 -o t.h5"), lambda: colorsum.Evaluator(13)]
)
def test_a_long_build_is_announced_before_any_work(empty_cache, capsys, monkeypatch, start):
    def stop(name, _):
        raise StopAsyncIteration(name)

    monkeypatch.setattr(sections, "build_section", stop)
    monkeypatch.setattr("colorsum.tables.runtime.memory.available_memory", lambda: 2**40)
    with pytest.raises(StopAsyncIteration):
        start()
    assert any(
        line.startswith("colorsum: building") and line.endswith("GiB of memory")
        for line in capsys.readouterr().err.splitlines()
    )


def test_a_build_too_large_for_the_memory_is_refused_before_any_work(capsys, monkeypatch):
    monkeypatch.setattr(sections, "build_section", lambda *_: pytest.fail("it began"))
    monkeypatch.setattr("colorsum.tables.runtime.memory.available_memory", lambda: 2**30)
    assert build("--gluons 4-13 -o t.h5") == 1
    assert "13 gluons needs about" in capsys.readouterr().err
    costs.prepare_build(["fourier/adjoint/13-nc3"], present=["fourier/adjoint/13-nc3"])


def test_the_environment_may_name_a_table_file(monkeypatch, capsys):
    assert build("--process 9 --method trace-fft -o t.h5") == 0
    monkeypatch.setenv("COLORSUM_TABLES", "t.h5")
    monkeypatch.setattr(sections, "build_section", lambda *_: pytest.fail("it built a table"))
    for gluons in (9, 5):
        assert colorsum.Evaluator(gluons, "trace-fft").method == "trace-fft"
    capsys.readouterr()
    assert main(["tables", "info", "--json"]) == 0
    assert "t.h5, the shipped tables" in json.loads(capsys.readouterr().out)["tables"]


@pytest.mark.parametrize("name", ["missing.h5", "notes.txt"])
def test_the_environment_names_no_table_file(monkeypatch, name):
    Path("notes.txt").write_text("notes")
    monkeypatch.setenv("COLORSUM_TABLES", name)
    with pytest.warns(RuntimeWarning, match=f"COLORSUM_TABLES names neither .*{name}"):
        colorsum.Evaluator(9, "trace-direct")
    assert {path.name for path in Path().iterdir()} == {"notes.txt", "home"}


def test_tables_may_name_a_cache_folder_which_is_only_read(empty_cache, monkeypatch):
    colorsum.Evaluator(9, "trace-direct")
    before = sorted(empty_cache.iterdir())
    monkeypatch.delenv("COLORSUM_TABLES")
    for gluons in (9, 5):
        evaluator = colorsum.Evaluator(gluons, "trace-direct", tables="cache")
        assert pickle.loads(pickle.dumps(evaluator)).method == "trace-direct"
    with pytest.raises(colorsum.TableError, match=r"COLORSUM_TABLES=\S*cache colorsum tables"):
        colorsum.Evaluator(9, "trace-fft", tables="cache")
    assert sorted(empty_cache.iterdir()) == before


def test_a_folder_of_table_files_is_no_cache():
    shutil.copy(RELEASED, "t.h5")
    with pytest.raises(colorsum.TableError, match=r"is a folder.*such as .*t\.h5"):
        colorsum.Evaluator(4, tables=".")


def test_protons_and_jets_stand_for_their_subprocesses():
    assert build("--process 'p p > 4j' --flavors 2 -o t.h5") == 0
    texts = colorsum.subprocesses("p p > 4j", flavors=2)
    assert held() == set().union(*map(needed, texts)) > needed(6)
    assert colorsum.open_tables("t.h5").header["parameters"]["processes"] == texts
    assert build("--process 'p p > 4j' --flavors 0 -o gluons.h5") == 0
    assert held("gluons.h5") == needed(6)


def test_files_with_the_masses_of_a_shower_are_read_as_massless():
    path = Path(__file__).parents[2] / "data" / "cases" / "shower-mass-quark.lhe"
    assert build(f"--for {shlex.quote(str(path))} --massless -o t.h5") == 0
    (process,) = colorsum.open_tables("t.h5").header["parameters"]["processes"]
    assert held() == needed(process)
