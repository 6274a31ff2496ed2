"""A threshold that follows recent candidates."""

import math
from dataclasses import dataclass

import numpy as np

from pads_lab.problem.arguments import require_integer, require_number
from pads_lab.search.state import State


@dataclass
class MovingAverage:
    """limit = max(current, least + share * (1 - progress) * (mean - least)), over the last `window` candidates.

    After Máximo and Nascimento (2021), with a share that fades over the run.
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
