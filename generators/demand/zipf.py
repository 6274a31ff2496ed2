"""Hot spots."""

from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arguments import require_number
from pads_lab.problem.arrays import Int64s

from ..protocols import Network
from ..sampling import separate


@dataclass(frozen=True)
class Zipf:
    """Zipf's law: the intersections are ranked at random, and rank r ends a trip in proportion to r ** -exponent.

    Args:
        exponent: From 0, which is uniform, to 4, where nearly every trip ends at one hot spot.

    Raises:
        InputError: If a setting is out of range.
    """

    exponent: float = 1.0

    def __post_init__(self) -> None:
        require_number("exponent", self.exponent, 0, 4)

    def __call__(self, network: Network, count: int, random: RandomState) -> Int64s:
        ranked = random.permutation(network.intersections)
        # Rounding to float32 hides the last bits of a power, which vary among platforms.
        weights = (np.arange(1.0, len(ranked) + 1) ** -float(self.exponent)).astype(np.float32)
        totals = np.cumsum(weights, dtype=np.float64)
        ranks = np.searchsorted(totals, totals[-1] * random.random_sample((count, 2)))
        return separate(ranked[ranks], network.intersections, random)
