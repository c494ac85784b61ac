"""The exchange of two neighbors in a vector over paths.

Exchange matrices are real, so components, lanes, and real and imaginary parts are all alike:
a path is just `doubles` numbers, and a run of paths is a longer row of them.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from colorsum.evaluate.multiplet.segments import Exchanges
from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.lanes import Lanes
from colorsum.evaluate.vector.numba_internals import cgutils
from colorsum.evaluate.vector.records import signed, span

#: The largest folded exchange matrix: the 10 paths from 35 to 35, and the 2 to 35bar.
MAX_MATRIX_SIZE = 12
_TWO: Lanes = (0, 0)


def _emit_product(builder: Any, sources: list[Any], targets: list[Any], matrix: Any) -> None:
    """y = W x, where x[i] is the vector at `sources[i]`, and y[i] that at `targets[i]`."""
    old = [builder.load(place, align=8) for place in sources]
    vector = old[0].type
    everywhere = ir.VectorType(ir.IntType(32), vector.count)(None)
    for i, place in enumerate(targets):
        total = None
        for j, value in enumerate(old):
            entry = builder.load(cgutils.gep(builder, matrix, i * len(old) + j))
            entry = builder.insert_element(vector(None), entry, ir.IntType(32)(0))
            entry = builder.shuffle_vector(entry, entry, everywhere)
            term = builder.fmul(entry, value, flags=["contract"])
            total = builder.fadd(total, term, flags=["contract"]) if j else term
        builder.store(total, place, align=8)


@intrinsic
def _mix(
    _typing: Any,
    arrays: Any,
    rows: Any,
    bases: Any,
    matrix: Any,
    _doubles: Any,
    _count: Any,
    lanes: Any,
) -> Any:
    """`_mix((x, y), (rows of x, rows of y), bases, matrix, doubles, count, lanes)` sets y = W x.

    x[i] is `count` vectors of `lanes`, from `doubles * (base + rows[i])` on, for every base. The
    loops are emitted once for each size of matrix, so that x stays in registers and may be y.
    """
    width = len(lanes)
    pointer = ir.VectorType(ir.DoubleType(), width).as_pointer()

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        def opened(kind: Any, value: Any) -> Any:
            return context.make_array(kind)(context, builder, value)

        numbers, rows = (
            [
                opened(signature.args[i].dtype, element)
                for element in cgutils.unpack_tuple(builder, values[i])
            ]
            for i in (0, 1)
        )
        bases, matrix = (opened(signature.args[i], values[i]) for i in (2, 3))
        doubles, count = values[4], values[5]

        def offset(array: Any, index: Any) -> Any:
            paths = builder.load(cgutils.gep(builder, array.data, index))
            return builder.mul(builder.zext(paths, doubles.type), doubles)

        done = builder.append_basic_block()
        sizes = builder.switch(rows[0].nitems, done)
        for size in range(1, MAX_MATRIX_SIZE + 1):
            case = builder.append_basic_block()
            sizes.add_case(size, case)
            builder.position_at_end(case)
            starts = [
                [builder.gep(array.data, [offset(element, i)]) for i in range(size)]
                for array, element in zip(numbers, rows, strict=True)
            ]
            with cgutils.for_range(builder, bases.nitems) as prefix:
                base = offset(bases, prefix.index)
                with cgutils.for_range(builder, count) as piece:
                    at = builder.add(base, builder.mul(piece.index, count.type(width)))
                    sources, targets = (
                        [builder.bitcast(builder.gep(x, [at]), pointer) for x in element]
                        for element in starts
                    )
                    _emit_product(builder, sources, targets, matrix.data)
            builder.branch(done)
        builder.position_at_end(done)

    return types.void(arrays, rows, bases, matrix, types.intp, types.intp, lanes), generate


@inline
def exchange(
    source: np.ndarray,
    target: np.ndarray | None,
    doubles: int,
    plan: Exchanges,
    first: int,
    end: int,
    lanes: Lanes,
) -> None:
    """The segments from `first` to `end`: so many `lanes` at a time, and what is left in pairs.

    Without a `target` it works in place, with half as many addresses to keep in registers.
    """
    for index in span(first, end):
        segment = plan.segments[index]
        bases, matrix = (
            plan.bases[segment.first_base : segment.end_base],
            plan.entries[segment.first_entry :],
        )
        starts = plan.rows[segment.first_row : segment.first_row + segment.size]
        if target is None:
            result, rows = source, (starts, starts)
        else:
            result, rows = target, (starts, plan.rows[segment.first_target_row :])
        run = doubles * signed(segment.run)
        vectors, pairs = run // len(lanes), run % len(lanes) // 2
        if vectors > 0:
            _mix((source, result), rows, bases, matrix, doubles, vectors, lanes)
        if pairs > 0:
            rest = source[len(lanes) * vectors :], result[len(lanes) * vectors :]
            _mix(rest, rows, bases, matrix, doubles, pairs, _TWO)
