"""The notebooks run from a clean kernel, and are stored with clean output."""

import json
import re
import subprocess
import sys
from pathlib import Path
from shutil import copy

import pytest

FOLDER = Path(__file__).parents[1] / "notebooks"

# For each notebook: lines that print one number by different routes, and how many there are.
AGREEING = {
    "1_matrix_elements": {r"\d+ tensors": 5, "one by one|at once": 2},
    "2_su3": {r"\d+ squares|adjoint FFT": 2},
    "3_fourier": {"double sum|by blocks|colorsum": 3, "color_sum|Evaluator": 2},
    "4_leading_color": {"reweighted|directly": 2},
    "5_correlations": {"diagonal|Casimir": 2},
    "6_soft_gluons": {
        "color matrix|multiplets|squared": 3,
        "emissions|correlation": 2,
        "27 by its (?:paths|projector)": 2,
    },
}
STATEMENTS = {
    "2_su3": [r"orthogonal: True", r"\b(\d+) of \1 blocks are equal"],
    "6_soft_gluons": [
        "conserved: True",
        "known eigenvalues: True",
        r"leading color +(0\.\d{4})\nNc = 1000 +\1",
    ],
    "5_correlations": [
        r"slope 1\.0\n(.*slope 1\.0\n){4}",
        r"double +largest.* \de\+",
        r"-double +largest.* \de-1\d",
    ],
}


def outputs_of(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    code = [cell for cell in cells if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    return [output for cell in code for output in cell["outputs"]]


def kinds(outputs):
    return [output.get("name") or sorted(output["data"]) for output in outputs]


@pytest.mark.parametrize("name", [path.stem for path in sorted(FOLDER.glob("*.ipynb"))])
def test_a_notebook_runs_and_its_numbers_agree(name, tmp_path, empty_cache):
    stored = FOLDER / f"{name}.ipynb"
    fresh = Path(copy(stored, tmp_path))
    subprocess.run([sys.executable, FOLDER / "refresh.py", fresh], check=True)
    assert not empty_cache.exists()  # the cache of whoever runs it is neither shown nor filled
    outputs = outputs_of(fresh)
    assert kinds(outputs) == kinds(outputs_of(stored))

    printed = "".join("".join(output.get("text", "")) for output in outputs)
    for label, count in AGREEING[name].items():
        numbers = list(map(float, re.findall(rf"(?:{label}) +(\d\.\d+e[+-]\d+)", printed)))
        assert numbers == pytest.approx([numbers[0]] * count, rel=1e-8, abs=0)
    for statement in STATEMENTS.get(name, []):
        assert re.search(statement, printed)


@pytest.mark.parametrize("name", AGREEING)
def test_stored_output_has_figures_and_no_noise(name):
    outputs = outputs_of(FOLDER / f"{name}.ipynb")
    assert ["image/png", "text/plain"] in kinds(outputs)
    assert "stderr" not in kinds(outputs)
    text = json.dumps([output.get("text") or output["data"]["text/plain"] for output in outputs])
    assert not re.search(r"/\w+/[\w.]+/| at 0x", text)
