"""Rows of 32 distances as single values in kernels, one source a lane.

LLVM splits a row into whatever vectors the processor has. Lanes are uint32, where sums stop at the largest value, or
float64. A *block* is a C-contiguous array whose rows are such lanes; row numbers are not checked and never negative.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from pads_lab.native.vectors import Vector, shuffle

SOURCES = 32
NARROW_FAR = 2**32 - 1

_INDEX = ir.IntType(32)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, at: int, width: int = SOURCES) -> Any:
    """Where the row begins that the arguments `at` (a block) and `at + 1` (a row number) name."""
    data = context.make_array(signature.args[at])(context, builder, arguments[at]).data
    row = context.cast(builder, arguments[at + 1], signature.args[at + 1], types.intp)
    start = builder.gep(data, [builder.mul(row, row.type(SOURCES))])
    return builder.bitcast(start, ir.VectorType(context.get_value_type(signature.args[at].dtype), width).as_pointer())


@intrinsic
def load(_typing: Any, block: Any, row: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, 0), align=4)

    return Vector(block.dtype, SOURCES)(block, row), build


@intrinsic
def store(_typing: Any, block: Any, row: Any, lanes: Any) -> Any:
    """Write a row. A float32 block gets each lane rounded to the nearest."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        value = arguments[2]
        if block.dtype == types.float32:
            convert = builder.uitofp if lanes.dtype == types.uint32 else builder.fptrunc
            value = convert(value, ir.VectorType(ir.FloatType(), SOURCES))
        builder.store(value, _address(context, builder, signature, arguments, 0), align=4)

    return types.void(block, row, lanes), build


@intrinsic
def prefetch(_typing: Any, array: Any, item: Any) -> Any:
    """Start fetching two cache lines of a contiguous array, from an item that need not exist."""

    def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        start = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [start.type, _INDEX, _INDEX, _INDEX])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for line in (0, 64):
            builder.call(function, [builder.gep(start, [_INDEX(line)]), _INDEX(0), _INDEX(3), _INDEX(1)])

    return types.void(array, types.intp), build


@intrinsic
def far(_typing: Any, block: Any) -> Any:
    """Lanes of the block's type that nothing has reached."""

    def build(context: Any, _builder: Any, signature: Any, _arguments: Any) -> Any:
        value = NARROW_FAR if block.dtype == types.uint32 else float("inf")
        return ir.Constant(context.get_value_type(signature.return_type), [value] * SOURCES)

    return Vector(block.dtype, SOURCES)(block), build


@intrinsic
def plus(_typing: Any, lanes: Any, length: Any) -> Any:
    """Add one length to every lane."""

    def build(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        value = arguments[0]
        single = builder.insert_element(value.type(ir.Undefined), arguments[1], _INDEX(0))
        spread = shuffle(builder, single, single, [0] * SOURCES)
        if lanes.dtype == types.float64:
            return builder.fadd(value, spread)
        kind = ir.FunctionType(value.type, [value.type] * 2)
        add = cgutils.get_or_insert_function(builder.module, kind, f"llvm.uadd.sat.v{SOURCES}i32")
        return builder.call(add, [value, spread])

    return lanes(lanes, lanes.dtype), build


@intrinsic
def differ(_typing: Any, a: Any, b: Any) -> Any:
    """Whether any lane differs."""

    def build(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        words = ir.VectorType(ir.IntType(64), SOURCES * a.dtype.bitwidth // 64)
        bits = builder.xor(*(builder.bitcast(value, words) for value in arguments))
        kind = ir.FunctionType(words.element, [words])
        any_of = cgutils.get_or_insert_function(builder.module, kind, f"llvm.vector.reduce.or.v{words.count}i64")
        return builder.icmp_unsigned("!=", builder.call(any_of, [bits]), words.element(0))

    return types.boolean(a, b), build


@intrinsic
def transpose(_typing: Any, target: Any, target_row: Any, source: Any, source_row: Any) -> Any:
    """Write the mirror image of 32 rows of one block over 32 rows of another."""
    # Three rounds of shuffles turn a square of 8. Each is one instruction where vectors are made of 128-bit halves.
    rounds = (
        (1, [0, 8, 1, 9, 4, 12, 5, 13], [2, 10, 3, 11, 6, 14, 7, 15]),
        (2, [0, 1, 8, 9, 4, 5, 12, 13], [2, 3, 10, 11, 6, 7, 14, 15]),
        (4, [0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15]),
    )

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        write, read = (_address(context, builder, signature, arguments, at, 8) for at in (0, 2))
        side = _INDEX(SOURCES // 8)

        def piece(start: Any, down: Any, row: int, across: Any) -> Any:
            row_number = builder.add(builder.mul(down, _INDEX(8)), _INDEX(row))
            return builder.gep(start, [builder.add(builder.mul(row_number, side), across)])

        with cgutils.for_range(builder, side) as down, cgutils.for_range(builder, side) as across:
            square = [builder.load(piece(read, down.index, row, across.index), align=4) for row in range(8)]
            for step, low, high in rounds:
                for row in (row for row in range(8) if not row & step):
                    pair = square[row], square[row + step]
                    square[row], square[row + step] = shuffle(builder, *pair, low), shuffle(builder, *pair, high)
            for value, row in zip(square, (0, 2, 1, 3, 4, 6, 5, 7), strict=True):
                builder.store(value, piece(write, across.index, row, down.index), align=4)

    return types.void(target, target_row, source, source_row), build
