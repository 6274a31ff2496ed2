"""Random pairs and walks."""

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arrays import Int64s


def integers(random: RandomState, low: int | Int64s, high: int | Int64s, count: int) -> Int64s:
    """Uniform from `low` to `high`, both included, in 64 bits on every platform."""
    return random.randint(low, high + 1, count, dtype=np.int64)


def uniform_pairs(intersections: int, count: int, random: RandomState) -> Int64s:
    """Pairs of two different intersections, each pair as likely as any other."""
    first = integers(random, 0, intersections - 1, count)
    return np.column_stack([first, (first + integers(random, 1, intersections - 1, count)) % intersections])


def separate(pairs: Int64s, intersections: int, random: RandomState) -> Int64s:
    """Give each pair of equal ends another second end, at random."""
    equal = pairs[:, 0] == pairs[:, 1]
    pairs[equal, 1] = (pairs[equal, 0] + integers(random, 1, intersections - 1, int(equal.sum()))) % intersections
    return pairs


def random_walks(roads: Int64s, starts: Int64s, steps: int, random: RandomState) -> Int64s:
    """Where a random walk from each start ends, after a number of roads that is uniform from 0 to `steps`."""
    tails, heads = roads.ravel(), roads[:, ::-1].ravel()
    heads = heads[np.argsort(tails, kind="stable")]
    degree = np.bincount(tails)
    first = np.cumsum(degree) - degree
    places, lengths = starts.copy(), integers(random, 0, steps, len(starts))
    for step in range(steps):
        moving = np.flatnonzero(lengths > step)
        here = places[moving]
        places[moving] = heads[first[here] + (random.random_sample(len(here)) * degree[here]).astype(np.int64)]
    return places
