"""How users' text files are compressed and encoded.

gzip, xz and bzip2 are known by content when read, and by the file's name when written.
"""

import bz2
import gzip
import lzma
import os
import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import Any

# gzip and bzip2 report damage with an OSError that has no error number.
DAMAGE = (OSError, zlib.error, lzma.LZMAError)
MARKS = "\ufeff\x1a"  # for the byte order, and for the end of a file in DOS
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")


@dataclass(frozen=True)
class Compression:
    """Pieces that `pack` made one by one may be joined, and then read as one stream."""

    name: str
    suffix: str
    magic: bytes  # a pattern
    open: Callable[..., Any]
    pack: Callable[[bytes], bytes]


_COMPRESSIONS = (
    Compression(
        "gzip", ".gz", rb"\x1f\x8b", gzip.open, partial(gzip.compress, compresslevel=6, mtime=0)
    ),
    Compression("xz", ".xz", rb"\xfd7zXZ\x00", lzma.open, partial(lzma.compress, preset=3)),
    Compression("bzip2", ".bz2", rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)", bz2.open, bz2.compress),
)
LONGEST_MAGIC = 10


def compression_of(start: bytes) -> Compression | None:
    return next((kind for kind in _COMPRESSIONS if re.match(kind.magic, start)), None)


def compression_for(output: Path) -> Compression | None:
    return next((kind for kind in _COMPRESSIONS if output.suffix.lower() == kind.suffix), None)


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, known by a byte-order mark or by the zero bytes of ASCII letters."""
    for encoding in _WIDE_ENCODINGS:
        text = start[:16].decode(encoding, errors="replace")
        if text.startswith("\ufeff") or (len(text) >= 4 and text.isascii() and "\0" not in text):
            return encoding
    return None


def text_of(path: str | os.PathLike[str]) -> str:
    """The whole of a small file. Bytes of a legacy code page become U+FFFD."""
    content = Path(path).expanduser().read_bytes()
    if compression := compression_of(content):
        try:
            content = compression.open(BytesIO(content)).read()
        except (EOFError, *DAMAGE) as error:
            raise ValueError(f"{path} is a damaged {compression.name} file: {error}") from None
    text = content.decode(wide_encoding(content) or "utf-8", "replace")
    if "\0" in text:
        raise ValueError(f"{path} is no text file")
    return re.sub(f"[{MARKS}]", "", text)
