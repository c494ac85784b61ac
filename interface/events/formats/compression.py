"""gzip, xz and bzip2: known by content when read, and by the file's name when written."""

import bz2
import gzip
import lzma
import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

# gzip and bzip2 report damage with an OSError that has no error number.
DAMAGE = (OSError, zlib.error, lzma.LZMAError)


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
