"""The ordered methods against values from other programs, on one lane and on eight."""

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


def every_case():
    for family in TOLERANCES:
        for number, case in enumerate(cases(family)):
            legs = len(case["momenta"])
            for method, (quick, long) in REACH.items():
                if legs <= long:
                    marks = [pytest.mark.long] * (legs > quick)
                    name = f"{family}{number}-{legs}legs-{method}"
                    yield pytest.param(case, method, TOLERANCES[family], marks=marks, id=name)


@pytest.mark.parametrize(("case", "method", "tolerance"), list(every_case()))
def test_reference_value(case, method, tolerance):
    evaluator = colorsum.Evaluator(case["process"], method, nc=case.get("nc", 3))
    expected = pytest.approx(case["value"], rel=tolerance, abs=0)
    assert evaluator.squared(case["momenta"], case["helicities"]) == expected
    if len(evaluator.basis) <= (5040 if "direct" in method else 400_000):
        batch = np.tile(case["momenta"], (4, 1, 1))
        assert list(evaluator.squared(batch, case["helicities"])) == [expected] * 4
