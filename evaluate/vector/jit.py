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
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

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


def specialized(function: Any, *examples: Any) -> Function:
    """A kernel for arguments of the types of `examples`. Calls are quick, and check no types."""
    with _without_extensions():
        return function.compile(tuple(map(numba.typeof, examples)))


def by_plan(declaration: Function) -> Function:
    """In kernels, `declaration(plan, ...)` becomes the plan's `@inline` method of that name."""

    def method(plan: Any) -> Any:
        return numba.types.Dispatcher(getattr(plan.instance_class, declaration.__name__))

    class Typing(AbstractTemplate):
        key = declaration

        def generic(self, arguments: Any, keywords: Any) -> Any:
            return self.context.resolve_function_type(method(arguments[0]), arguments, keywords)

    infer_global(declaration, numba.types.Function(Typing))

    @lower_builtin(declaration, numba.types.VarArg(numba.types.Any))
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.get_function(method(signature.args[0]), signature)(builder, values)

    return declaration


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
