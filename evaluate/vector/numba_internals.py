"""The one door to numba's internals: no other module imports from `numba.core`.

If a later numba lacks a part of its cache, kernels are compiled in every process. If it cannot make
object files, only exporting fails. For that and anything else that it lacks, the error says which
numba to install. The tests notice an override that numba no longer calls.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import numba
from llvmlite import ir

from colorsum.tables.runtime.forks import fork_safe

#: The one that the tests have run with.
TRIED_VERSION = "0.68.1"


def _unsupported(error: Exception) -> ImportError:
    return ImportError(
        f"colorsum cannot compile with numba {numba.__version__} ({error!r:.200}). It was tried "
        f"with numba {TRIED_VERSION}; run `pip install numba=={TRIED_VERSION}`."
    )


try:
    from numba.core import cgutils, compiler, entrypoints
    from numba.core.codegen import JITCodeLibrary, get_host_cpu_features
    from numba.core.compiler_lock import global_compiler_lock
    from numba.core.registry import cpu_target
    from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global
except ImportError as error:
    raise _unsupported(error) from error

__all__ = ["AbstractTemplate", "AttributeTemplate", "cgutils", "infer_global"]

_WORD = ir.IntType(64)

Function = Callable[..., Any]

# Numba leaves this lock held in a child that is forked while another thread compiles or loads.
fork_safe(global_compiler_lock)


@contextmanager
def compiling() -> Iterator[None]:
    """Around all compiling. Our kernels are tested, so if they fail, numba has changed.

    It also puts off numba's import of every installed extension until the user's own code
    compiles. Kernels need none, and scikit-hep's take a second to load and bring sympy with them.
    """
    with global_compiler_lock:
        loaded = getattr(entrypoints, "_already_initialized", False)
        entrypoints._already_initialized = True
        try:
            yield
        except (AttributeError, TypeError, numba.NumbaError) as error:
            if isinstance(error, AttributeError) or numba.__version__ != TRIED_VERSION:
                raise _unsupported(error) from error
            raise
        finally:
            entrypoints._already_initialized = loaded


def guard_calls(dispatcher: Any) -> None:
    """Put `compiling` around what a call from Python compiles."""
    with suppress(AttributeError):
        dispatcher._compile_for_args = compiling()(dispatcher._compile_for_args)


def target_features() -> str:
    """LLVM's features of the processor that numba compiles for."""
    chosen = numba.config.CPU_FEATURES
    return str(get_host_cpu_features() if chosen is None else chosen)


@compiling()
def python_function(dispatcher: Any, argument_types: tuple) -> Function:
    """The machine code for these types. Calling it is quick, and checks none of them."""
    dispatcher.compile(argument_types)
    function: Function = dispatcher.overloads[argument_types].entry_point
    return function


@compiling()
def c_address(dispatcher: Any, argument_types: tuple) -> int:
    """Of the machine code for these types, as a C function."""
    dispatcher.compile(argument_types)
    result = dispatcher.overloads[argument_types]
    return int(result.library.get_pointer_to_function(result.fndesc.llvm_cfunc_wrapper_name))


class _SourceOnly(JITCodeLibrary):
    """Numba would optimize each piece and make machine code of it, at every level of nesting."""

    def _optimize_functions(self, _module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class InlineCode:
    """A function in LLVM's language, for one list of types, to be optimized within its callers."""

    def __init__(self, function: Function, argument_types: tuple, options: Mapping) -> None:
        library = _SourceOnly(cpu_target.target_context.codegen(), function.__qualname__)
        self._result = _translate(
            function, argument_types, {**options, "forceinline": True}, library
        )
        self.signature = self._result.signature

    def call(self, context: Any, builder: Any, values: Any) -> Any:
        context.add_linking_libs([self._result.library])
        return context.call_internal(builder, self._result.fndesc, self.signature, values)


def _translate(function: Function, argument_types: tuple, options: Mapping, library: Any) -> Any:
    flags = compiler.Flags()
    cpu_target.options.parse_as_flags(flags, {**options, "nopython": True})
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    contexts = cpu_target.typing_context, cpu_target.target_context
    return compiler.compile_extra(*contexts, function, argument_types, None, flags, {}, library)


@cache
def _object_library_class() -> type:
    from numba.core import codegen

    class OneSymbol(codegen.AOTCodeLibrary):
        """Only the function that it is named after stays visible, so objects never clash."""

        def __init__(self, symbol: str, processor: str) -> None:
            super().__init__(codegen.AOTCPUCodegen(symbol, processor), symbol)

        def _optimize_final_module(self) -> None:
            for value in (*self._final_module.functions, *self._final_module.global_variables):
                if not value.is_declaration and value.name != self.name:
                    value.linkage = "internal"
            super()._optimize_final_module()

    return OneSymbol


@compiling()
def object_file(
    function: Function, argument_types: tuple, options: Mapping, symbol: str, processor: str
) -> bytes:
    """With one C function that takes and returns words, made through numba's usual passes."""
    library = _object_library_class()(symbol, processor)
    result = _translate(function, argument_types, options, library)
    # Numba's own wrapper would need Python, to report exceptions. Kernels raise none.
    target, module = result.target_context, library.create_ir_module("c")
    kinds = [target.get_value_type(kind) for kind in argument_types]
    wrapper = ir.Function(module, ir.FunctionType(_WORD, kinds), symbol)
    builder = ir.IRBuilder(wrapper.append_basic_block())
    callee, returned = target.declare_function(module, result.fndesc), result.signature.return_type
    _, value = target.call_conv.call_function(
        builder, callee, returned, argument_types, wrapper.args
    )
    builder.ret(value if value.type == _WORD else _WORD(0))
    library.add_ir_module(module)
    return bytes(library.emit_native_object())


def contiguous_array(context: Any, builder: Any, kind: Any, data: Any, shape: list[Any]) -> Any:
    """The value of an array that nobody owns, from its address and its lengths."""
    position = context.data_model_manager[kind].get_field_position
    array = ir.Constant(context.get_value_type(kind), None)
    itemsize = _WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    size = _WORD(1)
    for axis, length in reversed(list(enumerate(shape))):
        array = builder.insert_value(array, length, [position("shape"), axis])
        array = builder.insert_value(
            array, builder.mul(size, itemsize), [position("strides"), axis]
        )
        size = builder.mul(size, length)
    for name, value in (("nitems", size), ("itemsize", itemsize), ("data", data)):
        array = builder.insert_value(array, value, position(name))
    return array


def use_cache(dispatcher: Any, files: Any) -> None:
    """Keep its code in `files`, which load and save it by argument types and processor."""
    with suppress(Exception):  # a numba that differs
        dispatcher._cache = _cache_class()(files)


@cache
def _cache_class() -> type:
    from numba.core.caching import NullCache

    class ForgivingCache(NullCache):
        """With a numba that stores its results in another way, it keeps nothing."""

        def __init__(self, files: Any) -> None:
            self._files = files

        def load_overload(self, types: tuple, context: Any) -> Any:
            with suppress(Exception):
                context.refresh()
                if code := self._files.load(types, context.codegen().magic_tuple()):
                    return compiler.CompileResult._rebuild(context, *code)
            return None

        def save_overload(self, types: tuple, result: Any) -> None:
            with suppress(Exception):
                if not result.library.has_dynamic_globals:  # addresses, which the next run lacks
                    self._files.save(types, result.codegen.magic_tuple(), result._reduce())

    return ForgivingCache


def pickled(code: Any) -> bytes:
    """Compiled code needs numba's own pickler."""
    from numba.core.serialize import dumps

    return bytes(dumps(code))
