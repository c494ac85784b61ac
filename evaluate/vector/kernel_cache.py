"""Where compiled kernels are kept.

Numba's own cache misses a change in a callee's file and fails where nothing is writable, so the
cache here is keyed on every kernel source and is optional.
"""

import hashlib
import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache

from colorsum.tables.cache import exclusive, table_cache_folder, user_cache_folder


def enable_caching(dispatcher: Any) -> None:
    if folder := _cache_folder():
        configured, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            with suppress(RuntimeError):  # numba found no place to write
                dispatcher._cache = _SharedCache(dispatcher.py_func)
        finally:
            numba.config.CACHE_DIR = configured


class _SharedCache(FunctionCache):
    """A cache that many jobs share, and whose faults cost time only."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # damaged pickles fail in many ways
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        # Unlocked, two jobs could give one file name to two signatures.
        with exclusive(Path(self.cache_path) / "lock") as alone, suppress(OSError):
            if alone:
                super().save_overload(signature, result)


def sources_digest(package: Path) -> str:
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted(package.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


@cache
def _cache_folder() -> Path | None:
    version = sources_digest(Path(__file__).parents[1])
    for root in filter(None, [numba.config.CACHE_DIR, user_cache_folder(), table_cache_folder()]):
        folder = Path(root) / "kernels" / version
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if folder.is_absolute() and os.access(folder, os.W_OK):
                return folder
    return None
