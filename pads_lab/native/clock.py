"""The clock that time limits are measured on. It stands still while numba works."""

import threading
import time
from collections.abc import Callable


class Pause:
    """Adds up the time spent in an activity that may nest. `on_first` is called when it first begins."""

    def __init__(self) -> None:
        self.on_first: Callable[[], None] | None = None
        self._total = 0.0
        self._depth = 0
        self._since = 0.0
        self._lock = threading.Lock()

    def enter(self) -> None:
        with self._lock:
            announce, self.on_first = self.on_first, None
            if not self._depth:
                self._since = time.monotonic()
            self._depth += 1
        if announce:
            announce()

    def leave(self) -> None:
        with self._lock:
            self._depth -= 1
            if not self._depth:
                self._total += time.monotonic() - self._since

    @property
    def seconds(self) -> float:
        with self._lock:
            return self._total + (time.monotonic() - self._since if self._depth else 0.0)


class CpuPause:
    """Adds up the processor time that threads spend in an activity that may nest."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._thread = threading.local()

    def enter(self) -> None:
        vars(self._thread).setdefault("starts", []).append(time.thread_time())

    def leave(self) -> None:
        start = self._thread.starts.pop()
        if not self._thread.starts:
            self.seconds += time.thread_time() - start


COMPILING = Pause()
LOADING = Pause()  # compiling, and reading compiled code from the disk cache
LOADING_CPU = CpuPause()


def search_time() -> float:
    """Seconds on a clock that skips both compiling and loading: what a run in an experiment is charged."""
    return time.monotonic() - LOADING.seconds


def cpu_time() -> float:
    """The processor seconds of all threads, less what numba used to compile and load kernels."""
    return time.process_time() - LOADING_CPU.seconds


def process_time() -> float:
    """Seconds on a clock that skips only compiling: what `solve` is charged, as a contest judge would."""
    return time.monotonic() - COMPILING.seconds
