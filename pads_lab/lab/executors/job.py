"""What passes between the runner and a worker."""

import json
import platform
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from typing import Any, NamedTuple

from pads_lab import __version__
from pads_lab.lab.planning.spec import Budget, Variant

SILENCE = 60.0  # seconds that a run under `iterations` may go without looking at its stop signal
OVERRUN = 10.0  # seconds that a timed run may take beyond twice its limit


@dataclass(frozen=True)
class Job:
    """A run to make on the instance with this digest. Without one, the variant is only built, to check its config."""

    variant: Variant
    instance: str | None
    seed: int
    budget: Budget
    timeout: float | None
    setup_timeout: float
    cache_bytes: int


@cache
def _versions() -> str:
    libraries = {name: metadata.version(name) for name in ("numpy", "numba", "scipy", "highspy")}
    system = f"{platform.system()} {platform.machine()}"
    return json.dumps({"pads_lab": __version__, "python": platform.python_version(), **libraries, "system": system})


@dataclass(frozen=True)
class Report:
    """How a job ended. `refused` marks an error that lies in the config."""

    columns: dict[str, Any] = field(default_factory=dict)
    trace: list[tuple[Any, ...]] = field(default_factory=list)
    operators: list[tuple[Any, ...]] = field(default_factory=list)
    error: str | None = None
    refused: bool = False
    versions: str = field(default_factory=_versions)


class Pulse(NamedTuple):
    """A worker's sign of life. Unless another follows within `seconds_left`, the job hangs, as `complaint` says."""

    seconds_left: float
    complaint: str
    has_compiled: bool


class SendInstance(NamedTuple):
    """A worker's request for the job's instance, pickled."""
