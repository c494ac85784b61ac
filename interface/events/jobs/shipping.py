"""Sending work through a scheduler that may lack colorsum, to workers that must have this one."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

_PACKAGE = __name__.partition(".")[0]
_FOLDERS = ("", ".evaluate", ".precompute", ".tables")  # apart in a checkout, nested once installed


def identity() -> str:
    """The version, and a digest of the code, since installs from git share a version."""
    return f"{sys.modules[_PACKAGE].__version__} (code {_digest()})"


@cache
def _digest() -> str:
    folders = (Path(import_module(_PACKAGE + name).__path__[0]) for name in _FOLDERS)
    sources = {source for folder in folders for source in folder.rglob("[a-z_]*.py")}
    texts = sorted(path.read_text("utf-8") for path in sources if path.parent.name[0] != ".")
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:8]


def guarded_call() -> Callable[..., Any]:
    """A function for workers, which checks their colorsum and then runs a pickled call.

    A scheduler unpickles each task. This function is local, so it travels as code and not as a
    name, and it holds nothing of colorsum but strings and bytes. Each task checks anew, because
    workers come and go.
    """
    ours, package, module = identity(), _PACKAGE, __name__

    def colorsum_task(pickled: bytes | None = None) -> Any:
        import importlib
        import pickle

        theirs = ""
        try:
            theirs = f"colorsum {importlib.import_module(package).__version__}"
            theirs = f"colorsum {importlib.import_module(module).identity()}"
        except (ImportError, AttributeError) as error:
            theirs = theirs or f"no working colorsum ({error})"
        if theirs != f"colorsum {ours}":
            raise ImportError(
                f"a Dask worker has {theirs}, but this process has colorsum {ours}; "
                "install the same version on every worker, and restart them"
            )
        if pickled is None:
            return None
        task, piece = pickle.loads(pickled)
        return task(piece)

    return colorsum_task
