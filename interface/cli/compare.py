"""`colorsum compare`."""

import argparse
import json
import sys
from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from colorsum.cli.options import gluon_counts

if TYPE_CHECKING:
    from colorsum.comparison import Comparison, MethodResult

_TOLERANCE = 1e-8
_ROW = "{:<16}{:<25}{:>12}{:>14}"
_MEANING = "|M|^2 summed over colors, at g_s = 1, with nothing averaged"


def add_parser(subparsers: Any) -> None:
    summary = "evaluate one random point by every method: values, agreement and times"
    parser = subparsers.add_parser("compare", help=summary, description=summary)
    parser.add_argument(
        "--gluons",
        default="8",
        metavar="N",
        help="4 to 13 (default 8); a range such as 4-9 prints the paper's table of times",
    )
    parser.add_argument("--seed", type=int, default=1, help="picks the point (default 1)")
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object, or for a range a list of them"
    )
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    from colorsum.comparison import Comparison

    comparisons = [Comparison(gluons, options.seed) for gluons in gluon_counts(options.gluons)]
    is_range = not options.gluons.strip().isdecimal()
    if options.json:
        reports = list(map(_report, comparisons))
        print(json.dumps(reports if is_range else reports[0], indent=2))
    else:
        for line in _times(comparisons) if is_range else _values(comparisons[0]):
            print(line, flush=True)
    if all((each.spread() or 0) <= _TOLERANCE for each in comparisons):
        return 0
    print(f"colorsum: error: the methods differ by more than {_TOLERANCE:g}", file=sys.stderr)
    return 1


def _report(comparison: Comparison) -> dict[str, Any]:
    return {
        "process": comparison.process,
        "meaning": _MEANING,
        "momenta": comparison.momenta.tolist(),
        "helicities": comparison.helicities,
        "methods": list(map(asdict, comparison)),
        "relative_spread": comparison.spread(),
    }


def _values(comparison: Comparison) -> Iterator[str]:
    """A line for each method, as soon as it has run."""
    point = f"at 1000 GeV, seed {comparison.seed}, helicities {comparison.helicities}"
    yield f"{comparison.process} {point}\n{_MEANING}\n"
    yield _ROW.format("method", "value", "time alone", "in a batch")
    yield from map(_row, comparison)
    if (spread := comparison.spread()) is not None:
        count = sum(result.value is not None for result in comparison)
        verdict = "agree to" if spread <= _TOLERANCE else "DISAGREE by"
        yield f"\nThe {count} values {verdict} a relative {spread:.1e}. Times are per point."


def _times(comparisons: list[Comparison]) -> Iterator[str]:
    """Table I of the paper, for one point alone as there, and then in a batch."""
    from colorsum.comparison import PAPER_ORDER, format_seconds

    def cell(result: MethodResult, in_batch: bool) -> str:
        if result.estimated_seconds:
            return f"{format_seconds(result.estimated_seconds)}*"
        seconds = result.seconds_in_batch if in_batch else result.seconds_alone
        return format_seconds(seconds) if seconds else "-"

    row = "{:>6}" + "{:>16}" * len(PAPER_ORDER) + "{:>11}"
    yield f"g g > gluons at 1000 GeV, seed {comparisons[0].seed}, alternating helicities"
    for in_batch, title in enumerate(["Time for one point alone", "Time per point in a batch"]):
        yield f"\n{title}\n{row.format('gluons', *PAPER_ORDER, 'differ by')}"
        for comparison in comparisons:
            cells = {result.method: cell(result, bool(in_batch)) for result in comparison}
            spread = "-" if comparison.spread() is None else f"{comparison.spread():.0e}"
            yield row.format(comparison.gluons, *map(cells.get, PAPER_ORDER), spread)
    yield "\n* An estimate. A dash: too many gluons for the method, or too slow for a batch."


def _row(result: MethodResult) -> str:
    from colorsum.comparison import format_seconds

    if result.estimated_seconds:
        estimate = format_seconds(result.estimated_seconds)
        return f"{result.method:<16}skipped: about {estimate} (an estimate)"
    if result.skipped:
        return f"{result.method:<16}skipped: {result.skipped}"
    times = [
        format_seconds(t) if t else "-" for t in (result.seconds_alone, result.seconds_in_batch)
    ]
    return _ROW.format(result.method, f"{result.value:.15e}", *times)
