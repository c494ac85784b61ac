"""Files that appear whole or not at all.

A file is written under a hidden name that tells which process on which host is writing it.
That lets a later job remove what a killed one left, even where the file system has no locks.
"""

import hashlib
import os
import platform
import re
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from errno import EDQUOT, EFBIG, ENOSPC
from pathlib import Path

NO_SPACE = (ENOSPC, EDQUOT, EFBIG)

_PARTIAL = re.compile(
    r"\.(?P<target>.+)\.(?:(?P<host>[0-9a-f]{8})-(?P<pid>[0-9]{1,9})-)?[0-9a-f]{12}\.partial"
)
_being_written: set[str] = set()


@contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """Yield a path beside `target` to write to; it replaces `target` if the block succeeds."""
    with _partial_file(target) as (partial, place):
        try:
            _inherit_permissions(partial, place, also=stat.S_IRUSR | stat.S_IWUSR)
            yield partial
            if not partial.exists():
                raise OSError(f"{target} was not written: another job has written it meanwhile")
            with partial.open("rb+") as written:
                os.fsync(written.fileno())
            _inherit_permissions(partial, place)
            partial.replace(place)
        except OSError as error:
            if error.errno not in NO_SPACE:
                raise
            raise OSError(f"{target} was not written: {os.strerror(error.errno)}") from None
    _remove_abandoned(place.parent, superseded=place.name)


def check_writable(target: Path) -> None:
    """Raise now what `atomic_path` would raise after long work."""
    with _partial_file(target):
        pass


@contextmanager
def _partial_file(target: Path) -> Iterator[tuple[Path, Path]]:
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {target}: there is no folder {target.parent}")
    if target.exists() and not target.is_file():
        raise OSError(f"cannot write {target}: it exists and is not a regular file")
    place = target.resolve()  # write through a symbolic link, not over it
    _remove_abandoned(place.parent)
    name = f".{place.name}.{_host()}-{os.getpid()}-{secrets.token_hex(6)}.partial"
    partial = place.with_name(name)
    _being_written.add(name)
    try:
        try:
            partial.touch(exist_ok=False)
        except OSError as error:
            raise type(error)(f"cannot write {target}: {error.strerror}") from None
        yield partial, place
    finally:
        with suppress(OSError):
            partial.unlink()
        _being_written.discard(name)


def _inherit_permissions(partial: Path, place: Path, also: int = 0) -> None:
    with suppress(OSError):  # nothing to replace, or a file system without permissions
        old = place.stat()
        for owners in (-1, old.st_gid), (old.st_uid, -1):
            with suppress(OSError, AttributeError):  # not ours to give, or Windows
                os.chown(partial, *owners)
        partial.chmod(stat.S_IMODE(old.st_mode) | also)


def _remove_abandoned(folder: Path, superseded: str | None = None) -> None:
    """Whether a job on another host lives is unknown, so its file stays until it is superseded."""
    with suppress(OSError):
        for name in os.listdir(folder):  # noqa: PTH208 (folders of outputs can be huge)
            found = _PARTIAL.fullmatch(name)
            if found is None or name in _being_written:
                continue
            is_local = found["host"] == _host()
            if _has_ended(int(found["pid"])) if is_local else found["target"] == superseded:
                with suppress(OSError):
                    (folder / name).unlink()


def _host() -> str:
    """A tag for the processes whose numbers this one can see."""
    namespace = ""
    with suppress(OSError):  # containers may share a host name
        namespace = str(Path("/proc/self/ns/pid").readlink())
    return hashlib.sha256(f"{platform.node()} {namespace}".encode()).hexdigest()[:8]


def _has_ended(pid: int) -> bool:
    import psutil  # most folders hold no partial file

    if pid == os.getpid() or not psutil.pid_exists(pid):  # our own number may be a reused one
        return True
    with suppress(psutil.Error):
        return bool(psutil.Process(pid).status() == psutil.STATUS_ZOMBIE)
    return False
