"""The process as a whole: when it began, and how it starts and ends fast. None of this applies to a caller's."""

import atexit
import contextlib
import gc
import os
import sys
import time
from collections.abc import Iterator

from pads_lab.native.clock import process_time

# A shell may hand its own, older, process to its last command, so only this much waiting is believed.
_LONGEST_WAIT = 0.3


class Program:
    """Knows whether the process is ours, which it is when the arguments came from `sys.argv`."""

    def __init__(self) -> None:
        self.status = 1
        self._started: float | None = None

    def begin(self) -> None:
        self._started = process_time() - _age()
        # Nothing here uses BLAS, whose threads take long to start and then spin.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

    def started(self) -> float:
        """When the command began, on `native.clock.process_time`: the interpreter's start, or else now."""
        return process_time() if self._started is None else self._started

    @contextlib.contextmanager
    def starting_up(self) -> Iterator[None]:
        """For imports and loading: they make many objects and no garbage, so looking for it is wasted time."""
        if self._started is None:
            yield
            return
        atexit.register(self._leave)  # before the libraries register theirs, and so run after them
        gc.disable()
        try:
            from pads_lab.native.lean_loading import load_kernels_lean

            load_kernels_lean()
            yield
        finally:
            gc.freeze()
            gc.enable()

    def _leave(self) -> None:
        """Skip the interpreter's teardown, which frees numba's objects one by one."""
        for stream in (sys.stdout, sys.stderr):
            with contextlib.suppress(OSError, ValueError):
                stream.flush()
        os._exit(self.status)


def _age() -> float:
    """Seconds since the process began. Where the system does not tell, its CPU time is a close lower bound."""
    busy = time.process_time()
    try:
        with open("/proc/self/stat", "rb") as file:
            ticks = int(file.read().rpartition(b")")[2].split()[19])
        age = time.clock_gettime(time.CLOCK_BOOTTIME) - ticks / os.sysconf("SC_CLK_TCK")
    except (OSError, AttributeError, ValueError, IndexError):
        age = busy
    return min(max(age, busy), busy + _LONGEST_WAIT)


PROGRAM = Program()
