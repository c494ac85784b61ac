"""The entry and the stages as object files, for any processor. None of their code runs here."""

import hashlib
from collections.abc import Hashable
from functools import cache
from typing import Any, NamedTuple

import llvmlite
import numpy as np
from llvmlite import binding

from colorsum.evaluate.call import entry
from colorsum.evaluate.vector.jit import OPTIONS
from colorsum.evaluate.vector.kernel_cache import CodeFiles
from colorsum.evaluate.vector.numba_internals import object_file


class Kernel(NamedTuple):
    """A function for one list of types. In C it takes and returns 64-bit words."""

    function: Any
    types: tuple

    @property
    def symbol(self) -> str:
        digest = hashlib.sha256(repr((self.function.__module__, self.types)).encode()).hexdigest()
        return f"{self.function.__qualname__.replace('.', '_').lower()}_{digest[:12]}"


ENTRY = Kernel(entry.evaluate, entry.ARGUMENTS)
_STAGE_KERNELS: dict[Hashable, Kernel] = {}


def stage_kernel(name: str, plan: Any) -> Kernel:
    """A library has thousands of plans of a few types, and numba is slow to tell a type."""
    if (key := (name, _outline(plan))) not in _STAGE_KERNELS:
        dispatcher, types = entry.stage_function(name, plan)
        _STAGE_KERNELS[key] = Kernel(dispatcher.py_func, types)
    return _STAGE_KERNELS[key]


def _outline(value: Any) -> object:
    """All that a type depends on. The arrays of a plan are contiguous."""
    if isinstance(value, tuple):
        return type(value), *map(_outline, value)
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.writeable
    return type(value)


@cache
def object_code(kernel: Kernel, processor: str) -> bytes:
    """From the kernel cache, if it is there."""
    files = CodeFiles(kernel.function)
    target = binding.get_process_triple(), processor, llvmlite.__version__, kernel.symbol
    if (code := files.load(kernel.types, target)) is None:
        code = object_file(kernel.function, kernel.types, OPTIONS, kernel.symbol, processor)
        files.save(kernel.types, target, code)
    return bytes(code)
