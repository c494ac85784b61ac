"""Options that several commands take."""

import argparse
import re
import sys
from pathlib import Path
from typing import Any


def gluon_counts(text: str) -> list[int]:
    """The numbers that `--gluons` lists."""
    from colorsum.evaluate.process import Process

    counts: set[int] = set()
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d+)\s*(?:-\s*(\d+)\s*)?", part)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise ValueError(f"--gluons takes counts like 8, 4-11 or 4-6,12, not {text!r}")
        low, high = (Process.parse(end).gluons for end in (match[1], match[2] or match[1]))
        counts.update(range(low, high + 1))
    return sorted(counts)


def add_mass_option(parser: Any) -> None:
    """`--mass t=172.5`, as often as needed. It gives `masses`, a dict as in Python, or None."""
    parser.add_argument(
        "--mass",
        dest="masses",
        action=_Masses,
        metavar="FLAVOR=MASS",
        help="such as t=172.5, or b=4.75,ta=1.777 (default: 173 for the top, and else 0)",
    )


def add_electroweak_option(parser: Any, default: str = "MadGraph's values") -> None:
    """`--electroweak mz=91.1876`, as often as needed. It gives `electroweak`, a dict or None."""
    parser.add_argument(
        "--electroweak",
        action=_Parameters,
        metavar="NAME=VALUE",
        help="alpha, mz, wz, mw, ww, sin2; the quark mixing vud, vus, vub, vcd, vcs, vcb; or the "
        "Higgs's mh, ymt, ymb, kappa_g. Such as vus=0.225 or mw=80.379,ww=2.085 "
        f"(default: {default})",
    )


def add_job_options(parser: argparse.ArgumentParser, skipped: str) -> None:
    """The options that `eval` and `reweight` share."""
    events = parser.add_argument_group("which events to take, and how")
    events.add_argument(
        "--skip-unsupported",
        action="store_true",
        help=f"count an event of an unsupported process, {skipped} and go on",
    )
    events.add_argument(
        "--tolerance",
        type=float,
        metavar="T",
        help="the error allowed in the momenta, as a fraction of the total energy "
        "(default: about 1e-6, or what the digits of a text file explain)",
    )
    add_massless_option(events)
    add_mass_option(events)
    add_electroweak_option(events, "those of MadGraph's card in the header, or else its defaults")
    job = parser.add_argument_group("how and where to compute")
    job.add_argument(
        "--tables", type=Path, metavar="FILE", help="a table file (default: shipped, then cached)"
    )
    job.add_argument("--threads", type=int, default=1, metavar="N", help="threads per process")
    cluster = job.add_mutually_exclusive_group()
    cluster.add_argument("--workers", type=int, metavar="N", help="start N local Dask workers")
    cluster.add_argument("--scheduler", metavar="ADDRESS", help="join a running Dask cluster")


def add_massless_option(parser: Any) -> None:
    parser.add_argument(
        "--massless",
        action="store_true",
        help="evaluate without a shower's masses: rescale the momenta so that all fermions are "
        "massless but the top and those that the header's card or --mass gives a mass",
    )


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    names = "skip_unsupported", "tolerance", "massless", "masses", "electroweak"
    return {name: getattr(arguments, name) for name in names}


def evaluator_options(arguments: argparse.Namespace) -> dict[str, Any]:
    tables = arguments.tables and arguments.tables.absolute()  # workers start in other folders
    return {"tables": tables, "threads": arguments.threads}


def warn_of_skipped(skipped: int, events: int, outcome: str) -> None:
    if skipped:
        message = f"colorsum: {skipped} of {events} events are unsupported or empty, and {outcome}"
        print(message, file=sys.stderr)


def add_flavors_option(parser: Any) -> None:
    parser.add_argument(
        "--flavors",
        type=int,
        default=5,
        metavar="N",
        help="p and j are a gluon, or one of the N lightest quarks or antiquarks (default: 5)",
    )


class _NamedNumbers(argparse.Action):
    """Gathers `name=number` in a dict, from a list in one option and from its repeats."""

    expected: str
    plural: str

    def __call__(self, _parser: Any, options: Any, text: Any, _flag: str | None = None) -> None:
        numbers = dict(getattr(options, self.dest) or {})
        for entry in re.split(r"[\s,;]+(?=[^\s,;=]+\s*=)", text.strip()):
            name, _, written = map(str.strip, entry.partition("="))
            try:
                number = float(written)
            except ValueError:
                reason = f"expected {self.expected}, not {entry!r}"
                raise argparse.ArgumentError(self, reason) from None
            if name in numbers and numbers[name] != number:
                raise argparse.ArgumentError(self, f"two {self.plural} are given for {name}")
            numbers[name] = number
        setattr(options, self.dest, numbers)


class _Masses(_NamedNumbers):
    expected, plural = "a quark and its mass, such as t=172.5", "masses"


class _Parameters(_NamedNumbers):
    expected, plural = "a parameter and its value, such as mz=91.1876", "values"
