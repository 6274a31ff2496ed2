"""A small process that runs programs, one at a time, measures them and leaves none of their processes behind.

It is a script, and imports little: a child's peak memory starts from its parent's, which for the lab would be hundreds
of megabytes. It reads a request as a line of JSON, and answers with one. When its input closes, as it does however its
owner ends, it kills the program and removes its folder.
"""

import ctypes
import json
import os
import resource
import select
import signal
import sys
import time
from contextlib import ExitStack, suppress

_PR_SET_CHILD_SUBREAPER = 36
_SAMPLE_SECONDS = 0.02  # between two readings of the memory in use
_SAMPLE_SHARE = 0.1  # of a core, at most, for those readings: with forks they walk every page
_KILL_SECONDS = 5.0  # a process of another user, or one that waits for a dead disk, cannot be killed
_MOST_OUTPUT = 16 << 20
_TAIL_BYTES = 4096
_CHUNK = 1 << 16


class Descendants:
    """The processes below this one, on Linux. Orphans stay among them, since this process adopts them."""

    def __init__(self) -> None:
        self._is_ours = {os.getpid(): True}

    def pids(self) -> list[int]:
        alive = {int(name) for name in os.listdir("/proc") if name.isdigit()} if sys.platform == "linux" else set()
        known = self._is_ours = {pid: ours for pid, ours in self._is_ours.items() if pid in alive}
        parents = {pid: _number(f"/proc/{pid}/status", b"\nPPid:") for pid in alive - known.keys()}
        while found := [pid for pid, parent in parents.items() if pid not in known and known.get(parent)]:
            known.update(dict.fromkeys(found, True))
        known.update(dict.fromkeys(parents.keys() - known.keys(), False))
        return [pid for pid, ours in known.items() if ours and pid != os.getpid()]

    def resident_bytes(self) -> int:
        """The memory that they hold together, in which a page that several share counts once."""
        earlier, pids = set(self._is_ours), self.pids()
        largest = max(map(_resident, pids), default=0)
        if len(pids) < 2:
            return largest
        # A new process may still be in its parent's memory, as `vfork` leaves it, where every page would count twice.
        shares = {pid: _number(f"/proc/{pid}/smaps_rollup", b"\nPss:") << 10 for pid in pids if pid in earlier}
        # One that has ended meanwhile has left its share to those that were read after it.
        return max(largest, sum(share for pid, share in shares.items() if _resident(pid)))


def _resident(pid: int) -> int:
    return _number(f"/proc/{pid}/status", b"\nVmRSS:") << 10


def _number(path: str, label: bytes) -> int:
    try:
        with open(path, "rb") as file:
            return int(file.read().partition(label)[2].split(maxsplit=1)[0])
    except (OSError, IndexError):  # the process has ended
        return 0


