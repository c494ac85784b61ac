"""The table format: what plain h5py sees, what damage does, and what stays readable."""

import gzip
import hashlib
import json
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from event_samples import events_of, lhe_text, write_lheh5
from numpy.testing import assert_allclose, assert_array_equal
from reference_values import cases

import colorsum
from colorsum.cli.main import main
from colorsum.evaluate.methods.choices import METHODS
from colorsum.precompute.sections import build_sections
from colorsum.precompute.shipped import shipped_names
from colorsum.tables.file import FORMAT_VERSION, TableFile, write_tables
from colorsum.tables.integers import concatenate_packed, pack_integers, unpack_integers
from colorsum.tables.section import Section
from colorsum.tables.store import SHIPPED_TABLES

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture
def table(tmp_path):
    return Path(shutil.copy(DATA / f"format-{FORMAT_VERSION}.h5", tmp_path / "table.h5"))


def test_the_shipped_tables_are_small_and_equal_a_fresh_build():
    assert sum(file.stat().st_size for file in SHIPPED_TABLES.parent.iterdir()) < 5e6
    shipped = TableFile(SHIPPED_TABLES)
    assert shipped.names() == shipped_names()
    for fresh in build_sections(shipped.names()):
        stored = shipped.section(fresh.name)
        assert (stored.attributes, stored.arrays.keys()) == (fresh.attributes, fresh.arrays.keys())
        for name, array in fresh.arrays.items():
            assert_array_equal(stored[name], array, strict=True, err_msg=f"{fresh.name}/{name}")


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_file_of_every_format_version_opens_whole(version):
    path = DATA / f"format-{version}.h5"
    assert main(["tables", "verify", str(path)]) == 0
    for case in cases("gluons")[:14] + cases("quark_line")[:20]:
        for method in METHODS if "u" not in case["process"] else ["trace-direct", "trace-fft"]:
            evaluator = colorsum.Evaluator(case["process"], method, tables=path)
            value = evaluator.squared(case["momenta"], case["helicities"])
            assert value == pytest.approx(case["value"], rel=1e-10, abs=0)
    old, new = colorsum.open_tables(path), colorsum.open_tables()
    assert old.exchange("8", "8").exact == new.exchange("8", "8").exact
    assert old.clebsch_gordan("8", "27").exact == new.clebsch_gordan("8", "27").exact
    assert old.irrep((2, 1)).exact((2, 0, 1)) == new.irrep((2, 1)).exact((2, 0, 1))
    for shape, block in old.overlap("trace", 5).blocks.items():
        assert block.exact == new.overlap("trace", 5).blocks[shape].exact


def test_plain_h5py_reads_a_built_file(tmp_path):
    assert main(["tables", "build", "--gluons", "4", "-o", str(tmp_path / "t.h5")]) == 0
    with h5py.File(tmp_path / "t.h5") as file:
        assert file.attrs["format_version"] == FORMAT_VERSION
        assert b"Tr(T^a T^b) = delta^ab" in file.attrs["conventions"]
        assert json.loads(file.attrs["parameters"])["gluons"] == [4]
        assert file["overlap/adjoint/4/values"][:].tolist() == [288, 144]
        blocks = file["fourier/adjoint/4"]
        assert_allclose(3.0 ** blocks["powers"][:] @ blocks["values"], [288 + 144, 288 - 144])


def test_integers_of_any_size_round_trip():
    small, large = [0, -1, 127, -128], [128, -(2**200), 3**90]
    assert (
        unpack_integers(concatenate_packed([pack_integers(small), pack_integers(large)]))
        == small + large
    )


