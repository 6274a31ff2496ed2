"""Dense pairs at equal costs."""

from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arguments import require_integer

from ..costs.unit import Unit
from ..protocols import Layout
from ..sampling import integers
from .star import Star


@dataclass(frozen=True)
class Diversity:
    """The maximum diversity problem: a star on which nearly every pair of sites ships, and all sites cost the same.

    Args:
        items: How many leaves are sites, if there are so many. The others take no part.
        most: Each pair of them has from 0 to this many shipments.

    Raises:
        InputError: If a setting is out of range.

    References:
        Martí, Gallego, Duarte and Pardo (2013). Heuristics and metaheuristics for the maximum diversity problem.
        Journal of Heuristics 19.
    """

    items: int = 150
    most: int = 9

    def __post_init__(self) -> None:
        require_integer("items", self.items, 2, 1000)
        require_integer("most", self.most, 1, 20)

    def __call__(self, intersections: int, random: RandomState) -> Layout:
        items = np.arange(1, min(self.items + 1, intersections))
        pairs = items[np.column_stack(np.triu_indices(len(items), 1))]
        shipments = np.repeat(pairs, integers(random, 0, self.most, len(pairs)), axis=0)
        return Layout(Star()(intersections, random).network, items, shipments if len(shipments) else None, Unit())
