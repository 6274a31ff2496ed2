"""Runs a command under a monitor (see `monitor.py`), which is kept for later runs, as are the instances' files."""

import atexit
import errno
import json
import os
import select
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from pads_lab.errors import PluginError

_KEPT_BYTES = 256 << 20  # of instances on the disk
_POLL_MILLISECONDS = 20
_HINTS = {
    errno.ENOEXEC: ": it was built for another machine, or is a script without a #! line",
    errno.ENOENT: ": the interpreter that it names is missing, or its #! line ends in a carriage return",
}


class Exit(NamedTuple):
    """How a program ended.

    Attributes:
        status: Its exit status, or minus the signal that killed it.
        exceeded: The limit that it broke, if any: time, memory or output.
        seconds: Wall time, from its start to the end of its first process.
        cpu_seconds: Processor time of all its processes.
        peak_mb: The most resident memory that they held together.
        stderr: The end of its standard error.
    """

    status: int | None
    exceeded: str | None
    seconds: float
    cpu_seconds: float
    peak_mb: float
    stderr: str


class Monitor:
    """For one thread at a time. `output` is the file that holds the standard output of the last run."""

    def __init__(self) -> None:
        self.scratch = Path(tempfile.mkdtemp(prefix="pads_lab-")).absolute()
        self.output = self.scratch / "output"
        self._inputs: dict[Path, tuple[int, int]] = {}
        self._process = subprocess.Popen(
            [sys.executable, "-I", "-S", Path(__file__).with_name("monitor.py"), self.scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # it must outlive whatever kills our process group, to clean up
        )
        self._reply(threading.Event())

    @property
    def is_usable(self) -> bool:
        return self._process.poll() is None and self.scratch.is_dir()

    def input_file(self, key: str, make: Callable[[], str]) -> Path:
        """A file with this text. It is written again only if a program has changed it."""
        path = self.scratch / f"{key}.txt"
        stamp = self._inputs.pop(path, None)
        if stamp is None or stamp != _stamp(path):
            while sum(size for size, _ in self._inputs.values()) > _KEPT_BYTES:
                (oldest := next(iter(self._inputs))).unlink(missing_ok=True)
                del self._inputs[oldest]
            path.unlink(missing_ok=True)
            path.write_text(make())
            os.utime(path, (0, 0))  # any write then shows, however coarse the file system's clock
        self._inputs[path] = _stamp(path)
        return path

    def run(
        self,
        executable: str,
        words: list[str],
        folder: str,
        source: Path,
        seconds: float,
        memory_mb: float,
        interrupt: threading.Event,
    ) -> Exit | None:
        """Run `words` in `folder`, with `source` as standard input.

        Returns:
            How it ended, or None if `interrupt` was set first. All its processes have ended by then.

        Raises:
            PluginError: If it cannot be started.
        """
        start = {"executable": executable, "words": words, "env": dict(os.environ), "folder": folder}
        start |= {"source": str(source), "sink": str(self.output)}
        assert self._process.stdin
        self._process.stdin.write(json.dumps([start, {"seconds": seconds, "memory": memory_mb * 2**20}]).encode())
        self._process.stdin.write(b"\n")
        self._process.stdin.flush()
        if (reply := self._reply(interrupt)) is None:
            self.close()
            return None
        if number := reply.get("errno"):
            raise PluginError(f"{words[0]} cannot be run: {os.strerror(number)}{_HINTS.get(number, '')}")
        return Exit(**reply)

    def close(self) -> None:
        """Return once the program's processes have ended."""
        self._process.terminate()  # closing its input is not enough if this process has forked
        with suppress(BrokenPipeError), self._process:
            pass

    def _reply(self, interrupt: threading.Event) -> dict[str, Any] | None:
        assert self._process.stdout
        poll = select.poll()
        poll.register(self._process.stdout, select.POLLIN)
        while not poll.poll(_POLL_MILLISECONDS):
            if interrupt.is_set():
                return None
        if not (line := self._process.stdout.readline()):
            raise PluginError(f"the process that watches programs has ended: {describe_status(self._process.wait())}")
        return dict(json.loads(line))


_idle: list[Monitor] = []
os.register_at_fork(after_in_child=_idle.clear)


@contextmanager
def borrowed_monitor() -> Iterator[Monitor]:
    """A monitor that no other thread is using. An exception, such as Ctrl-C's, ends it and its program."""
    while True:
        try:
            monitor = _idle.pop()
        except IndexError:
            monitor = Monitor()
        if monitor.is_usable:
            break
        monitor.close()
    try:
        yield monitor
    except BaseException:
        monitor.close()
        raise
    _idle.append(monitor)


@atexit.register
def _close_monitors() -> None:
    while _idle:
        _idle.pop().close()


def describe_status(status: int | None) -> str:
    """A process's end in words, from `Popen.returncode`."""
    if status is None:
        return "it closed its connection"
    if status >= 0:
        return f"it exited with status {status}"
    name = next((known.name for known in signal.Signals if known == -status), f"signal {-status}")
    hint = "by somebody, or for lack of memory" if name == "SIGKILL" else signal.strsignal(-status)
    return f"it was killed by {name} ({hint})"


def _stamp(path: Path) -> tuple[int, int]:
    try:
        status = path.stat()
    except FileNotFoundError:
        return 0, -1
    return status.st_size, status.st_mtime_ns
