"""The HDF5 file format; docs/table-format.md describes it.

A chain of SHA-256 checksums runs from the root over each section to each array. Files never
change once written, so they are opened without locks, and no handle outlives a read.
"""

import errno
import hashlib
import io
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from colorsum.tables.runtime.atomic import atomic_path
from colorsum.tables.section import Section, TableError, read_only
from colorsum.tables.structure import ArrayType, Malformed, check_structure

FORMAT = "colorsum tables"
FORMAT_VERSION = 1
CONVENTIONS = (
    "Tr(T^a T^b) = delta^ab; F^abc = Tr([T^a, T^b] T^c); overlaps are the true SU(Nc) ones; "
    "functions on S_m are in lexicographic order; S_m irreps are in Young's orthogonal form "
    "with tableaux in last-letter order; SU(3) irreps are Dynkin labels (p, q)"
)
_HEADER_KEYS = "format_version", "colorsum_version", "conventions", "parameters", "sections"
# A file that a user names may be anything, and their only copy, so this never says to delete it.
_REMEDY = "Copy it again, or rebuild it with `colorsum tables build -o FILE`."
_ANOTHER_NAME = "Build one under another name with `colorsum tables build -o FILE`."
_CACHE_REMEDY = "Delete it; the cache builds it again when it is needed."

_COMPRESS_FROM_BYTES = 2048
# Arrays up to this size stay in memory once read, so checking them costs no second read.
_KEPT_BYTES = 2**17
# HDF5's signature, and the version of the superblock in its 1.10 layout.
_SIGNATURE = b"\x89HDF\r\n\x1a\n\x03"
# These say nothing about the file's content.
_SYSTEM_FAULTS = (errno.EIO, errno.ESTALE, errno.ENOENT, errno.EMFILE, errno.ENOMEM)


class DamagedTable(TableError):
    """A table file that fails its checks, or that HDF5 cannot read at all."""


def write_tables(path: Path, sections: Iterable[Section], parameters: Mapping[str, Any]) -> None:
    """Write `sections` atomically, recording the `parameters` they were built with."""
    with atomic_path(Path(path)) as partial:
        TableDraft(sections).save(partial, parameters)


class TableDraft:
    """A table file in memory. HDF5 cannot recover from a full disk, so it never writes to one."""

    def __init__(self, sections: Iterable[Section]) -> None:
        self._bytes = io.BytesIO()
        with self._open("w") as file:
            self._checksums = {section.name: _write_section(file, section) for section in sections}

    def adopt(self, other: TableFile) -> None:
        """Copy the sections that only `other` has, as they are stored."""
        with other.reading() as source, self._open("r+") as file:
            for name, checksum in other.section_checksums.items():
                if name not in self._checksums:
                    source.copy(name, file, name)
                    self._checksums[name] = checksum

    def save(self, path: Path, parameters: Mapping[str, Any]) -> None:
        header: dict[str, int | str] = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "colorsum_version": version("colorsum"),
            "conventions": CONVENTIONS,
            "parameters": json.dumps(parameters),
            "sections": json.dumps(self._checksums),
        }
        with self._open("r+") as file:
            _write_attributes(file, header | {"checksum": _digest(header)})
        with path.open("wb") as stream:
            stream.write(self._bytes.getbuffer())
            stream.flush()
            os.fsync(stream.fileno())

    def _open(self, mode: str) -> h5py.File:
        # The 1.10 layout checksums HDF5's own structures.
        return h5py.File(self._bytes, mode, libver=("v110", "v110"))


def _looks_like_a_table(path: Path) -> bool:
    """Whether a file that cannot be read begins as ours do: with arrays that carry checksums."""
    with path.open("rb") as stream:
        start = stream.read(2**16)
    families = b"irreps", b"transform", b"overlap", b"fourier", b"multiplet", b"su3"
    is_marked = b"sha256" in start and any(family in start for family in families)
    return start.startswith(_SIGNATURE) and (is_marked or FORMAT.encode() in start)