def edit(change):
    def spoil(path):
        with h5py.File(path, "r+") as file:
            change(file)

    return spoil


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-100]), "truncated.*tables build"),
        (lambda path: path.write_bytes(b""), "not a colorsum table.*tables build"),
        (lambda path: path.write_text("1 2 3"), "not a colorsum table.*tables build"),
        (lambda path: h5py.File(path, "w").close(), "HDF5 file, but not a colorsum table"),
        (lambda path: path.unlink(), "no table file.*tables build"),
        (edit(lambda file: file.attrs.modify("format_version", 99)), "format 99.*Upgrade"),
        (edit(lambda file: file.attrs.modify("conventions", b"others")), "header fails"),
        (edit(lambda file: file["overlap/trace/5"].attrs.modify("degree", 3)), "overlap/trace/5"),
        (
            edit(lambda file: file["overlap/trace/5/values"].__setitem__(3, 1.0)),
            "checksum.*rebuild",
        ),
        (edit(lambda file: file.pop("overlap/trace/5")), "damaged.*rebuild"),
    ],
)
def test_a_bad_file_is_refused_with_the_remedy(table, spoil, message):
    colorsum.Evaluator(4, tables=table)
    spoil(table)
    with pytest.raises(colorsum.TableError, match=message):
        colorsum.Evaluator(4, tables=table)


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        *[
            (key, None, f"no attribute '{key}'")
            for key in ("sections", "parameters", "format_version", "conventions")
        ],
        *[
            (key, text, f"'{key}' in its header that is no JSON object")
            for key in ("sections", "parameters")
            for text in ("{", "[]", "[" * 5000, 7)
        ],
        ("parameters", '{"earlier_builds": 1}', "no list"),
        ("format_version", "one", "format 'one', which does not exist"),
        ("format_version", 0, "format 0, which does not exist"),
        ("sections", '{"irreps/3": [], "": 1}', "damaged"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_wrong_header_under_a_right_checksum_is_refused(table, key, value, cause):
    with h5py.File(table, "r+") as file:
        header = {
            name: stored.decode() if isinstance(stored, bytes) else int(stored)
            for name, stored in file.attrs.items()
        }
        header = {
            name: stored for name, stored in (header | {key: value}).items() if stored is not None
        }
        del header["checksum"]
        checksum = hashlib.sha256(json.dumps(header, sort_keys=True).encode()).hexdigest()
        file.attrs.clear()
        file.attrs.update(header | {"checksum": checksum})
    with pytest.raises(colorsum.TableError, match=f"{cause}.*rebuild it"):
        colorsum.open_tables(table)


def truncated_results(path):
    """Another program's file, with words that ours have too."""
    with h5py.File(path, "w") as file:
        file.create_dataset("fourier", data=np.arange(999)).attrs["sha256"] = np.bytes_(64 * "0")
    path.write_bytes(path.read_bytes()[:-100])


@pytest.mark.filterwarnings("default")
@pytest.mark.parametrize(
    "make",
    [
        lambda path: path.write_text(lhe_text(events_of(4, 1))),
        lambda path: path.write_bytes(gzip.compress(lhe_text(events_of(4, 1)).encode())),
        lambda path: write_lheh5(path, events_of(4, 1)),
        lambda path: path.write_bytes(write_lheh5(path, events_of(4, 1)).read_bytes()[:-100]),
        truncated_results,
    ],
)
def test_a_file_that_is_not_ours_is_never_to_be_deleted(make, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    make(path := Path("mine.v1.h5"))  # named as the files of a cache are
    before = path.read_bytes()
    Path("events.lhe").write_text(lhe_text(events_of(4, 1)))
    for variable, command in [
        ("cache", f"tables info {path}"),
        ("cache", f"tables verify {path}"),
        ("cache", f"tables build --process 4 -o {path}"),
        ("cache", f"eval events.lhe --tables {path}"),
        ("cache", "tables verify ."),
        (".", "tables info"),
        (str(path), "eval events.lhe"),
    ]:
        monkeypatch.setenv("COLORSUM_TABLES", variable)
        main(command.split())
        said = capsys.readouterr().err
        assert re.search(rf"{path} is .*not a colorsum table", said), command
        assert not re.search("delet|remov|rebuild", said, re.IGNORECASE), command
    assert path.read_bytes() == before


def test_a_flipped_bit_is_noticed_or_harmless(tmp_path):
    clean, p = tmp_path / "clean.h5", colorsum.rambo(6, seed=1)
    write_tables(clean, build_sections(["transform/4", "fourier/adjoint/6"]), {})
    expected, noticed, rng = (
        colorsum.Evaluator(6, tables=clean).squared(p),
        0,
        np.random.default_rng(1),
    )
    for number in range(200):
        content = bytearray(clean.read_bytes())
        content[rng.integers(len(content))] ^= 1 << rng.integers(8)
        (path := tmp_path / f"{number}.h5").write_bytes(content)
        try:
            assert colorsum.Evaluator(6, tables=path).squared(p) == expected
        except colorsum.TableError:
            noticed += 1
    assert noticed > 100


@pytest.mark.parametrize(
    ("name", "array", "claim"),
    [
        ("irreps/3", "off_diagonal", "Coxeter"),
        ("transform/3", "outputs", "outputs are out of range"),
        ("transform/3", "rotations", "floats agree"),
        ("overlap/trace/4", "coefficients", "closed form"),
        ("fourier/adjoint/5", "integers", "traces"),
        ("fourier/adjoint/5", "values", "floats agree"),
    ],
)
def test_verify_finds_wrong_numbers_under_right_checksums(tmp_path, capsys, name, array, claim):
    (section,) = build_sections([name])
    wrong = section[array].copy()
    wrong.flat[0] += 1
    write_tables(
        tmp_path / "t.h5", [Section(name, {**section.arrays, array: wrong}, section.attributes)], {}
    )
    assert main(["tables", "verify", str(tmp_path / "t.h5")]) == 1
    assert claim in capsys.readouterr().err


def test_an_absent_table_says_what_is_there_and_how_to_build_it(table):
    with pytest.raises(colorsum.TableError, match=r"fourier/adjoint/5.*build --gluons 7 -o"):
        colorsum.Evaluator(7, tables=colorsum.open_tables(table))
    with pytest.raises(colorsum.TableError, match=r"irreps/3.*build --gluons 8 -o"):
        colorsum.open_tables(table).irrep((3, 3))


def test_a_failed_write_leaves_the_old_file(table):
    def failing():
        yield from build_sections(["irreps/2"])
        raise KeyboardInterrupt

    before = table.read_bytes()
    with pytest.raises(KeyboardInterrupt):
        write_tables(table, failing(), {})
    assert table.read_bytes() == before
    assert list(table.parent.iterdir()) == [table]


def test_tables_hold_no_handle_and_need_no_lock(table):
    import fcntl

    with table.open("rb") as stream:
        fcntl.flock(stream, fcntl.LOCK_EX)
        evaluator = colorsum.Evaluator(5, tables=table)
    assert h5py.h5f.get_obj_count(types=h5py.h5f.OBJ_FILE) == 0
    table.unlink()
    assert evaluator.squared(colorsum.rambo(5, seed=1)) > 0


def test_callers_cannot_alter_cached_arrays():
    overlap = colorsum.open_tables().overlap("adjoint", 5)
    for array in (overlap.values, overlap.coefficients[5], overlap.blocks[2, 1].matrix):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
