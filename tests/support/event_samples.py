"""Small event files for the tests and for the examples in the docs."""

import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import h5py
import numpy as np
import pytest

import colorsum

SHARED_EVENTS = Path(__file__).resolve().parents[3] / "shared" / "events"
CROSS_SECTION = 2500.0
GENERATOR = '<generator name="AmpliCol"/>'  # so that `reweight` takes the samples as they are
INIT = "2212 2212 7.0E+03 7.0E+03 -1 -1 244800 244800 {strategy} {count}"


@dataclass(frozen=True)
class Sample:
    """One event. `extra` is text between the particles and `</event>`."""

    codes: tuple[int, ...]
    momenta: np.ndarray
    helicities: tuple[int, ...]
    weight: float = CROSS_SECTION
    process_id: int = 1
    masses: tuple[float, ...] = ()
    status: tuple[int, ...] = ()
    extra: str = ""

    def particles(self):
        legs = len(self.codes)
        status = self.status or (-1, -1, *[1] * (legs - 2))
        masses = self.masses or [0.0] * legs
        return zip(self.codes, status, self.momenta, masses, self.helicities, strict=True)


def events_of(codes, count, seed=1, helicities=None, **fields):
    """Events of one process. The default helicities are all +1, which no process forbids."""
    codes = (21,) * codes if isinstance(codes, int) else tuple(codes)
    points = colorsum.rambo(len(codes), points=count, sqrt_s=1000.0, seed=seed)
    signs = tuple(helicities or [1] * len(codes))
    return [Sample(codes, point, signs, **fields) for point in points]


def without_helicities(events):
    return [replace(event, helicities=(9,) * len(event.codes)) for event in events]


def along_z(momenta, rapidity):
    matrix = np.eye(4)
    matrix[::3, ::3] = np.cosh(rapidity) * np.eye(2) + np.sinh(rapidity) * np.eye(2)[::-1]
    return momenta @ matrix


def reshuffled(point, masses):
    """A point at rest with other outgoing masses, as a generator makes it; found by bisection."""
    lengths, low, high = np.linalg.norm(point[2:, 1:], axis=1), 0.0, 2.0
    for _ in range(60):
        scale = (low + high) / 2
        is_large = np.hypot(scale * lengths, masses[2:]).sum() > point[:2, 0].sum()
        low, high = (low, scale) if is_large else (scale, high)
    outgoing = np.column_stack([np.hypot(scale * lengths, masses[2:]), scale * point[2:, 1:]])
    return np.vstack([point[:2], outgoing])


def squared(events, fixed=False, **options):
    """What the evaluator gives for each event on its own."""
    values = []
    for event in events:
        names = [_parton_name(code) for code in event.codes]
        evaluator = colorsum.Evaluator(" ".join([*names[:2], ">", *names[2:]]))
        helicities = event.helicities if fixed else None
        values.append(evaluator.squared(event.momenta, helicities, **options))
    return np.array(values)


def _parton_name(code):
    return "g" if code == 21 else "duscb"[abs(code) - 1] + "~" * (code < 0)


def lhe_event(event, digits=17, spelling=None):
    spelling = spelling or f"%.{digits - 1}E"
    rows = [f" {len(event.codes)} {event.process_id} {event.weight:.8E} 9.1E+01 7.5E-03 1.18E-01"]
    for code, status, (energy, *vector), mass, helicity in event.particles():
        numbers = " ".join(spelling % number for number in (*vector, energy, mass))
        rows.append(f" {code} {status} 0 0 501 502 {numbers} 0.0 {helicity:.1f}")
    return "<event>\n" + "\n".join(rows) + f"\n{event.extra}</event>\n"


def lhe_text(events, strategy=3, processes=None, header="", init_extra="", **numerals):
    """`processes` holds (XSECUP, XERRUP, XMAXUP, LPRUP); a `header` of None leaves it out."""
    processes = processes or [(CROSS_SECTION, 25.0, CROSS_SECTION, 1)]
    rows = [INIT.format(strategy=strategy, count=len(processes))]
    rows += ["{:.8E} {:.8E} {:.8E} {}".format(*process) for process in processes]
    return "".join(
        [
            '<LesHouchesEvents version="3.0">\n',
            "" if header is None else f"<header>{GENERATOR}\n{header}</header>\n",
            "<init>\n" + "\n".join(rows) + f"\n{init_extra}</init>\n",
            *(lhe_event(event, **numerals) for event in events),
            "</LesHouchesEvents>\n",
        ]
    )