class TableFile:
    """A table file whose header has been checked."""

    def __init__(self, path: Path, is_cached: bool = False) -> None:
        """`is_cached` says that the cache wrote it, which its place and name prove."""
        self.path, self._is_cached = path, is_cached
        if not path.is_file():
            raise TableError(
                f"there is no table file {path}. Build one with `colorsum tables build -o FILE`."
            )
        with self.reading() as file:
            header = _read_attributes(file)
        if header.get("format") != FORMAT:
            raise TableError(f"{path} is an HDF5 file, but not a colorsum table. {_ANOTHER_NAME}")
        found = header.get("format_version")
        if isinstance(found, int) and found > FORMAT_VERSION:
            raise TableError(
                f"{path} has table format {found}, and this colorsum reads formats up to "
                f"{FORMAT_VERSION}. Upgrade colorsum, or make another with `colorsum tables build`."
            )
        self.checksum = header.pop("checksum", None)
        if self.checksum != _digest(header):
            raise self.altered("its header")
        if missing := [key for key in _HEADER_KEYS if key not in header]:
            raise self.damaged(f"has no attribute {missing[0]!r} in its header")
        if type(found) is not int or found < 1:
            raise self.damaged(f"has the table format {found!r:.40}, which does not exist")
        self.section_checksums: dict[str, str] = self._json_object("sections", header)
        self.header = header | {"parameters": self._json_object("parameters", header)}
        del self.header["sections"]
        if not isinstance(self.header["parameters"].get("earlier_builds", []), list):
            raise self.damaged("has 'earlier_builds' in its header that are no list")

    def _json_object(self, key: str, header: Mapping[str, Any]) -> dict[str, Any]:
        with suppress(TypeError, ValueError, RecursionError):
            if isinstance(content := json.loads(header[key]), dict):
                return content
        raise self.damaged(f"has an attribute {key!r} in its header that is no JSON object")

    def names(self) -> list[str]:
        return list(self.section_checksums)

    def section(self, name: str) -> Section:
        """With the attributes, shapes and index ranges that its name calls for."""
        section, types = self._unchecked_section(name)
        try:
            check_structure(section, types)
        except Malformed as error:
            raise self.damaged(f"has a wrong section {name}: {error}") from None
        return section

    def check_checksums(self) -> None:
        """Read every array."""
        for name in self.names():
            arrays = self._unchecked_section(name)[0].arrays
            for key in arrays:
                arrays[key]

    def _unchecked_section(self, name: str) -> tuple[Section, dict[str, ArrayType]]:
        with self.reading() as file:
            group = file[name]
            attributes, datasets = _read_attributes(group), dict(group)
            digests = {
                key: _read_attributes(dataset)["sha256"] for key, dataset in datasets.items()
            }
            types = {
                key: ArrayType(dataset.dtype, dataset.shape) for key, dataset in datasets.items()
            }
        if _digest([name, attributes, digests]) != self.section_checksums.get(name):
            raise self.altered(f"section {name}")
        return Section(name, _StoredArrays(self, name, digests), attributes), types

    @contextmanager
    def reading(self) -> Iterator[h5py.File]:
        # Going through a Python file keeps HDF5 from locking, and from sharing one handle
        # with a user who has the same file open in h5py.
        path = self.path
        try:
            with path.open("rb") as stream, h5py.File(stream, "r") as file:
                yield file
        except PermissionError as error:
            raise TableError(
                f"{path} cannot be read: {error.strerror}. Make it readable."
            ) from None
        except (OSError, KeyError, RuntimeError, TypeError, ValueError, OverflowError) as error:
            if isinstance(error, OSError) and error.errno in _SYSTEM_FAULTS:
                raise TableError(f"{path} cannot be read: {error.strerror}") from None
            if self._is_cached or _looks_like_a_table(path):
                raise self.damaged(f"is truncated or damaged ({error})") from None
            raise TableError(f"{path} is not a colorsum table. {_ANOTHER_NAME}") from None

    def damaged(self, fault: str) -> DamagedTable:
        return DamagedTable(f"{self.path} {fault}. {_CACHE_REMEDY if self._is_cached else _REMEDY}")

    def altered(self, part: str) -> DamagedTable:
        return self.damaged(f"was altered or damaged: {part} fails its checksum")


class _StoredArrays(Mapping[str, np.ndarray]):
    def __init__(self, file: TableFile, section: str, digests: dict[str, str]) -> None:
        self._file, self._section, self._digests = file, section, digests
        self._kept: dict[str, np.ndarray] = {}

    def __getitem__(self, key: str) -> np.ndarray:
        if key in self._kept:
            return self._kept[key]
        expected, place = self._digests[key], f"{self._section}/{key}"
        with self._file.reading() as file:
            array = read_only(file[place][...])
        if _array_digest(array) != expected:
            raise self._file.altered(f"array {place}")
        if array.dtype.kind == "f" and not np.isfinite(array).all():
            raise self._file.damaged(f"has NaN or infinity in the array {place}")
        if array.nbytes <= _KEPT_BYTES:
            self._kept[key] = array
        return array

    def __contains__(self, key: object) -> bool:
        return key in self._digests

    def __iter__(self) -> Iterator[str]:
        return iter(self._digests)

    def __len__(self) -> int:
        return len(self._digests)


def _write_section(file: h5py.File, section: Section) -> str:
    group = file.create_group(section.name)
    _write_attributes(group, section.attributes)
    digests = {}
    for key, array in section.arrays.items():
        large = array.nbytes >= _COMPRESS_FROM_BYTES
        filters = {"compression": "gzip", "compression_opts": 2, "shuffle": True} if large else {}
        digests[key] = _array_digest(array)
        _write_attributes(
            group.create_dataset(key, data=array, **filters), {"sha256": digests[key]}
        )
    return _digest([section.name, _read_attributes(group), digests])


def _write_attributes(node: h5py.HLObject, attributes: Mapping[str, int | str]) -> None:
    # Variable-length strings would live in a heap that HDF5 does not checksum.
    for key, value in attributes.items():
        node.attrs[key] = np.bytes_(value.encode()) if isinstance(value, str) else value


def _read_attributes(node: h5py.HLObject) -> dict[str, Any]:
    return {
        key: value.decode() if isinstance(value, bytes) else np.asarray(value).tolist()
        for key, value in node.attrs.items()
    }


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=repr).encode()).hexdigest()


def _array_digest(array: np.ndarray) -> str:
    digest = hashlib.sha256(f"{array.dtype.str}{list(array.shape)}".encode())
    digest.update(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
    return digest.hexdigest()
