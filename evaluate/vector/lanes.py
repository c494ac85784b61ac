"""Real and complex numbers that hold several phase-space points at once, for kernels.

A plan has `lanes`, and its kernel is compiled once for each number of them. A kernel reads such
numbers through the views of `views.py`, and then computes with `+ - * /`, `.real`, `.imag` and
the functions below as if there were one point.

The types are LLVM vectors, so any number of lanes is right on any processor.
"""

import operator
from collections.abc import Callable
from functools import partial, reduce
from itertools import product
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, config
from numba.core.codegen import get_host_cpu_features
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr,
    models,
    register_model,
    type_callable,
)

# Numba knows the length of a tuple at compile time, so the length carries the width.
Lanes = tuple[int, ...]
SINGLE: Lanes = (0,)
FOUR: Lanes = (0,) * 4
EIGHT: Lanes = (0,) * 8


def lanes_for(features: str) -> Lanes:
    """The lanes for a processor with these LLVM features: a real number fills one register."""
    return EIGHT if "+avx512f" in features.split(",") else FOUR


#: For the processor that numba compiles for.
WIDE = lanes_for(get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES)

# Values that exist only inside kernels.
Real = Any
Complex = Any

_FLAGS = ("contract", "reassoc", "nsz")  # enough to fuse products into running sums


class RealType(types.Type):
    def __init__(self, width: int) -> None:
        self.width, self.vector = width, ir.VectorType(ir.DoubleType(), width)
        super().__init__(f"Real{width}")


class ComplexType(types.Type):
    def __init__(self, width: int) -> None:
        self.width, self.vector = width, ir.VectorType(ir.DoubleType(), 2 * width)
        super().__init__(f"Complex{width}")


_NUMBERS = (RealType, ComplexType)
_SCALARS = (types.Float, types.Integer)


@register_model(RealType)
@register_model(ComplexType)
class _NumberModel(models.PrimitiveModel):
    def __init__(self, manager: Any, number: Any) -> None:
        super().__init__(manager, number, number.vector)


def shuffle(builder: Any, first: Any, second: Any, picks: Any) -> Any:
    picks = list(picks)
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(picks)), picks)
    return builder.shuffle_vector(first, second, mask)


def _halves(builder: Any, z: Any) -> tuple[Any, Any]:
    width = z.type.count // 2
    return shuffle(builder, z, z, range(width)), shuffle(builder, z, z, range(width, 2 * width))


def joined(builder: Any, real: Any, imag: Any) -> Any:
    return shuffle(builder, real, imag, range(2 * real.type.count))


def _spread(context: Any, builder: Any, value: Any, kind: Any, count: int) -> Any:
    """Repeat a scalar or a Real until it has `count` entries."""
    if not isinstance(kind, _NUMBERS):
        scalar = context.cast(builder, value, kind, types.float64)
        empty = ir.Constant(ir.VectorType(ir.DoubleType(), 1), None)
        value = builder.insert_element(empty, scalar, ir.IntType(32)(0))
    return shuffle(builder, value, value, (i % value.type.count for i in range(count)))


def _complex_product(builder: Any, first: Any, second: Any) -> Any:
    """Re(first) second + Im(first) i second; a loop should keep `second` fixed if it can."""
    (a, b), (c, d) = _halves(builder, first), _halves(builder, second)
    if a.type.count > 1:
        times = partial(builder.fmul, flags=_FLAGS)
        real = builder.fsub(times(a, c), times(b, d), flags=_FLAGS)
        return joined(builder, real, builder.fadd(times(a, d), times(b, c), flags=_FLAGS))
    rotated = joined(builder, builder.fneg(d), c)
    straight = builder.fmul(joined(builder, a, a), second, flags=_FLAGS)
    crossed = builder.fmul(joined(builder, b, b), rotated, flags=_FLAGS)
    return builder.fadd(straight, crossed, flags=_FLAGS)


# Operators are typed and lowered directly: `overload` would compile a function for each use.
def _define_arithmetic(instruction: str, *operators: Callable[..., Any]) -> None:
    def result_type(left: Any, right: Any) -> Any:
        if not all(isinstance(x, (*_NUMBERS, *_SCALARS)) for x in (left, right)):
            return None
        numbers = [x for x in (left, right) if isinstance(x, _NUMBERS)]
        complexes = [x for x in numbers if isinstance(x, ComplexType)]
        if len({x.width for x in numbers}) != 1:
            return None
        if instruction in ("fadd", "fsub") and len(complexes) == 1:
            return None
        if instruction == "fdiv" and isinstance(right, ComplexType):
            return None
        return (complexes or numbers)[0]

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if instruction == "fmul" and all(isinstance(x, ComplexType) for x in signature.args):
            return _complex_product(builder, *values)
        operands = [
            _spread(context, builder, value, kind, signature.return_type.vector.count)
            for value, kind in zip(values, signature.args, strict=True)
        ]
        return getattr(builder, instruction)(*operands, flags=_FLAGS)

    for python_operator in operators:
        type_callable(python_operator)(lambda _: result_type)
        for kinds in product((*_NUMBERS, *_SCALARS), repeat=2):
            if set(kinds) & set(_NUMBERS):
                lower_builtin(python_operator, *kinds)(generate)


