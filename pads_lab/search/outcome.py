"""What a run gives back, and the protocol of engines."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from pads_lab.oracles.distances import Distances
from pads_lab.problem.solution import Samples, Solution, TracePoint
from pads_lab.search.limits import Limits


class OperatorStats(NamedTuple):
    """What one operator did. The gains are in points.

    Attributes:
        gain: The sum of its accepted improvements of the value, which includes the penalty.
        objective_gain: By how much its accepted moves lowered the objective: net, and without the penalty.
        best_gain: By how much they improved the run's best answer.
    """

    operator: str
    calls: int
    accepted: int
    gain: float
    seconds: float
    objective_gain: float | None = None
    best_gain: float | None = None


class MethodStats(NamedTuple):
    """What one of `default`'s methods did. `start` and `relaxation` stand for the steps before the turns.

    Attributes:
        improved: How many of its turns improved the run's best answer.
        gain: By how many points they did, recombination included. A run's gains add up to its score.
    """

    method: str
    turns: int
    improved: int
    seconds: float
    gain: float


@dataclass(frozen=True)
class Outcome:
    """The result of one run.

    Attributes:
        solution: The best answer, scored exactly and from scratch.
        seconds: How long the run took.
        iterations: How many iterations it made.
        stopped_by: One of time, work, iterations, patience, target, interrupt, optimal and finished.
        trace: Seconds, iteration and score of each new best.
        operators: What each operator did.
        enumerated: Whether the instance had so few answers that all were tried, and no component was called.
        believed: The answer's objective as the search had it, in floating point.
        work: The work done, in the unit of `Limits.work`, or None if the engine cannot be counted.
        log: The columns of `Solution.log`, if `Limits.log` asked for them and the engine has `search`.
        methods: What each method did, if the engine shares its time among methods.
    """

    solution: Solution
    seconds: float
    iterations: int
    stopped_by: str
    trace: tuple[TracePoint, ...] = ()
    operators: tuple[OperatorStats, ...] = ()
    enumerated: bool = False
    believed: float | None = None
    work: float | None = None
    log: Samples | None = field(default=None, compare=False, repr=False)
    methods: tuple[MethodStats, ...] = ()


def exact_trace(points: Iterable[tuple[float, int, float]], end: TracePoint) -> tuple[TracePoint, ...]:
    """A trace that rises and ends on `end`'s score: at the point that first reached it, or else at `end`."""
    trace: list[TracePoint] = []
    for seconds, iteration, score in points:
        if score >= end.score:
            return *trace, TracePoint(seconds, iteration, end.score)
        if not trace or score > trace[-1].score:
            trace.append(TracePoint(seconds, iteration, score))
    return *trace, end


class Engine(Protocol):
    """An assembled algorithm. Its constructor names the roles that it can use, and it keeps nothing between runs.

    An engine of your own needs only `search(self, run)` instead, where `run` is a `pads_lab.plugin.SearchRun`.
    """

    def run(self, distances: Distances, limits: Limits, seed: int = 0, threads: int = 1) -> Outcome:
        """Make one run.

        Args:
            distances: The instance, as an oracle gives it.
            limits: When to stop.
            seed: With `limits.work` or `limits.iterations`, it fixes the run.
            threads: How many may be used.

        Returns:
            The best answer, with the run's records.
        """
