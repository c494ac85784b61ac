"""The entry and the stages as object files, for any processor. None of their code runs here."""

import hashlib
from functools import cache
from typing import Any, NamedTuple

import llvmlite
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


def stage_kernel(name: str, plan: Any) -> Kernel:
    dispatcher, types = entry.stage_function(name, plan)
    return Kernel(dispatcher.py_func, types)


@cache
def object_code(kernel: Kernel, processor: str) -> bytes:
    """From the kernel cache, if it is there."""
    files = CodeFiles(kernel.function)
    target = binding.get_process_triple(), processor, llvmlite.__version__, kernel.symbol
    if (code := files.load(kernel.types, target)) is None:
        code = object_file(kernel.function, kernel.types, OPTIONS, kernel.symbol, processor)
        files.save(kernel.types, target, code)
    return bytes(code)
