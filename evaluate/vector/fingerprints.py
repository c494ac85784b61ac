"""A digest of all that numba compiles into a kernel, as the key to its cached code.

Numba takes in a function's bytecode, the values of the global names that it reads, and in the same
way every function that it calls. Comments, line numbers and the rest of a module play no part.
"""

import hashlib
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np


def fingerprint(function: Any, argument_types: Any) -> str:
    walk = _Walk(function.__module__)
    words = sys.implementation.cache_tag, *walk.words((function, argument_types))
    return hashlib.sha256("\n".join(words).encode()).hexdigest()


class _Walk:
    """Functions of colorsum and of the kernel's own package are entered. Others are only named."""

    def __init__(self, module: str) -> None:
        self._packages = "colorsum", module.partition(".")[0]
        self._entered: dict[FunctionType, int] = {}

    def words(self, value: Any, names: frozenset[str] = frozenset()) -> Iterator[str]:
        """`names` are those that the code which reads `value` may look up in it."""
        if isinstance(value, numba.types.Type):
            # The name of a named tuple's type omits its fields, whose order is compiled in.
            content = getattr(value, "content", value)
            yield f"{value} {getattr(content, 'fields', '')}"
            if isinstance(content, numba.types.BaseTuple):
                yield from self.words(tuple(content))
        elif isinstance(value, tuple | list):
            yield f"{len(value)} items {getattr(value, '_fields', '')}"
            for item in value:
                yield from self.words(item)
        elif isinstance(value, np.ndarray):
            yield f"{value.dtype} {value.shape} {value.tobytes().hex()}"
        elif isinstance(value, ModuleType):
            yield value.__name__
            if self._is_ours(value.__name__):
                yield from self._named(vars(value), names)
        elif isinstance(value, CodeType):
            yield repr((value.co_code, value.co_names, value.co_varnames, value.co_argcount))
            yield from self.words(value.co_consts)
        elif hasattr(value, "__wrapped__"):  # another kernel, or an intrinsic
            yield from self.words(value.__wrapped__)
        elif isinstance(value, FunctionType) and self._is_ours(value.__module__):
            yield from self._function(value)
        elif isinstance(value, FunctionType | type):
            yield f"{value.__module__}.{value.__qualname__} {getattr(value, '_fields', '')}"
            yield from self.words(list(getattr(value, "_field_defaults", {}).items()))
        else:
            yield repr(sorted(value, key=repr) if isinstance(value, frozenset) else value)

    def _function(self, function: FunctionType) -> Iterator[str]:
        if function in self._entered:
            yield f"function {self._entered[function]}"
            return
        self._entered[function] = len(self._entered)
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        yield from self.words((function.__code__, function.__defaults__, cells))
        yield from self._named(function.__globals__, frozenset(_names_in(function.__code__)))

    def _named(self, namespace: dict[str, Any], names: frozenset[str]) -> Iterator[str]:
        for name in sorted(names & namespace.keys()):
            yield name
            yield from self.words(namespace[name], names - {name})

    def _is_ours(self, module: str | None) -> bool:
        return (module or "").partition(".")[0] in self._packages


def _names_in(code: CodeType) -> Iterator[str]:
    """Of globals and attributes, also in the functions that it defines."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
