"""Unweighted full-color events of p p > jets, as a Les Houches file for a parton shower.

    python examples/jets.py 3 GRID.dat --events 1000 -o jets3.lhe
    python examples/jets.py 2 GRID.dat --with "e+ e-" --scale 91.188 -o z2.lhe

colorsum exports the matrix elements, and MadSpace (`pip install madspace`) integrates and unweights
them. GRID.dat is a member of any LHAPDF set; `pip install pythia8mc` puts some into
share/Pythia8/pdfdata. The steps are in the folder `jet_parts`, and docs/jets.md has the details.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

import madspace as ms
import numpy as np
from jet_parts.coupling import Z_MASS, strong_coupling
from jet_parts.integrand import integrand
from jet_parts.les_houches import write_events
from jet_parts.phase_space import Legs
from jet_parts.progress import showing_progress


def parse(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("jets", type=int, choices=range(6))
    add("grid", type=Path, help="a .dat file of an LHAPDF set")
    add("-o", "--output", type=Path, default=Path("jets.lhe"), help="default: %(default)s")
    add("--with", dest="others", default="", help='such as "e+ e-", w+, z, "a a", h or "t t~ h"')
    add("--scale", type=float, help="both scales, in GeV (default: half the transverse masses)")
    add("--alpha-s", type=float, help="at the Z mass, run at one loop (default: that of the set)")
    window = "of a pair of charged leptons, in GeV (default: 66 116)"
    add("--pair-mass", type=float, nargs=2, default=(66, 116), metavar=("MIN", "MAX"), help=window)
    for flag, default, meaning in [
        ("--events", 1000, "how many to write"),
        ("--energy", 13600.0, "of the collision, in GeV"),
        ("--pt", 50.0, "the least transverse momentum of a jet or photon, in GeV"),
        ("--eta", 5.0, "their largest pseudorapidity"),
        ("--delta-r", 0.4, "the least distance of two of them"),
        ("--flavors", 5, "of quarks in protons and jets"),
        ("--threads", 1, "for MadSpace"),
        ("--seed", 1, "for MadSpace"),
    ]:
        add(flag, type=type(default), default=default, help=f"{meaning} (default: {default})")
    options = parser.parse_args(arguments)
    if not options.grid.is_file():
        parser.error(f"there is no grid {options.grid}")
    if not options.output.parent.is_dir() or options.output.is_dir():
        parser.error(f"cannot write a file {options.output}")
    if options.output.exists() and options.output.samefile(options.grid):
        parser.error("the output would replace the grid")
    if options.jets < 2 and not options.others.strip():
        parser.error("without --with, there must be at least two jets")
    for name in "events", "energy", "pt", "eta", "delta_r", "threads", "scale", "alpha_s":
        if (value := getattr(options, name)) is not None and not 0 < value < math.inf:
            parser.error(f"--{name.replace('_', '-')} must be a positive number")
    if not 0 < options.pair_mass[0] < options.pair_mass[1]:
        parser.error("--pair-mass takes a positive mass, and then a larger one")
    return options


def process_of(options):
    return f"p p > {options.others} {'j ' * options.jets}".strip()


def export(options, folder):
    """Returns the library's list of its subprocesses, helicities and color flows."""
    command = "export", process_of(options), f"--flavors={options.flavors}", "-o", folder
    if subprocess.run([sys.executable, "-m", "colorsum", *command], stdout=sys.stderr).returncode:
        sys.exit(1)
    return json.loads((folder / "colorsum.json").read_text())


def recipe_of(options, listed, legs, coupling):
    """How the events were made, in words for the file's header."""
    cuts = f"pt above {options.pt}, |eta| below {options.eta}, delta R above {options.delta_r}"
    window = {"pair mass": "from {} to {}".format(*legs.pair_mass)} if legs.pair_mass[0] else {}
    running = "half the transverse masses" if legs.others else "the partonic energy"
    return {
        "process": f"{process_of(options)}, with {options.flavors} flavors",
        "energy": options.energy,
        "cuts on jets and photons": cuts,
        **window,
        "parton densities": options.grid.name,
        "scales": options.scale or running,
        "alpha_s": f"{np.interp(Z_MASS, coupling.q, coupling.values):.5g} at the Z mass",
        "masses": " ".join(map(str, legs.masses)),
        "parameters": ", ".join(f"{name} = {x}" for name, x in legs.electroweak.items()) or "none",
        "seed": options.seed,
    }


def generate(options, folder, listed, coupling):
    """Writes the events. Returns MadSpace's status, with the cross section in pb."""
    context, config = ms.Context(thread_count=options.threads), ms.GeneratorConfig()
    config.target_count, config.combine_thread_count = options.events, options.threads
    config.start_batch_size, config.verbosity = 4000, ms.Verbosity.log
    legs = Legs(listed, options)
    function = integrand(options, folder, context, listed["processes"], legs, coupling)
    scratch = str(folder / "channel.npy"), str(folder / "weights.npy")
    channel = ms.ChannelEventGenerator([context], function, *scratch, config, 0, "jets", None)
    generator = ms.EventGenerator([context], [channel], options.seed, config=config)
    with showing_progress(generator, options.events):
        generator.survey()
        generator.generate()
        generator.combine_to_compact_npy(str(folder / "events.npy"))
    events = np.load(folder / "events.npy", mmap_mode="r")
    recipe = recipe_of(options, listed, legs, coupling)
    write_events(options, events, generator.status(), listed, legs, recipe)
    return generator.status()


def main(arguments=None):
    options = parse(arguments)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        coupling = strong_coupling(options.grid, options.alpha_s, folder)
        status = generate(options, folder, export(options, folder), coupling)
    print(f"{options.output}: {status.mean:.6g} +- {status.error:.2g} pb")


if __name__ == "__main__":
    main()
