"""Equal costs."""

from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arrays import Int64s

from ..protocols import Network


@dataclass(frozen=True)
class Unit:
    """Every site costs 1, so the budget is a number of pads, as in the p-median problem."""

    def __call__(self, network: Network, sites: Int64s, shipments: Int64s, random: RandomState) -> Int64s:
        return np.ones(len(sites), dtype=np.int64)
