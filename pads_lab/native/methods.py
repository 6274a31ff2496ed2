"""A method as an address that a kernel can call: compiled, or else as a callback into Python."""

import ctypes
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import types
from numba.core import ir
from numba.core.errors import NumbaError, UnsupportedBytecodeError

from pads_lab.native.calls import address_of
from pads_lab.native.jit import kernel
from pads_lab.native.struct import StructType

_KINDS: dict[object, Any] = {None: types.none, int: types.int64, float: types.float64}
_kernel = cache(kernel)


class NotCompilable(Exception):
    """numba cannot compile a method, for the reason in the message. `place` is the file and line at fault."""

    def __init__(self, reason: str, place: tuple[str, int]) -> None:
        super().__init__(reason)
        self.place = place


def compile_method(function: Callable[..., Any], returns: type | None, *arguments: StructType | type) -> int:
    """The address of `function`, compiled for these arguments, of which the first is `self`.

    Raises:
        NotCompilable: If it is outside code that numba refuses, or would run differently from Python.
    """
    kinds = tuple(kind if isinstance(kind, StructType) else _KINDS[kind] for kind in arguments)
    if function.__module__.startswith("pads_lab."):
        return address_of(_kernel(function), _KINDS[returns](*kinds))
    try:
        address = address_of(_kernel(function), _KINDS[returns](*kinds))
    except (NumbaError, UnsupportedBytecodeError, TypeError, NotImplementedError) as error:
        raise _explained(re.sub(r"\x1b\[[\d;]*m", "", str(error)), function) from error
    _refuse_rounding(_kernel(function).overloads[kinds].type_annotation, kinds[0])
    return address


def callback_for(call: Callable[[], Any], returns: type | None, failed: Callable[[BaseException], None]) -> Any:
    """A C function with numba's calling convention. It cannot raise, so it hands what `call` raises to `failed`."""

    def callback(result: Any, _exception: int, _self: int, _state: int) -> int:
        try:
            result[0] = 0
            answer = call()
            if returns is not None:
                result[0] = answer
        except BaseException as error:
            failed(error)
        return 0

    result = ctypes.POINTER(ctypes.c_double if returns is float else ctypes.c_int64)
    return ctypes.CFUNCTYPE(ctypes.c_int, result, *[ctypes.c_void_p] * 3)(callback)


def _explained(message: str, function: Callable[..., Any]) -> NotCompilable:
    """numba gives the cause first, and then the places that led to it, innermost first."""
    lines = [line.strip() for line in message.splitlines() if line.strip() and not line.startswith("Failed in")]
    code = function.__code__
    for file, line in re.findall(r'File "(.+?)", line (\d+)', message):
        if Path(file).name == Path(code.co_filename).name:
            return NotCompilable(lines[0], (code.co_filename, int(line)))
    return NotCompilable(lines[0] if lines else "numba gave no reason", (code.co_filename, code.co_firstlineno))


def _refuse_rounding(typed: Any, owner: StructType) -> None:
    """numba would silently round a fraction that is stored in a whole-number field, where Python would keep it."""
    for block in typed.blocks.values():
        for store in block.find_insts(ir.SetAttr):
            whole = typed.typemap[store.target.name] == owner and owner.kinds[store.attr] != types.float64
            if whole and isinstance(typed.typemap[store.value.name], types.Float):
                reason = f"self.{store.attr} is given fractions, so it must start as one, such as 0.0"
                raise NotCompilable(reason, (store.loc.filename, store.loc.line))
