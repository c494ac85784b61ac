"""Numbers must be right, and plans are judged by what they do, so that old files keep passing."""

import numpy as np
import pytest

import colorsum
from colorsum.precompute import costs
from colorsum.precompute import multiplet as planner
from colorsum.precompute.sections import build_sections
from colorsum.precompute.verify import verify_section
from colorsum.tables import multiplet as layout
from colorsum.tables.bases import at_nc
from colorsum.tables.file import write_tables
from colorsum.tables.fourier_blocks import block_values, exact_block
from colorsum.tables.integers import pack_integers, unpack_integers
from colorsum.tables.section import Section

POINT = colorsum.rambo(6, seed=1)


def built(name):
    return next(build_sections([name]))


def altered(section, **arrays):
    return Section(section.name, {**section.arrays, **arrays}, section.attributes)


def passes(section):
    try:
        return bool(verify_section(section))
    except colorsum.TableError:
        return False


def evaluates_right(section, path):
    is_multiplet = section.name.startswith("multiplet")
    other = built("su3/exchange/3" if is_multiplet else "fourier/adjoint/6")
    write_tables(path, [section, other], {})
    evaluator = colorsum.Evaluator(6, "multiplet" if is_multiplet else "adjoint-fft", path)
    expected = colorsum.Evaluator(6, "trace-direct").squared(POINT, "+-+-+-")
    return evaluator.squared(POINT, "+-+-+-") == pytest.approx(expected, rel=1e-12, abs=0)


def test_a_transform_in_another_order_passes(tmp_path):
    section = built("transform/4")
    steps = section["steps"].copy()
    # Two steps of one shape that share no slot may change places.
    counts = section["shapes"].sum(axis=1, dtype=int) * section["dimensions"]
    sizes = (section["children"] >= 0).sum(axis=1)
    for rows in np.split(steps, np.cumsum(counts[: len(sizes)])):
        for i in range(len(rows) - 1):
            first, second = (set(row[1 : 1 + sizes[row[0]]]) for row in rows[i : i + 2])
            if not first & second:
                rows[[i, i + 1]] = rows[[i + 1, i]]
    assert (steps != section["steps"]).any()
    assert passes(altered(section, steps=steps))
    assert evaluates_right(altered(section, steps=steps), tmp_path / "t.h5")


def test_a_wrong_transform_fails():
    section = built("transform/4")
    sizes = (section["children"] >= 0).sum(axis=1)
    for row, step in enumerate(section["steps"]):
        for column in range(1 + sizes[step[0]]):
            steps = section["steps"].copy()
            steps[row, column] += 1
            assert not passes(altered(section, steps=steps))
    assert not passes(altered(section, steps=section["steps"][::-1]))
    assert not passes(altered(section, outputs=section["outputs"][:-1]))

    signs = np.where(np.arange(5) == 1, -1, 1)[:, None]  # still orthogonal
    flipped = {key: section[key] * signs for key in ("rotations", "rotation_numerators")}
    with pytest.raises(colorsum.TableError, match="give the Fourier transform"):
        verify_section(altered(section, **flipped))
    numerators = section["rotation_numerators"] * 10**15
    numerators[2, 0, 0] += 1  # too little for floats to see
    denominators = section["rotation_denominators"] * 10**15
    with pytest.raises(colorsum.TableError, match="exactly orthogonal"):
        verify_section(
            altered(section, rotation_numerators=numerators, rotation_denominators=denominators)
        )


def test_a_multiplet_plan_from_another_planner_passes(tmp_path, monkeypatch):
    usual = built("multiplet/6")
    monkeypatch.setattr(planner, "_outranks", lambda x, y: (x.bit_count(), x) > (y.bit_count(), y))
    other = built("multiplet/6")
    assert not np.array_equal(other["steps"], usual["steps"])
    assert passes(other)
    assert evaluates_right(other, tmp_path / "t.h5")


