"""Simulated annealing."""

import math
from dataclasses import dataclass

from pads_lab.problem.arguments import require_positive
from pads_lab.search.rng import uniform
from pads_lab.search.state import State


@dataclass
class Metropolis:
    """limit = current - T ln(u), for uniform u, where T = scale * start * (end / start) ^ progress.

    So a loss is accepted with probability exp(-loss / T) (Kirkpatrick, Gelatt and Vecchi, 1983).
    """

    start: float = 0.06
    end: float = 0.001

    def __post_init__(self) -> None:
        require_positive("start", self.start)
        require_positive("end", self.end)

    def limit(self, state: State) -> float:
        temperature = state.scale * self.start * (self.end / self.start) ** state.progress
        return state.current - temperature * math.log(uniform(state))
