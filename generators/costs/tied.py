"""Costs tied to demand."""

from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arguments import require_number
from pads_lab.problem.arrays import Int64s

from ..catchment import Catchments
from ..protocols import LARGEST_VALUE, Network


@dataclass(frozen=True)
class Tied:
    """Busy sites are dear, which makes the knapsack hard.

    cost = 1000 * (1 - share + share * ends / mean ends), where a site's `ends` are the ends of shipments to which it is
    the nearest site.

    Args:
        share: How much of the mean cost follows the demand, from 0 to 1.

    Raises:
        InputError: If a setting is out of range.
    """

    share: float = 0.7

    def __post_init__(self) -> None:
        require_number("share", self.share, 0, 1)

    def __call__(self, network: Network, sites: Int64s, shipments: Int64s, random: RandomState) -> Int64s:
        ends = np.bincount(Catchments(network)(sites)[shipments.ravel()], minlength=len(sites))
        costs = 1000 * (1 - self.share + self.share * ends / (shipments.size / len(sites)))
        return np.clip(np.rint(costs), 1, LARGEST_VALUE).astype(np.int64)