_define_arithmetic("fadd", operator.add, operator.iadd)
_define_arithmetic("fsub", operator.sub, operator.isub)
_define_arithmetic("fmul", operator.mul, operator.imul)
_define_arithmetic("fdiv", operator.truediv)

type_callable(operator.neg)(lambda _: lambda z: z if isinstance(z, _NUMBERS) else None)
for _kind in _NUMBERS:
    lower_builtin(operator.neg, _kind)(lambda _, builder, __, values: builder.fneg(values[0]))


@infer_getattr
class _Parts(AttributeTemplate):
    key = ComplexType

    def resolve_real(self, z: ComplexType) -> RealType:
        return RealType(z.width)

    resolve_imag = resolve_real


lower_getattr(ComplexType, "real")(lambda _, builder, __, z: _halves(builder, z)[0])
lower_getattr(ComplexType, "imag")(lambda _, builder, __, z: _halves(builder, z)[1])


def _primitive(result: Callable[..., Any], emit: Callable[..., Any], arguments: int) -> Any:
    """A kernel function whose type is `result(*types)` and whose code is `emit(builder, ...)`."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return emit(builder, *values)

    def unary(_typing: Any, x: Any) -> Any:
        return result(x)(x), generate

    def binary(_typing: Any, x: Any, y: Any) -> Any:
        return result(x, y)(x, y), generate

    return intrinsic(unary if arguments == 1 else binary)


def _emit_conjugate(builder: Any, z: Any) -> Any:
    real, imag = _halves(builder, z)
    return joined(builder, real, builder.fneg(imag))


def _emit_builtin(function: str, builder: Any, *operands: Any) -> Any:
    kind = operands[0].type
    name, signature = (
        f"llvm.{function}.v{kind.count}f64",
        ir.FunctionType(kind, [kind] * len(operands)),
    )
    function = cgutils.get_or_insert_function(builder.module, signature, name)
    return builder.call(function, operands, fastmath=("nsz",))


def _emit_add_products(builder: Any, total: Any, factors: Any) -> Any:
    """Explicitly fused, since LLVM would keep negated copies of the factors in registers."""
    terms = cgutils.unpack_tuple(builder, factors)
    pairs = list(zip(terms[::2], terms[1::2], strict=True))
    if total.type.count == 2:
        products = (_complex_product(builder, *pair) for pair in pairs)
        return reduce(partial(builder.fadd, flags=_FLAGS), products, total)
    real, imag = _halves(builder, total)
    fused = partial(_emit_builtin, "fmuladd", builder)
    for x, y in pairs:
        (a, b), (c, d) = _halves(builder, x), _halves(builder, y)
        real = fused(builder.fneg(b), d, fused(a, c, real))
        imag = fused(b, c, fused(a, d, imag))
    return joined(builder, real, imag)


def _emit_exceeds(builder: Any, x: Any, limit: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_unordered(">", x, limit), ir.IntType(x.type.count))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


def _emit_if_positive(builder: Any, x: Any, choices: Any) -> Any:
    positive = builder.fcmp_ordered(">", x, _emit_zero(builder, x))
    return builder.select(positive, *cgutils.unpack_tuple(builder, choices))


def _emit_bit(builder: Any, x: Any, index: Any) -> Any:
    integers = ir.VectorType(ir.IntType(32), x.type.count)
    shift = builder.insert_element(
        integers(None), builder.trunc(index, integers.element), index.type(0)
    )
    shifted = builder.lshr(
        builder.fptosi(x, integers), shuffle(builder, shift, shift, [0] * integers.count)
    )
    return builder.sitofp(builder.and_(shifted, integers([1] * integers.count)), x.type)


def _emit_zero(_builder: Any, z: Any) -> Any:
    return ir.Constant(z.type, None)


conjugate = _primitive(lambda z: z, _emit_conjugate, 1)
sqrt = _primitive(lambda x: x, partial(_emit_builtin, "sqrt"), 1)
absolute = _primitive(lambda x: x, partial(_emit_builtin, "fabs"), 1)
#: Whether the first Real is above the second, or is NaN, in any lane.
exceeds = _primitive(lambda *_: types.boolean, _emit_exceeds, 2)
#: `if_positive(x, (a, b))` is a where x > 0, and b in the other lanes.
if_positive = _primitive(lambda x, _: x, _emit_if_positive, 2)
#: `bit(x, index)` is that bit, 0 or 1, of each lane's whole number.
bit = _primitive(lambda x, _: x, _emit_bit, 2)
zero_like = _primitive(lambda z: z, _emit_zero, 1)
make_complex = _primitive(lambda real, _: ComplexType(real.width), joined, 2)
#: `add_products(z, (a, b, c, d))` is z + a b + c d, for any even number of complex factors.
add_products = _primitive(lambda z, _: z, _emit_add_products, 2)
#: A subtraction that the compiler may neither move nor fuse. Without a flag, numba adds its own.
difference = _primitive(lambda x, _: x, lambda b, x, y: b.fsub(x, y, flags=["nsz"]), 2)
#: Re(x) Re(y) + i Im(x) Im(y). The two parts of a sum of these add up to Re(sum of x* y).
partwise_product = _primitive(lambda x, _: x, lambda b, x, y: b.fmul(x, y, flags=_FLAGS), 2)
