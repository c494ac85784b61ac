"""Where sections are looked up: in one file, or in the shipped tables and then a cache folder."""

import os
import shlex
import warnings
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

from colorsum.tables.cache import TableCache, cache_settings, named_table_file, table_cache_folder
from colorsum.tables.file import TableFile
from colorsum.tables.runtime.kept import Uncounted
from colorsum.tables.section import Section, TableError

SHIPPED_TABLES = Path(__file__).parent / "shipped" / "tables.h5"

# A larger file has each array checked when it is read, so that jobs start quickly.
_CHECK_WHOLE_FILE_BYTES = 16 * 2**20

Builder = Callable[[str, "TableStore"], Section]


class TableStore(Uncounted):
    """A source of sections. A process keeps one per file or cache folder."""

    def __init__(
        self,
        file: TableFile,
        cache: TableCache | None = None,
        builder: Builder | None = None,
        named: TableFile | None = None,
    ) -> None:
        self.file, self._cache, self._builder = file, cache, builder
        self._files = [named, file] if named else [file]
        self._sections: dict[str, Section] = {}

    @staticmethod
    def open(path: str | os.PathLike[str]) -> TableStore:
        """The sections of one file and no others, or those of a cache folder and the package."""
        resolved = Path(path).expanduser().absolute()
        try:
            status = resolved.stat()
        except OSError:
            return TableStore(TableFile(resolved))  # raises, with the remedy
        if resolved.is_dir():
            return _open_folder(resolved)
        return _open(resolved, status.st_size, status.st_ino, status.st_ctime_ns)

    @staticmethod
    def default(builder: Builder) -> TableStore:
        """The shipped tables and the cache, to which `builder` adds what is missing.

        A file that `COLORSUM_TABLES` names comes before both.
        """
        return _default_in(cache_settings(), builder)

    def __reduce__(self) -> tuple[Callable[..., TableStore], tuple[object]]:
        if self._builder is None:
            return TableStore.open, (self._cache.folder if self._cache else self.file.path,)
        return TableStore.default, (self._builder,)

    @property
    def can_build(self) -> bool:
        return self._builder is not None

    @property
    def description(self) -> str:
        if self._cache is None:
            return str(self.file.path)
        named = "".join(f"{file.path}, " for file in self._files[:-1])
        return f"{named}the shipped tables and the cache {self._cache.folder}"

    def names(self) -> list[str]:
        stored = [name for file in self._files for name in file.names()]
        cached = self._cache.names() if self._cache else []
        return list(dict.fromkeys([*stored, *cached, *self._sections]))

    def files(self) -> list[TableFile]:
        cached = [self._cache.file(name) for name in self._cache.names()] if self._cache else []
        return [*self._files, *(file for file in cached if file)]

    def section(self, name: str, build_with: str = "") -> Section:
        """The named section. `build_with` are the options that would put it into a file."""
        if name not in self._sections:
            self._sections[name] = self._find(name, build_with)
        return self._sections[name]

    def section_or_shipped(self, name: str, build_with: str = "") -> Section:
        """For a section that a file of an earlier release lacks, though it served the same call."""
        if name not in self.names() and name in (shipped := TableFile(SHIPPED_TABLES)).names():
            return shipped.section(name)
        return self.section(name, build_with)

    def _find(self, name: str, build_with: str) -> Section:
        for file in self._files:
            if name in file.names():
                return file.section(name)
        if self._cache and (cached := self._cache.file(name)):
            return cached.section(name)
        builder = self._builder
        if self._cache is None or builder is None:
            raise self._absent(name, build_with)
        return self._cache.build_once(name, lambda: builder(name, self))

    def _absent(self, name: str, build_with: str) -> TableError:
        family = name.rpartition("/")[0] + "/"
        present = [other for other in self.names() if other.startswith(family)]
        place = shlex.quote(str(self._cache.folder if self._cache else self.file.path))
        build = f"colorsum tables build {build_with or '--for EVENTS'}"
        command = f"COLORSUM_TABLES={place} {build}" if self._cache else f"{build} -o {place}"
        return TableError(
            f"there is no table {name} in {self.description}; of that kind there is "
            f"{', '.join(present) or 'none'}. Add it with `{command}`, or use the "
            "default tables, which build what is missing."
        )


def _named_file() -> TableFile | None:
    if path := named_table_file():
        try:
            return TableStore.open(path).file
        except TableError as error:
            warnings.warn(
                f"COLORSUM_TABLES names neither a folder nor a sound table file, so the default "
                f"cache is used: {error}",
                RuntimeWarning,
                stacklevel=1,
            )
    return None


@lru_cache(maxsize=16)
def _open(path: Path, size: int, *_identity: int) -> TableStore:
    file = TableFile(path)
    if size <= _CHECK_WHOLE_FILE_BYTES:
        file.check_checksums()
    return TableStore(file)


@lru_cache(maxsize=16)
def _open_folder(folder: Path) -> TableStore:
    cache = TableCache(folder)
    if not cache.names() and (files := sorted(folder.glob("*.h5"))):
        raise TableError(
            f"{folder} is a folder, but not a table cache. Name a table file, such as {files[0]}."
        )
    return TableStore(TableFile(SHIPPED_TABLES), cache)


@lru_cache(maxsize=16)
def _default_in(_settings: tuple, builder: Builder) -> TableStore:
    """Working out the paths takes ten times as long as a short color sum."""
    return _default(_named_file(), table_cache_folder(), builder)


@lru_cache(maxsize=16)
def _default(named: TableFile | None, folder: Path, builder: Builder) -> TableStore:
    return TableStore(TableFile(SHIPPED_TABLES), TableCache(folder), builder, named)
