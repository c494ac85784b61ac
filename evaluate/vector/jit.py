"""How kernels are compiled.

Kernels are serial, release the GIL and never allocate, so they are safe in threads and after
`fork`.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numba
from numba.core import entrypoints
from numba.core.compiler_lock import global_compiler_lock

from colorsum.evaluate.vector.kernel_cache import enable_caching

Function = Callable[..., Any]

# Sums may be reordered and fused; NaN and infinity keep their meaning.
_OPTIONS = {
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    "_nrt": False,
    "fastmath": {"contract", "reassoc"},
}


def inline(function: Function) -> Function:
    """Compile a piece of a kernel."""
    return numba.njit(function, forceinline=True, no_cpython_wrapper=True, **_OPTIONS)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache its machine code."""
    dispatcher = numba.njit(function, nogil=True, **_OPTIONS)
    dispatcher._compile_for_args = _without_extensions()(dispatcher._compile_for_args)
    enable_caching(dispatcher)
    return dispatcher


@contextmanager
def _without_extensions() -> Iterator[None]:
    """Put off numba's import of every installed extension until the user's own code compiles.

    Kernels need none, and scikit-hep's take a second to load and bring sympy with them.
    """
    with global_compiler_lock:
        loaded = getattr(entrypoints, "_already_initialized", False)
        entrypoints._already_initialized = True
        try:
            yield
        finally:
            entrypoints._already_initialized = loaded
