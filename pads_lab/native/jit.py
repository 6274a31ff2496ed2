"""The one decorator for compiled code."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from pads_lab.native.cache import KernelCache, cache_folder
from pads_lab.native.clock import COMPILING, LOADING, Pause

Function = TypeVar("Function", bound=Callable[..., Any])


class _Listener(event.Listener):
    def __init__(self, pause: Pause) -> None:
        self._pause = pause

    def on_start(self, _event: Any) -> None:
        self._pause.enter()

    def on_end(self, _event: Any) -> None:
        self._pause.leave()


event.register("numba:compile", _Listener(COMPILING))
event.register("numba:compiler_lock", _Listener(LOADING))


def kernel(function: Function) -> Function:
    """Compile `function` at its first call, release the GIL while it runs, and keep it on disk if it is ours.

    Floating point is strict, so proofs can rely on it; loops that need vectors say so with `native.vectors`.
    Outside code is never cached, because we cannot know what it depends on.
    """
    compiled: Any = numba.njit(nogil=True, error_model="numpy", boundscheck=False, no_cfunc_wrapper=True)(function)
    if function.__module__.startswith("pads_lab.") and cache_folder() is not None:
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)
