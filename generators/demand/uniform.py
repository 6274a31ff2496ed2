"""Trips between any two intersections."""

from dataclasses import dataclass

from numpy.random import RandomState

from pads_lab.problem.arrays import Int64s

from ..protocols import Network
from ..sampling import uniform_pairs


@dataclass(frozen=True)
class Uniform:
    """Every pair of different intersections is equally likely, so most trips are long."""

    def __call__(self, network: Network, count: int, random: RandomState) -> Int64s:
        return uniform_pairs(network.intersections, count, random)
