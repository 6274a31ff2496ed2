"""Simulated annealing."""

import math
from dataclasses import dataclass

from pads_lab.problem.arguments import require_positive
from pads_lab.search.rng import uniform
from pads_lab.search.state import State


@dataclass
class Metropolis:
    """Simulated annealing: a loss is accepted with probability exp(-loss / T), and T cools geometrically.

        T = scale * start * (end / start) ^ progress
        limit = current - T ln(u), for u uniform in (0, 1)

    Args:
        start: The initial temperature, as a share of `state.scale`.
        end: The final temperature, in the same unit.

    References:
        Kirkpatrick, Gelatt and Vecchi (1983). Optimization by simulated annealing. Science 220.
    """

    start: float = 0.06
    end: float = 0.001

    def __post_init__(self) -> None:
        require_positive("start", self.start)
        require_positive("end", self.end)

    def limit(self, state: State) -> float:
        state.temperature = state.scale * self.start * (self.end / self.start) ** state.progress
        return state.current - state.temperature * math.log(uniform(state))
