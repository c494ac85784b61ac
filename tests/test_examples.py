"""The sample in `examples/` is what its script makes."""

import runpy
from collections import Counter
from pathlib import Path

import numpy as np
import pylhe

EXAMPLES = Path(__file__).parents[1] / "examples"


def numbers(file):
    rows = [(p.e, p.px, p.py, p.pz, p.spin, p.color1) for e in file.events for p in e.particles]
    return [file.init.procInfo[0].xSection, *np.ravel(rows)]


def test_the_script_makes_the_sample():
    text = runpy.run_path(str(EXAMPLES / "make_sample.py"))["sample_text"]()
    stored = pylhe.LHEFile.fromfile(EXAMPLES / "leading_color.lhe")
    np.testing.assert_allclose(numbers(pylhe.LHEFile.fromstring(text)), numbers(stored), rtol=1e-6)


def test_the_color_lines_of_the_sample_are_closed():
    events = list(pylhe.LHEFile.fromfile(EXAMPLES / "leading_color.lhe").events)
    assert len(events) == 100
    for event in events:
        ends = [(p.color1, p.color2)[:: p.status] for p in event.particles]
        colors, anticolors = zip(*ends, strict=True)
        assert Counter(colors) == Counter(anticolors) == Counter(range(501, 507))
