"""A part of the space of answers."""

from dataclasses import dataclass

import numpy as np

from pads_lab.oracles.distances import Distances
from pads_lab.problem.arrays import Bools


@dataclass(frozen=True, eq=False)
class Branch:
    """The answers that open all `forced` sites, and any `free` ones that cost at most `budget` together."""

    free: Bools
    forced: Bools
    budget: int


def branch_of(distances: Distances, allowed: Bools | None = None, forced: Bools | None = None) -> Branch | None:
    """The answers that open every forced site and otherwise only allowed ones, or None if there is no such answer."""
    costs = distances.costs
    forced = np.zeros(len(costs), dtype=np.bool_) if forced is None else np.array(forced, dtype=np.bool_)
    budget = distances.instance.budget - int(costs[forced].sum())
    if budget < 0:
        return None
    free = ~forced & (costs <= budget) & (True if allowed is None else np.asarray(allowed, dtype=np.bool_))
    # What is left over after the last multiple of the costs' common divisor buys nothing.
    budget -= budget % int(np.gcd.reduce(costs[free])) if free.any() else budget
    return Branch(free, forced, budget)
