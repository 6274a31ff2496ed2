"""The process as a whole: when it began, how it starts and ends fast, and what Ctrl-C and SIGTERM do to it."""

import atexit
import contextlib
import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator

from pads_lab.native.clock import process_time

# A shell may hand its own, older, process to its last command, so only this much waiting is believed.
_LONGEST_WAIT = 0.3
_PATIENT_SECONDS = 1.0  # a second Ctrl-C within this time is a bounce of the first


class Process:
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


PROCESS = Process()


class Terminated(KeyboardInterrupt):
    """SIGTERM, as a batch system or `timeout` sends it."""


@contextlib.contextmanager
def handling(number: int, handler: Callable[..., None]) -> Iterator[None]:
    """Handle a signal for a while. Only the main thread can, so on any other this does nothing."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, previous)


def terminate(*_: object) -> None:
    """A handler that ends the work as Ctrl-C does. A second SIGTERM ends the process at once."""
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    raise Terminated


class CtrlC:
    """During the search, Ctrl-C asks it to stop. Before it, or pressed again later, it abandons the work."""

    def __init__(self) -> None:
        self.event = threading.Event()
        self._searching = False
        self._first = 0.0

    def begin_search(self) -> None:
        self._searching = True

    def __call__(self, *_: object) -> None:
        again = self.event.is_set()
        self._first = self._first or time.monotonic()
        self.event.set()
        if time.monotonic() - self._first > _PATIENT_SECONDS if again else not self._searching:
            raise KeyboardInterrupt
