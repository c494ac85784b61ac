"""The ordered methods against values from other programs, alone and in batches."""

import numpy as np
import pytest
from reference_values import TOLERANCES, cases

import colorsum

# Legs up to which a method is in the quick tests, and in the long ones.
REACH = {
    "adjoint-fft": (11, 12),
    "trace-fft": (10, 11),
    "adjoint-direct": (10, 11),
    "trace-direct": (8, 10),
}
ONE_BASIS = "several_lines", "massive", "electroweak"


def every_case():
    for family in TOLERANCES:
        for number, case in enumerate(cases(family)):
            legs = len(case["momenta"])
            for method, (quick, long) in REACH.items():
                is_alias = "adjoint" in method and family in ONE_BASIS
                if legs <= long and not is_alias:
                    marks = [pytest.mark.long] * (legs > quick)
                    name = f"{family}{number}-{legs}legs-{method}"
                    tolerance = 1e-8 if "point" in case else TOLERANCES[family]
                    yield pytest.param(case, method, tolerance, marks=marks, id=name)


@pytest.mark.parametrize(("case", "method", "tolerance"), list(every_case()))
def test_reference_value(case, method, tolerance):
    options = {name: case[name] for name in ("nc", "masses", "electroweak") if name in case}
    evaluator = colorsum.Evaluator(case["process"], method, **options)
    expected = pytest.approx(case["value"], rel=tolerance, abs=0)
    assert evaluator.squared(case["momenta"], case["helicities"]) == expected
    if len(evaluator.basis) <= (5040 if "direct" in method else 400_000):
        batch = np.tile(case["momenta"], (8, 1, 1))
        assert list(evaluator.squared(batch, case["helicities"])) == [expected] * 8
