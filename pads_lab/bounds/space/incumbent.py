"""The best answer that a proof has come across."""

from collections.abc import Iterable

import numpy as np

from pads_lab.oracles.distances import Distances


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
