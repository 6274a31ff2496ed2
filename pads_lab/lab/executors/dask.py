"""Runs jobs on a Dask cluster. Code and instances travel through the scheduler, and rows come back the same way."""

import logging
import signal
import tempfile
import threading
import uuid
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any

from pads_lab.errors import InputError, PadsError
from pads_lab.lab.executors.job import Job, Report
from pads_lab.lab.executors.local import LocalExecutor, warn_if_crowded
from pads_lab.lab.executors.machine import available_bytes, require_room
from pads_lab.lab.measuring import available_cores
from pads_lab.lab.planning.cases import Lru
from pads_lab.problem.arguments import require_number

_LOOPBACK = "127.0.0.1"


class DaskExecutor:
    """Uses the scheduler at `address`, or else starts a cluster of `workers` processes that listens on 127.0.0.1.

    `wait` is how many seconds the scheduler and its first worker may take to answer.
    """

    def __init__(
        self,
        address: str | None = None,
        wait: float = 30,
        workers: int = 1,
        notify: Callable[[str], None] | None = None,
    ) -> None:
        require_number("wait", wait, 0)
        if address is not None and not isinstance(address, str):
            raise InputError(f"address must be like tcp://HOST:PORT, not {address!r}")
        self._address, self._wait, self._workers = address, wait, workers
        self._notify = notify or (lambda _message: None)
        self._session = uuid.uuid4().hex
        self._resources = ExitStack()
        self._closed = False
        self._guard = threading.Lock()

    def prepare(self) -> None:
        """A sweep with nothing left to run needs no cluster."""

    def start(self, threads: int) -> int:
        try:
            import distributed
        except ImportError:
            raise InputError("executor=dask needs Dask: pip install 'pads-lab[dask]'") from None
        warnings.filterwarnings("ignore", "Sending large graph")  # an instance, which is sent once
        address = self._address or self._start_cluster(distributed)
        try:
            self._client = distributed.Client(address, timeout=self._wait, set_as_default=False)
            self._resources.callback(self._disconnect)
            self._client.wait_for_workers(1, timeout=self._wait)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler with a worker answers at {address}: {error}") from None
        slots = self._client.nthreads()
        self._notify(f"Dask at {address}: {len(slots)} workers, {sum(slots.values())} runs at a time")
        self._warn_of_crowded_hosts(slots, threads)
        # Jobs queue at the scheduler, so that no worker waits for a row to be written and late workers get work.
        in_flight = 2 * max(sum(slots.values()), self._workers)
        self._instances: Lru[Any] = Lru(in_flight, lambda _future: 1)
        return in_flight

    def run(self, job: Job, instance: Callable[[], bytes]) -> Report:
        from distributed import KilledWorker

        try:
            report: Report = self._submit(job, instance).result()
        except Exception as error:
            if self._closed:
                raise CancelledError from None
            if isinstance(error, PadsError):
                raise
            if isinstance(error, CancelledError) or self._client.status != "running":
                raise PadsError("lost the Dask scheduler; the same command resumes the sweep") from None
            cause = "every Dask worker that tried the run died" if isinstance(error, KilledWorker) else "Dask failed"
            return Report(error=f"{cause}: {type(error).__name__}: {error}")
        if self._closed and report.error is not None:  # closing cut it short
            raise CancelledError
        return report

    def close(self) -> None:
        self._closed = True
        self._resources.close()

    def _submit(self, job: Job, instance: Callable[[], bytes]) -> Any:
        with self._guard:
            if self._closed:
                raise CancelledError
            # A task and not scattered data: the scheduler can make it again when the worker that holds it dies.
            payload = self._instances.get(job.instance, lambda: self._client.submit(bytes, instance(), pure=False))
            return self._client.submit(_run_here, self._session, _Opaque(job), payload, pure=False)

    def _start_cluster(self, distributed: Any) -> str:
        import dask

        require_room(self._workers, available_bytes() // 2)  # each run has a process of Dask's beside its own
        scratch = self._resources.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
        self._resources.enter_context(dask.config.set({"temporary-directory": scratch}))
        # Every port is named, as one that is left out opens on all interfaces.
        quiet = {"host": _LOOPBACK, "protocol": "tcp", "dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"}
        worker = {**quiet, "nthreads": 1, "memory_limit": 0, "silence_logs": logging.CRITICAL}
        with _children_ignoring_ctrl_c():
            cluster = distributed.SpecCluster(
                scheduler={"cls": distributed.Scheduler, "options": {**quiet, "port": 0}},
                workers={number: {"cls": distributed.Nanny, "options": worker} for number in range(self._workers)},
                silence_logs=logging.CRITICAL,
            )
            return self._resources.enter_context(cluster).scheduler_address

    def _warn_of_crowded_hosts(self, slots: dict[str, int], threads: int) -> None:
        from distributed.comm import get_address_host

        try:
            answers = self._client.run(available_cores, on_error="ignore")
        except Exception as error:
            raise InputError(f"the Dask scheduler and its workers need pads_lab installed: {error}") from None
        load: Counter[str] = Counter()
        for worker, count in slots.items():
            load[get_address_host(worker)] += count
        for host, cores in {get_address_host(worker): cores for worker, cores in answers.items()}.items():
            warn_if_crowded(load[host], threads, cores, host)

    def _disconnect(self) -> None:
        with suppress(Exception):  # the scheduler may be gone
            if self._client.status == "running":
                self._client.run(_end_session, self._session, on_error="ignore", callback_timeout=5)
        self._client.close()


@contextmanager
def _children_ignoring_ctrl_c() -> Iterator[None]:
    """The terminal signals Dask's processes too. Threads and processes started here inherit a mask that blocks it."""
    resource_tracker.ensure_running()  # starting it later would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _Opaque:
    """Keeps Dask from taking a job apart in search of futures."""

    def __init__(self, job: Job) -> None:
        self.job = job


# On a Dask worker: the processes of the client that it last served. Jobs run in them and not in Dask's own process,
# so a crash or a hang costs one run, as it does locally.
_sessions: dict[str, LocalExecutor] = {}
_running: Counter[str] = Counter()
_sessions_guard = threading.Lock()


def _run_here(session: str, wrapped: _Opaque, instance: bytes) -> Report:
    with _sessions_guard:
        if session not in _sessions:
            # A client that was killed could not end its session.
            for idle in [other for other in _sessions if not _running[other]][:-1]:
                _sessions.pop(idle).close()
            _sessions[session] = LocalExecutor()
        executor = _sessions[session]
        _running[session] += 1
    try:
        return executor.run(wrapped.job, lambda: instance)
    except CancelledError:
        return Report(error="the sweep was stopped")
    finally:
        with _sessions_guard:
            _running.subtract([session])


def _end_session(session: str) -> None:
    with _sessions_guard:
        _sessions.setdefault(session, LocalExecutor()).close()
