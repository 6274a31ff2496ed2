"""Rings with chords."""

from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arguments import require_number

from ..protocols import Network
from ..roads import UniformLengths, grow, road_count
from ..sampling import uniform_pairs


@dataclass(frozen=True)
class SmallWorld(UniformLengths):
    """A ring whose intersections join their next few, plus random chords (Newman and Watts, 1999).

    Args:
        shortest: The least length of a road.
        longest: The greatest; lengths are uniform between the two.
        roads: How many there are; by default 2 per intersection.
        chords: The share of the roads that are chords, as far as the ring leaves room.

    Raises:
        InputError: If a setting is out of range.
    """

    roads: int | None = None
    chords: float = 0.02
    shortest: int = 100

    def __post_init__(self) -> None:
        require_number("chords", self.chords, 0, 1)
        super().__post_init__()

    def __call__(self, intersections: int, random: RandomState) -> Network:
        count = road_count(self.roads, 2 * intersections, intersections)
        every = np.arange(intersections)
        rings = [
            np.column_stack([every, (every + step) % intersections]) for step in range(1, count // intersections + 2)
        ]
        chords = uniform_pairs(intersections, round(self.chords * count), random)
        roads = grow(np.concatenate([rings[0], chords, *map(random.permutation, rings[1:])]), count, random)
        angle = 2 * np.pi * every / intersections
        lengths = self.lengths(count, random)
        return Network(intersections, roads, lengths, np.column_stack([np.cos(angle), np.sin(angle)]))
