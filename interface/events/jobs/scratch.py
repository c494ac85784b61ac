"""Reweighted events on disk, where they wait for the totals that must precede them."""

import pickle
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from io import SEEK_END, BytesIO
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from colorsum.decoding import Compression
from colorsum.events.batch import Floats
from colorsum.events.formats.lhe.events import LheChunk

_BLOCK = 1 << 18


@dataclass(frozen=True)
class Storage:
    """How the output's text is stored. Compressed streams can be joined, so chunks pack apart."""

    wide_encoding: str | None
    compression: Compression | None

    def pack(self, text: bytes) -> bytes:
        if self.wide_encoding:
            text = text.decode().encode(self.wide_encoding)
        return self.compression.pack(text) if self.compression else text

    def unpack(self, stored: bytes) -> bytes:
        if self.compression:
            with self.compression.open(BytesIO(stored)) as stream:
                stored = stream.read()
        return stored.decode(self.wide_encoding).encode() if self.wide_encoding else stored


@dataclass(frozen=True)
class Entry:
    """What it takes to change the weights of a stored chunk once more."""

    chunk: LheChunk  # without its text
    size: int  # as stored
    weights: Floats
    shares: Floats


class Scratch:
    """Stored chunks, in the file that becomes the output, and apart from them their entries."""

    def __init__(self, text: IO[bytes], entries: IO[bytes], folder: Path, storage: Storage) -> None:
        self._text, self._entries, self._folder, self._storage = text, entries, folder, storage
        self._count = 0

    def append(self, stored: bytes, entry: Entry) -> None:
        self._text.write(stored)
        pickle.dump(entry, self._entries)
        self._count += 1

    def entries(self) -> Iterator[Entry]:
        self._entries.seek(0)
        for _ in range(self._count):
            yield pickle.load(self._entries)

    def chunks(self) -> Iterator[tuple[LheChunk, Entry]]:
        self._text.seek(0)
        for number, entry in enumerate(self.entries(), start=1):
            text = self._storage.unpack(self._text.read(entry.size))
            yield replace(entry.chunk, data=text, done=number / self._count), entry

    def replace_text(self, pieces: Iterable[bytes]) -> None:
        """`pieces` may be made from `chunks` as they are needed."""
        with TemporaryFile(dir=self._folder) as new:
            new.writelines(pieces)
            new.seek(0)
            self._text.seek(0)
            shutil.copyfileobj(new, self._text, _BLOCK)
            self._text.truncate()

    def prepend(self, top: bytes) -> None:
        """Moving the text within its file is quicker than copying it, and needs half the space."""
        size = self._text.seek(0, SEEK_END)
        for start in reversed(range(0, size, _BLOCK)):
            self._text.seek(start)
            block = self._text.read(min(_BLOCK, size - start))
            self._text.seek(start + len(top))
            self._text.write(block)
        self._text.seek(0)
        self._text.write(top)


@contextmanager
def scratch_at(path: Path, storage: Storage) -> Iterator[Scratch]:
    with path.open("w+b") as text, TemporaryFile(dir=path.parent) as entries:
        yield Scratch(text, entries, path.parent, storage)
