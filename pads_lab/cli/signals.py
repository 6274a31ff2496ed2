"""What Ctrl-C and SIGTERM do to a command."""

import contextlib
import signal
import threading
import time
from collections.abc import Callable, Iterator

_PATIENT_SECONDS = 1.0  # a second Ctrl-C within this time is a bounce of the first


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
        self.searching = False
        self._first = 0.0

    def __call__(self, *_: object) -> None:
        again = self.event.is_set()
        self._first = self._first or time.monotonic()
        self.event.set()
        if time.monotonic() - self._first > _PATIENT_SECONDS if again else not self.searching:
            raise KeyboardInterrupt
