"""Squared matrix elements computed by other programs; each case names its `source`.

Values are at g_s = 1, summed over colors and not averaged. `helicities` is None for a sum.
"""

import json
from pathlib import Path

TOLERANCES = {
    "gluons": 1e-10,
    "hard_points": 1e-8,
    "other_nc": 1e-10,
    "quark_line": 1e-10,
    "several_lines": 1e-10,
    "massive": 1e-10,
    "electroweak": 1e-10,
}

_CASES = json.loads((Path(__file__).parents[1] / "data" / "reference_values.json").read_text())


def cases(family):
    return _CASES[family]
