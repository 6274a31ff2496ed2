"""Where jobs run: the protocol of executors, and the one for this machine."""

import threading
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Protocol

from pads_lab.lab.executors.job import Job, Report
from pads_lab.lab.executors.supervisor import Supervisor
from pads_lab.lab.measuring import available_cores


class Executor(Protocol):
    """Built from its config, with `workers` and `notify`. Building it starts nothing."""

    def prepare(self) -> None:
        """Begin, without waiting, whatever is cheap to throw away if no job comes."""

    def start(self, threads: int) -> int:
        """Get ready for runs of this many threads, and return how many jobs to hand over at a time."""

    def run(self, job: Job, instance: Callable[[], bytes]) -> Report:
        """Wait for a job's end. `instance` gives its instance, pickled. Called from many threads."""

    def close(self) -> None:
        """End the jobs under way, whose `run` raises `CancelledError`."""


class LocalExecutor:
    """Processes on this machine, started as they are needed and kept with their distances, or made for one run."""

    def __init__(self, workers: int = 1, notify: Callable[[str], None] | None = None) -> None:
        self._workers = workers
        self._notify = notify
        self._idle: list[Supervisor] = []
        self._busy: set[Supervisor] = set()
        self._closed = False
        self._guard = threading.Lock()

    def prepare(self) -> None:
        with self._guard:
            while len(self._idle) + len(self._busy) < min(self._workers, available_cores()):
                self._idle.append(Supervisor())
                self._idle[-1].start()

    def start(self, threads: int) -> int:
        warn_if_crowded(self._workers, threads, available_cores())
        return self._workers

    def run(self, job: Job, instance: Callable[[], bytes]) -> Report:
        with self._guard:
            if self._closed:
                raise CancelledError
            self._idle.sort(key=lambda idle: idle.last_instance == job.instance)
            supervisor = self._idle.pop() if self._idle and not job.needs_new_process else Supervisor()
            self._busy.add(supervisor)
        try:
            return supervisor.run(job, instance, self._announce_compiling)
        finally:
            with self._guard:
                self._busy.remove(supervisor)
                if self._closed or job.needs_new_process:
                    supervisor.stop()
                else:
                    self._idle.append(supervisor)

    def close(self) -> None:
        with self._guard:
            self._closed = True
            for supervisor in self._busy:
                supervisor.cancel()
            for supervisor in self._idle:
                supervisor.stop()

    def _announce_compiling(self) -> None:
        with self._guard:
            notify, self._notify = self._notify, None
        if notify:
            notify("compiling, which is not charged to any run (see `pads-lab warmup`)")


def warn_if_crowded(workers: int, threads: int, cores: int, place: str = "this machine") -> None:
    if workers * threads > cores:
        warnings.warn(
            f"workers x threads = {workers} x {threads} exceeds the {cores} cores of {place}: runs will compete for "
            "them, which spoils timed runs",
            stacklevel=1,
        )
