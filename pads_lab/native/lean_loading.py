"""Spares a process that only loads compiled kernels the set-up that numba needs for compiling them.

Before its first read from the disk cache, numba imports its whole library of implementations, SciPy's linear algebra
with it, and compiles its memory manager: a tenth of the contest's time limit. Our kernels need none of it, since each
holds its own copy of the memory manager and calls only C helpers. Compiling, if it comes to that, does its own set-up.
"""

from typing import Any

import llvmlite.binding
from numba.core import caching
from numba.core.runtime import _nrt_python

from pads_lab.native.cache import KernelCache


def load_kernels_lean() -> None:
    """From now on in this process, read our kernels from the cache without preparing the compiler."""
    for name, address in _nrt_python.c_helpers.items():
        llvmlite.binding.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)
    usual = caching.Cache.load_overload

    def load_overload(cache: Any, signature: Any, context: Any) -> Any:
        return (caching.Cache._load_overload if isinstance(cache, KernelCache) else usual)(cache, signature, context)

    caching.Cache.load_overload = load_overload
