"""Tables with right checksums and wrong content are refused before any kernel sees them."""

from functools import cache

import numpy as np
import pytest
from processes import run_python

import colorsum
from colorsum.cli.main import main
from colorsum.precompute.sections import build_sections
from colorsum.tables import multiplet as layout
from colorsum.tables.file import TableFile, write_tables
from colorsum.tables.multiplet import Step
from colorsum.tables.section import Section
from colorsum.tables.store import SHIPPED_TABLES
from colorsum.tables.structure import ArrayType, Malformed, check_structure, is_section_name

# A section of each kind, and another that might be mistaken for it.
LOOKALIKES = {
    "irreps/4": "irreps/5",
    "transform/5": "transform/6",
    "overlap/adjoint/7": "overlap/adjoint/8",
    "fourier/adjoint/7": "fourier/adjoint/8",
    "fourier/trace/6": "fourier/trace/5",
    "dipole/6": "dipole/5",
    "chain_overlap/2/1": "chain_overlap/2/0",
    "chain_fourier/2/2": "chain_fourier/3/2",
    "multiplet/7": "multiplet/8",
    "su3/exchange/6": "su3/parton_exchange/3",
    "su3/parton_exchange/3": "su3/exchange/6",
    "su3/clebsch_gordan/1-1": "su3/clebsch_gordan/3/1-1",
    "su3/clebsch_gordan/3bar/1-0": "su3/clebsch_gordan/3bar/0-1",
}


@cache
def shipped(name):
    stored = TableFile(SHIPPED_TABLES).section(name)
    return Section(name, dict(stored.arrays), stored.attributes)


def altered(name, **arrays):
    return Section(name, shipped(name).arrays | arrays, shipped(name).attributes)


def is_accepted(section):
    types = {key: ArrayType(array.dtype, array.shape) for key, array in section.arrays.items()}
    try:
        check_structure(section, types)
    except Malformed:
        return False
    return True


def test_every_shipped_section_is_checked_and_passes():
    names = TableFile(SHIPPED_TABLES).names()
    assert all(is_section_name(name) and is_accepted(shipped(name)) for name in names)


@pytest.mark.parametrize(
    "name", ["chain_overlap/4/1", "chain_fourier/2/1", "su3/exchange/1", "su3/parton_exchange/1"]
)
def test_sections_that_are_not_shipped_pass(name):
    assert is_accepted(next(build_sections([name])))


@pytest.mark.parametrize("method", ["adjoint-fft", "adjoint-direct", "multiplet"])
@pytest.mark.parametrize("with_attributes", [False, True])
def test_sections_of_8_gluons_under_the_names_of_7(tmp_path, capsys, method, with_attributes):
    names = {
        "adjoint-fft": ["transform/5", "fourier/adjoint/7"],
        "adjoint-direct": ["overlap/adjoint/7"],
        "multiplet": ["multiplet/7"],
    }[method]
    sections = [shipped("su3/exchange/6")] if method == "multiplet" else []
    for name in names:
        other = shipped(LOOKALIKES[name])
        sections.append(
            Section(name, other.arrays, (shipped(name) if with_attributes else other).attributes)
        )
    write_tables(path := tmp_path / "t.h5", sections[::-1], {})
    with pytest.raises(colorsum.TableError, match=r"t\.h5 has a wrong section .*rebuild"):
        colorsum.Evaluator(7, method, path)
    assert main(["tables", "verify", str(path)]) == 1
    assert f"has a wrong section {names[-1]}" in capsys.readouterr().err


@pytest.mark.filterwarnings("default")
def test_the_advised_rebuild_mends_the_file(tmp_path):
    other, path = shipped("transform/6"), tmp_path / "t.h5"
    write_tables(path, [Section("transform/5", other.arrays, other.attributes)], {})
    assert main(["tables", "build", "--process", "7", "-o", str(path)]) == 0
    assert main(["tables", "verify", str(path)]) == 0


def test_a_renamed_file_of_the_cache_is_refused(empty_cache):
    empty_cache.mkdir()
    write_tables(empty_cache / "overlap.trace.9.v1.h5", [shipped("overlap/trace/8")], {})
    with pytest.raises(colorsum.TableError, match=r"overlap\.trace\.9.*Delete it"):
        colorsum.Evaluator(9, "trace-direct")


@pytest.mark.parametrize(("name", "other"), LOOKALIKES.items())
def test_neither_arrays_nor_attributes_of_another_section_pass(name, other):
    assert not is_accepted(Section(name, shipped(other).arrays, shipped(name).attributes))
    assert not is_accepted(Section(name, shipped(name).arrays, {}))


@pytest.mark.parametrize(
    ("name", "other"),
    [("fourier/adjoint/7", "fourier/trace/6"), ("overlap/trace/6", "overlap/open-chain/5")],
)
def test_another_basis_of_the_same_size_does_not_pass(name, other):
    assert not is_accepted(Section(name, shipped(other).arrays, shipped(other).attributes))


def test_blocks_for_one_nc_pass_under_its_name_alone(monkeypatch):
    for module in "tables.bases", "tables.structure.symmetric", "precompute.symmetric.fourier":
        monkeypatch.setattr(f"colorsum.{module}.MAX_POLYNOMIAL_DEGREE", 2)
    (blocks,) = build_sections(["fourier/adjoint/5-nc4"])
    assert is_accepted(blocks)
    assert not is_accepted(Section("fourier/adjoint/5-nc3", blocks.arrays, blocks.attributes))


