"""Short trips."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arguments import require_integer
from pads_lab.problem.arrays import Int64s

from ..catchment import Catchments
from ..protocols import Network
from ..sampling import integers

_KINDS = 48  # each costs one shortest-path search


@dataclass(frozen=True)
class Local:
    """A trip ends at the nearest intersection of the kind that it seeks: Stouffer's intervening opportunities (1940).

    A small reach with few pads is hard, because a trip then gains only from a pad close to each of its ends.

    Args:
        reach: One intersection in `reach` is of each kind, so on average about this many others are nearer to the start
            than the end is, on any graph. The default is 2 * sqrt(intersections).

    Raises:
        InputError: If a setting is out of range.
    """

    reach: int | None = None

    def __post_init__(self) -> None:
        if self.reach is not None:
            require_integer("reach", self.reach, 2)

    def __call__(self, network: Network, count: int, random: RandomState) -> Int64s:
        total = network.intersections
        reach = self.reach or min(total, 2 * math.isqrt(total))
        require_integer("reach", reach, 2, total)
        shuffled, catchments = random.permutation(total), Catchments(network)
        kinds = [shuffled[kind::reach] for kind in range(min(reach, _KINDS))]
        nearest = np.array([members[catchments(members)] for members in kinds], dtype=np.int32)
        starts, sought = integers(random, 0, total - 1, count), integers(random, 0, len(kinds) - 1, count)
        at_home = nearest[sought, starts] == starts
        return np.column_stack([starts, nearest[(sought + at_home) % len(kinds), starts]])
