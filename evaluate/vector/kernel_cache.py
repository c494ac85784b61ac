"""How compiled kernels are kept.

Numba's own cache misses a change in a callee's file, and fails where nothing is writable. It also
keeps an index apart from the code, which a failed write can leave pointing at the code of another
processor. So the cache here is keyed on what is compiled in, is optional, and has no index.
"""

import hashlib
import pickle
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba

from colorsum.evaluate.vector.fingerprints import fingerprint
from colorsum.evaluate.vector.kernel_folder import cache_folder
from colorsum.evaluate.vector.numba_internals import pickled, use_cache
from colorsum.tables.runtime.atomic import atomic_path

if numba.config.DISABLE_JIT:
    raise ImportError(
        "NUMBA_DISABLE_JIT is set, in the environment or in .numba_config.yaml, but colorsum's "
        "kernels run only as compiled code. Unset it, or set it to 0."
    )


def enable_caching(dispatcher: Any) -> None:
    use_cache(dispatcher, CodeFiles(dispatcher.py_func))


class CodeFiles:
    """The code of one function: a file for each list of argument types and each processor.

    A file repeats its key and carries a checksum, so no other code is ever run in its place.
    Whatever goes wrong with a file costs time only.
    """

    def __init__(self, function: Any) -> None:
        self._function = function

    def load(self, types: tuple, processor: tuple) -> Any:
        """None if there is no such code."""
        key = self._key(types, processor)
        with suppress(Exception):  # absent or damaged, and pickles fail in many ways
            content = self._path(key).read_bytes()
            checksum, stored = content[:32], content[32:]
            if checksum == hashlib.sha256(stored).digest():
                stored_key, code = pickle.loads(stored)
                return code if stored_key == key else None
        return None

    def save(self, types: tuple, processor: tuple, code: Any) -> None:
        key = self._key(types, processor)
        with suppress(OSError):
            path, stored = self._path(key), pickled((key, code))
            path.parent.mkdir(parents=True, exist_ok=True)  # another job may have removed it
            with atomic_path(path) as partial:
                partial.write_bytes(hashlib.sha256(stored).digest() + stored)

    def _key(self, types: tuple, processor: tuple) -> str:
        function = self._function
        return repr((function.__module__, fingerprint(function, types), processor))

    def _path(self, key: str) -> Path:
        if (folder := cache_folder()) is None:
            raise FileNotFoundError("no folder for kernels can be written")
        name = re.sub(r"\W", "_", self._function.__qualname__)
        return folder / f"kernel.{name}.{hashlib.sha256(key.encode()).hexdigest()[:16]}.nbc"