@pytest.mark.parametrize("name", LOOKALIKES)
def test_every_array_must_be_there_with_its_shape_and_type(name):
    section = shipped(name)
    for key, array in section.arrays.items():
        others = {other: section[other] for other in section.arrays if other != key}
        assert not is_accepted(Section(name, others, section.attributes)), key
        wrong = [array[:0], array[None], array.astype(np.float32)]
        if (name, key) != ("multiplet/7", "steps"):  # a plan may have any length
            wrong.append(array[1:])
        if array.itemsize > 1:
            wrong.append(array.astype(array.dtype.newbyteorder()))
        assert not any(is_accepted(altered(name, **{key: each})) for each in wrong), key


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("irreps/4", "partners"),
        ("transform/5", "dimensions"),
        ("transform/5", "steps"),
        ("transform/5", "outputs"),
        ("fourier/adjoint/7", "dimensions"),
        ("fourier/adjoint/7", "powers"),
        ("su3/clebsch_gordan/1-1", "indices"),
    ],
)
def test_no_index_may_be_out_of_range(name, key):
    array, rng = shipped(name)[key], np.random.default_rng(1)
    for place in rng.integers(array.size, size=20):
        for value in -99, 9999:
            wrong = array.copy()
            wrong.flat[place] = value
            assert not is_accepted(altered(name, **{key: wrong}))


def test_a_step_of_the_transform_stays_within_the_slots_of_its_own_shape():
    steps = shipped("transform/5")["steps"].copy()
    assert steps[0].tolist() == [1, 0, 1, 0, 0, 0]
    for row in [1, 0, 2, 0, 0, 0], [0, 0, 1, 0, 0, 0]:
        steps[0] = row
        assert not is_accepted(altered("transform/5", steps=steps))


def test_a_multiplet_step_may_reach_the_end_of_the_storage_and_no_further():
    section = shipped("multiplet/6")
    end = section.attributes["storage"]
    three, four = (layout.COMPONENTS * layout.vector_size(gluons) for gluons in (3, 4))

    def steps_that_overshoot(by):
        return [
            Step(layout.CLEAR, end - four + by, 4),
            Step(layout.CLEAR, end - layout.vector_size(6) + by, 6),
            Step(layout.CLEAR, -by, 4),
            Step(layout.CLEAR, 0, 6 + by),
            Step(layout.EXTERNAL, 0, 2, position=5 + by),
            Step(layout.EXCHANGE, 0, 4, position=2 + by),
            Step(layout.EXTEND, 0, 4, position=3 + by),
            Step(layout.EXTEND, 0, 4, position=2, head=end - three + by),
            Step(layout.JOIN, 0, 5, position=2, tail=end - four + by),
            Step(layout.JOIN, 0, 5, position=2, tail_legs=63 + by),
            Step(layout.PROPAGATE, 0, 5 + by),
            Step(layout.CLOSE, 0, 6 - by, position=3),
            Step(layout.CLOSE + by, 0, 6, position=3),
        ]

    for by, expected in (0, True), (1, False):
        for step in steps_that_overshoot(by):
            assert is_accepted(altered("multiplet/6", steps=np.int32([step]))) == expected, step


def test_numbers_that_are_none_are_refused(tmp_path):
    values = shipped("fourier/adjoint/6")["values"].copy()
    values[0, 3] = np.nan
    sections = [shipped("transform/4"), altered("fourier/adjoint/6", values=values)]
    write_tables(tmp_path / "t.h5", sections, {})
    with pytest.raises(colorsum.TableError, match=r"NaN .* fourier/adjoint/6/values"):
        colorsum.Evaluator(6, tables=tmp_path / "t.h5")


def test_a_missing_exchange_is_named(tmp_path):
    (exchanges,) = build_sections(["su3/exchange/2"])
    paths = exchanges["paths"].copy()
    paths[0, 2] = 7
    wrong = Section(exchanges.name, exchanges.arrays | {"paths": paths}, exchanges.attributes)
    write_tables(tmp_path / "t.h5", [wrong, shipped("multiplet/4")], {})
    with pytest.raises(colorsum.TableError, match=r"lack .* W\(1, 1\)"):
        colorsum.Evaluator(4, "multiplet", tmp_path / "t.h5")


def test_whatever_passes_runs_without_a_crash(tmp_path):
    """Indices are changed at random for as long as they are accepted, and then evaluated."""
    rng = np.random.default_rng(1)
    for number in range(4):
        sections = [shipped("su3/exchange/6"), shipped("fourier/adjoint/7")]
        for name in "transform/5", "multiplet/7":
            steps = shipped(name)["steps"]
            for _ in range(150):
                trial = steps.copy()
                trial.flat[rng.integers(steps.size)] = rng.integers(-2, 4 ** rng.integers(1, 12))
                if is_accepted(altered(name, steps=trial)):
                    steps = trial
            assert (steps != shipped(name)["steps"]).sum() > 10
            sections.append(altered(name, steps=steps))
        write_tables(tmp_path / f"{number}.h5", sections, {})
    code = f"""
        import contextlib, pathlib, colorsum
        for path in pathlib.Path({str(tmp_path)!r}).iterdir():
            for method in "adjoint-fft", "multiplet":
                evaluator = colorsum.Evaluator(7, method, path)
                with contextlib.suppress(ValueError):  # it may overflow
                    evaluator.squared(colorsum.rambo(7, 8, seed=1), "+-+-+-+")
                print(method)
    """
    assert len(run_python(code).split()) == 8
