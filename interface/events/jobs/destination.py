"""Output that appears whole or not at all, and never in place of an input."""

import os
import shutil
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from colorsum.default_tables import store_for
from colorsum.events.formats.source import STANDARD, status_of
from colorsum.tables.runtime.atomic import NO_SPACE, atomic_path
from colorsum.tables.section import TableError


@contextmanager
def whole_output(output: Path, inputs: Iterable[Path], tables: Any = None) -> Iterator[Path]:
    """Yield a path to write to, which becomes `output` if the block succeeds.

    `output` may be `-`, a pipe or a device, which then gets the bytes once they are all there.
    `tables` is the run's argument of that name. Scratch files may go beside the yielded path.
    """
    _refuse_inputs(output, inputs, tables)
    is_stream = is_standard_output(output) or output.is_fifo() or output.is_char_device()
    try:
        with _sent_at_the_end(output) if is_stream else atomic_path(output) as partial:
            yield partial
    except OSError as error:
        if error.errno not in NO_SPACE:
            raise
        name = "standard output" if output == STANDARD else output
        raise OSError(f"{name} was not written: {error.strerror}") from None


def is_standard_output(output: Path) -> bool:
    """Whether it is `-` or another name of that stream, so that a report must go elsewhere."""
    return output == STANDARD or _is_same(status_of(output), status_of(sys.stdout))


def _refuse_inputs(output: Path, inputs: Iterable[Path], tables: Any) -> None:
    """Files are compared by identity, which sees through links and a shell's redirections."""
    target = status_of(sys.stdout if output == STANDARD else output)
    if target is None or not (stat.S_ISREG(target.st_mode) or stat.S_ISFIFO(target.st_mode)):
        return
    for kind, paths in (("input", inputs), ("table", _table_files(tables))):
        for path in paths:
            if _is_same(target, status_of(sys.stdin if path == STANDARD else path)):
                alias = "" if path in (output, STANDARD) else f" {path}"
                raise ValueError(
                    f"the output {output} is the {kind} file{alias}; choose another name"
                )


def _table_files(tables: Any) -> Iterator[Path]:
    store = store_for(tables)
    yield store.file.path
    if store.can_build and (named := os.environ.get("COLORSUM_TABLES")):
        yield Path(named).expanduser()
    with suppress(TableError):  # a damaged file in the cache matters only to runs that need it
        yield from (file.path for file in store.files())


def _is_same(first: os.stat_result | None, second: os.stat_result | None) -> bool:
    return first is not None and second is not None and os.path.samestat(first, second)


@contextmanager
def _sent_at_the_end(output: Path) -> Iterator[Path]:
    with ExitStack() as stack:
        partial = Path(stack.enter_context(TemporaryDirectory(prefix="colorsum-"))) / "output"
        try:
            yield partial
        except BaseException:
            if output.is_fifo():  # or its reader would wait forever
                with suppress(OSError):
                    os.close(os.open(output, os.O_WRONLY | os.O_NONBLOCK))
            raise
        written = stack.enter_context(partial.open("rb"))
        if is_standard_output(output):
            if not hasattr(sys.stdout, "buffer"):
                raise OSError("cannot write to standard output: it is closed, or takes no bytes")
            sys.stdout.flush()
            shutil.copyfileobj(written, sys.stdout.buffer)
            sys.stdout.buffer.flush()
        else:
            shutil.copyfileobj(written, stack.enter_context(output.open("wb")))
