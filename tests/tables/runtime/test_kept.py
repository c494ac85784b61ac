import gc
import weakref

import numpy as np
import pytest

import colorsum
from colorsum.tables.runtime import kept as module
from colorsum.tables.runtime.kept import kept

MIB = 2**20


@pytest.fixture(autouse=True)
def _ten_mebibytes(monkeypatch):
    monkeypatch.setattr(module, "_SHELF", module._Shelf())
    monkeypatch.setattr(module, "BUDGET_BYTES", 10 * MIB)


@kept
def block(mebibytes, _name=""):
    return np.zeros(mebibytes * MIB, np.uint8)


def alive(references):
    gc.collect()
    return [reference() is not None for reference in references]


def test_the_least_recently_used_results_leave_the_budget():
    made = [weakref.ref(block(3, name)) for name in "abc"]
    block(3, "a")
    made.append(weakref.ref(block(3, "d")))
    assert alive(made) == [True, False, True, True]


def test_a_result_over_the_budget_lives_as_long_as_its_user_and_displaces_nothing():
    small, large = weakref.ref(block(1)), block(11)
    assert block(11) is large
    large = weakref.ref(large)
    assert alive([small, large]) == [True, False]


def test_a_shared_array_counts_once_and_a_view_counts_whole():
    @kept
    def first_byte(name):
        return {"view": [block(6)[:1]], "own": np.zeros(1)}

    made = [weakref.ref(first_byte(name)["own"]) for name in "abc"]
    assert alive(made) == [True] * 3
    block(6, "other")
    assert alive(made) == [False] * 3


def test_results_without_arrays_are_bounded_too():
    made = [weakref.ref(block(0, number)) for number in range(2000)]
    assert 100 < sum(alive(made)) < 1000


def test_a_dropped_evaluator_gives_up_its_large_tables(monkeypatch):
    monkeypatch.setattr(module, "BUDGET_BYTES", MIB // 4)
    evaluator, p = colorsum.Evaluator(10), colorsum.rambo(10, seed=1)
    evaluator.squared(p, "+-" * 5)
    calculation = evaluator._squared
    assert colorsum.Evaluator(10)._squared.contraction is calculation.contraction
    joins = calculation.program(1, False).stages["fill"].instructions.joins
    made = [weakref.ref(calculation.contraction), weakref.ref(joins)]
    del evaluator, calculation, joins
    assert alive(made) == [False, False]


def test_a_result_of_none_is_kept_and_charged_once():
    calls, earlier = [], weakref.ref(block(1))
    nothing = kept(calls.append)
    assert [nothing("a") for _ in range(2000)] == [None] * 2000
    assert calls == ["a"]
    assert alive([earlier]) == [True]
