"""Trees."""

from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arguments import require_integer

from ..protocols import Network
from ..roads import UniformLengths, attach


@dataclass(frozen=True)
class Tree(UniformLengths):
    """A random tree, in which each intersection joins one of those just before it.

    Args:
        shortest: The least length of a road.
        longest: The greatest; lengths are uniform between the two.
        window: Among how many it chooses; by default a tenth of the intersections. 1 gives a path, and a window as
            large as the tree a bushy random recursive tree.

    Raises:
        InputError: If a setting is out of range.
    """

    window: int | None = None

    def __post_init__(self) -> None:
        if self.window is not None:
            require_integer("window", self.window, 1, 10**9)
        super().__post_init__()

    def __call__(self, intersections: int, random: RandomState) -> Network:
        window = self.window or max(2, intersections // 10)
        roads = attach(np.maximum(0, np.arange(1, intersections) - window), random)
        return Network(intersections, roads, self.lengths(len(roads), random))
