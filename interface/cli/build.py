"""`colorsum tables build`."""

import argparse
from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from colorsum.cli.options import (
    add_electroweak_option,
    add_flavors_option,
    add_mass_option,
    add_massless_option,
    gluon_counts,
)

if TYPE_CHECKING:
    from colorsum.evaluate.process import Process
    from colorsum.tables.file import TableFile
    from colorsum.tables.section import Section

_DEFAULT_GLUONS = "4-11"
# With several quark lines the direct sum's tables grow too fast to be built unasked.
_MOST_PARTONS_OF_DIRECT_CHAINS = 7
# Beside a boson there may be fewer partons than `--gluons` can name, so 4 stands for these too.
_WITH_FEWER_PARTONS = ("u u~ > e+ e-", "u u~ > e+ e- g", "g g > h", "g g > h g")
# By the number of quark lines: small processes that run the same kernels as all others.
_STAND_INS = ("g g > 4g", "u g > u 3g", "u d > u d 2g")
# The gluon vertex of a Higgs has longer currents.
_HIGGS_STAND_INS = ("g g > h 3g", "u g > h u 2g", "u d > h u d g")

#: A process, and the method that will evaluate it.
Job = tuple["Process", str]


def add_parser(actions: Any) -> None:
    parser = actions.add_parser(
        "build",
        help="build tables into a file, or into the cache",
        description="Build the tables that the options ask for; without any, those of "
        f"--gluons {_DEFAULT_GLUONS}. Tables that are already there are kept.",
    )
    parser.add_argument(
        "--for",
        dest="events",
        type=Path,
        nargs="+",
        action="extend",
        default=[],
        metavar="EVENTS",
        help="just what `eval` and `reweight` need for the processes in these event files",
    )
    parser.add_argument(
        "--process",
        action="append",
        default=[],
        help='just what this process needs, such as "u g > u 5g" or "p p > e+ e- 4j"; may be '
        "repeated. With --for, it names the partons of files that do not, as in `eval`",
    )
    add_flavors_option(parser)
    add_electroweak_option(parser)
    parser.add_argument(
        "--gluons",
        metavar="LIST",
        help="what every method needs for these numbers of gluons, such as 8, 4-11 or 4-6,12, and "
        "for any process with as many partons, or with one quark line and as many gluons; leptons "
        "and other colorless legs do not count",
    )
    parser.add_argument(
        "--method",
        metavar="M",
        help="build for this method alone (default with --for and --process: auto)",
    )
    parser.add_argument(
        "--nc",
        type=int,
        default=3,
        metavar="N",
        help="the number of colors that your jobs will use (default: 3). It matters only for 12 "
        "and 13 gluons, and for 11 with trace-fft; all smaller tables serve every Nc",
    )
    parser.add_argument(
        "--depth",
        type=int,
        metavar="D",
        help="add the SU(3) exchange matrices of every irrep that D quarks or gluons can form: one "
        "reaches the 3 and the 8, two the 6, 10, 15 and 27. This is for looking at color data; "
        "evaluation gets what it needs without it",
    )
    parser.add_argument(
        "--clebsch-gordan",
        action="store_true",
        help="add the Clebsch-Gordan tensors that the exchange matrices are made of",
    )
    # Its earlier name, which `export` uses for something else.
    parser.add_argument(
        "--tensors", dest="clebsch_gordan", action="store_true", help=argparse.SUPPRESS
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="the table file to write or add to (default: fill the cache and compile the kernels). "
        "The file holds no kernels; to spare cluster jobs their compiling, also run this command "
        "without -o, with NUMBA_CACHE_DIR at a folder that the jobs use too",
    )
    reading = parser.add_argument_group("for reading the files of --for, as in `eval`")
    reading.add_argument("--skip-unsupported", action="store_true", help="pass over such events")
    reading.add_argument("--columns", metavar="NAMES", help='such as "px py pz E"')
    add_massless_option(reading)
    add_mass_option(reading)
    parser.set_defaults(run=_build)


def _build(options: argparse.Namespace) -> int:
    output = options.output
    for path in options.events:
        if output and output.exists() and path.exists() and output.samefile(path):
            raise ValueError(f"the output {output} is the input file {path}; choose another name")
    if output == Path("-"):
        raise ValueError("tables cannot go to standard output; give -o the name of a file")
    names, jobs, parameters = _requested(options)
    place = _fill_file(output, names, parameters) if output else _fill_cache(names, jobs)
    print(f"{len(names)} {'table is' if len(names) == 1 else 'tables are'} in {place}")
    return 0


def _requested(options: argparse.Namespace) -> tuple[list[str], list[Job], dict[str, Any]]:
    """The names of the sections, the jobs that they serve, and the options as a file has them."""
    from colorsum.precompute.sections import section_names
    from colorsum.tables.bases import checked_nc

    is_for_a_job, listed = bool(options.events or options.process), options.gluons
    if listed is None and not is_for_a_job and options.depth is None:
        listed = _DEFAULT_GLUONS
    gluons, nc = [] if listed is None else gluon_counts(listed), checked_nc(options.nc)
    parameters = {
        "gluons": gluons,
        "nc": nc,
        "depth": options.depth,
        "tensors": options.clebsch_gordan,
    }
    names, jobs, for_every_method = [], [], [] if options.method else gluons
    if for_every_method or options.depth is not None or options.clebsch_gordan:
        names = section_names(for_every_method, nc, options.depth, options.clebsch_gordan)
    if gluons or is_for_a_job:
        from colorsum.evaluate.methods.choices import choose_method, needed_sections

        method, processes = options.method or "auto", _named_processes(options)
        jobs = [(process, choose_method(method, process, nc)) for process in processes]
        jobs += [job for legs in gluons for job in _jobs_with(legs, options.method, nc)]
        needed = [name for job in jobs for name in needed_sections(*job, nc)]
        # The SU(3) tables of `for_every_method` are already as deep as any of its jobs needs.
        names += [name for name in needed if not (for_every_method and name.startswith("su3/"))]
        if is_for_a_job or options.method:
            parameters |= {"processes": list(map(str, processes)), "method": method}
    return list(dict.fromkeys(names)), jobs, parameters


