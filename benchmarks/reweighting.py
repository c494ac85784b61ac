"""Time and peak memory of `colorsum reweight`, reading and writing included.

    python benchmarks/reweighting.py [--samples gluons mixed] [--events 100000 1000000] [--json]

The samples have AmpliCol's line format, at up to 1.25 kB an event. Input, output and the output's
scratch copy exist together, so a million events need 3.8 GB of disk; `--folder` says where.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import colorsum

# A title, the partons, and the most quark lines.
SAMPLES = {
    "gluons": ("six-gluon events", 6, 0),
    "mixed": ("5-parton events of all subprocesses", 5, 2),
}
DISTINCT_EVENTS = 10_000  # larger samples repeat these; nothing is cached by event
WEIGHT = "0.81116598E+06"
TOP = f"""<LesHouchesEvents version="3.0">
<init>
   2212   2212 0.70000000E+04 0.70000000E+04 -1 -1   244800   244800 -3   1
 {WEIGHT} 0.12455928E+05 {WEIGHT}      1
</init>
"""

# A child's ru_maxrss starts from its parent's size, so a small process starts the job.
MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""
COMMAND = "import sys; from colorsum.cli.main import main; sys.exit(main())"


def fortran(number: float) -> str:
    """Fortran's E24.17, whose mantissa starts with 0."""
    digits, exponent = f"{abs(number):.16E}".replace(".", "").split("E")
    return f"{'-' if number < 0 else ' '}0.{digits}E{int(exponent) + (number != 0):+03d}"


def partons(generator: np.random.Generator, legs: int, lines: int) -> tuple[list[int], list[int]]:
    """PDG codes and helicities of a random subprocess, at helicities that do not vanish."""
    flavors = generator.integers(1, 6, lines)
    codes = np.array([*flavors, *-flavors, *[21] * (legs - 2 * lines)])
    while True:
        signs = generator.choice([-1, 1], legs)
        signs[lines : 2 * lines] = -signs[:lines]
        if abs(signs.sum()) <= legs - 4:
            break
    order = generator.permutation(legs)
    codes, signs = codes[order], signs[order]
    codes[:2], signs[:2] = np.where(codes[:2] == 21, 21, -codes[:2]), -signs[:2]
    return codes.tolist(), signs.tolist()


def event_texts(legs: int, most_lines: int) -> list[str]:
    """Flat phase space, with equally many events for each number of quark lines."""
    generator, texts = np.random.default_rng(1), []
    for point in colorsum.rambo(legs, points=DISTINCT_EVENTS, seed=1):
        codes, signs = partons(generator, legs, int(generator.integers(most_lines + 1)))
        lines = ["<event>", f"  {legs}      1 {WEIGHT} 0.15738669E+03 0.75467711E-02 0.1E+00"]
        for leg, (energy, *vector) in enumerate(point.tolist()):
            origin = "-1    0    0" if leg < 2 else " 1    1    2"
            numbers = " ".join(map(fortran, (*vector, energy, 0.0)))
            spin = "0.1000E+01" if signs[leg] > 0 else "-.1000E+01"
            lines.append(f"{codes[leg]:9} {origin}  506  501 {numbers} 0.0000E+00 {spin}")
        lines.append("#color" + "".join(f"{leg + 1:3}" for leg in range(legs)))
        texts.append(
            "\n".join([*lines, f"#overwgt {WEIGHT} {WEIGHT} 0.00000000E+00", "</event>\n"])
        )
    return texts


def write_sample(path: Path, events: int, texts: list[str]) -> None:
    with path.open("w") as file:
        file.write(TOP)
        for first in range(0, events, len(texts)):
            file.writelines(texts[: events - first])
        file.write("</LesHouchesEvents>\n")
        file.flush()
        os.fsync(file.fileno())  # or the timed run would pay for writing the sample


def measure(folder: Path, events: int, texts: list[str]) -> dict[str, float]:
    """One run of the command in a fresh process, from start to exit."""
    sample, output = folder / "sample.lhe", folder / "full.lhe"
    write_sample(sample, events, texts)
    job = [sys.executable, "-c", COMMAND, "reweight", str(sample), "-o", str(output)]
    job += ["--leading-color", "amplicol"]
    printed = subprocess.check_output([sys.executable, "-c", MEASURE, *job], text=True)
    seconds, cpu_seconds, peak = map(float, printed.split())
    output.unlink()
    return {
        "events": events,
        "seconds": seconds,
        "cpu_seconds": cpu_seconds,
        "microseconds_per_event": 1e6 * seconds / events,
        "peak_megabytes": peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024),
    }


def run(sample: str, sizes: Sequence[int], folder: Path | None = None) -> list[dict]:
    """A row for a single event, which is the cost of starting, and one for each size."""
    texts = event_texts(*SAMPLES[sample][1:])
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        measure(Path(scratch), len(texts), texts)  # compiles the kernels if they are not cached
        return [measure(Path(scratch), events, texts) for events in (1, *sizes)]


def print_table(sample: str, rows: list[dict]) -> None:
    start, *sized = rows
    print(f"\n### Reweighting {SAMPLES[sample][0]}\n\nStarting takes {start['seconds']:.2f} s.\n")
    print("| events | seconds | CPU seconds | µs per event | without starting | peak memory, MB |")
    print("|---:" * 6 + "|")
    for row in sized:
        running = 1e6 * (row["seconds"] - start["seconds"]) / row["events"]
        print(
            f"| {row['events']:,} | {row['seconds']:.1f} | {row['cpu_seconds']:.1f} "
            f"| {row['microseconds_per_event']:.1f} | {running:.1f} | {row['peak_megabytes']:.0f} |"
        )


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--samples", nargs="+", choices=SAMPLES, default=list(SAMPLES))
    parser.add_argument("--events", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--folder", type=Path, help="for the samples (default: a temporary one)")
    parser.add_argument("--json", action="store_true")
    arguments = parser.parse_args(argv)
    results = {name: run(name, arguments.events, arguments.folder) for name in arguments.samples}
    if arguments.json:
        print(json.dumps(results, indent=2))
        return
    for sample, rows in results.items():
        print_table(sample, rows)


if __name__ == "__main__":
    main()
