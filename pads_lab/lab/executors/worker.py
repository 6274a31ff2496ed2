"""The process that runs are made in. It takes jobs from a `Supervisor`, and dies with it."""

import faulthandler
import fcntl
import gc
import os
import resource
import signal
import sys
import threading
import time
from contextlib import suppress
from multiprocessing.connection import Connection

_PULSE_SECONDS = 0.25


def serve(channel: int, lifeline: int, crash_log: int, in_haste: int) -> None:
    """Take jobs for ever. The first three arguments are file descriptors that the supervisor has passed on.

    A worker `in_haste` makes one run, which pays for its start-up, so it starts the way that `solve` does.
    """
    for descriptor in (channel, lifeline, crash_log):
        os.set_inheritable(descriptor, False)
    _die_with_supervisor(lifeline)
    faulthandler.enable(crash_log)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if in_haste:
        gc.disable()  # imports make many objects and no garbage; `Bench` turns it on again
        from pads_lab.native.lean_loading import load_kernels_lean

        load_kernels_lean()
    with suppress(EOFError, ConnectionError):
        _take_jobs(Connection(channel))


def _die_with_supervisor(lifeline: int) -> None:
    """Nobody writes to the lifeline, so its only event is the supervisor's end.

    Linux then ends the process group with SIGIO, even if a plug-in never lets go of the GIL. Other systems ignore that
    signal, and need the thread.
    """
    signal.signal(signal.SIGIO, signal.SIG_DFL)
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)

    def wait() -> None:
        os.read(lifeline, 1)
        os.killpg(0, signal.SIGKILL)

    threading.Thread(target=wait, daemon=True).start()


def _take_jobs(channel: Connection) -> None:
    from pads_lab.lab.executors.execute import Bench
    from pads_lab.lab.executors.job import SendInstance
    from pads_lab.lab.executors.watch import Watch

    sending = threading.Lock()
    watch: Watch | None = None

    def fetch() -> bytes:
        with sending:
            channel.send(SendInstance())
        return channel.recv_bytes()

    def pulse() -> None:
        with sending, suppress(ConnectionError):
            if watch is not None:
                channel.send(watch.pulse())

    def keep_pulsing() -> None:
        while True:
            time.sleep(_PULSE_SECONDS)
            pulse()

    bench = Bench(fetch)
    threading.Thread(target=keep_pulsing, daemon=True).start()
    while True:
        job = channel.recv()
        watch = Watch(job, pulse)
        pulse()
        report = bench.execute(job, watch)
        with suppress(OSError, ValueError):  # what a plug-in printed
            sys.stdout.flush()
        with sending:
            watch = None
            channel.send(report)
