"""What a row says of the machine that made it: versions, processor and memory."""

import json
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
