"""The clock that budgets are measured on. It stands still while numba works."""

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


COMPILING = Pause()
LOADING = Pause()  # compiling, and reading compiled code from the disk cache


def search_time() -> float:
    """Seconds on a clock that skips both compiling and loading: what a run in an experiment is charged."""
    return time.monotonic() - LOADING.seconds


def process_time() -> float:
    """Seconds on a clock that skips only compiling: what `solve` is charged, as a contest judge would."""
    return time.monotonic() - COMPILING.seconds
