"""A file or a pipe as a stream of UTF-8 bytes, whatever its compression and encoding."""

import codecs
import math
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from io import BufferedReader, RawIOBase
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

from colorsum.decoding import DAMAGE, LONGEST_MAGIC, MARKS, compression_of, wide_encoding
from colorsum.events.errors import EventFileError, error_at

STANDARD = Path("-")  # standard input or output
_BLOCK = 1 << 16
_LONGEST_LINE = 1 << 20
_LINE_END = re.compile(r"\r\n|\r|\n")


class DamagedStream(EventFileError):
    """The compression or the encoding is broken. Readers add the place that they had reached."""


class _Stored(RawIOBase):
    """The bytes as stored. A pipe can neither seek nor tell, so this looks ahead and counts."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.start = self._ahead = file.read(LONGEST_MAGIC)
        self.count = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._ahead[: len(buffer)] or self._file.read(len(buffer))
        self._ahead = self._ahead[len(data) :]
        buffer[: len(data)] = data
        self.count += len(data)
        return len(data)


class TextSource:
    """Reads forward only, and once. `head` is the start of the text, for telling formats apart."""

    def __init__(self, name: str, file: IO[bytes]) -> None:
        self.name, self._file = name, file
        status = status_of(file)
        is_regular = status is not None and stat.S_ISREG(status.st_mode) and file.tell() == 0
        self._size = status.st_size if status and is_regular else math.nan
        self._stored = _Stored(file)
        if not self._stored.start:
            raise error_at(name, "the file is empty")
        self._compression = compression_of(self._stored.start)
        unpack = self._compression.open if self._compression else BufferedReader
        self._stream = unpack(self._stored)
        self._damage = ""
        self._delivered = self._in_unyielded_lines = 0
        start = self._read_stored(_BLOCK)
        self.wide_encoding = wide_encoding(start)
        self._decoder = codecs.getincrementaldecoder(self.wide_encoding or "utf-8")()
        self.head = self._unread = self._transcode(start)
        if self._damage and not self.head:
            raise error_at(self.name, self._damage)

    def done(self, unused: int = 0) -> float:
        """The fraction that has been read, less `unused` bytes of read-ahead. NaN for a pipe."""
        used = self._delivered - self._in_unyielded_lines - unused
        return self._stored.count / max(self._size, 1) * max(used, 0) / max(self._delivered, 1)

    def read(self, size: int) -> bytes:
        """About `size` bytes; none at the end. Damage is raised after the text that precedes it."""
        data, self._unread = self._unread, b""
        if not data and not self._damage:
            data = self._transcode(self._read_stored(size))
        if not data and self._damage:
            raise DamagedStream(self._damage)
        self._delivered += len(data)
        return data

    def lines(self) -> Iterator[tuple[int, str]]:
        """Numbered lines. Bytes of a legacy code page become U+FFFD, which no number holds."""
        decoder = codecs.getincrementaldecoder("utf-8")(errors="replace")
        number, rest = 0, ""
        while True:
            try:
                data = self.read(_BLOCK)
            except DamagedStream as damage:
                raise error_at(self.name, str(damage), line=number + 1) from None
            text = rest + decoder.decode(data, final=not data)
            held = "\r" if data and text.endswith("\r") else ""  # perhaps half of a CRLF
            *whole, rest = _LINE_END.split(text.removesuffix(held))
            rest += held
            if len(rest) > _LONGEST_LINE:
                raise error_at(self.name, "this line does not end", line=number + len(whole) + 1)
            self._in_unyielded_lines = len(text)
            for line in whole if data else [*whole, rest]:
                number += 1
                self._in_unyielded_lines -= len(line) + 1
                yield number, line.strip(MARKS)
            if not data:
                return

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        """The content as a file on disk, for binary formats: the file itself, or else a copy."""
        if self._compression is None and not math.isnan(self._size):
            self._file.seek(0)
            yield self._file
            return
        with TemporaryFile() as copy:
            try:
                while data := self.read(_BLOCK):
                    copy.write(data)
            except DamagedStream as damage:
                raise error_at(self.name, str(damage)) from None
            copy.seek(0)
            yield copy

    def _read_stored(self, size: int) -> bytes:
        blocks = []
        packing = self._compression.name if self._compression else None
        try:
            while size > 0 and (block := self._stream.read1(size)):
                blocks.append(block)
                size -= len(block)
        except EOFError:
            self._damage = f"the {packing} stream ends early, so the file is truncated"
        except DAMAGE as error:
            if getattr(error, "errno", None) or not packing:
                raise OSError(f"cannot read {self.name}: {error}") from None
            self._damage = f"the {packing} stream is damaged ({error})"
        return b"".join(blocks)

    def _transcode(self, data: bytes) -> bytes:
        if self.wide_encoding is None:
            return data
        try:
            return self._decoder.decode(data, final=not data).encode()
        except UnicodeDecodeError as error:
            self._damage = f"the text is not valid {self.wide_encoding} ({error.reason})"
            return error.object[: error.start].decode(self.wide_encoding).encode()


def status_of(file: Path | IO[Any] | None) -> os.stat_result | None:
    """None for a file that does not exist, and for a stream that has no file behind it."""
    if file is None:
        return None
    try:
        return file.stat() if isinstance(file, Path) else os.fstat(file.fileno())
    except OSError, ValueError:
        return None


def source_name(path: Path) -> str:
    return "standard input" if path == STANDARD else str(path)


def check_readable(path: Path) -> None:
    """Say why a path cannot be read, without opening it: a pipe can be opened only once."""
    if path == STANDARD:
        if not hasattr(sys.stdin, "buffer"):
            raise OSError("cannot read standard input: it is closed, or gives no bytes")
    elif not path.exists():
        raise FileNotFoundError(f"cannot read {path}: there is no such file")
    elif path.is_dir():
        raise OSError(f"cannot read {path}: it is a folder, and events are read from a file")
    elif not os.access(path, os.R_OK):
        raise PermissionError(f"cannot read {path}: permission is denied")


@contextmanager
def open_text(path: Path) -> Iterator[TextSource]:
    """Open a file, a pipe or `-`. Its content tells whether it is gzip, xz or bzip2."""
    check_readable(path)
    with ExitStack() as stack:
        file = sys.stdin.buffer if path == STANDARD else stack.enter_context(path.open("rb"))
        yield TextSource(source_name(path), file)
