"""Calls out of a kernel by address: to a method that was compiled apart from it, and to the system's clock.

A caller that holds only an address is compiled and cached once, whatever gets plugged into it later.
"""

import time
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from pads_lab.native.struct import WORD


def _call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Use numba's own calling convention, so that an exception travels up to Python."""
    address, *values = args
    kinds, convention = signature.args[1:], context.call_conv
    function = builder.inttoptr(address, convention.get_function_type(signature.return_type, kinds).as_pointer())
    function.args = [ir.Constant(kind, None) for kind in function.type.pointee.args]  # call_function reads their types
    status, result = convention.call_function(builder, function, signature.return_type, kinds, values)
    with cgutils.if_unlikely(builder, status.is_error):
        convention.return_status_propagate(builder, status)
    return result


@intrinsic
def call_float(_typing: Any, address: Any, owner: Any, struct: Any) -> Any:
    """`method(owner, struct)`, where both `method` and the struct `owner` are given by address."""
    return types.float64(types.int64, types.int64, struct), _call


@intrinsic
def call_int(_typing: Any, address: Any, owner: Any, struct: Any) -> Any:
    """As `call_float`, for a method that returns an integer, or whose result is not wanted."""
    return types.int64(types.int64, types.int64, struct), _call


@intrinsic
def call_with(_typing: Any, address: Any, owner: Any, struct: Any, number: Any) -> Any:
    """As `call_int`, with one more integer argument."""
    return types.int64(types.int64, types.int64, struct, types.int64), _call


@intrinsic
def word_at(_typing: Any, address: Any) -> Any:
    """The 64 bits at an address, such as that of a field of a method's owner."""

    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.load(builder.inttoptr(args[0], WORD.as_pointer()))

    return types.int64(types.int64), emit


def address_of(method: Any, signature: Any) -> int:
    """Compile a kernel for `signature`, or load it, and return what the calls above take."""
    method.compile(signature)
    compiled = method.overloads[tuple(getattr(signature, "args", signature))]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


@intrinsic
def seconds_now(_typing: Any) -> Any:
    """A monotonic clock. Only differences between its readings mean anything."""

    def emit(_context: Any, builder: Any, _signature: Any, _args: Any) -> Any:
        reading = cgutils.alloca_once(builder, WORD, size=2)
        prototype = ir.FunctionType(ir.IntType(32), [ir.IntType(32), reading.type])
        clock = cgutils.get_or_insert_function(builder.module, prototype, "clock_gettime")
        builder.call(clock, [ir.IntType(32)(time.CLOCK_MONOTONIC), reading])
        whole, nanos = (builder.sitofp(builder.load(builder.gep(reading, [WORD(i)])), ir.DoubleType()) for i in (0, 1))
        return builder.fadd(whole, builder.fmul(nanos, ir.DoubleType()(1e-9)))

    return types.float64(), emit
