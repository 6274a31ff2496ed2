"""When a run stops."""

import threading
from dataclasses import dataclass, field

from pads_lab.errors import InputError
from pads_lab.problem.arguments import require_integer, require_number
from pads_lab.problem.solution import FULL_SCORE


@dataclass(frozen=True)
class Limits:
    """A run's budget, and the reasons for which it may stop sooner.

    `iterations` replaces the clock and makes the run repeatable. `patience` is the number of iterations allowed
    without a new best. With `deadline`, a reading of `native.clock.process_time`, the run ends then instead of
    `time_limit` seconds after it starts. Setting `interrupt`, from a signal handler or another thread, ends the run
    within milliseconds with its best answer.
    """

    time_limit: float | None = None
    iterations: int | None = None
    patience: int | None = None
    target_score: int | None = None
    deadline: float | None = None
    interrupt: threading.Event = field(default_factory=threading.Event, compare=False)

    def __post_init__(self) -> None:
        if self.time_limit is None and self.iterations is None and self.deadline is None:
            raise InputError("a run needs time_limit or iterations")
        if self.time_limit is not None:
            require_number("time_limit", self.time_limit, 0)
        if self.iterations is not None:
            require_integer("iterations", self.iterations, 0, 2**62)
        if self.patience is not None:
            require_integer("patience", self.patience, 1, 2**62)
        if self.target_score is not None:
            require_integer("target_score", self.target_score, 0, FULL_SCORE)