def particle_table(events, separator=" ", header=("E", "px", "py", "pz")):
    """One particle on each row. An empty `header` gives E px py pz with no header."""
    rows = [header] if header else []
    for number, event in enumerate(events, start=1):
        for leg, (code, _, momentum, _, helicity) in enumerate(event.particles(), start=1):
            cells = dict(zip(("e", "px", "py", "pz"), map(repr, momentum.tolist()), strict=True))
            cells |= {"event": number, "pdg": code, "helicity": helicity, "particle": leg}
            names = header or ("e", "px", "py", "pz")
            rows.append([str(cells.get(name.lower(), "a note")) for name in names])
    return "".join(separator.join(row) + "\n" for row in rows)


def event_table(events, separator=","):
    """One event on each row, with no header."""
    rows = (map(repr, event.momenta.ravel().tolist()) for event in events)
    return "".join(separator.join(row) + "\n" for row in rows)


def ampligluon_text(event, rows=None, coupling=1.0):
    def fortran(number):
        mantissa, exponent = f"{number:.17E}".split("E")
        return f"{mantissa:>21}E{int(exponent):+04d}"

    rows = rows or [event.helicities]
    lines = [
        "AMPLIGLUON_EVENT_V1",
        f"FINAL_GLUONS {len(event.codes) - 2}",
        f"STRONG_COUPLING {fortran(coupling)}",
        "BEGIN_MOMENTA",
        *(" ".join(map(fortran, momentum)) for momentum in event.momenta),
        "END_MOMENTA",
        f"NHELICITIES {len(rows)}",
        "BEGIN_HELICITIES",
        *(" ".join(f"{sign:+d}" for sign in row) for row in rows),
        "END_HELICITIES",
    ]
    return "\n".join(lines) + "\n"


def write_lheh5(path, events, attribute=None):
    """As Sherpa writes it: padded to the largest event, and spin 1. None is a filler event."""
    width = max(len(event.codes) for event in events if event)
    table, particles = np.zeros((len(events), 4)), np.zeros((len(events), width, 8))
    for index, event in enumerate(events):
        if event:
            table[index] = 1, len(event.codes), index * width, 0.118
            for leg, (code, status, (energy, *vector), mass, _) in enumerate(event.particles()):
                particles[index, leg] = code, status, *vector, energy, mass, 1
    with h5py.File(path, "w") as file:
        for name, data, columns in (
            ("events", table, "pid nparticles start aqcd"),
            ("particles", particles.reshape(-1, 8), "id status px py pz e m spin"),
        ):
            file.create_dataset(name, data=data).attrs[attribute or name] = columns.split()
    return path


def saved(folder, content, name="events"):
    path = Path(folder) / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def shared(name):
    """A file of a real generator. These are not part of the repository."""
    if not (SHARED_EVENTS / name).exists():
        pytest.skip(f"{name} is not in ../shared/events")
    return SHARED_EVENTS / name


def run_command(*arguments, before="", **options):
    """`colorsum` in a process of its own. `before` is Python code that runs first."""
    script = f"{before}\nimport sys\nfrom colorsum.cli.main import main\nsys.exit(main())"
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def write_example_files(folder):
    """`events.lhe`, `momenta.csv` and `momenta.npy`: flat phase space with equal weights."""
    gluons = events_of(6, 12, helicities=(1, -1, 1, -1, 1, -1))
    quarks = events_of((2, 21, 2, 21, 21), 4, helicities=(1, 1, 1, -1, 1))
    saved(folder, lhe_text([*gluons, *quarks]), "events.lhe")
    header = ("event", "E", "px", "py", "pz")
    saved(folder, particle_table(events_of(4, 1) + events_of(5, 2), ",", header), "momenta.csv")
    np.save(Path(folder) / "momenta.npy", [event.momenta for event in events_of(5, 3)])
