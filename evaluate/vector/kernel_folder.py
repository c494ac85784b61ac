"""The folder of the kernels of this release, and removing the folders that nobody uses any more.

Other releases and running jobs share the parent folder. They lose only time if theirs is removed:
a kernel that is loaded needs no file, and one that is absent is compiled again.
"""

import hashlib
import os
import re
import time
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numba

from colorsum.tables.cache import table_cache_folder, user_cache_folder

_HOUR = 3600
_DAY = 24 * _HOUR
# A folder goes after a month without use, or after two days if eight others were used later.
_MOST_IDLE_SECONDS, _IDLE_SECONDS_IN_A_CROWD, _CROWD = 30 * _DAY, 2 * _DAY, 8
_FOLDER_NAME = re.compile("[0-9a-f]{16}")
# What this release and earlier ones write. Those kept a subfolder for each folder of sources.
_SUBFOLDER_NAME = re.compile(r".*_[0-9a-f]{40}")
_KERNEL = (
    r"(?:kernel|exported)\.\w+\.[0-9a-f]{16}\.nbc"
    r"|[\w.]+-[0-9]+\.py3[0-9]+[a-z]*\.(?:nbi|[0-9a-f]+\.nbc)"
)
_KERNEL_NAME = re.compile(rf"{_KERNEL}|\.(?:{_KERNEL})\.[-0-9a-f]+\.partial")


@cache
def cache_folder() -> Path | None:
    name = _folder_name()
    for root in filter(None, [numba.config.CACHE_DIR, user_cache_folder(), table_cache_folder()]):
        folder = Path(root) / "kernels" / name
        with suppress(OSError):
            is_new = not folder.exists()
            folder.mkdir(parents=True, exist_ok=True)
            if folder.is_absolute() and os.access(folder, os.W_OK):
                if is_new or time.time() - folder.stat().st_mtime > _HOUR:
                    _tidy_up_around(folder)
                return folder
    return None


def _folder_name() -> str:
    """The number types of this folder reach a kernel through its arguments, where no fingerprint
    sees their code."""
    digest = hashlib.sha256(f"{version('colorsum')} {numba.__version__}".encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def _tidy_up_around(folder: Path) -> None:
    """Mark `folder` as in use, and remove those beside it that are not."""
    with suppress(OSError):
        os.utime(folder)
        others = [
            other
            for other in folder.parent.iterdir()
            if _FOLDER_NAME.fullmatch(other.name) and other != folder and not other.is_symlink()
        ]
        idle = sorted((time.time() - _last_use(other), other) for other in others)
        for used_later, (seconds, other) in enumerate(idle, start=1):
            if seconds > (_MOST_IDLE_SECONDS if used_later < _CROWD else _IDLE_SECONDS_IN_A_CROWD):
                _remove_kernels(other)


def _last_use(folder: Path) -> float:
    """Earlier releases do not mark their folder, so the times when its files were read count."""
    with suppress(OSError):
        marked = folder.stat().st_mtime
        if time.time() - marked < _IDLE_SECONDS_IN_A_CROWD:
            return marked
        files = [path.stat() for path in folder.rglob("*") if path.is_file()]
        return max([marked, *(max(file.st_atime, file.st_mtime) for file in files)])
    return time.time()  # another job is at work there


def _remove_kernels(folder: Path) -> None:
    """Any other file stays, with its folder."""
    with suppress(OSError):
        for path in list(folder.iterdir()):
            if path.is_symlink():
                continue
            if _SUBFOLDER_NAME.fullmatch(path.name):
                _remove_kernels(path)
            elif _KERNEL_NAME.fullmatch(path.name):
                path.unlink()
        folder.rmdir()
