"""Turns a part's method into an address that the compiled loop can call."""

import copy
import ctypes
import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from numba import types
from numba.core import ir
from numba.core.errors import NumbaError, UnsupportedBytecodeError

from pads_lab.errors import InputError, PadsError, PluginError
from pads_lab.native.calls import address_of
from pads_lab.native.jit import kernel
from pads_lab.native.struct import StructType, pack
from pads_lab.search.state import State

# What each method returns, and what it takes after the state.
_METHODS: dict[str, tuple[Any, tuple[Any, ...]]] = {
    "move": (types.none, ()),
    "limit": (types.float64, ()),
    "choose": (types.int64, ()),
    "draw": (types.int64, ()),
    "reached": (types.int64, (types.int64,)),
    "reseat": (types.int64, (types.int64,)),
}


def name_of(part: object) -> str:
    named = part if inspect.isfunction(part) else type(part)
    return f"{named.__module__}.{named.__qualname__}"


def require_method(role: str, part: object, method: str) -> None:
    if not inspect.isfunction(getattr(type(part), method, None)):
        raise InputError(f"{name_of(part)} cannot be used as {role}: it has no method {method}(self, state)")


@contextmanager
def blaming(part: object) -> Iterator[None]:
    """Report whatever a part raises under its own name."""
    try:
        yield
    except PadsError:
        raise
    except Exception as error:
        raise failure(part, error) from error


def failure(part: object, error: BaseException) -> PluginError:
    return PluginError(f"{name_of(part)} raised {type(error).__name__}: {error}")


class Bound:
    """One search's own copy of a part. It must outlive every call through the addresses that it gives."""

    def __init__(self, part: object, state: State) -> None:
        self.part, self.state = copy.copy(part), state
        self.error: BaseException | None = None
        if prepare := getattr(self.part, "prepare", None):
            with blaming(part):
                prepare(state)
        hints = {name: hint for kind in type(part).__mro__ for name, hint in inspect.get_annotations(kind).items()}
        values = {name: getattr(self.part, name) for name in dir(self.part) if not name.startswith("__")}
        for name, given in values.items():
            if hints.get(name) in (float, "float") and type(given) is int:  # `2` in YAML means 2.0 here
                values[name] = float(given)
        self.struct = pack(type(part).__name__, values)
        self._callbacks: list[Any] = []

    def hook(self, method: str) -> tuple[int, int]:
        """The addresses of the method and of its `self`."""
        address = _compiled(getattr(type(self.part), method), method, self.struct._numba_type_)
        return address or self._interpreted(method), self.struct._address

    def _interpreted(self, method: str) -> int:
        """A callback with numba's calling convention. An error halts the loop, and is raised from Python later."""
        returns, call = _METHODS[method][0], getattr(self.part, method)

        def callback(result: Any, _exception: int, _self: int, _state: int) -> int:
            result[0] = 0
            try:
                answer = call(self.state)
                if returns is not types.none:
                    result[0] = answer
            except BaseException as error:
                self.error, self.state.halted = error, 1
            return 0

        result = ctypes.POINTER(ctypes.c_double if returns is types.float64 else ctypes.c_int64)
        self._callbacks.append(ctypes.CFUNCTYPE(ctypes.c_int, result, *[ctypes.c_void_p] * 3)(callback))
        return ctypes.cast(self._callbacks[-1], ctypes.c_void_p).value or 0


@cache
def _kernel(function: Callable[..., Any]) -> Any:
    return kernel(function)


@cache
def _compiled(function: Callable[..., Any], method: str, owner: StructType) -> int | None:
    returns, extra = _METHODS[method]
    arguments = (owner, State._numba_type_, *extra)
    try:
        address = address_of(_kernel(function), returns(*arguments))
        if not function.__module__.startswith("pads_lab."):
            _refuse_rounding(_kernel(function).overloads[arguments].type_annotation, owner)
        return address
    except (NumbaError, UnsupportedBytecodeError, TypeError, NotImplementedError) as error:
        if function.__module__.startswith("pads_lab."):
            raise
        lines = [line for line in str(error).splitlines() if line.strip() and not line.startswith("Failed in")]
        reason = lines[0] if lines else type(error).__name__
        name = f"{function.__module__}.{function.__qualname__}"
        print(f"notice: {name} runs as plain Python, which is slower: {reason}", file=sys.stderr)
        return None


def _refuse_rounding(typed: Any, owner: StructType) -> None:
    """numba would silently round a fraction that is stored in a whole-number field, where Python would keep it."""
    for block in typed.blocks.values():
        for store in block.find_insts(ir.SetAttr):
            whole = typed.typemap[store.target.name] == owner and owner.kinds[store.attr] != types.float64
            if whole and isinstance(typed.typemap[store.value.name], types.Float):
                raise TypeError(f"self.{store.attr} is given fractions, so it must start as one, such as 0.0")
