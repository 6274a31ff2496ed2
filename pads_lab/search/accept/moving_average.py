"""A threshold that follows recent candidates."""

import math
from dataclasses import dataclass

import numpy as np

from pads_lab.problem.arguments import require_integer, require_number
from pads_lab.search.state import State


@dataclass
class MovingAverage:
    """Moving average threshold: stay near the best of the recent candidates.

        limit = max(current, least + share * (1 - progress) * (mean - least))

    Args:
        window: How many candidates `least` and `mean` are taken over.
        share: Where the threshold starts between the two, from 0 to 1. Here it fades over the run.

    References:
        Máximo and Nascimento (2021). A hybrid adaptive iterated local search with diversification control to the
        capacitated vehicle routing problem. European Journal of Operational Research 294.
    """

    window: int = 200
    share: float = 0.1

    def __post_init__(self) -> None:
        require_integer("window", self.window, 1, 10**5)
        require_number("share", self.share, 0, 1)

    def prepare(self, state: State) -> None:
        self.recent, self.seen = np.full(self.window, state.objective), 0
        self.mean = self.least = state.objective

    def limit(self, state: State) -> float:
        if state.candidate < math.inf:
            slot = self.seen % self.window
            oldest, self.recent[slot] = self.recent[slot], state.candidate
            self.seen += 1
            self.mean += (state.candidate - oldest) / self.window
            if oldest == self.least:
                self.least = math.inf
                for candidate in self.recent:
                    self.least = min(self.least, candidate)
            self.least = min(self.least, state.candidate)
        return max(state.current, self.least + self.share * (1 - state.progress) * (self.mean - self.least))
