"""Similar costs."""

from dataclasses import dataclass

from numpy.random import RandomState

from pads_lab.problem.arguments import require_integer
from pads_lab.problem.arrays import Int64s

from ..protocols import LARGEST_VALUE, Network
from ..sampling import integers


@dataclass(frozen=True)
class Narrow:
    """Similar costs, uniform in a range.

    Args:
        low: The least cost.
        high: The greatest cost.

    Raises:
        InputError: If a setting is out of range.
    """

    low: int = 500
    high: int = 1500

    def __post_init__(self) -> None:
        require_integer("low", self.low, 1, LARGEST_VALUE)
        require_integer("high", self.high, self.low, LARGEST_VALUE)

    def __call__(self, network: Network, sites: Int64s, shipments: Int64s, random: RandomState) -> Int64s:
        return integers(random, self.low, self.high, len(sites))
