"""The great deluge."""

import math
from dataclasses import dataclass

from pads_lab.problem.arguments import require_number
from pads_lab.search.state import State


@dataclass
class GreatDeluge:
    """limit = max(current, best + (first - best) * (1 - progress) * exp(-decay * progress)).

    The first level is the starting objective plus scale * pads * height. With no decay the level falls linearly
    (Dueck, 1993); with some it falls fast at first (Landa-Silva and Obit, 2008). It falls towards the best objective
    so far, so that no estimate of the final one is needed.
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