class Execution:
    """One run of a program. `wakeup` becomes readable when a child ends."""

    def __init__(self, wakeup: int, files: ExitStack) -> None:
        self._wakeup = wakeup
        self._files = files
        self._pid = self._written = self._peak = 0
        self._cpu_seconds = 0.0
        self._status: int | None = None
        self._tail = b""

    def start(
        self, executable: str, words: list[str], env: dict[str, str], folder: str, source: str, sink: str
    ) -> None:
        os.chdir(folder)
        self._sink = self._opened(os.open(sink, os.O_WRONLY | os.O_CREAT | os.O_TRUNC))
        with ExitStack() as theirs:
            (self._out, out), (self._err, err) = os.pipe(), os.pipe()
            for ours, other in ((self._out, out), (self._err, err)):
                os.set_blocking(self._opened(ours), False)
                theirs.callback(os.close, other)
            self._started = time.monotonic()
            self._pid = os.posix_spawn(
                executable,
                words,
                env,
                file_actions=[
                    (os.POSIX_SPAWN_OPEN, 0, source, os.O_RDONLY, 0),
                    (os.POSIX_SPAWN_DUP2, out, 1),
                    (os.POSIX_SPAWN_DUP2, err, 2),
                ],
                setpgroup=0,
                setsigmask=(),
                setsigdef=(signal.SIGPIPE, signal.SIGXFSZ, signal.SIGINT),
            )

    def finish(self, seconds: float, memory: float) -> dict[str, object]:
        """Wait for the program's end, or for the reason to kill it."""
        try:
            killed_for = self._watch(seconds, memory)
            took = time.monotonic() - self._started
        finally:
            self._kill_all()
        for pipe in (self._out, self._err):
            while self._written <= _MOST_OUTPUT and self._read(pipe):
                pass
        killed_for = "output" if self._written > _MOST_OUTPUT else "memory" if self._peak > memory else killed_for
        return {
            "status": self._status,
            "exceeded": killed_for,
            "seconds": took,
            "cpu_seconds": self._cpu_seconds,
            "peak_mb": self._peak / 2**20,
            "stderr": self._tail.decode(errors="replace"),
        }

    def _opened(self, descriptor: int) -> int:
        self._files.callback(os.close, descriptor)
        return descriptor

    def _watch(self, seconds: float, memory: float) -> str | None:
        descendants, sources = Descendants(), [0, self._wakeup, self._out, self._err]
        sample_at = self._started + _SAMPLE_SECONDS
        while self._written <= _MOST_OUTPUT and self._peak <= memory:
            for source in select.select(sources, [], [], max(0, sample_at - time.monotonic()))[0]:
                if source == 0:
                    raise SystemExit
                if not self._read(source):
                    sources.remove(source)
            self._reap()
            if self._status is not None:
                break
            if (now := time.monotonic()) >= sample_at:
                if now - self._started > seconds:
                    return "time"
                began = time.process_time()
                self._peak = max(self._peak, descendants.resident_bytes())
                pause = (time.process_time() - began) / _SAMPLE_SHARE
                sample_at = min(now + max(_SAMPLE_SECONDS, pause), self._started + seconds + _SAMPLE_SECONDS)
        return None

    def _read(self, source: int) -> bool:
        try:
            data = os.read(source, _CHUNK)
        except BlockingIOError:
            return False
        if source == self._out:
            self._written += len(data)
            os.write(self._sink, data)
        elif source == self._err:
            self._tail = (self._tail + data)[-_TAIL_BYTES:]
        return bool(data)

    def _reap(self) -> bool:
        """Collect the children that have ended, and tell whether any is left."""
        with suppress(ChildProcessError):
            while (ended := os.wait4(-1, os.WNOHANG))[0]:
                pid, status, usage = ended
                self._cpu_seconds += usage.ru_utime + usage.ru_stime
                self._peak = max(self._peak, usage.ru_maxrss << (0 if sys.platform == "darwin" else 10))
                if pid == self._pid:
                    self._status = os.waitstatus_to_exitcode(status)
            return True
        return False

    def _kill_all(self) -> None:
        with suppress(OSError):
            os.killpg(self._pid, signal.SIGKILL)
        deadline = time.monotonic() + _KILL_SECONDS
        while self._reap() and time.monotonic() < deadline:
            for pid in Descendants().pids():  # those that have left the group
                with suppress(OSError):
                    os.kill(pid, signal.SIGKILL)
            time.sleep(0.001)


def serve(scratch: str) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (1, 0, 0, 0)))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    wakeup, signals = os.pipe()
    os.set_blocking(signals, False)
    signal.set_wakeup_fd(signals, warn_on_full_buffer=False)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        print("{}", flush=True)
        for line in sys.stdin:
            start, limits = json.loads(line)
            with ExitStack() as files:
                execution = Execution(wakeup, files)
                try:
                    execution.start(**start)
                    reply = execution.finish(**limits)
                except OSError as error:
                    reply = {"errno": error.errno}
            print(json.dumps(reply), flush=True)
    finally:
        import shutil

        shutil.rmtree(scratch, ignore_errors=True)


if __name__ == "__main__":
    try:
        serve(sys.argv[1])
    except BrokenPipeError:  # the owner has gone
        os._exit(0)
