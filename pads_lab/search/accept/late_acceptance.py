"""Late acceptance hill climbing."""

from dataclasses import dataclass

import numpy as np

from pads_lab.problem.arguments import require_integer
from pads_lab.search.state import State


@dataclass
class LateAcceptance:
    """Late acceptance hill climbing: compare with the value of some iterations ago.

        limit = max(current, the current value `length` iterations ago)

    Args:
        length: The length of the history. A longer one converges more slowly.

    References:
        Burke and Bykov (2017). The late acceptance hill-climbing heuristic. European Journal of Operational Research
        258.
    """

    length: int = 1000

    def __post_init__(self) -> None:
        require_integer("length", self.length, 1, 10**7)

    def prepare(self, state: State) -> None:
        self.history, self.seen = np.full(self.length, state.objective), 0

    def limit(self, state: State) -> float:
        slot = self.seen % self.length
        late, self.history[slot] = self.history[slot], state.current
        self.seen += 1
        return max(state.current, late)
