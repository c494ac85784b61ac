"""`colorsum eval`: the squared matrix element of every event in some files."""

import argparse
import re
import sys
from pathlib import Path
from typing import Any

from colorsum.cli.options import (
    add_job_options,
    evaluator_options,
    reading_options,
    warn_of_skipped,
)


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "eval",
        help="squared matrix elements of the events in files",
        description="Print the squared matrix element of each event, summed over colors. "
        "By default helicities are summed, g_s is 1 and nothing is averaged.",
    )
    # argparse would take the helicities -+-+ for an option, unless they pass for a number.
    parser._negative_number_matcher = re.compile(r"-[-+0]{2,}$|-[\d.]")
    parser.add_argument(
        "events",
        type=Path,
        nargs="+",
        metavar="EVENTS",
        help="LHE, LHEH5, .npy, AMPLIGLUON_EVENT_V1, or a text or CSV table; "
        "plain, gzip, xz or bzip2; - for standard input",
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help="write a .txt, .csv, .json or .h5 file"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "--format",
        choices=("txt", "csv", "json", "h5"),
        help="of the output, where no file name tells it",
    )
    parser.add_argument(
        "--helicities",
        default="sum",
        metavar="sum|file|+-+-",
        help="sum over them (default), take each event's own, or give physical helicities; "
        "0 is that of a Higgs, or of a longitudinal W or Z",
    )
    parser.add_argument(
        "--average",
        action="store_true",
        help="divide by initial colors, 4 initial helicities and the symmetry factor",
    )
    parser.add_argument(
        "--expansion", action="store_true", help="also give the coefficient of each power of Nc"
    )
    parser.add_argument(
        "--color-correlated",
        action="store_true",
        help="also give <M|Ti.Tj|M> for each pair of legs",
    )
    parser.add_argument("--nc", type=int, default=3, help="number of colors (default: 3)")
    parser.add_argument(
        "--g-s",
        type=_number_or_word,
        metavar="G|file",
        help="the strong coupling, or each event's own "
        "(default: 1; an AMPLIGLUON_EVENT_V1 file sets its own)",
    )
    parser.add_argument(
        "--precision",
        choices=("double", "double-double"),
        default="double",
        help="double-double keeps the digits of suppressed helicities in soft and collinear limits",
    )
    parser.add_argument(
        "--method",
        default="auto",
        metavar="M",
        help="auto (default), trace-direct, adjoint-direct, trace-fft, adjoint-fft or multiplet",
    )
    plain = parser.add_argument_group("for .npy files and tables")
    plain.add_argument(
        "--process", help='such as "u g > u g g" or "u d~ > e+ ve g" (default: gluons)'
    )
    plain.add_argument(
        "--columns", metavar="NAMES", help='such as "px py pz E"; _ stands for one to pass over'
    )
    add_job_options(parser, skipped="give null for it")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from colorsum.events.formats.reading import Reading
    from colorsum.events.formats.source import STANDARD
    from colorsum.events.formats.writers import describe, write_json, write_table
    from colorsum.events.jobs.cluster import connect
    from colorsum.events.jobs.destination import is_standard_output
    from colorsum.events.jobs.evaluation import EvaluationJob
    from colorsum.events.jobs.evaluators import Evaluators
    from colorsum.events.jobs.matrix_elements import Evaluation

    task = Evaluation(
        helicities=arguments.helicities,
        g_s=arguments.g_s,
        average=arguments.average,
        expansion=arguments.expansion,
        color_correlated=arguments.color_correlated,
        reading=Reading.of(
            process=arguments.process,
            columns=arguments.columns,
            each_helicity=arguments.helicities == "file",
            **reading_options(arguments),
        ),
        evaluators=Evaluators(
            method=arguments.method,
            nc=arguments.nc,
            precision=arguments.precision,
            **evaluator_options(arguments),
        ),
    )
    job = EvaluationJob(arguments.events, task)
    output = arguments.output or (STANDARD if arguments.format else None)
    file_format, prints_output = arguments.format, output and is_standard_output(output)
    if prints_output and arguments.json:
        if file_format not in (None, "json"):
            raise ValueError(f"--json and --format {file_format} cannot both go to standard output")
        file_format = "json"
    with (
        connect(arguments.workers, arguments.scheduler) as client,
        job.run(output, client, file_format) as spool,
    ):
        if arguments.json and not prints_output:
            write_json(spool, sys.stdout)
        elif output is None:
            write_table(spool, sys.stdout)
        elif not prints_output:
            print(*describe(spool), sep="\n")
        warn_of_skipped(spool.skipped, spool.count, "have no value")
    return 0


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
