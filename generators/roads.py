"""What the families share: growing a connected graph to an exact number of roads, and their lengths."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arguments import require_integer
from pads_lab.problem.arrays import Float64s, Int64s
from pads_lab.problem.validation import MAX_ROADS

from .protocols import LARGEST_VALUE
from .sampling import integers, random_walks, uniform_pairs

_PROPOSALS = 12  # rounds in which a family may find roads of its own kind


@dataclass(frozen=True)
class UniformLengths:
    """Base of the families whose roads have uniformly random lengths.

    Args:
        shortest: The least length of a road.
        longest: The greatest; lengths are uniform between the two.

    Raises:
        InputError: If a setting is out of range.
    """

    shortest: int = 1
    longest: int = 1000

    def __post_init__(self) -> None:
        require_integer("shortest", self.shortest, 1, LARGEST_VALUE)
        require_integer("longest", self.longest, self.shortest, LARGEST_VALUE)

    def lengths(self, count: int, random: RandomState) -> Int64s:
        return integers(random, self.shortest, self.longest, count)


def road_count(asked: int | None, usual: int, intersections: int) -> int:
    """The number asked for, if a connected graph without parallel roads can have it, or else one near `usual`."""
    fewest, most = intersections - 1, min(intersections * (intersections - 1) // 2, MAX_ROADS)
    if asked is None:
        return max(fewest, min(usual, most))
    require_integer(f"roads (among {intersections} intersections)", asked, fewest, most)
    return asked


def attach(earliest: Int64s, random: RandomState) -> Int64s:
    """A tree: each intersection v after the first joins one from `earliest[v - 1]` to v - 1."""
    children = np.arange(1, len(earliest) + 1)
    return np.column_stack([integers(random, earliest, children - 1, len(children)), children])


def distinct(roads: Int64s) -> Int64s:
    """The roads in their order, without loops and repeats."""
    roads = np.sort(roads[roads[:, 0] != roads[:, 1]], axis=1).astype(np.int64)
    return roads[np.sort(np.unique(roads[:, 0] << 32 | roads[:, 1], return_index=True)[1])]


def spanning_first(roads: Int64s, intersections: int) -> Int64s:
    """Move to the front the spanning tree that Kruskal's algorithm picks from distinct roads in this order."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    # Ranks as weights leave no ties, so the tree does not depend on how SciPy breaks them.
    ranks = coo_array((np.arange(1.0, len(roads) + 1), roads.T.astype(np.int32)), shape=(intersections,) * 2)
    in_tree = np.zeros(len(roads), dtype=bool)
    in_tree[minimum_spanning_tree(ranks).data.astype(np.int64) - 1] = True
    return np.concatenate([roads[in_tree], roads[~in_tree]])


def grow(roads: Int64s, count: int, random: RandomState, propose: Callable[[int], Int64s] | None = None) -> Int64s:
    """Exactly `count` distinct roads: the first of `roads`, which start with a spanning tree, then proposed ones.

    The default proposal joins intersections a few roads apart. When proposals run dry, any pair will do.
    """
    roads = distinct(roads)
    intersections = int(roads.max()) + 1
    for attempt in itertools.count():
        if len(roads) >= count:
            break
        wanted = 2 * (count - len(roads)) + 8
        if attempt >= _PROPOSALS:
            more = uniform_pairs(intersections, 2 * count, random)
        elif propose:
            more = propose(wanted)
        else:
            starts = integers(random, 0, intersections - 1, 2 * wanted)
            more = np.column_stack([starts, random_walks(roads, starts, 3, random)])
        roads = distinct(np.concatenate([roads, more]))
    return roads[:count]


def spans(roads: Int64s, coordinates: Float64s) -> Float64s:
    """The straight-line length of each road. Unlike `hypot`, these operations round alike on every platform."""
    x, y = (coordinates[roads[:, 0]] - coordinates[roads[:, 1]]).T
    return np.sqrt(x * x + y * y)


def grid_streets(intersections: int, width: int) -> tuple[Int64s, Int64s]:
    """The streets of a grid that is filled row by row, and each intersection's column and row."""
    every = np.arange(intersections)
    across, down = every[:-1][every[1:] % width != 0], every[: max(0, intersections - width)]
    streets = np.concatenate([np.column_stack([across, across + 1]), np.column_stack([down, down + width])])
    return streets, np.column_stack([every % width, every // width])
