"""What a set of multipliers proves.

For any multipliers `a` that are not negative and any price, every answer's objective is at least

    sum(weight * min(direct, a[start] + a[finish])) - price * budget - sum(max(0, profit - price * cost)).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from pads_lab.bounds.branch import Branch, branch_of
from pads_lab.bounds.lagrangian.balls import Balls, Source, collect, empty_balls
from pads_lab.bounds.lagrangian.multipliers import Groups
from pads_lab.native.jit import kernel
from pads_lab.native.vectors import LANES, load, maximum, splat, total
from pads_lab.oracles.distances import Distances
from pads_lab.problem.arrays import Bools, Float64s, Int32s, Int64s

BATCH = 256  # rows of the table that are held at once

BALL_ENTRIES = 20_000  # entries of balls that stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Certificate:
    """A lower bound on the objective of the answers in `branch`.

    If `exact`, `paid` is rounded down and `profits` up, by more than all float64 sums can be off, and the bound is a
    proof. Otherwise the profits were added up in float32, and it is an estimate.
    """

    distances: Distances
    branch: Branch
    paid: float
    profits: Float64s
    exact: bool

    @property
    def costs(self) -> Int64s | Float64s:
        return self.distances.costs if self.branch.charges is None else self.branch.charges

    @cached_property
    def price(self) -> float:
        """The profit per unit of cost of the first site that a greedy knapsack cannot afford. Charges count in full."""
        if self.branch.charges is not None:
            return 1.0
        costs = self.distances.costs[self.branch.free]
        rates = self.profits[self.branch.free] / costs
        order = np.argsort(-rates)
        fitting = np.searchsorted(np.cumsum(costs[order]), self.branch.budget, side="right")
        return float(rates[order[fitting]]) if fitting < len(order) else 0.0

    @cached_property
    def reduced_costs(self) -> Float64s:
        """What forcing a free site open adds to the bound if positive, and forcing it shut if negative."""
        return self.price * self.costs - self.profits

    @cached_property
    def lower_bound(self) -> float:
        surplus = np.maximum(-self.reduced_costs[self.branch.free], 0).sum() + self.profits[self.branch.forced].sum()
        charged = 0.0 if self.branch.charges is None else self.branch.charges[self.branch.forced].sum()
        error = _error(self.distances)
        return float(self.paid + charged * (1 - error) - (surplus + self.price * self.branch.budget) * (1 + error))

    @property
    def bound(self) -> int:
        return rounded_up(self.distances, self.lower_bound)

    def fixed(self, objective: int) -> tuple[Bools, Bools]:
        """The free sites that are open, and those that are shut, in every answer whose objective is at most this."""
        error, total = _error(self.distances), objective + self.distances.offset
        room = (
            float(total - total % self.distances.grain) * (1 + error) - self.lower_bound + abs(self.lower_bound) * error
        )
        decided = self.branch.free & (np.abs(self.reduced_costs) * (1 - error) > max(room, 0.0))
        return decided & (self.reduced_costs < 0), decided & (self.reduced_costs > 0)


def rounded_up(distances: Distances, lower_bound: float | Fraction) -> int:
    """The bound, rounded up to a value that an objective can have, and net of padding."""
    return max(0, -(-math.ceil(lower_bound) // distances.grain) * distances.grain - distances.offset)


def estimate(distances: Distances, source: Source, groups: Groups, branch: Branch) -> Certificate:
    """Price every site of the branch in float32."""
    sites = np.flatnonzero(branch.free | branch.forced).astype(np.int32)
    profits = np.zeros(len(distances.sites))
    profits[sites] = profits_of(source, groups, sites, exact=False)
    return Certificate(distances, branch, _paid(distances, groups), profits, exact=False)


def certify(rough: Certificate, source: Source, groups: Groups) -> Certificate:
    """Make a proof of an estimate: price the sites that nearly pay again, and allow for float32 sums in the others."""
    distances, branch = rough.distances, rough.branch
    close = branch.forced | (branch.free & (rough.profits >= 0.9 * rough.price * rough.costs))
    profits = rough.profits * (1 + (len(distances.stops) + int(groups.count.max()) / LANES + 16) * 2.0**-22)
    sites = np.flatnonzero(close).astype(np.int32)
    profits[sites] = profits_of(source, groups, sites, exact=True)
    return Certificate(distances, branch, rough.paid, profits * (1 + _error(distances)), exact=True)


def certify_in_batches(distances: Distances, groups: Groups, stop: Callable[[], bool]) -> Certificate | None:
    """A proof for all answers, from rows of the table that are made and dropped in turn. None if `stop()` is true."""
    assert distances.tabulator is not None
    profits, root = [], branch_of(distances)
    assert root is not None  # nothing is forced
    for first in range(0, len(distances.sites), BATCH):
        if stop():
            return None
        rows = distances.tabulator.rows(distances.places[first : first + BATCH])
        source = Source(table=rows, cells_per_site=20 * rows.shape[1])  # making the rows is most of the work
        profits.append(profits_of(source, groups, np.arange(len(rows), dtype=np.int32), exact=True))
    return Certificate(
        distances, root, _paid(distances, groups), np.concatenate(profits) * (1 + _error(distances)), True
    )


def _paid(distances: Distances, groups: Groups) -> float:
    """Rounding to float32 may have lengthened a distance by 2**-24 of it."""
    error = _error(distances)
    return groups.paid * (1 - error) - groups.blurred * 2.0**-24 * (1 + error)


def _error(distances: Distances) -> float:
    """Twice the relative error of the longest float64 sum here, whose terms all have one sign."""
    return (2 * len(distances.direct) + len(distances.stops) + len(distances.sites) + 16) * 2.0**-52


def profits_of(source: Source, groups: Groups, sites: Int32s, exact: bool) -> Float64s:
    """The sum over ends of weight * max(0, multiplier - distance), for each site: in float64 if `exact`."""
    profits, balls, done = np.empty(len(sites)), empty_balls(len(sites), BALL_ENTRIES + len(groups.reach)), 0
    while done < len(sites):
        count = collect(source, sites[done:], groups.reach, balls)
        _add_up(groups, balls, exact, profits[done : done + count])
        done += count
    return profits


@kernel
def _add_up(groups: Groups, balls: Balls, exact: bool, profits: Float64s) -> None:
    first, value, weight, zero = groups.first, groups.value, groups.weight, splat(0.0)
    for site in range(len(profits)):
        precise, rough = 0.0, zero
        for entry in range(balls.first[site], balls.first[site + 1]):
            stop, length = np.uint64(balls.stops[np.uint64(entry)]), balls.lengths[np.uint64(entry)]
            if exact:
                for slot in range(np.uint64(first[stop]), np.uint64(first[stop] + groups.count[stop])):
                    precise += groups.exact_weight[slot] * max(0.0, np.float64(value[slot]) - length)
            else:
                part = zero
                for start in range(first[stop], first[stop + np.uint64(1)], LANES):
                    part = part + load(weight, start) * maximum(load(value, start) - splat(length), zero)
                rough = rough + part
        profits[site] = precise + total(rough)
