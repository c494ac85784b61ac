"""pyAmpliCol as a benchmark peer, in its default and fastest mode. It is never a dependency."""

import os
import subprocess
import sys
from importlib.util import find_spec
from itertools import combinations
from math import pi, sqrt
from pathlib import Path

from colorsum.comparison import alternating
from colorsum.evaluate.process import Process

INSTALLED = find_spec("pyamplicol") is not None
#: Its values are averaged, at alpha_s = 0.118.
G_S = sqrt(4 * pi * 0.118)

_FOLDER = Path(os.environ.get("PYAMPLICOL_PROCESSES", "build/pyamplicol"))
# From here on, generating every helicity takes too long.
_ONE_HELICITY_FROM_PARTONS = 9


def _folder(process):
    return _FOLDER / str(process).replace(" ", "").replace(">", "_").replace("~", "x")


def _signs(legs):
    return tuple(int(sign + "1") for sign in alternating(legs))


def _model_options(process):
    if not process.has_higgs_on_gluons:
        return ["--model", "built-in-sm"]
    orders = ["--max-coupling-order", "HIG=1", "--max-coupling-order", "QED=0"]
    return ["--model", "built-in-sm-heft", "--coupling-order-policy", "explicit", *orders]


def generate(processes):
    """Its license allows one process at a time, so generate everything before importing it."""
    for process in map(Process.parse, processes):
        if not _folder(process).exists():
            print(f"pyAmpliCol generates {process}", file=sys.stderr)
            command = [Path(sys.executable).with_name("pyamplicol"), "generate", str(process)]
            command += [_folder(process), "--color-accuracy", "full", *_model_options(process)]
            if process.parton_count >= _ONE_HELICITY_FROM_PARTONS:
                chosen = ", ".join(f'"{leg}"={h}' for leg, h in enumerate(_signs(process.legs), 1))
                command += ["--set", f"process.selected_source_helicities={{{chosen}}}"]
            _FOLDER.mkdir(parents=True, exist_ok=True)
            subprocess.run([*command, "--no-emit-api-bundle"], check=True, stdout=sys.stderr)


def load(process):
    """A function of (points, summed) that evaluates at alternating or at all helicities."""
    from pyamplicol import Runtime

    process = Process.parse(process)
    runtime = Runtime.load(_folder(process), mute_warnings=True)
    if "t" in process.named_masses:  # colorsum has no widths
        runtime.set_model_parameter("particle.6.width", 0.0)
    chosen = [h for h in runtime.physics.helicities if h.values == _signs(process.legs)]
    return lambda points, summed: runtime.evaluate(points, helicities=None if summed else chosen)


def load_dipoles(process):
    """A function that gives Ti . Tj for i < j, as [pair, point], summed over helicities."""
    from pyamplicol import (
        ColorCorrelator,
        CorrelatedRequest,
        CorrelatorConfig,
        Generator,
        ModelSource,
        Runtime,
    )
    from pyamplicol.config import ColorConfig, RunConfig

    process = Process.parse(process)
    folder = _folder(process).with_suffix(".dipoles")
    pairs = {f"{i}-{j}": (i, j) for i, j in combinations(range(1, process.legs + 1), 2)}
    if not folder.exists():
        dipoles = CorrelatorConfig(
            tuple(ColorCorrelator.dipole(name, *pair) for name, pair in pairs.items())
        )
        config = RunConfig(
            action="generate", color=ColorConfig(accuracy="full", contraction="direct")
        )
        Generator(config).generate(
            str(process), folder, model=ModelSource.built_in_sm(), correlators=dipoles
        )
    runtime, requests = (
        Runtime.load(folder, mute_warnings=True),
        {name: CorrelatedRequest(name) for name in pairs},
    )

    def evaluate(points):
        values = runtime.evaluate_correlated_many(points.tolist(), requests)
        return [[complex(value).real for value in values[name]] for name in pairs]

    return evaluate
