"""The one decorator for compiled code."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba import types
from numba.core import event

from pads_lab.native.cache import KernelCache, cache_folder
from pads_lab.native.clock import COMPILING, LOADING, LOADING_CPU, CpuPause, Pause
from pads_lab.native.probes import ProbingCompiler
from pads_lab.native.struct import StructType

Function = TypeVar("Function", bound=Callable[..., Any])
_WIDTHS: dict[object, Any] = {int: types.int64, float: types.float64}


class _Listener(event.Listener):
    def __init__(self, pause: Pause | CpuPause) -> None:
        self._pause = pause

    def on_start(self, _event: Any) -> None:
        self._pause.enter()

    def on_end(self, _event: Any) -> None:
        self._pause.leave()


event.register("numba:compile", _Listener(COMPILING))
event.register("numba:compiler_lock", _Listener(LOADING))
event.register("numba:compiler_lock", _Listener(LOADING_CPU))


def _one_signature(compiled: Any) -> None:
    """Kernels over structs take `int` and `float` at full width, not in a copy for each width and each literal."""
    code, hints, compile_for = compiled.py_func.__code__, compiled.py_func.__annotations__, compiled.compile
    widths = [_WIDTHS.get(hints.get(name)) for name in code.co_varnames]
    aliases: set[Any] = set()

    def compile_widened(signature: Any) -> Any:
        if not isinstance(signature, tuple) or not any(isinstance(kind, StructType) for kind in signature):
            return compile_for(signature)
        wide = tuple(width or kind for width, kind in zip(widths, signature, strict=False))
        entry = compile_for(wide)
        # Otherwise each call from Python with a NumPy int32 would come here again, slowly and off the clock.
        if wide != signature and signature not in aliases:
            aliases.add(signature)
            compiled._insert([kind._code for kind in signature], entry, False)
        return entry

    compiled.compile = compile_widened


def kernel(function: Function) -> Function:
    """Compile a function with numba at its first call, so that compiled methods can call it. It releases the GIL.

    Floating point is strict, so proofs can rely on it. The package's own kernels are kept on disk. Outside code is
    never cached, because we cannot know what it depends on. It has its indices checked, an error in it names its
    line, and its loops can be interrupted.

    Args:
        function: A function of numbers, NumPy arrays and states.

    Returns:
        The compiled function, which plain Python can call too.
    """
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    if not function.__module__.startswith("pads_lab."):
        return cast(Function, numba.njit(boundscheck=True, pipeline_class=ProbingCompiler, **options)(function))
    compiled: Any = numba.njit(boundscheck=False, **options)(function)
    _one_signature(compiled)
    if cache_folder() is not None:
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)
