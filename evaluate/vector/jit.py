"""How kernels are compiled.

Kernels are serial, release the GIL and never allocate, so they are safe in threads and after
`fork`. Python calls a `kernel`, the entry calls a `stage`, and both are made of `inline` pieces.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

import numba
from numba.core import compiler, entrypoints
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from colorsum.evaluate.vector.kernel_cache import enable_caching

Function = Callable[..., Any]
_Piece = TypeVar("_Piece", bound=Function)

# Sums may be reordered and fused; NaN and infinity keep their meaning.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "fastmath": {"contract", "reassoc"}}


def kernel(function: Function) -> Any:
    """Compile a function that Python calls, and cache its machine code."""
    dispatcher = numba.njit(function, nogil=True, no_cfunc_wrapper=True, **_OPTIONS)
    dispatcher._compile_for_args = _without_extensions()(dispatcher._compile_for_args)
    enable_caching(dispatcher)
    return dispatcher


def stage(function: Function) -> Any:
    """Compile a function that compiled code calls by its address, and cache its machine code."""
    dispatcher = numba.njit(function, no_cpython_wrapper=True, **_OPTIONS)
    enable_caching(dispatcher)
    return dispatcher


def compiled(dispatcher: Any, argument_types: tuple) -> Any:
    """Numba's result for these types. A kernel's `entry_point` is quick, and checks no types."""
    with _without_extensions():
        dispatcher.compile(argument_types)
    return dispatcher.overloads[argument_types]


def address(result: Any) -> int:
    """Of a compiled stage, as a C function."""
    return int(result.library.get_pointer_to_function(result.fndesc.llvm_cfunc_wrapper_name))


def inline(function: _Piece) -> _Piece:
    """Let kernels call a function. It is optimized only as a part of them."""

    @cache
    def translated(argument_types: tuple) -> Any:
        flags, target = compiler.Flags(), cpu_target.target_context
        cpu_target.options.parse_as_flags(flags, _OPTIONS | {"nopython": True, "forceinline": True})
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        library = _SourceOnly(target.codegen(), function.__qualname__)
        contexts = cpu_target.typing_context, target
        return compiler.compile_extra(*contexts, function, argument_types, None, flags, {}, library)

    class Typing(AbstractTemplate):
        key = function

        def generic(self, argument_types: tuple, _keywords: Any) -> Any:
            return translated(tuple(map(_widened, argument_types))).signature

    @lower_builtin(function, numba.types.VarArg(numba.types.Any))
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = translated(signature.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, values)

    infer_global(function, numba.types.Function(Typing))
    return function


def _widened(kind: Any) -> Any:
    """All integers arrive as signed words, so that a piece is translated once."""
    return (
        numba.types.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)
    )


class _SourceOnly(JITCodeLibrary):
    """Numba would optimize each piece and make machine code of it, at every level of nesting."""

    def _optimize_functions(self, _module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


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
