"""What passes between the runner and a worker."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pads_lab.lab.executors import machine
from pads_lab.lab.planning.spec import Case, RunLimits, Variant

SILENCE = 60.0  # seconds that a run under `iterations` may go without looking at its stop signal
OVERRUN = 10.0  # seconds that a timed run may take beyond twice its limit


@dataclass(frozen=True)
class Job:
    """A run to make. Without a case, the variant is only built, to check its config.

    With `describe`, the report has the instance's `Description` too.
    """

    variant: Variant
    case: Case | None
    seed: int
    limits: RunLimits
    timeout: float | None
    setup_timeout: float
    cache_bytes: int
    describe: bool = False

    @property
    def instance(self) -> str | None:
        """The instance's digest."""
        return self.case.digest if self.case else None


class Description(NamedTuple):
    """What the store keeps of an instance, besides its name."""

    optimal_score: int | None
    features: dict[str, float]


@dataclass(frozen=True)
class Report:
    """How a job ended. `refused` marks an error that lies in the config."""

    columns: dict[str, Any] = field(default_factory=dict)
    trace: list[tuple[Any, ...]] = field(default_factory=list)
    operators: list[tuple[Any, ...]] = field(default_factory=list)
    error: str | None = None
    refused: bool = False
    enumerated: bool = False
    description: Description | None = None
    versions: str = field(default_factory=machine.versions)
    processor: str = field(default_factory=machine.processor)


class Pulse(NamedTuple):
    """A worker's sign of life. Unless another follows within `seconds_left`, the job hangs, as `complaint` says."""

    seconds_left: float
    complaint: str
    has_compiled: bool


class SendInstance(NamedTuple):
    """A worker's request for the job's instance, pickled."""
