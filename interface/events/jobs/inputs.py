"""Several event files, read one after another as one run."""

import os
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from pathlib import Path

from colorsum.events.batch import EventBatch, Piece
from colorsum.events.formats.detection import Format, format_of, read_pieces
from colorsum.events.formats.reading import Reading
from colorsum.events.formats.source import STANDARD, check_readable, open_text

FilePath = str | os.PathLike[str]
Paths = FilePath | Iterable[FilePath]


@dataclass(frozen=True)
class Part:
    """A piece of one of the files. `done` is the fraction of the whole run."""

    piece: Piece
    format: Format
    done: float

    def load(self) -> EventBatch:
        return self.piece.load()


def readable_paths(paths: Paths) -> list[Path]:
    """One path or several as a list. A mistyped last name must not come to light after hours."""
    is_one = isinstance(paths, str | os.PathLike) or not isinstance(paths, Iterable)
    named: list = [paths] if is_one else list(paths)  # type: ignore[arg-type]
    if not named or not all(isinstance(path, str | os.PathLike) for path in named):
        raise ValueError(f"expected the path of an event file, or several, not {paths!r:.80}")
    found = list(map(Path, named))
    if found.count(STANDARD) > 1:
        raise ValueError("standard input (-) can be read only once")
    for path in found:
        check_readable(path)
    return found


def read_parts(paths: list[Path], reading: Reading) -> Generator[Part]:
    for index, path in enumerate(paths):
        with open_text(path) as source:
            file_format = format_of(source)
            for piece in read_pieces(source, reading):
                yield Part(piece, file_format, (index + min(piece.done, 1.0)) / len(paths))
