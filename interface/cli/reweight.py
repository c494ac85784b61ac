"""`colorsum reweight`: a leading-color sample to full color."""

import argparse
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from colorsum.cli.eval import add_job_options, evaluator_options, warn_of_skipped


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "reweight",
        help="reweight leading-color Les Houches events to full color",
        description="Multiply every weight of each event by full color over leading color, at the "
        "event's helicities where it has them. The input must be a leading-color sample.",
    )
    parser.add_argument("events", type=Path, metavar="IN.lhe", help="plain or gzip; only read")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="OUT.lhe",
        help="compressed if the name ends in .gz",
    )
    parser.add_argument(
        "--leading-color",
        choices=("amplicol", "textbook"),
        default="amplicol",
        help="the color factor of the input, for N gluons: "
        "Nc^N (amplicol, the default) or Nc^(N-2) (Nc^2-1) (textbook)",
    )
    parser.add_argument("--json", action="store_true", help="print the summary as one JSON object")
    add_job_options(parser, skipped="copy it unchanged")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from colorsum.events.jobs.cluster import connect
    from colorsum.events.jobs.reweighting import reweight

    with connect(arguments.workers, arguments.scheduler) as client:
        summary = reweight(
            arguments.events,
            arguments.output,
            leading_color=arguments.leading_color,
            skip_unsupported=arguments.skip_unsupported,
            client=client,
            **evaluator_options(arguments),
        )
    warn_of_skipped(summary.skipped, summary.events, "keep their weights")
    print(json.dumps(asdict(summary), indent=2) if arguments.json else summary)
    return 0
