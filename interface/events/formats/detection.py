"""Telling event formats apart, by content and not by name."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from enum import Enum
from pathlib import Path

from colorsum.events.batch import Piece, in_batches
from colorsum.events.errors import error_at
from colorsum.events.formats.ampligluon import looks_like_ampligluon, read_ampligluon
from colorsum.events.formats.lhe.stream import LheStream, looks_like_lhe
from colorsum.events.formats.lheh5 import HDF5_MAGIC, read_lheh5
from colorsum.events.formats.npy import NPY_MAGIC, read_npy
from colorsum.events.formats.source import leading_bytes, open_text
from colorsum.events.formats.table.rows import read_table

_UNREADABLE = {
    b"PK\x03\x04": "a zip archive, .npz or workbook; unpack it, or save it as .npy or CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save it as CSV",
    b"BZh9": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
    b"\x1f\x8b": "gzipped twice; unpack it once",
    b"root\x00": "a ROOT file; export the momenta as .npy or CSV",
    b"HepMC::": "HepMC; give the hard process as Les Houches events",
    HDF5_MAGIC: "gzipped HDF5; unpack it",
    NPY_MAGIC: "a gzipped .npy file; unpack it",
}


class Format(Enum):
    LHE = "Les Houches events"
    LHEH5 = "LHEH5"
    NPY = "a NumPy array"
    AMPLIGLUON = "AMPLIGLUON_EVENT_V1"
    TABLE = "a table of momenta"


def detect_format(path: Path) -> Format:
    start = leading_bytes(path)
    if start.startswith(HDF5_MAGIC):
        return Format.LHEH5
    if start.startswith(NPY_MAGIC):
        return Format.NPY
    with open_text(path) as source:
        head = source.head
    for magic, description in _UNREADABLE.items():
        if head.lstrip(b"\r\n").startswith(magic):
            raise error_at(str(path), f"this file is {description}")
    if head[257:262] == b"ustar":
        raise error_at(str(path), "this file is a tar archive; unpack it")
    if looks_like_lhe(head):
        return Format.LHE
    return Format.AMPLIGLUON if looks_like_ampligluon(head) else Format.TABLE


@contextmanager
def open_events(
    path: Path, file_format: Format, codes: Sequence[int] | None = None, each_helicity: bool = False
) -> Iterator[Iterator[Piece]]:
    """The pieces of a file, in order. `codes` names the particles where the file does not."""
    if codes is not None and file_format not in (Format.NPY, Format.TABLE):
        reason = (
            f"this format ({file_format.value}) names its own particles; a process is given only "
            "for .npy files and tables"
        )
        raise error_at(str(path), reason)
    if file_format is Format.NPY:
        yield read_npy(path, codes)
    elif file_format is Format.LHEH5:
        with closing(read_lheh5(path)) as batches:
            yield batches
    else:
        with open_text(path) as source:
            if file_format is Format.LHE:
                yield LheStream(source).chunks()
            elif file_format is Format.AMPLIGLUON:
                yield in_batches(read_ampligluon(source, each_helicity), source)
            else:
                yield in_batches(read_table(source, codes), source)
