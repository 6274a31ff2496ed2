"""When a run stops."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from pads_lab.errors import InputError
from pads_lab.problem.arguments import require_integer, require_number
from pads_lab.problem.solution import FULL_SCORE

MOST_WORK = 10**6  # it is counted in picoseconds, in 64 bits


@dataclass(frozen=True)
class Limits:
    """How long a run may search, the reasons for which it may stop sooner, and who watches it.

    Attributes:
        time_limit: Seconds for the run.
        iterations: Replaces the clock, and makes the run repeatable.
        patience: The iterations allowed without a new best.
        target_score: The score at which to stop.
        deadline: A reading of `native.clock.process_time` at which the run ends, in place of `time_limit`.
        interrupt: Setting it, from a signal handler or another thread, ends the run within milliseconds with its best
            answer.
        enumerate: Whether an instance with few answers is solved by trying them all, in place of the search.
        on_best: Called with the sites (numbered from 1) and the iteration of each thread's new best, on that thread.
        strict: Whether opening an open site, or closing a closed one, is an error. Otherwise it does nothing.
        work: Replaces the clock by a count of effort, which makes the run repeatable. 1 is about a second on the
            reference machine. `iterations` goes before it.
        log: Whether the inside of the run is sampled, for `Outcome.log`. It changes no answer.

    Raises:
        InputError: If a value is out of range, or nothing limits the run.
    """

    time_limit: float | None = None
    iterations: int | None = None
    patience: int | None = None
    target_score: int | None = None
    deadline: float | None = None
    interrupt: threading.Event = field(default_factory=threading.Event, compare=False)
    enumerate: bool = True
    on_best: Callable[[tuple[int, ...], int], None] | None = field(default=None, compare=False)
    strict: bool = False
    work: float | None = None
    log: bool = False

    def __post_init__(self) -> None:
        if self.time_limit is None and self.iterations is None and self.deadline is None and self.work is None:
            raise InputError("a run needs time_limit or iterations, or work")
        if self.time_limit is not None:
            require_number("time_limit", self.time_limit, 0)
        if self.iterations is not None:
            require_integer("iterations", self.iterations, 0, 2**62)
        if self.work is not None:
            require_number("work", self.work, 0, MOST_WORK)
        if self.patience is not None:
            require_integer("patience", self.patience, 1, 2**62)
        if self.target_score is not None:
            require_integer("target_score", self.target_score, 0, FULL_SCORE)
        for key in ("enumerate", "log"):
            if not isinstance(getattr(self, key), bool):
                raise InputError(f"{key} must be true or false, not {getattr(self, key)!r}", key=key)
