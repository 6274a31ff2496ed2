"""What every method of proof works on: a branch of the space of answers, and the best answer known."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pads_lab.oracles.distances import Distances
from pads_lab.problem.arrays import Bools, Float64s


@dataclass(frozen=True, eq=False)
class Branch:
    """The answers that open all `forced` sites, and any `free` ones that cost at most `budget` together.

    With `charges`, any free sites may open, `budget` is 0, and each open site adds its charge to the objective.
    """

    free: Bools
    forced: Bools
    budget: int
    charges: Float64s | None = None


def branch_of(distances: Distances, allowed: Bools | None = None, forced: Bools | None = None) -> Branch | None:
    """The answers that open every forced site and otherwise only allowed ones, or None if there is no such answer."""
    costs = distances.costs
    forced = np.zeros(len(costs), dtype=np.bool_) if forced is None else np.array(forced, dtype=np.bool_)
    budget = distances.budget - int(costs[forced].sum())
    if budget < 0:
        return None
    free = ~forced & (costs <= budget) & (True if allowed is None else np.asarray(allowed, dtype=np.bool_))
    # What is left over after the last multiple of the costs' common divisor buys nothing.
    budget -= budget % int(np.gcd.reduce(costs[free])) if free.any() else budget
    return Branch(free, forced, budget)


class Incumbent:
    """`sites` index `distances.sites`, and `objective` is exact and net of padding. Starts with no new pads."""

    def __init__(self, distances: Distances) -> None:
        self._distances = distances
        self.sites = np.zeros(0, dtype=np.int32)
        self.objective = distances.evaluate(()).objective

    def offer(self, sites: Iterable[int]) -> bool:
        """Keep these sites if they are better. Raises `InfeasibleError` if they are no answer."""
        chosen = np.array(sorted(sites), dtype=np.int32)
        objective = self._distances.evaluate(self._distances.numbers(chosen)).objective
        better = objective < self.objective
        if better:
            self.sites, self.objective = chosen, objective
        return better
