"""The folder of tables built on first use: one file per section, shared among jobs."""

import os
import stat
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from colorsum.tables.file import FORMAT_VERSION, TableFile, write_tables
from colorsum.tables.runtime.locks import exclusive
from colorsum.tables.section import Section
from colorsum.tables.structure import is_section_name

_SUFFIX = f".v{FORMAT_VERSION}.h5"


def user_cache_folder() -> Path:
    return user_cache_path("colorsum", appauthor=False)


def table_cache_folder() -> Path:
    named = _named_place()
    return named if named and not named_table_file() else user_cache_folder() / "tables"


def named_table_file() -> Path | None:
    """What `COLORSUM_TABLES` names, if that is a file or is meant to be one."""
    named = _named_place()
    if named is None or os.path.isdir(named):  # noqa: PTH112 (never raises)
        return None
    return named if os.path.isfile(named) or named.suffix in (".h5", ".hdf5") else None  # noqa: PTH113


def cache_settings() -> tuple:
    """All that the functions above depend on, and which version of a named file is there."""
    homes = os.environ.get("HOME"), os.environ.get("XDG_CACHE_HOME")
    if not (named := os.environ.get("COLORSUM_TABLES")):
        return homes
    path = os.path.abspath(os.path.expanduser(named))  # noqa: PTH100, PTH111 (quicker)
    try:
        status = os.stat(path)  # noqa: PTH116
    except OSError:
        return *homes, path
    version = () if stat.S_ISDIR(status.st_mode) else (status.st_size, status.st_ctime_ns)
    return *homes, path, status.st_ino, *version


def _named_place() -> Path | None:
    named = os.environ.get("COLORSUM_TABLES")
    return Path(named).expanduser().absolute() if named else None


class TableCache:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def names(self) -> list[str]:
        with suppress(OSError):
            files = sorted(self.folder.glob(f"*{_SUFFIX}"))
            return [file.name.removesuffix(_SUFFIX).replace(".", "/") for file in files]
        return []

    def file(self, name: str) -> TableFile | None:
        path = self._path(name)
        if not os.path.exists(path):  # noqa: PTH110 (never raises)
            return None
        # The folder may be one of the user's, with files of theirs that end as ours do.
        return TableFile(path, is_cached=is_section_name(name))

    def build_once(self, name: str, build: Callable[[], Section]) -> Section:
        """Build a section, unless another job does so first.

        A section that cannot be stored is still returned, with a warning.
        """
        path = self._path(name)
        with suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
        with exclusive(path):
            if file := self.file(name):
                return file.section(name)
            section = build()
            try:
                write_tables(path, [section], {"section": name})
            except OSError as error:
                if file := self.file(name):  # a job without a lock was faster
                    return file.section(name)
                warnings.warn(
                    f"the table {name} is kept in memory only ({error}). "
                    "Set COLORSUM_TABLES to a writable folder with free space.",
                    RuntimeWarning,
                    stacklevel=2,
                )
                return section
        return TableFile(path, is_cached=True).section(name)

    def _path(self, name: str) -> Path:
        return self.folder / (name.replace("/", ".") + _SUFFIX)
