"""Times a job from inside its worker, so that one that hangs can be told from one that is long."""

import threading
from collections.abc import Callable

from pads_lab.lab.executors.job import Job, Pulse
from pads_lab.lab.programs.program import SILENCE, seconds_allowed
from pads_lab.native.clock import COMPILING, search_time


class Watch(threading.Event):
    """Allows each phase of a job its time, on the clock that stands still while numba works.

    It is also the run's stop signal. Engines look at that every few milliseconds, which is how a long run under
    `iterations` is told from one that hangs.
    """

    def __init__(self, job: Job, send_pulse: Callable[[], None]) -> None:
        super().__init__()
        self._job = job
        self._send_pulse = send_pulse
        self._renewable = False
        self._allow(max(job.timeout or 0, SILENCE), "importing and building the algorithm took over {:g} s (timeout)")

    def start_setup(self) -> None:
        self._allow(self._job.setup_timeout, "computing the distances took over {:g} s (setup_timeout)")

    def start_search(self) -> None:
        seconds = seconds_allowed(self._job.limits.time_limit, self._job.timeout)
        if self._job.variant.is_program:  # its monitor times it
            self._allow(seconds + SILENCE, "the lab took {:g} s to run and score a program")
        elif self._job.limits.time_limit is None:
            self._allow(seconds, "the search showed no sign of life for {:g} s (timeout)", renewable=True)
        else:
            self._allow(seconds, "the search was still going after {:g} s (time_limit plus timeout)")

    def is_set(self) -> bool:
        if self._renewable:
            self._since = search_time()
        return super().is_set()

    def pulse(self) -> Pulse:
        return Pulse(self._seconds - (search_time() - self._since), self._complaint, COMPILING.seconds > 0)

    def _allow(self, seconds: float, complaint: str, renewable: bool = False) -> None:
        self._since = search_time()
        self._seconds, self._complaint, self._renewable = seconds, complaint.format(seconds), renewable
        self._send_pulse()  # at once, as the phase may never let another thread run
