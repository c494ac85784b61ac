"""How kernels are compiled.

Kernels are serial, release the GIL and never allocate, so they are safe in threads and after
`fork`. Python calls a `kernel`, the entry calls a `stage`, and both are made of `inline` pieces.
"""

from functools import cache
from typing import Any

import numba
from numba.extending import lower_builtin

from colorsum.evaluate.vector.kernel_cache import enable_caching
from colorsum.evaluate.vector.numba_internals import (
    AbstractTemplate,
    Function,
    InlineCode,
    guard_calls,
    infer_global,
)

#: Sums may be reordered and fused; NaN and infinity keep their meaning.
OPTIONS = {"error_model": "numpy", "_nrt": False, "fastmath": {"contract", "reassoc"}}


def kernel(function: Function) -> Any:
    """Compile a function that Python calls, and cache its machine code."""
    dispatcher = numba.njit(function, nogil=True, no_cfunc_wrapper=True, **OPTIONS)
    guard_calls(dispatcher)
    enable_caching(dispatcher)
    return dispatcher


def stage(function: Function) -> Any:
    """Compile a function that compiled code calls by its address, and cache its machine code."""
    dispatcher = numba.njit(function, no_cpython_wrapper=True, **OPTIONS)
    enable_caching(dispatcher)
    return dispatcher


def inline[Inlined: Function](function: Inlined) -> Inlined:
    """Let kernels call a function. It is optimized only as a part of them."""

    @cache
    def piece(argument_types: tuple) -> InlineCode:
        return InlineCode(function, argument_types, OPTIONS)

    class Typing(AbstractTemplate):
        key = function

        def generic(self, argument_types: tuple, _keywords: Any) -> Any:
            return piece(tuple(map(_widened, argument_types))).signature

    @lower_builtin(function, numba.types.VarArg(numba.types.Any))
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return piece(signature.args).call(context, builder, values)

    infer_global(function, numba.types.Function(Typing))
    return function


def _widened(kind: Any) -> Any:
    """All integers arrive as signed words, so that a piece is translated once."""
    return (
        numba.types.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)
    )
