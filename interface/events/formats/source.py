"""A text file as a stream of UTF-8 bytes, whatever its compression and encoding."""

import codecs
import gzip
import re
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from io import BufferedIOBase, BufferedReader
from pathlib import Path

from colorsum.events.errors import EventFileError, error_at

GZIP_MAGIC = b"\x1f\x8b"
_BLOCK = 1 << 16
_LONGEST_LINE = 1 << 20
_LINE_END = re.compile(r"\r\n|\r|\n")
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")


class DamagedStream(EventFileError):
    """The compression or the encoding is broken. Readers add the place that they had reached."""


class TextSource:
    """Reads forward only. `head` is the start of the text, for telling formats apart."""

    def __init__(self, path: Path, raw: BufferedReader, stream: BufferedIOBase) -> None:
        self.name = str(path)
        self._raw, self._stream = raw, stream
        self._size = max(path.stat().st_size, 1)
        self._damage = ""
        self._delivered = self._in_unyielded_lines = 0
        start = self._read_stored(_BLOCK)
        self.wide_encoding = _wide_encoding(start)
        self._decoder = codecs.getincrementaldecoder(self.wide_encoding or "utf-8")()
        self.head = self._unread = self._transcode(start)
        if self._damage and not self.head:
            raise error_at(self.name, self._damage)

    def done(self, unused: int = 0) -> float:
        """The fraction of the file that has been read, less `unused` bytes of read-ahead."""
        used = self._delivered - self._in_unyielded_lines - unused
        return self._raw.tell() / self._size * max(used, 0) / max(self._delivered, 1)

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
                yield number, line.strip("\ufeff\x1a")  # byte-order and DOS end-of-file marks
            if not data:
                return

    def _read_stored(self, size: int) -> bytes:
        blocks = []
        try:
            while size > 0 and (block := self._stream.read1(size)):
                blocks.append(block)
                size -= len(block)
        except EOFError:
            self._damage = "the gzip stream ends early, so the file is truncated"
        except (gzip.BadGzipFile, zlib.error) as error:
            self._damage = f"the gzip stream is damaged ({error})"
        return b"".join(blocks)

    def _transcode(self, data: bytes) -> bytes:
        if self.wide_encoding is None:
            return data
        try:
            return self._decoder.decode(data, final=not data).encode()
        except UnicodeDecodeError as error:
            self._damage = f"the text is not valid {self.wide_encoding} ({error.reason})"
            return error.object[: error.start].decode(self.wide_encoding).encode()


def _wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, known by a byte-order mark or by the zero bytes of ASCII letters."""
    for encoding in _WIDE_ENCODINGS:
        text = start[:16].decode(encoding, errors="replace")
        if text.startswith("\ufeff") or (len(text) >= 4 and text.isascii() and "\0" not in text):
            return encoding
    return None


def leading_bytes(path: Path) -> bytes:
    """The first bytes of a file as stored, or an error that says why there are none."""
    if not path.exists():
        raise FileNotFoundError(f"cannot read {path}: there is no such file")
    if not path.is_file():
        kind = "a folder" if path.is_dir() else "a pipe or a device"
        raise OSError(f"cannot read {path}: it is {kind}, and events are read from a file")
    with path.open("rb") as file:
        start = file.read(16)
    if not start:
        raise error_at(str(path), "the file is empty")
    return start


@contextmanager
def open_text(path: Path) -> Iterator[TextSource]:
    """Open a plain or gzipped text file. Its content decides which, not its name."""
    compressed = leading_bytes(path).startswith(GZIP_MAGIC)
    with ExitStack() as stack:
        raw = stack.enter_context(path.open("rb"))
        stream = stack.enter_context(gzip.GzipFile(fileobj=raw)) if compressed else raw
        yield TextSource(path, raw, stream)