def test_a_multiplet_plan_fails_without_any_one_of_its_steps_or_with_it_twice():
    section = built("multiplet/5")
    steps = section["steps"]
    for row, step in enumerate(steps):
        assert not passes(altered(section, steps=np.delete(steps, row, axis=0)))
        if step[0] not in (layout.CLEAR, layout.EXTERNAL):
            assert not passes(altered(section, steps=np.insert(steps, row, step, axis=0)))


def test_a_shuffled_multiplet_plan_passes_only_if_it_evaluates_right(tmp_path):
    section, rng = built("multiplet/6"), np.random.default_rng(1)
    steps, accepted = section["steps"], 0
    for _ in range(150):
        trial, row = steps.copy(), rng.integers(len(steps) - 1)
        if rng.random() < 0.7:
            trial[[row, row + 1]] = trial[[row + 1, row]]
        else:
            trial[row, rng.integers(8)] += rng.choice([-1, 1])
        if passes(altered(section, steps=trial)):
            steps, accepted = trial, accepted + 1
    assert 10 < accepted < 120
    assert evaluates_right(altered(section, steps=steps), tmp_path / "t.h5")


@pytest.mark.parametrize("change", [lambda a: a[::-1], lambda a: a[1:], lambda a: a[:, ::-1]])
@pytest.mark.parametrize("array", ["paths", "vertices"])
def test_wrong_multiplet_paths_fail(array, change):
    section = built("multiplet/5")
    assert not passes(altered(section, **{array: change(section[array])}))


def test_a_multiplet_plan_must_stay_within_its_storage():
    section = built("multiplet/5")
    less = {**section.attributes, "storage": section.attributes["storage"] - 1}
    assert not passes(Section(section.name, section.arrays, less))


@pytest.mark.parametrize("name", ["overlap/trace/5", "overlap/adjoint/6", "chain_overlap/2/2"])
def test_an_overlap_fails_if_its_exact_and_floating_entries_change_together(name):
    section = built(name)
    coefficients = section["coefficients"].copy()
    # The last ordering is its own inverse, and the change vanishes at Nc = 1.
    coefficients.reshape(len(coefficients), -1)[:2, -1] += [1, -1]
    changes = {"coefficients": coefficients}
    if "values" in section.arrays:
        changes["values"] = at_nc(section["powers"], coefficients, 3)
    with pytest.raises(colorsum.TableError, match="equals that of a fresh build"):
        verify_section(altered(section, **changes))


def with_exact_entries(section, integers, scales):
    exact = altered(section, integers=pack_integers(integers), scales=pack_integers(scales))
    blocks = (exact_block(exact, index) for index in range(len(exact["dimensions"])))
    return altered(exact, values=np.hstack([block_values(*block) for block in blocks]))


@pytest.mark.parametrize(
    "name", ["fourier/trace/4", "fourier/adjoint/5", "dipole/5", "chain_fourier/2/0"]
)
def test_any_wrong_entry_of_a_fourier_block_fails_but_no_other_way_to_write_it(name):
    section = built(name)
    integers, scales = (np.array(unpack_integers(section[key])) for key in ("integers", "scales"))
    for change in np.eye(len(integers), dtype=int):
        assert not passes(with_exact_entries(section, integers + change, scales))
    scales[1::2] *= 10**15
    assert passes(with_exact_entries(section, 10**15 * integers, scales))
    too_small_for_floats = np.arange(len(integers)) == np.flatnonzero(integers)[1]
    assert not passes(with_exact_entries(section, 10**15 * integers + too_small_for_floats, scales))


def test_wrong_tableaux_fail():
    section = built("irreps/4")
    assert not passes(altered(section, tableaux=section["tableaux"][::-1]))


def test_without_the_memory_to_build_it_a_table_still_passes_and_says_so(monkeypatch):
    section = built("overlap/adjoint/6")
    monkeypatch.setattr(costs, "cost_of", lambda name: costs.Cost(name, memory_bytes=2.0**60))
    assert verify_section(section)[-1].startswith("NOT compared with a fresh build")
