"""The great deluge."""

import math
from dataclasses import dataclass

from pads_lab.problem.arguments import require_number
from pads_lab.search.state import State


@dataclass
class GreatDeluge:
    """The great deluge: stay below a level that falls towards the best objective so far.

        first = starting objective + scale * pads * height
        limit = max(current, best + (first - best) * (1 - progress) * exp(-decay * progress))

    Args:
        height: How far the first level is above the start, per pad and as a share of `state.scale`.
        decay: At 0 the level falls linearly. Above, it falls fast at first, as in the non-linear variant.

    References:
        Dueck (1993). New optimization heuristics: the great deluge algorithm and the record-to-record travel. Journal
        of Computational Physics 104.

        Landa-Silva and Obit (2008). Great deluge with non-linear decay rate for solving course timetabling problems.
        IEEE Intelligent Systems conference.
    """

    height: float = 0.0
    decay: float = 0.0

    def __post_init__(self) -> None:
        require_number("height", self.height, 0)
        require_number("decay", self.decay, 0, 100)

    def prepare(self, state: State) -> None:
        self.first = state.objective + state.scale * state.pad_count * self.height

    def limit(self, state: State) -> float:
        left = (1 - state.progress) * math.exp(-self.decay * state.progress)
        return max(state.current, state.best_objective + (self.first - state.best_objective) * left)