def _named_processes(options: argparse.Namespace) -> list[Process]:
    from colorsum.evaluate.process import Process
    from colorsum.events.jobs.survey import processes_in
    from colorsum.jets import subprocesses

    if not options.events:
        return [
            Process.parse(each, options.masses, options.electroweak)
            for text in options.process
            for each in subprocesses(text, options.flavors, electroweak=options.electroweak)
        ]
    if len(options.process) > 1:
        raise ValueError("with --for, give at most one --process: that of the files' events")
    named = options.process[0] if options.process else None
    layout = {"masses": options.masses, "massless": options.massless, "columns": options.columns}
    processes = processes_in(
        options.events, named, options.skip_unsupported, electroweak=options.electroweak, **layout
    )
    if not processes:
        files = ", ".join(map(str, options.events))
        raise ValueError(f"there is no event to evaluate in {files}, so no table is needed")
    return processes


def _jobs_with(legs: int, method: str | None, nc: int) -> Iterator[Job]:
    """A process for each number of quark lines, by `method` or by every method that serves it."""
    from colorsum.evaluate.methods.choices import METHODS, choose_method
    from colorsum.evaluate.process import GLUON, Process
    from colorsum.evaluate.process.process import MIN_LEGS

    if method:
        choose_method(method, Process.parse(legs), nc)  # it must at least serve the gluons
    processes: list = [
        [2, -2] * quark_line_count + [GLUON] * (legs - 2 * quark_line_count)
        for quark_line_count in range(legs // 2 + 1)
    ]
    if legs == MIN_LEGS:
        processes += _WITH_FEWER_PARTONS
    for named, name in product(processes, [method] if method else METHODS):
        with suppress(ValueError):
            process = Process.parse(named)
            chosen = choose_method(name, process, nc)
            is_small = process.quark_line_count < 2 or legs <= _MOST_PARTONS_OF_DIRECT_CHAINS
            if is_small or chosen.endswith("fft"):
                yield process, chosen


def _fill_file(path: Path, names: list[str], parameters: dict[str, Any]) -> str:
    from colorsum.precompute.costs import prepare_build
    from colorsum.precompute.sections import build_sections
    from colorsum.tables.extend import add_tables

    def build(missing: list[str], present: TableFile | None) -> Iterator[Section]:
        prepare_build(missing, present.names() if present else [])
        return build_sections(_with_progress(missing), present)

    held = len(add_tables(path, names, build, parameters).names())
    others = f", with {held - len(names)} more" if held > len(names) else ""
    return f"{path} ({path.stat().st_size / 1e6:.1f} MB{others})"


def _fill_cache(names: list[str], jobs: list[Job]) -> str:
    from colorsum.default_tables import store_for
    from colorsum.precompute.costs import prepare_build

    store = store_for(None)
    prepare_build(names, store.names())
    for name in _with_progress(names):
        store.section(name)
    if unsaved := set(names).difference(*(file.names() for file in store.files())):
        raise OSError(f"{len(unsaved)} tables could not be saved in {store.description}")
    _compile_kernels(jobs)
    return store.description


def _with_progress(names: list[str]) -> Iterator[str]:
    from colorsum.precompute.costs import cost_of
    from colorsum.tables.runtime.progress import progress_bar

    seconds = [cost_of(name).seconds for name in names]
    with progress_bar("tables", sum(seconds)) as bar:
        for name, share in zip(names, seconds, strict=True):
            yield name
            bar.update(min(share, bar.total - bar.n))


def _compile_kernels(jobs: list[Job]) -> None:
    """Evaluate in every way that the jobs may, one point alone and a batch."""
    from colorsum.evaluator import Evaluator
    from colorsum.phase_space import rambo
    from colorsum.tables.runtime.progress import progress_bar

    kinds = sorted({(_stand_in(process), method) for process, method in jobs})
    with progress_bar("compiling the kernels", len(kinds)) as bar:
        for process, method in kinds:
            evaluator, batch = Evaluator(process, method), rambo(process, points=16, seed=0)
            fixed = "++0+++" if process in _HIGGS_STAND_INS else "++++++"
            for points, helicities in product((batch[0], batch), (fixed, None)):
                evaluator.squared(points, helicities)
                amplitudes = evaluator.amplitudes(points, fixed)
                if method != "multiplet":
                    evaluator.color_sum(amplitudes)
                    evaluator.color_correlated(points, helicities)
                    evaluator.spin_tensor(points, 5, 0, helicities)
                    evaluator.expansion(points, helicities)
                    evaluator._full_and_leading(points, helicities)
            bar.update()


def _stand_in(process: Process) -> str:
    return (_HIGGS_STAND_INS if process.has_higgs_on_gluons else _STAND_INS)[
        min(process.quark_line_count, 2)
    ]
