"""The folder of a library. Its files appear together, and replace only those of an export."""

import mmap
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from colorsum.tables.atomic import atomic_path, check_writable

LIBRARY, INDEX = "libcolorsum.so", "colorsum.json"
#: Each file that a later export may replace holds these words.
MARK = "Written by colorsum export"
_REPLACED = (LIBRARY, INDEX, "colorsum.h", "colorsum.f90")
#: They serve any library and are there to be edited, so one that exists is kept.
EXAMPLES = ("example.c", "example.cpp", "example.f90")


def check_folder(folder: Path) -> None:
    """Raise now what `fill_folder` would raise after long work."""
    with _made(folder):
        for name in _REPLACED:
            check_writable(path := folder / name)
            if path.exists() and not _is_marked(path):
                raise FileExistsError(
                    f"{path} is not from an earlier export; move it, or choose another folder"
                )


def fill_folder(folder: Path, work: Path) -> None:
    check_folder(folder)
    names = [*_REPLACED, *(name for name in EXAMPLES if not (folder / name).exists())]
    with _made(folder), ExitStack() as stack:
        for name in names:
            partial = stack.enter_context(atomic_path(folder / name))
            shutil.copyfile(work / name, partial)
            if name == LIBRARY:
                mode = partial.stat().st_mode
                with suppress(OSError):  # a file system without permissions
                    partial.chmod(mode | (mode & 0o444) >> 2)


@contextmanager
def _made(folder: Path) -> Iterator[None]:
    """The folders that this makes are removed again if they stay empty."""
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(f"cannot export to {folder}: it exists and is not a folder")
    missing = [each for each in (folder, *folder.parents) if not each.exists()]
    try:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise type(error)(f"cannot export to {folder}: {error.strerror}") from None
        yield
    finally:
        for each in missing:
            with suppress(OSError):
                each.rmdir()


def _is_marked(path: Path) -> bool:
    if not path.stat().st_size:
        return False
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        return content.find(MARK.encode()) >= 0
