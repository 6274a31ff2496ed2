"""Instances whose optimum is known by construction.

Give each end e of a shipment a number a(e), so that a shipment's two sum to at most its direct distance, and let
profit(j) be the sum of max(0, a(e) - dist(e, j)) over all ends. Every answer T then has

    objective(T) >= sum of a - sum over T of profit.

For the planted pads S this is an equality if a(e) lies between e's distances to its nearest and second-nearest pad when
the shipment teleports, and is at most the first, with a sum of exactly the direct distance, when it does not. A planted
pad costs its profit, any other site costs more than its profit, and the budget is the cost of S. So every other answer
that fits has less profit than S, and a higher objective.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.errors import InputError
from pads_lab.problem.arguments import require_integer, require_number
from pads_lab.problem.arrays import Int64s

from ..protocols import LARGEST_VALUE, Network, Plan
from ..roads import grid_streets
from ..sampling import integers


@dataclass(frozen=True)
class Planted:
    """A street plan with exactly one optimal answer, of `pads` pads. It takes any demand, and sets the costs itself.

    The costs make a Lagrangian bound meet the planted answer's objective; the module's docstring has the proof.

    Args:
        margin: Other sites are dearer by this share than the cost at which they could tie, so a small margin hides the
            optimum well.

    Raises:
        InputError: If a setting is out of range.
    """

    margin: float = 0.0

    def __post_init__(self) -> None:
        require_number("margin", self.margin, 0, 1)

    def __call__(self, intersections: int, random: RandomState) -> Network:
        # Straight streets at uneven spacings: a distance is |dx| + |dy|, so planting needs no shortest paths.
        width = math.isqrt(intersections - 1) + 1
        roads, cells = grid_streets(intersections, width)
        x, y = (np.cumsum(integers(random, 4, 16, width))[cell] for cell in cells.T)
        points = np.column_stack([x, y])
        return Network(intersections, roads, _manhattan(points, roads), points.astype(np.float64))

    def plant(self, network: Network, sites: Int64s, shipments: Int64s, pads: float, random: RandomState) -> Plan:
        require_integer("pads of a planted instance", pads, 2, len(sites))
        if len(shipments) < pads:
            raise InputError(f"{pads} planted pads need at least as many shipments, not {len(shipments)}")
        chosen = np.sort(random.permutation(len(sites))[: int(pads)])
        points = np.asarray(network.coordinates).astype(np.int32)
        # One shipment from each pad to the next gives every pad a profit, and so a cost, above 0.
        shipments = np.concatenate(
            [np.column_stack([sites[chosen], np.roll(sites[chosen], 1)]), shipments[len(chosen) :]]
        )
        near, second = _two_nearest(points, sites[chosen])
        reach = (near + second) // 2
        # The ends of a shipment get a = reach if the direct distance allows. Otherwise `near` is an upper bound on a.
        far = reach[shipments].sum(axis=1) <= _manhattan(points, shipments)
        far_ends, other_ends = (np.bincount(shipments[kind].ravel(), minlength=len(points)) for kind in (far, ~far))
        profit = _profits(points, sites, reach, far_ends) + _profits(points, sites, near, other_ends)
        costs = profit + 1 + (profit * self.margin).astype(np.int64)
        costs[chosen] = profit[chosen]
        budget = int(costs[chosen].sum())
        costs = np.minimum(costs, max(LARGEST_VALUE, budget + 1))  # lowers only what stays out of reach
        return Plan(shipments, costs, budget, tuple((chosen + 1).tolist()))


def _manhattan(points: np.ndarray, pairs: Int64s) -> Int64s:
    return np.abs(points[pairs[:, 0]] - points[pairs[:, 1]]).sum(axis=1, dtype=np.int64)


def _two_nearest(points: np.ndarray, pads: Int64s) -> tuple[np.ndarray, np.ndarray]:
    x, y = np.ascontiguousarray(points.T)
    near = second = np.full(len(points), 2**30, dtype=np.int32)
    for pad in pads:
        distance = np.abs(x - x[pad]) + np.abs(y - y[pad])
        near, second = np.minimum(near, distance), np.minimum(second, np.maximum(near, distance))
    return near, second


def _profits(points: np.ndarray, sites: Int64s, reach: np.ndarray, ends: Int64s) -> Int64s:
    """For each site, the sum over intersections of ends * max(0, reach - distance)."""
    x, y = np.ascontiguousarray(points.T)
    # Intersections are numbered row by row, so those within reach of a site lie in one slice.
    starts, stops = np.searchsorted(y, [y[sites] - reach.max(), y[sites] + reach.max() + 1])
    rows = zip(sites, map(slice, starts, stops), strict=True)
    return np.array([ends[r] @ np.maximum(0, reach[r] - np.abs(x[r] - x[j]) - np.abs(y[r] - y[j])) for j, r in rows])
