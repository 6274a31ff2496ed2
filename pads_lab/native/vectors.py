"""Eight 32-bit numbers at a time, for kernels.

The hot loops are too short for LLVM to vectorise by itself. These are portable LLVM vectors, which become AVX, SSE or
NEON as the processor allows. `+`, `-` and `*` work on float vectors. Nothing here checks bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8
_I32 = ir.IntType(32)


class Vector(types.Type):
    def __init__(self, dtype: Any, width: int = LANES) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(f"Vector({dtype} x {width})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.dtype).get_value_type(), vector.width))


_FLOATS = Vector(types.float32)


def _element(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [index])


def shuffle(builder: Any, a: Any, b: Any, lanes: list[int]) -> Any:
    """Emit the vector of these lanes, where those of `b` are numbered after those of `a`."""
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(_I32, len(lanes)), lanes))


def _compare(builder: Any, relation: str, vector: Vector, a: Any, b: Any) -> Any:
    if isinstance(vector.dtype, types.Float):
        return builder.fcmp_ordered(relation, a, b)
    return (builder.icmp_signed if vector.dtype.signed else builder.icmp_unsigned)(relation, a, b)


@intrinsic
def load(_typing: Any, array: Any, index: Any) -> Any:
    """`array[index : index + LANES]`, of a contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = context.get_value_type(signature.return_type).as_pointer()
        return builder.load(builder.bitcast(_element(context, builder, array, *args), pointer), align=4)

    return Vector(array.dtype)(array, types.int64), emit


@intrinsic
def store(_typing: Any, array: Any, index: Any, vector: Any) -> Any:
    """`array[index : index + LANES] = vector`."""

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        place = _element(context, builder, array, args[0], args[1])
        builder.store(args[2], builder.bitcast(place, args[2].type.as_pointer()), align=4)

    return types.none(array, types.int64, Vector(array.dtype)), emit


@intrinsic
def gather(_typing: Any, array: Any, indices: Any, start: Any) -> Any:
    """`array[indices[start : start + LANES]]`. Separate loads beat the gather instruction on most processors."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.Constant(context.get_value_type(signature.return_type), ir.Undefined)
        first = _element(context, builder, indices, args[1], args[2])
        for lane in range(LANES):
            index = builder.zext(builder.load(builder.gep(first, [_I32(lane)])), ir.IntType(64))
            value = builder.load(_element(context, builder, array, args[0], index))
            vector = builder.insert_element(vector, value, _I32(lane))
        return vector

    return Vector(array.dtype)(array, indices, types.int64), emit


@intrinsic
def splat(_typing: Any, number: Any) -> Any:
    """`number` in every lane, as float32 or int32."""
    dtype = types.float32 if isinstance(number, types.Float) else types.int32

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        empty = ir.Constant(context.get_value_type(signature.return_type), ir.Undefined)
        return shuffle(builder, builder.insert_element(empty, args[0], _I32(0)), empty, [0] * LANES)

    return Vector(dtype)(dtype), emit


@intrinsic
def total(_typing: Any, vector: Any) -> Any:
    """The sum of the lanes, always in the same order."""

    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        sums, width = args[0], LANES
        while width := width // 2:
            halves = (shuffle(builder, sums, sums, list(range(start, start + width))) for start in (0, width))
            sums = builder.fadd(*halves)
        return builder.extract_element(sums, _I32(0))

    return types.float32(_FLOATS), emit


@intrinsic
def lowest_bit(_typing: Any, mask: Any) -> Any:
    """The position of the lowest set bit of a mask that is not zero."""
    return types.int64(types.int64), lambda _c, builder, _s, args: builder.cttz(args[0], cgutils.true_bit)


def _mask(relation: str) -> Any:
    def compare(_typing: Any, a: Any, b: Any) -> Any:
        def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            bits = builder.bitcast(_compare(builder, relation, a, *args), ir.IntType(LANES))
            return builder.zext(bits, ir.IntType(64))

        return types.int64(a, a), emit

    return intrinsic(compare)


def _choice(relation: str) -> Any:
    def choose(_typing: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
        def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            return builder.select(_compare(builder, relation, a, args[0], args[1]), args[2], args[3])

        return then(a, a, then, then), emit

    return intrinsic(choose)


def _extreme(relation: str) -> Any:
    def extreme(_typing: Any, a: Any, b: Any) -> Any:
        return a(a, a), lambda _c, builder, _s, args: builder.select(_compare(builder, relation, a, *args), *args)

    return intrinsic(extreme)


def _arithmetic(function: Callable[..., Any], instruction: str) -> None:
    type_callable(function)(lambda _context: lambda a, b: a if a == b == _FLOATS else None)
    lower_builtin(function, Vector, Vector)(lambda _c, builder, _s, args: getattr(builder, instruction)(*args))


less_mask = _mask("<")  # bit i is set where a[i] < b[i]
equal_mask = _mask("==")
where_less = _choice("<")  # (a, b, then, otherwise)
where_equal = _choice("==")
minimum = _extreme("<")
maximum = _extreme(">")
_arithmetic(operator.add, "fadd")
_arithmetic(operator.sub, "fsub")
_arithmetic(operator.mul, "fmul")
