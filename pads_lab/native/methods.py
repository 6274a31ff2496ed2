"""A method as an address that a kernel can call: compiled, or else as a callback into Python."""

import ctypes
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba import types
from numba.core import ir
from numba.core.caching import NullCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import NumbaError, UnsupportedBytecodeError

from pads_lab.native.calls import address_of
from pads_lab.native.fingerprint import Fingerprint, fingerprint
from pads_lab.native.jit import kernel
from pads_lab.native.struct import StructType

_KINDS: dict[object, Any] = {None: types.none, int: types.int64, float: types.float64}
_kernel = cache(kernel)


class NotCompilable(Exception):
    """numba cannot compile a method, for the reason in the message. `place` is the file and line at fault."""

    def __init__(self, reason: str, place: tuple[str, int]) -> None:
        super().__init__(reason)
        self.place = place


_Compiled = tuple[int | NotCompilable, object]  # the address, and what keeps its code alive
_outside: dict[object, _Compiled] = {}


def compile_method(function: Callable[..., Any], returns: type | None, *arguments: StructType | type) -> int:
    """The address of `function`, compiled for these arguments, of which the first is `self`.

    numba freezes the globals that it reads, so outside code is compiled again whenever its fingerprint has changed.

    Raises:
        NotCompilable: If it is outside code that numba refuses, or would run differently from Python.
    """
    kinds = tuple(kind if isinstance(kind, StructType) else _KINDS[kind] for kind in arguments)
    if function.__module__.startswith("pads_lab."):
        return _packaged(function, returns, kinds)
    found = fingerprint(function, [function])
    if (key := (function, found.exact, kinds)) not in _outside:
        with global_compiler_lock:
            renew_kernels(found)
            _outside[key] = _outside.get(key) or _compile_outside(function, returns, kinds)
    result, _ = _outside[key]
    if isinstance(result, NotCompilable):
        raise result.with_traceback(None)
    return result


def renew_kernels(found: Fingerprint) -> None:
    """Compile again those of the user's kernels whose globals or helpers have changed since they were compiled."""
    for helper in found.kernels:
        if (exact := fingerprint(helper.py_func, [helper.py_func]).exact) != getattr(helper, "_compiled_from", None):
            with global_compiler_lock, suppress(NumbaError):  # the next call meets the error again, and reports it
                helper._cache = NullCache()  # numba's disk cache knows nothing of globals either
                helper._compiled_from = exact
                helper.recompile()


@cache
def _packaged(function: Callable[..., Any], returns: type | None, kinds: tuple[Any, ...]) -> int:
    return address_of(_kernel(function), _KINDS[returns](*kinds))


def _compile_outside(function: Callable[..., Any], returns: type | None, kinds: tuple[Any, ...]) -> _Compiled:
    compiled: Any = kernel(function)
    try:
        address = address_of(compiled, _KINDS[returns](*kinds))
        _refuse_rounding(compiled.overloads[kinds].type_annotation, kinds[0])
    except (NumbaError, UnsupportedBytecodeError, TypeError, NotImplementedError) as error:
        return _explained(re.sub(r"\x1b\[[\d;]*m", "", str(error)), function), None
    except NotCompilable as error:
        return error, None
    return address, compiled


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
