"""Ends a call into a user's component that does not return, and lets Ctrl-C reach one that is compiled.

Worker processes need none of this: their supervisor kills them.
"""

import ctypes
import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from pads_lab.errors import PluginError
from pads_lab.native.clock import process_time
from pads_lab.native.probes import Probe, probe
from pads_lab.search.driver.blame import Stuck, is_outside, name_of

STEP_SECONDS = 2.0  # how far past the time limit one move, or one pass of an engine's loop, may go
SETUP_SECONDS = 30.0  # the same for a construction or a `prepare`
SILENT_SECONDS = 10.0  # how long one step may take under an iteration limit
INTERRUPTED_SECONDS = 1.0  # and any call after Ctrl-C
_TICK = 0.1

_WATCHDOG: ContextVar["Watchdog | None"] = ContextVar("watchdog", default=None)


@dataclass
class Call:
    """`component()` is whose code is running, and `since` when it last showed a sign of life."""

    component: Callable[[], object]
    is_step: bool
    since: float = field(default_factory=process_time)
    stopped: int = 0  # how often it has been told to


class Watchdog:
    """A thread that looks at the calls under way in its `with` block, on whichever threads they are.

    Args:
        deadline: When the time limit ends, on `process_time`, or None under an iteration limit.
        interrupt: The run's stop signal.
        notify: Told of a component that cannot be stopped.
        timeout: Replaces the seconds that are allowed.
    """

    def __init__(
        self, deadline: float | None, interrupt: threading.Event, notify: Callable[[str], None], timeout: float | None
    ) -> None:
        self._deadline, self._interrupt, self._notify, self._timeout = deadline, interrupt, notify, timeout
        self._threads: dict[int, tuple[Probe, list[Call]]] = {}  # the probe and the nested calls of each
        self._lock, self._ended, self._abandoned = threading.Lock(), threading.Event(), False

    def __enter__(self) -> None:
        self._token = _WATCHDOG.set(self)
        threading.Thread(target=self._watch, name="pads_lab watchdog", daemon=True).start()

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        self._ended.set()
        _WATCHDOG.reset(self._token)
        if isinstance(error, Stuck):  # it arrived just as the call ended
            raise PluginError(f"a component {error}") from error

    @contextmanager
    def _watching(self, call: Call) -> Iterator[None]:
        with self._lock:
            calls = self._threads.setdefault(threading.get_ident(), (probe(), []))[1]
            calls.append(call)
        began = call.since
        try:
            yield
        finally:
            with self._lock:
                calls.pop()
                if not calls:
                    del self._threads[threading.get_ident()]
                elif began < (self._deadline or math.inf) and not self._interrupt.is_set():
                    calls[-1].since = process_time()  # the caller is not to blame for this time

    def _watch(self) -> None:
        while not self._ended.wait(_TICK):
            with self._lock:
                for thread, (its_probe, calls) in self._threads.items():
                    if is_outside(component := calls[-1].component()):
                        if complaint := self._complaint(calls[-1]):
                            self._stop(thread, calls[-1], component, complaint)
                        its_probe.poke()

    def _complaint(self, call: Call) -> str | None:
        now = process_time()
        if (self._interrupt.is_set() or self._abandoned) and now - call.since > INTERRUPTED_SECONDS:
            return "did not return when the run was interrupted"
        if self._deadline is None:
            allowed = self._timeout or (SILENT_SECONDS if call.is_step else math.inf)
            return f"did not return within {allowed:g} s (timeout)" if now - call.since > allowed else None
        allowed = self._timeout or (STEP_SECONDS if call.is_step else SETUP_SECONDS)
        late = now - max(self._deadline, call.since) > allowed
        return f"had not returned {allowed:g} s after the time limit (timeout)" if late else None

    def _stop(self, thread: int, call: Call, component: object, complaint: str) -> None:
        if call.stopped % 10 == 0:  # the last one needs a moment to unwind
            # Only a class can be raised in another thread, so the class carries the message.
            kind = type("Stuck", (Stuck,), {"__str__": lambda _: f"{complaint}, so it may be in an endless loop"})
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(kind))
        if call.stopped == 20:
            self._notify(f"{name_of(component)} {complaint}, and cannot be stopped where it is: end the process")
        call.stopped += 1


@contextmanager
def watched(component: Callable[[], object], is_step: bool = False) -> Iterator[Call]:
    """Put a call under the watchdog, if there is one."""
    call = Call(component, is_step)
    if (watchdog := _WATCHDOG.get()) is None:
        yield call
    else:
        with watchdog._watching(call):
            yield call


def abandon() -> None:
    """One thread has failed, so nobody waits for the others' results."""
    if watchdog := _WATCHDOG.get():
        watchdog._abandoned = True
