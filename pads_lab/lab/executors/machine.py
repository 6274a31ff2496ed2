"""The machine: what a row says of its versions, processor and memory, and how many workers it can hold."""

import json
import os
import platform
import re
import resource
import subprocess
import sys
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from pads_lab import __version__
from pads_lab.errors import InputError
from pads_lab.lab.measuring import available_cores

_WORKER_BYTES = 120 << 20  # what a worker does not share with others, before it has any distances


@cache
def versions() -> str:
    libraries = {name: metadata.version(name) for name in ("numpy", "numba", "scipy", "highspy")}
    system = f"{platform.system()} {platform.machine()}"
    return json.dumps({"pads_lab": __version__, "python": platform.python_version(), **libraries, "system": system})


@cache
def processor() -> str:
    """The model's name, or else the architecture."""
    with suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            return subprocess.check_output(["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip()
        text = Path("/proc/cpuinfo").read_text(errors="replace")
        if model := re.search(r"^model name\s*:(.+)", text, re.MULTILINE):
            return " ".join(model[1].split())
        if part := re.search(r"^CPU part\s*:\s*(\S+)", text, re.MULTILINE):  # ARM gives a number only
            return f"{platform.machine()} part {part[1]}"
    return platform.machine()


def reset_peak_memory() -> None:
    """Only Linux can. Elsewhere the peak is that of the process's whole life."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def peak_bytes() -> int:
    """The most resident memory that this process has had since `reset_peak_memory`."""
    with suppress(OSError):
        if peak := re.search(rb"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_bytes()):
            return int(peak[1]) << 10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss << (0 if sys.platform == "darwin" else 10)


def available_bytes() -> int:
    """The memory that new processes could have: what is not in use, within a container's limit if there is one."""
    sizes = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    with suppress(OSError):
        sizes += [int(free) << 10 for free in re.findall(r"MemAvailable:\s*(\d+)", Path("/proc/meminfo").read_text())]
    for limit in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            sizes.append(int(Path("/sys/fs/cgroup", limit).read_text()))
    return min(sizes)


def require_room(workers: int, room: int) -> None:
    """Refuse to start more workers than `room` bytes can hold."""
    if workers > (most := max(1, room // _WORKER_BYTES)):
        raise InputError(
            f"{workers} workers need over {workers * _WORKER_BYTES >> 30} GB, and there is memory for {most}. "
            f"This machine has {available_cores()} cores, and more workers than that gain nothing",
            key="workers",
        )
