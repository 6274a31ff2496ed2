"""What a run gives back, and the protocol of engines."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from pads_lab.oracles.distances import Distances
from pads_lab.problem.solution import Solution
from pads_lab.search.limits import Limits


class TracePoint(NamedTuple):
    """A new best answer. Its score is the search's own estimate, good to about a point."""

    seconds: float
    iteration: int
    score: float


class OperatorStats(NamedTuple):
    """What one operator did. `gain` adds up its accepted improvements, in points."""

    operator: str
    calls: int
    accepted: int
    gain: float
    seconds: float


@dataclass(frozen=True)
class Outcome:
    """`solution` is scored exactly, from scratch.

    `stopped_by` is one of: time, iterations, patience, target, interrupt, optimal, finished.
    """

    solution: Solution
    seconds: float
    iterations: int
    stopped_by: str
    trace: tuple[TracePoint, ...] = ()
    operators: tuple[OperatorStats, ...] = ()


class Engine(Protocol):
    """An assembled algorithm. Its constructor names the roles that it can use, and it keeps nothing between runs."""

    def run(self, distances: Distances, limits: Limits, seed: int = 0, threads: int = 1) -> Outcome: ...
