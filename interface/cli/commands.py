"""Parsing a command, running it, and turning errors into messages."""

import argparse
import os
import sys
import tempfile
import warnings
from collections.abc import Sequence
from importlib.metadata import metadata

from colorsum.cli import compare, eval, export, reweight, tables
from colorsum.tables.runtime.atomic import NO_SPACE
from colorsum.tables.section import TableError


def build_parser() -> argparse.ArgumentParser:
    package = metadata("colorsum")
    parser = argparse.ArgumentParser(prog="colorsum", description=f"{package['Summary']}.")
    parser.add_argument("--version", action="version", version=f"colorsum {package['Version']}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in (compare, eval, export, reweight, tables):
        command.add_parser(subparsers)
    return parser


def run_command(arguments: Sequence[str] | None) -> int:
    options = build_parser().parse_args(arguments)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _report("warning", message)
            status = options.run(options)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, `head` for one, has seen enough
        _discard_output()
        return 141
    except (ValueError, OSError, MemoryError, ImportError, TableError) as error:
        _report("error", _message(error))
        return 1
    return status


def _message(error: Exception) -> str:
    if not (isinstance(error, OSError) and error.errno in NO_SPACE and error.filename is None):
        return str(error) or type(error).__name__
    try:  # named outputs give their own message
        sys.stdout.flush()
    except OSError:
        _discard_output()
        return f"standard output was not written: {error.strerror}"
    return f"{error.strerror}, for standard output or a scratch file in {tempfile.gettempdir()}"


def _discard_output() -> None:
    """Keep Python from failing once more, when it flushes on exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _report(kind: str, message: object) -> None:
    print(f"colorsum: {kind}: {message}", file=sys.stderr)
