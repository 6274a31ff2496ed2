"""The process that runs are made in. It takes jobs from a `Supervisor`, and dies with it."""

import faulthandler
import fcntl
import gc
import os
import resource
import signal
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection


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
    from pads_lab.lab.executors.bench import Bench
    from pads_lab.lab.executors.job import Pulse, SendInstance
    from pads_lab.native.clock import COMPILING

    sending = threading.Lock()

    def fetch() -> bytes:
        with sending:
            channel.send(SendInstance())
        return channel.recv_bytes()

    def pulse(seconds_left: float, complaint: str) -> None:
        with sending, suppress(ConnectionError):
            channel.send(Pulse(seconds_left, complaint, COMPILING.seconds > 0))

    bench = Bench(fetch, pulse)
    while True:
        report = bench.make(channel.recv())
        with suppress(OSError, ValueError):  # what a plug-in printed
            sys.stdout.flush()
        with sending:
            channel.send(report)
