"""Owns one worker process, and turns its crash or hang into a report."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from multiprocessing import Pipe

from pads_lab.lab.executors.job import Job, Pulse, Report, SendInstance
from pads_lab.lab.programs.process import describe_status

# A plain subprocess, as `multiprocessing` would run the user's script again, and is forbidden in Dask's workers.
_PROGRAM = """import sys
sys.path[:] = sys.argv[5:]
from pads_lab.lab.executors.worker import serve
serve(*map(int, sys.argv[1:5]))"""
_SLACK = 1.0  # seconds, for a pulse that is late on a busy machine
_STACK_LINES = 24


class Supervisor:
    """`run` is for one thread at a time, and `cancel` for any."""

    def __init__(self) -> None:
        self.last_instance: str | None = None
        self._process: subprocess.Popen[bytes] | None = None
        self._resources = ExitStack()
        self._modules: dict[str, str] = {}
        self._cancelled = False
        self._guard = threading.Lock()

    def run(self, job: Job, instance: Callable[[], bytes], on_compile: Callable[[], None]) -> Report:
        """Raises `CancelledError` if the job was cut short by `cancel`."""
        modules = {name: module.digest for name, module in job.variant.code.modules.items()}
        outdated = any(self._modules.get(name, digest) != digest for name, digest in modules.items())
        if job.needs_new_process:
            instance = partial(bytes, instance())  # writing the instance is not charged
            self.stop()
            job = replace(job, started=time.monotonic())
            self.start(in_haste=True)
        elif outdated or self._process is None or self._process.poll() is not None:
            self.stop()
            self.start()
        self._modules.update(modules)
        self.last_instance = job.instance
        try:
            return self._converse(job, instance, on_compile)
        except (EOFError, ConnectionError):
            if self._cancelled:
                raise CancelledError from None
            return self._autopsy()
        except BaseException:
            self.stop()
            raise

    def cancel(self) -> None:
        """End the worker for good, whatever it is doing."""
        with self._guard:
            self._cancelled = True
            self._kill()

    def stop(self) -> None:
        with self._guard:
            self._kill()
            self._process = None
            self._resources.close()
            self._modules.clear()

    def start(self, in_haste: bool = False) -> None:
        with self._guard, ExitStack() as theirs:
            if self._cancelled:
                raise CancelledError
            self._channel, channel = Pipe()
            lifeline, held = Pipe(duplex=False)
            self._crash_log = self._resources.enter_context(tempfile.TemporaryFile())
            self._resources.enter_context(self._channel)
            self._resources.enter_context(held)
            passed = [theirs.enter_context(end).fileno() for end in (channel, lifeline)] + [self._crash_log.fileno()]
            self._process = subprocess.Popen(
                [sys.executable, "-c", _PROGRAM, *map(str, [*passed, int(in_haste)]), *map(os.path.abspath, sys.path)],
                stdin=subprocess.DEVNULL,
                pass_fds=passed,
                start_new_session=True,  # Ctrl-C is for the parent, which must not take it for a failed run
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            )

    def _converse(self, job: Job, instance: Callable[[], bytes], on_compile: Callable[[], None]) -> Report:
        self._channel.send(job)
        pulse = Pulse(job.setup_timeout, "the worker did not start", False)
        while pulse.seconds_left > 0 and self._wait(pulse.seconds_left + _SLACK):
            message = self._channel.recv()
            if isinstance(message, Report):
                return message
            if isinstance(message, SendInstance):
                self._channel.send_bytes(instance())
            else:
                pulse = message
                if pulse.has_compiled:
                    on_compile()
        if self._process is not None:
            self._process.send_signal(signal.SIGABRT)  # it writes down where it is stuck
        return self._autopsy(f"the run hung and timed out: {pulse.complaint}")

    def _wait(self, seconds: float) -> bool:
        """Whether a message comes in time. A dead worker's channel stays open if a plug-in has forked."""
        deadline = time.monotonic() + seconds
        while not self._channel.poll(_SLACK):
            if self._process is None or self._process.poll() is not None:
                raise EOFError
            if time.monotonic() > deadline:
                return False
        return True

    def _autopsy(self, cause: str | None = None) -> Report:
        assert self._process is not None
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(2 * _SLACK)
        cause = cause or f"the worker crashed: {describe_status(self._process.returncode)}"
        self._crash_log.seek(0)
        stack = self._crash_log.read().decode(errors="replace").partition("Current thread")[2]
        self.stop()
        lines = stack.partition("\n\n")[0].splitlines()[1:_STACK_LINES]
        return Report(error="\n".join([cause, "", "Most recent call first:", *lines]) if lines else cause)

    def _kill(self) -> None:
        if self._process is not None and self._process.returncode is None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
