import math
from dataclasses import dataclass

from pads_lab.plugin import NONE, State, below, closed_site_near, try_swap, uniform


@dataclass
class Rescue:
    """Finds a stop that drives far to its pad, and tries a site next to it."""

    tries: int = 4
    weight: float = 0.3

    def move(self, state: State) -> None:
        worst = NONE
        for _ in range(self.tries):
            stop = below(state, state.stop_count)
            if worst == NONE or state.mass[stop] * state.near[stop] > state.mass[worst] * state.near[worst]:
                worst = stop
        try_swap(state, closed_site_near(state, worst, 8))


@dataclass
class LinearCooling:
    """Annealing whose temperature falls in a straight line."""

    heat: float = 0.03

    def limit(self, state: State) -> float:
        return state.current - self.heat * state.scale * (1 - state.progress) * math.log(uniform(state))
