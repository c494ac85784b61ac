"""`colorsum eval`: the squared matrix element of every event in a file."""

import argparse
import re
import sys
from pathlib import Path
from typing import Any


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "eval",
        help="squared matrix elements of the events in a file",
        description="Print the squared matrix element of each event, summed over colors. "
        "By default helicities are summed, g_s is 1 and nothing is averaged.",
    )
    # argparse would take the helicities -+-+ for an option, unless they pass for a number.
    parser._negative_number_matcher = re.compile(r"-[-+]{2,}$|-[\d.]")
    parser.add_argument(
        "events",
        type=Path,
        metavar="EVENTS",
        help="LHE (plain or gzip), LHEH5, .npy, AMPLIGLUON_EVENT_V1, or a text or CSV table",
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help="write a .txt, .csv, .json or .h5 file"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "--helicities",
        default="sum",
        metavar="sum|file|+-+-",
        help="sum over them (default), take each event's own, or give physical helicities",
    )
    parser.add_argument(
        "--average",
        action="store_true",
        help="divide by initial colors, 4 initial helicities and the symmetry factor",
    )
    parser.add_argument(
        "--expansion", action="store_true", help="also give the coefficient of each power of Nc"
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
        "--process",
        help='for .npy files and tables without particle codes: "u g > u g g" (default: gluons)',
    )
    parser.add_argument(
        "--method",
        default="auto",
        metavar="M",
        help="auto (default), trace-direct, adjoint-direct, trace-fft, adjoint-fft or multiplet",
    )
    add_job_options(parser, skipped="give null for it")
    parser.set_defaults(run=run)


def add_job_options(parser: argparse.ArgumentParser, skipped: str) -> None:
    """The options that `eval` and `reweight` share."""
    parser.add_argument(
        "--skip-unsupported",
        action="store_true",
        help=f"count an event of an unsupported process, {skipped} and go on",
    )
    job = parser.add_argument_group("how and where to compute")
    job.add_argument(
        "--tables", type=Path, metavar="FILE", help="a table file (default: shipped, then cached)"
    )
    job.add_argument("--threads", type=int, default=1, metavar="N", help="threads per process")
    cluster = job.add_mutually_exclusive_group()
    cluster.add_argument("--workers", type=int, metavar="N", help="start N local Dask workers")
    cluster.add_argument("--scheduler", metavar="ADDRESS", help="join a running Dask cluster")


def evaluator_options(arguments: argparse.Namespace) -> dict[str, Any]:
    tables = arguments.tables and arguments.tables.absolute()  # workers start in other folders
    return {"tables": tables, "threads": arguments.threads}


def run(arguments: argparse.Namespace) -> int:
    from colorsum.events.formats.writers import describe, write_json, write_table
    from colorsum.events.jobs.cluster import connect
    from colorsum.events.jobs.evaluation import Evaluation, evaluated

    task = Evaluation(
        helicities=arguments.helicities,
        g_s=arguments.g_s,
        average=arguments.average,
        expansion=arguments.expansion,
        skip_unsupported=arguments.skip_unsupported,
        evaluator={**evaluator_options(arguments), "method": arguments.method, "nc": arguments.nc},
    )
    with (
        connect(arguments.workers, arguments.scheduler) as client,
        evaluated(arguments.events, arguments.output, task, arguments.process, client) as spool,
    ):
        if arguments.json:
            write_json(spool, sys.stdout)
        elif arguments.output is None:
            write_table(spool, sys.stdout)
        else:
            print(*describe(spool), sep="\n")
        warn_of_skipped(spool.skipped, spool.count, "have no value")
    return 0


def warn_of_skipped(skipped: int, events: int, outcome: str) -> None:
    if skipped:
        message = f"colorsum: {skipped} of {events} events are unsupported or empty, and {outcome}"
        print(message, file=sys.stderr)


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
