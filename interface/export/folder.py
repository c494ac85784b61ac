"""The folder of a library. Its files appear together, and replace only those of an export."""

import mmap
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from colorsum.export.naming import DEFAULT_NAME, Naming
from colorsum.export.toolchain import Compiler
from colorsum.tables.runtime.atomic import atomic_path, check_writable

#: Each file that a later export may replace holds these words.
MARK = "Written by colorsum export"


def check_name(naming: Naming, compiler: Compiler) -> None:
    """A program that searches the folder would find its files before those of the system."""
    if naming.name == DEFAULT_NAME:
        return
    found = filter(None, map(compiler.library, (naming.library, f"lib{naming.name}.a")))
    hidden = [path.name for path in found if not _is_marked(path)]
    if compiler.has_header(naming.header, unless_defining=naming.guard):
        hidden.insert(0, naming.header)
    if hidden:
        raise ValueError(
            f"the name {naming.name!r} would clash with the system's {hidden[0]}; choose another"
        )


def check_folder(folder: Path, replaced: Iterable[str]) -> None:
    """Raise now what `fill_folder` would raise after long work."""
    with _made(folder):
        for name in replaced:
            check_writable(path := folder / name)
            if path.exists() and not _is_marked(path):
                raise FileExistsError(
                    f"{path} is not from an earlier export; move it, or choose another folder"
                )


def fill_folder(folder: Path, finished: Path, replaced: list[str], examples: Iterable[str]) -> None:
    """Examples are there to be edited, so one that exists is kept."""
    check_folder(folder, replaced)
    names = [*replaced, *(name for name in examples if not (folder / name).exists())]
    with _made(folder), ExitStack() as stack:
        for name in names:
            partial = stack.enter_context(atomic_path(folder / name))
            shutil.copyfile(finished / name, partial)
            if name.endswith(".so"):
                mode = partial.stat().st_mode
                executable_where_readable = (mode & 0o444) >> 2
                with suppress(OSError):  # a file system without permissions
                    partial.chmod(mode | executable_where_readable)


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
