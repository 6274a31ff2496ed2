"""What passes between the runner and a worker."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pads_lab.lab.executors import machine
from pads_lab.lab.planning.runs import Case, Variant
from pads_lab.lab.spec import Spec
from pads_lab.problem.solution import Samples


@dataclass(frozen=True)
class Job:
    """A run to make.

    With `describe`, the report has the instance's `Description` too. `started` is when the worker was launched, on
    `time.monotonic`, if that is charged to the run. `folder` is where the worker stands, if not where it was started.
    """

    spec: Spec
    variant: Variant
    case: Case
    setup_timeout: float
    cache_bytes: int
    describe: bool = False
    log: bool = False
    folder: str = ""
    started: float | None = None

    @property
    def needs_new_process(self) -> bool:
        """Whether the run pays for a worker's start-up, for reading the instance and for the distances."""
        return self.spec.limits.clock == "process" and not self.variant.is_program

    @property
    def instance(self) -> str:
        """The same for jobs that are sent the same bytes as their instance."""
        return self.case.digest + "-text" * self.needs_new_process


class Description(NamedTuple):
    """What the store keeps of an instance, besides its name."""

    optimal_score: int | None
    features: dict[str, float]


@dataclass(frozen=True)
class Report:
    """How a job ended. `notices` are for the user. `log` is None unless it was asked for."""

    columns: dict[str, Any] = field(default_factory=dict)
    trace: list[tuple[Any, ...]] = field(default_factory=list)
    operators: list[tuple[Any, ...]] = field(default_factory=list)
    methods: list[tuple[Any, ...]] = field(default_factory=list)
    log: Samples | None = None
    error: str | None = None
    notices: tuple[str, ...] = ()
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
