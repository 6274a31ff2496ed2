"""Rings with chords."""

from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arguments import require_number

from ..protocols import Network
from ..roads import grow, require_lengths, road_count
from ..sampling import integers, uniform_pairs


@dataclass(frozen=True)
class SmallWorld:
    """A ring whose intersections join their next few, plus random chords (Newman and Watts, 1999).

    A share `chords` of the roads are chords, as far as the ring leaves room. There are 2 roads an intersection by
    default, of lengths uniform from `shortest` to `longest`.
    """

    roads: int | None = None
    chords: float = 0.02
    shortest: int = 100
    longest: int = 1000

    def __post_init__(self) -> None:
        require_number("chords", self.chords, 0, 1)
        require_lengths(self.shortest, self.longest)

    def __call__(self, intersections: int, random: RandomState) -> Network:
        count = road_count(self.roads, 2 * intersections, intersections)
        every = np.arange(intersections)
        rings = [
            np.column_stack([every, (every + step) % intersections]) for step in range(1, count // intersections + 2)
        ]
        chords = uniform_pairs(intersections, round(self.chords * count), random)
        roads = grow(np.concatenate([rings[0], chords, *map(random.permutation, rings[1:])]), count, random)
        angle = 2 * np.pi * every / intersections
        lengths = integers(random, self.shortest, self.longest, count)
        return Network(intersections, roads, lengths, np.column_stack([np.cos(angle), np.sin(angle)]))
