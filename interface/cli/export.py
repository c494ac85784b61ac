"""`colorsum export`: a shared library for C, C++ and Fortran."""

import argparse
import json
from pathlib import Path
from typing import Any

from colorsum.cli.options import add_electroweak_option, add_flavors_option, add_mass_option

_MOST_PRINTED = 12
_COMMON_OPTIONS = "nc", "tables", "cpu", "name"


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "export",
        help="write a library for C, C++, Fortran and MadSpace",
        description="Write DIR/libcolorsum.so, which has the UMAMI interface and needs no other "
        "file, with a header, a Fortran module, a list of its indices and examples. "
        "This needs a C compiler.",
    )
    parser.add_argument(
        "processes",
        nargs="*",
        metavar="PROCESS",
        help="such as 'g g > t t~ g' or 'p p > e+ e- 2j'; several must have the same legs and "
        "masses, and get the flavor indices 0, 1, ...",
    )
    parser.add_argument(
        "--tensors",
        type=Path,
        nargs="+",
        action="extend",
        metavar="FILE",
        help="in place of processes: export the color sums of your own amplitudes, for the tensors "
        "in each text file or MadGraph matrix.f; the flavor index selects the file",
    )
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="DIR", help="made if it is missing"
    )
    parser.add_argument(
        "--name",
        default="colorsum",
        help="for the files, the Fortran module and the functions, so that one program can link "
        "several libraries: jets3 gives libjets3.so, jets3.h and jets3_values",
    )
    add_flavors_option(parser)
    parser.add_argument(
        "--correlations", action="store_true", help="add color and spin correlations"
    )
    parser.add_argument("--method", default="auto", metavar="M", help="as in eval (default: auto)")
    parser.add_argument("--nc", type=int, default=3, metavar="N", help="colors (default: 3)")
    add_mass_option(parser)
    add_electroweak_option(parser)
    parser.add_argument(
        "--tables", type=Path, metavar="FILE", help="read the tables from this file alone"
    )
    parser.add_argument(
        "--cpu",
        metavar="NAME",
        help="x86-64, x86-64-v2, x86-64-v3 (AVX2, the default), x86-64-v4 (AVX-512), or the "
        "highest of these for native or a named processor",
    )
    parser.add_argument("--json", action="store_true", help="print the summary as one JSON object")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    if bool(arguments.processes) == bool(arguments.tensors):
        raise ValueError("give either processes, such as 'g g > 4g', or --tensors with files")
    summary, flavors = (_export_tensors if arguments.tensors else _export_processes)(arguments)
    library = arguments.output / summary["library"]
    if arguments.json:
        print(json.dumps(summary | {"library": str(library)}, indent=2))
        return 0
    print(f"wrote {library} for {summary['cpu']} ({library.stat().st_size / 2**20:.1f} MiB)")
    for index, flavor in enumerate(flavors[:_MOST_PRINTED]):
        print(f"flavor {index}: {flavor}")
    if len(flavors) > _MOST_PRINTED:
        print(f"... {len(flavors)} flavors in all, as listed in {summary['name']}.json")
    if used := summary.get("electroweak"):
        print("electroweak:", ", ".join(f"{name}={value:.9g}" for name, value in used.items()))
    if any(each["recipe"] for each in summary.get("files", ())):
        from colorsum.export.madgraph import linking_advice

        print(linking_advice(arguments.output, summary["name"]))
    return 0


def _export_processes(arguments: argparse.Namespace) -> tuple[dict[str, Any], list[str]]:
    """The summary, and a line for each flavor index."""
    from colorsum.export.building import export_library

    names = *_COMMON_OPTIONS, "method", "masses", "electroweak", "flavors", "correlations"
    options = {name: vars(arguments)[name] for name in names}
    summary = export_library(arguments.processes, arguments.output, **options)
    return summary, [
        f"{each['process']}, by {each['method']}, {each['color_count'] or 'no'} color flows"
        for each in summary["processes"]
    ]


def _export_tensors(arguments: argparse.Namespace) -> tuple[dict[str, Any], list[str]]:
    from colorsum.export.building import export_tensors

    for flag, is_given in {
        "--method": arguments.method != "auto",
        "--mass": arguments.masses,
        "--electroweak": arguments.electroweak,
        "--correlations": arguments.correlations,
    }.items():
        if is_given:
            raise ValueError(f"{flag} is for processes, and does not go with --tensors")
    options = {name: vars(arguments)[name] for name in _COMMON_OPTIONS}
    summary = export_tensors(arguments.tensors, arguments.output, **options)
    return summary, [
        f"{each['file']}, {each['tensor_count']} tensors"
        + (f', needs the recipe "{each["recipe"]}"' if each["recipe"] else "")
        for each in summary["files"]
    ]
