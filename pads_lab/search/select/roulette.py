"""An adaptive roulette wheel."""

from dataclasses import dataclass

import numpy as np

from pads_lab.problem.arguments import require_integer, require_positive
from pads_lab.search.rng import spin
from pads_lab.search.state import NONE, State


@dataclass
class Roulette:
    """An adaptive roulette wheel, which favours the operators that gain most for their work.

        rate = gain per work / the best operator's
        probability is proportional to weight * max(floor, rate)

    Args:
        segment: The iterations between updates of the wheel.
        reaction: At each update, old gain and work fade by the factor 1 - `reaction`.
        floor: The least rate, which keeps every operator in play.

    References:
        Ropke and Pisinger (2006). An adaptive large neighborhood search heuristic for the pickup and delivery problem
        with time windows. Transportation Science 40.
    """

    segment: int = 200
    reaction: float = 0.05
    floor: float = 0.05

    def __post_init__(self) -> None:
        require_integer("segment", self.segment, 1, 10**9)
        require_positive("reaction", self.reaction, 1)
        require_positive("floor", self.floor, 1)

    def prepare(self, state: State) -> None:
        self.wheel = state.operator_weights.copy()
        self.gain, self.work, self.seen = np.zeros(len(self.wheel)), np.zeros(len(self.wheel)), 0

    def choose(self, state: State) -> int:
        if state.last_operator != NONE:
            self.gain[state.last_operator] += state.last_gain
            self.work[state.last_operator] += state.last_work
        self.seen += 1
        if self.seen % self.segment == 0:
            top = 1e-300
            for operator in range(len(self.wheel)):
                top = max(top, self.gain[operator] / (self.work[operator] + 1))
            for operator in range(len(self.wheel)):
                rate = self.gain[operator] / (self.work[operator] + 1)
                self.wheel[operator] = state.operator_weights[operator] * max(self.floor, rate / top)
                self.gain[operator] *= 1 - self.reaction
                self.work[operator] *= 1 - self.reaction
        return spin(state, self.wheel)
