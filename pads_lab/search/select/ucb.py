"""Upper confidence bounds."""

import math
from dataclasses import dataclass

import numpy as np

from pads_lab.problem.arguments import require_integer, require_number
from pads_lab.search.state import NONE, State


@dataclass
class UpperConfidence:
    """UCB1: treats the operators as the arms of a bandit, and chooses the highest index.

        rate = gain per work / the best operator's
        index = rate + exploration * sqrt(weight * ln(all calls) / its calls)

    Args:
        exploration: The weight of the confidence term.
        memory: The iterations over which the past fades, since what works changes as a search goes on.

    References:
        Auer, Cesa-Bianchi and Fischer (2002). Finite-time analysis of the multiarmed bandit problem. Machine Learning
        47.
    """

    exploration: float = 5.0
    memory: int = 20000

    def __post_init__(self) -> None:
        require_number("exploration", self.exploration, 0)
        require_integer("memory", self.memory, 2, 10**12)

    def prepare(self, state: State) -> None:
        self.calls, self.gain, self.work = np.zeros((3, len(state.operator_weights)))

    def choose(self, state: State) -> int:
        if state.last_operator != NONE:
            self.calls[state.last_operator] += 1
            self.gain[state.last_operator] += state.last_gain
            self.work[state.last_operator] += state.last_work
        kept, calls, top = 1 - 1 / self.memory, 1.0, 1e-300
        for operator in range(len(self.calls)):
            if not self.calls[operator]:
                return operator
            self.calls[operator] *= kept
            self.gain[operator] *= kept
            self.work[operator] *= kept
            calls, top = calls + self.calls[operator], max(top, self.gain[operator] / self.work[operator])
        choice, highest, doubt = 0, -1.0, math.log(calls)
        for operator in range(len(self.calls)):
            bonus = self.exploration * math.sqrt(state.operator_weights[operator] * doubt / self.calls[operator])
            if self.gain[operator] / self.work[operator] / top + bonus > highest:
                choice, highest = operator, self.gain[operator] / self.work[operator] / top + bonus
        return choice
