"""Adding sections to a table file, without losing what it or any other file holds."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from colorsum.tables.file import DamagedTable, TableDraft, TableFile
from colorsum.tables.runtime.atomic import atomic_path, check_writable
from colorsum.tables.runtime.locks import exclusive
from colorsum.tables.section import Section


class _ChangedMeanwhile(Exception):
    pass


def add_tables(
    path: Path,
    names: list[str],
    build: Callable[[list[str], TableFile | None], Iterable[Section]],
    parameters: Mapping[str, Any],
) -> TableFile:
    """Make `path` hold `names`, and keep what it holds. A damaged file is replaced.

    `build` gets the names that are missing, and the file as it is.
    """
    present = _sound_file(path, warn=True)
    while present is None or not set(names) <= set(present.names()):
        check_writable(path)
        missing = [name for name in names if not present or name not in present.names()]
        draft = TableDraft(build(missing, present))
        with exclusive(path.resolve()):
            while not _merged(path, draft, parameters):
                pass
        present = TableFile(path)
    return present


def _merged(path: Path, draft: TableDraft, parameters: Mapping[str, Any]) -> bool:
    """Write the file's sections and the draft's, unless a job without a lock gets in between."""
    before = _identity(path)
    if earlier := _sound_file(path):
        draft.adopt(earlier)
        last = dict(earlier.header["parameters"])
        builds = last.pop("earlier_builds", [])
        parameters = {**parameters, "earlier_builds": [*builds, last]}
    try:
        with atomic_path(path) as partial:
            draft.save(partial, parameters)
            if _identity(path) != before:
                raise _ChangedMeanwhile
    except _ChangedMeanwhile:
        return False
    return True


def _identity(path: Path) -> tuple[int, int] | None:
    return (path.stat().st_ino, path.stat().st_mtime_ns) if path.exists() else None


def _sound_file(path: Path, warn: bool = False) -> TableFile | None:
    """The table file at `path`, or None if there is nothing to keep. Anything else is an error."""
    if not path.is_file() or path.stat().st_size == 0:
        return None
    try:
        file = TableFile(path)
        file.check_checksums()
        for name in file.names():
            file.section(name)
    except DamagedTable:
        if warn:
            warnings.warn(f"{path} is damaged, and is replaced", RuntimeWarning, stacklevel=3)
        return None
    return file
