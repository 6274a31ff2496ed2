"""Tells a run that hangs from one that is long, and lets Ctrl-C reach a compiled component.

In the caller's process, a call into outside code that is overdue gets an exception. In a worker, the supervisor is
told how long is left, and kills the process: that also ends what never lets another thread run.
"""

import ctypes
import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Self

from pads_lab.errors import PluginError
from pads_lab.native.clock import search_time
from pads_lab.native.probes import Probe, probe
from pads_lab.search.driver.blame import Stuck, is_outside, name_of

STEP_SECONDS = 2.0  # how far past the time limit one move, or one pass of an engine's loop, may go
SETUP_SECONDS = 30.0  # the same for a construction, a `prepare` or an engine with its own `run`
SILENT_SECONDS = 10.0  # how long one step may take when there is no time limit
INTERRUPTED_SECONDS = 1.0  # and any call after Ctrl-C
_TICK = 0.1

_WATCHDOG: ContextVar["Watchdog | None"] = ContextVar("watchdog", default=None)


@dataclass
class Call:
    """Code that is under way.

    Attributes:
        component: Gives whose code is running.
        is_step: Whether it should be brief. Any other call is alive for as long as it looks at the stop signal.
        is_run: Whether it is the whole of an engine's run.
        seconds: How long it may take, if that does not follow from the run's limit.
        complaint: What to say then.
        since: When it last showed a sign of life.
        stopped: How often it has been told to.
    """

    component: Callable[[], object]
    is_step: bool = False
    is_run: bool = False
    seconds: float | None = None
    complaint: str = ""
    since: float = field(default_factory=search_time)
    stopped: int = 0

    def renew(self) -> None:
        self.since = search_time()


class Watchdog:
    """A thread that looks at the calls under way in its `with` block, on whichever threads they are.

    Args:
        notify: Told of a component that cannot be stopped.
        timeout: Replaces the seconds that are allowed.
        report: In a worker, it is given the seconds that are left, and what to say if they run out.
    """

    def __init__(
        self, notify: Callable[[str], None], timeout: float | None, report: Callable[[float, str], None] | None = None
    ) -> None:
        self._notify, self._timeout, self._report = notify, timeout, report
        self._signal = _Signal(threading.Event())
        self._deadline: float | None = None
        self._threads: dict[int, tuple[Probe, list[Call]]] = {}  # the probe and the nested calls of each
        self._lock, self._ended, self._abandoned = threading.Lock(), threading.Event(), False

    def __enter__(self) -> Self:
        self._token = _WATCHDOG.set(self)
        threading.Thread(target=self._watch, name="pads_lab watchdog", daemon=True).start()
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        with self._lock:
            self._ended.set()
        _WATCHDOG.reset(self._token)
        if isinstance(error, Stuck):  # it arrived just as the call ended
            raise PluginError(f"a component {error}") from error

    def begin_run(self, interrupt: threading.Event, seconds: float | None) -> threading.Event:
        """Start on a run with this time limit, if it has one. Returns the stop signal to give its engine."""
        self._signal, self._deadline = _Signal(interrupt), None if seconds is None else search_time() + seconds
        return self._signal

    @contextmanager
    def _watching(self, call: Call) -> Iterator[None]:
        began = call.since
        with self._lock:
            calls = self._threads.setdefault(threading.get_ident(), (probe(), []))[1]
            calls.append(call)
            if call.is_run or call.seconds:  # at once, as it may never let another thread run
                self._pulse()
        try:
            yield
        finally:
            with self._lock:
                calls.pop()
                if not calls:
                    del self._threads[threading.get_ident()]
                elif began < (self._deadline or math.inf) and not self._signal.given.is_set():
                    calls[-1].renew()  # the caller is not to blame for this time
                if call.is_run or call.seconds:
                    self._pulse()

    def _watch(self) -> None:
        while not self._ended.wait(_TICK):
            with self._lock:
                self._pulse()
                for thread, (its_probe, calls) in () if self._report else self._threads.items():
                    if is_outside(component := calls[-1].component()):
                        left, complaint = self._left(calls[-1])
                        if left < 0:
                            self._stop(thread, calls[-1], component, complaint)
                        its_probe.poke()

    def _pulse(self) -> None:
        if self._report and not self._ended.is_set():
            # Past a time limit, brief calls one after another do not excuse the run that makes them.
            ends = (-1,) if self._deadline is None else (-1, 0)
            lefts = [self._named(calls[end]) for _, calls in self._threads.values() for end in ends]
            self._report(*min(lefts, default=(2 * SETUP_SECONDS, "the worker showed no sign of life")))

    def _named(self, call: Call) -> tuple[float, str]:
        left, complaint = self._left(call)
        name = "the search" if (component := call.component()) is None else name_of(component)
        return left, call.complaint or f"{name} {complaint}"

    def _left(self, call: Call) -> tuple[float, str]:
        """The seconds until a call has hung, and what to say then."""
        now = search_time()
        if call.seconds is not None:
            return call.since + call.seconds - now, call.complaint
        if (self._signal.given.is_set() or self._abandoned) and not call.is_run and not self._report:
            return call.since + INTERRUPTED_SECONDS - now, "did not return when the run was interrupted"
        if self._deadline is None:
            allowed = self._timeout or (SILENT_SECONDS if call.is_step else math.inf)
            since = call.since if call.is_step else max(call.since, self._signal.looked_at)
            return since + allowed - now, f"did not return within {allowed:g} s (timeout)"
        allowed = self._timeout or (STEP_SECONDS if call.is_step else SETUP_SECONDS)
        since = self._deadline if call.is_run else max(self._deadline, call.since)
        return since + allowed - now, f"had not returned {allowed:g} s after the time limit (timeout)"

    def _stop(self, thread: int, call: Call, component: object, complaint: str) -> None:
        if call.stopped % 10 == 0:  # the last one needs a moment to unwind
            # Only a class can be raised in another thread, so the class carries the message.
            kind = type("Stuck", (Stuck,), {"__str__": lambda _: f"{complaint}, so it may be in an endless loop"})
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(kind))
        if call.stopped == 20:
            self._notify(f"{name_of(component)} {complaint}, and cannot be stopped where it is: end the process")
        call.stopped += 1


class _Signal(threading.Event):
    """The `given` stop signal. Engines look at it every few milliseconds, which is their sign of life."""

    def __init__(self, given: threading.Event) -> None:
        self.given, self.looked_at = given, 0.0
        vars(self).update(set=given.set, clear=given.clear, wait=given.wait)

    def is_set(self) -> bool:
        self.looked_at = search_time()
        return self.given.is_set()

    def __repr__(self) -> str:
        return repr(self.given)


@contextmanager
def watched(
    component: Callable[[], object],
    is_step: bool = False,
    is_run: bool = False,
    seconds: float | None = None,
    complaint: str = "",
) -> Iterator[Call]:
    """Put a call under the watchdog, if there is one. The arguments are those of `Call`."""
    call = Call(component, is_step, is_run, seconds, complaint)
    if (watchdog := _WATCHDOG.get()) is None:
        yield call
    else:
        with watchdog._watching(call):
            yield call


def abandon() -> None:
    """One thread has failed, so nobody waits for the others' results."""
    if watchdog := _WATCHDOG.get():
        watchdog._abandoned = True
