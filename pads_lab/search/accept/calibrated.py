"""Simulated annealing that finds its own temperatures."""

import math
from dataclasses import dataclass

from pads_lab.problem.arguments import require_positive
from pads_lab.search.rng import uniform
from pads_lab.search.state import State


@dataclass
class Calibrated:
    """Simulated annealing whose temperature is steered, so that a falling share of the worsening moves is accepted.

        rate = start * (end / start) ^ progress
        T = level * scale * sqrt(rate)
        level *= exp(gain * (rate - accepted)), after each worsening move

    Args:
        start: The share that is accepted at first.
        end: The share at the end.
        gain: How quickly the temperature follows.

    References:
        Lam and Delosme (1988). Performance of a new annealing schedule. Design Automation Conference.
    """

    start: float = 0.2
    end: float = 0.005
    gain: float = 0.03

    def __post_init__(self) -> None:
        require_positive("start", self.start, 1)
        require_positive("end", self.end, 1)
        require_positive("gain", self.gain, 1)

    def prepare(self, state: State) -> None:
        self.level, self.before, self.allowed = 0.2, math.inf, math.inf

    def limit(self, state: State) -> float:
        rate = self.start * (self.end / self.start) ** state.progress
        if self.before + 1e-6 * state.scale < state.candidate < math.inf:
            level = self.level * math.exp(self.gain * (rate - (state.candidate <= self.allowed)))
            self.level = min(max(level, 1e-6), 1e3)
        self.before, state.temperature = state.current, self.level * state.scale * math.sqrt(rate)
        self.allowed = state.current - state.temperature * math.log(uniform(state))
        return self.allowed
