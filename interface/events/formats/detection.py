"""Telling event formats apart, by content and not by name."""

from collections.abc import Generator
from enum import Enum

from colorsum.decoding import compression_of
from colorsum.events.batch import Piece
from colorsum.events.errors import error_at
from colorsum.events.formats.ampligluon import looks_like_ampligluon, read_ampligluon
from colorsum.events.formats.lhe.stream import LheStream, looks_like_lhe
from colorsum.events.formats.lheh5 import HDF5_MAGIC, read_lheh5
from colorsum.events.formats.npy import NPY_MAGIC, read_npy
from colorsum.events.formats.reading import Reading
from colorsum.events.formats.source import TextSource
from colorsum.events.formats.stacking import in_batches
from colorsum.events.formats.table.events import read_table

_UNREADABLE = {
    b"PK\x03\x04": "a zip archive, .npz or workbook; unpack it, or save it as .npy or CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save it as CSV",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or pipe it through zstdcat",
    b"root\x00": "a ROOT file; export the momenta as .npy or CSV",
    b"HepMC::": "HepMC; give the hard process as Les Houches events",
}


class Format(Enum):
    LHE = "Les Houches events"
    LHEH5 = "LHEH5"
    NPY = "a NumPy array"
    AMPLIGLUON = "AMPLIGLUON_EVENT_V1"
    TABLE = "a table of momenta"


def format_of(source: TextSource) -> Format:
    """Looks at the head alone, so the source can still be read from its start."""
    head = source.head
    if head.startswith(HDF5_MAGIC):
        return Format.LHEH5
    if head.startswith(NPY_MAGIC):
        return Format.NPY
    if compression_of(head):
        raise error_at(source.name, "this file is compressed twice; unpack it once")
    for magic, description in _UNREADABLE.items():
        if head.lstrip(b"\r\n").startswith(magic):
            raise error_at(source.name, f"this file is {description}")
    if head[257:262] == b"ustar":
        raise error_at(source.name, "this file is a tar archive; unpack it")
    if looks_like_lhe(head):
        return Format.LHE
    return Format.AMPLIGLUON if looks_like_ampligluon(head) else Format.TABLE


def check_options(source: TextSource, file_format: Format, reading: Reading) -> None:
    """Refuse what the user says of a file that describes itself."""
    if file_format not in (Format.NPY, Format.TABLE):
        names_its_own = f"this format ({file_format.value}) names its own particles"
        if reading.codes:
            reason = f"{names_its_own}; a process is given only for .npy files and tables"
            raise error_at(source.name, reason)
        if reading.masses and not reading.massless:
            reason = (
                f"{names_its_own}; masses are given only for .npy files and tables, or with "
                "--massless (massless=True in Python), which takes a shower's masses off"
            )
            raise error_at(source.name, reason)
        if reading.columns:
            reason = (
                f"columns are named only for .npy files and tables, not for {file_format.value}"
            )
            raise error_at(source.name, reason)


def read_pieces(source: TextSource, reading: Reading) -> Generator[Piece]:
    """The pieces of a file, in order."""
    file_format = format_of(source)
    check_options(source, file_format, reading)
    if file_format is Format.NPY:
        yield from read_npy(source, reading)
    elif file_format is Format.LHEH5:
        yield from read_lheh5(source, reading.each_helicity)
    elif file_format is Format.LHE:
        yield from LheStream(source).chunks()
    elif file_format is Format.AMPLIGLUON:
        yield from in_batches(read_ampligluon(source, reading.each_helicity), source)
    else:
        yield from in_batches(read_table(source, reading), source)
