"""The types of the numbers in `lanes.py`, and how they lie in LLVM vectors and in memory.

A real number is one double for each lane. In double-double it is the high parts of all lanes,
followed by their low parts. A complex number is its real part followed by its imaginary part.
"""

from collections.abc import Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import models, register_model

from colorsum.evaluate.vector.numba_internals import cgutils


class NumberType(types.Type):
    #: How many real numbers it has.
    reals: int

    def __init__(self, width: int, is_double_double: bool = False) -> None:
        self.width, self.is_double_double = width, is_double_double
        doubles = self.reals * width * (2 if is_double_double else 1)
        self.vector = ir.VectorType(ir.DoubleType(), doubles)
        super().__init__(f"{type(self).__name__}{width}{'dd' if is_double_double else ''}")

    @property
    def lanes(self) -> tuple[int, bool]:
        """Numbers meet in a formula only if these are equal."""
        return self.width, self.is_double_double

    @classmethod
    def on(cls, lanes: types.UniTuple) -> NumberType:
        """For the type of a plan's `Lanes`."""
        return cls(len(lanes), isinstance(lanes.dtype, types.BaseTuple))


class RealType(NumberType):
    reals = 1


class ComplexType(NumberType):
    reals = 2


@register_model(RealType)
@register_model(ComplexType)
class _NumberModel(models.PrimitiveModel):
    def __init__(self, manager: Any, number: NumberType) -> None:
        super().__init__(manager, number, number.vector)


def shuffle(builder: Any, first: Any, second: Any, picks: Iterable[int]) -> Any:
    picks = list(picks)
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(picks)), picks)
    return builder.shuffle_vector(first, second, mask)


def halves(builder: Any, x: Any) -> tuple[Any, Any]:
    half = x.type.count // 2
    return shuffle(builder, x, x, range(half)), shuffle(builder, x, x, range(half, 2 * half))


def joined(builder: Any, first: Any, second: Any) -> Any:
    return shuffle(builder, first, second, range(2 * first.type.count))


def repeated(builder: Any, x: Any, count: int) -> Any:
    """A scalar or a vector, again and again until there are `count` entries."""
    if not isinstance(x.type, ir.VectorType):
        x = builder.insert_element(ir.VectorType(x.type, 1)(None), x, ir.IntType(32)(0))
    return shuffle(builder, x, x, (index % x.type.count for index in range(count)))


def builtin(builder: Any, function: str, *operands: Any) -> Any:
    """Call one of LLVM's functions of vectors, such as `sqrt`."""
    kind = operands[0].type
    signature = ir.FunctionType(kind, [kind] * len(operands))
    name = f"llvm.{function}.v{kind.count}f64"
    declared = cgutils.get_or_insert_function(builder.module, signature, name)
    return builder.call(declared, operands, fastmath=("nsz",))
