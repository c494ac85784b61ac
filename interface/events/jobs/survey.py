"""Which processes some event files hold, without evaluating any."""

import os
from collections.abc import Iterable
from pathlib import Path

from colorsum.evaluate.process import Process
from colorsum.events.formats.detection import read_pieces
from colorsum.events.formats.source import open_text
from colorsum.events.jobs.grouping import group_by_process


def processes_in(
    paths: Iterable[str | os.PathLike[str]],
    process: int | str | None = None,
    skip_unsupported: bool = False,
) -> list[Process]:
    """The processes that `eval` would evaluate with these options, in the order of the files."""
    codes = None if process is None else Process.parse(process).codes
    found: dict[Process, None] = {}
    for path in paths:
        with open_text(Path(path)) as source:
            for piece in read_pieces(source, codes):
                groups = group_by_process(piece.load(), skip_unsupported, False)
                found |= dict.fromkeys(group.process for group in groups)
    return list(found)
