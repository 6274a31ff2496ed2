"""Costs of every order of magnitude."""

from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arrays import Int64s

from ..protocols import Network
from ..sampling import integers
from .narrow import Narrow


@dataclass(frozen=True)
class Wide(Narrow):
    """Close to log-uniform costs: uniform in one of the ranges from low * 2**k to low * 2**(k + 1).

    Most sites cost far less than the mean, so a budget buys several times its number of average pads.

    Args:
        low: The least cost.
        high: The greatest cost.

    Raises:
        InputError: If a setting is out of range.
    """

    low: int = 1000
    high: int = 1000000

    def __call__(self, network: Network, sites: Int64s, shipments: Int64s, random: RandomState) -> Int64s:
        doublings = max(1, ((self.high - 1) // self.low).bit_length())
        lows = self.low << integers(random, 0, doublings - 1, len(sites))
        return integers(random, lows, np.minimum(2 * lows, self.high), len(sites))
