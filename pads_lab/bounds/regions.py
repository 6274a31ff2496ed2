"""Branching in several regions side by side, so that what it gains in each adds up.

The shipments are dealt out to regions. At a price for the budget each site has a charge, which is shared out too. Each
region then buys pads for its own shipments at its own charges, with no budget. Every answer's objective is at least
the sum of the regions' optima, less price * budget.
"""

import heapq
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pads_lab.bounds.branch import Branch
from pads_lab.bounds.lagrangian.ascent import Ascent
from pads_lab.bounds.lagrangian.balls import Source, empty_reach
from pads_lab.bounds.lagrangian.certificate import profits_of, rounded_up
from pads_lab.bounds.lagrangian.multipliers import Multipliers, part_of, regroup
from pads_lab.bounds.tree import MOST_STAGES, ROUNDS, STEP_SIZE, Node, doubts, forget
from pads_lab.native.work import CELLS, STEPS, count_work
from pads_lab.oracles.distances import Distances
from pads_lab.problem.arrays import Float64s, Int32s, Int64s

PADS, MOST_REGIONS = 12, 32  # a region has about this many pads that are open in part
WHOLE = 0.02  # an LP value this near to 0 or 1 counts as whole
MOST_CELLS = 64_000_000  # of the regions' tables together
MEMORY = 150 * 2**20  # for the multipliers of all regions' open nodes
STRETCH = 1.2  # a region keeps the sites that would earn something if its multipliers grew by this factor
CANDIDATES, STARTS, MOVES = 500, 20, 6  # of the search for the regions' centres


class _Part(NamedTuple):
    distances: Distances
    source: Source
    multipliers: Multipliers
    sites: Int32s  # indices into the whole problem's sites
    earnings: tuple[Float64s, Float64s]  # the profit here of each of all those, and what STRETCH adds to that


class Regions:
    """A tree for each region of a root that forces no site. `bound` holds for every answer in the root's branch."""

    def __init__(self, root: Ascent, parts: list[_Part]) -> None:
        self._distances, price = root.distances, root.latest.price
        self._refund = Fraction(price) * root.branch.budget
        # Each region pays what the site earns there, so that together they start from the root's bound. The rest of
        # the charge goes where the profit would grow. The last factor outweighs all rounding of the shares.
        charges = price * root.distances.costs
        profits, growth = np.sum([part.earnings for part in parts], axis=0) + 1e-99
        earned = np.minimum(profits / charges, 1 - 1e-9)
        self._trees = []
        for part in parts:
            share = earned * part.earnings[0] / profits + (1 - earned) * part.earnings[1] / growth
            everything = np.ones(len(part.sites), dtype=np.bool_)
            branch = Branch(everything, ~everything, 0, (share * charges * (1 - 2.0**-40))[part.sites])
            ascent = Ascent(part.distances, part.source, branch, part.sites[:0], part.multipliers)
            ascent.lp_values = root.lp_values[part.sites]
            self._trees.append(_RegionTree(ascent, MEMORY // len(parts)))

    @property
    def bound(self) -> int:
        return rounded_up(self._distances, sum(Fraction(tree.open[0].bound) for tree in self._trees) - self._refund)

    def step(self, stop: Callable[[], bool]) -> None:
        """Spend one stage in each region that is not yet solved."""
        for tree in self._trees:
            if tree.open[0].stages < MOST_STAGES and tree.open[0].branch.free.any():
                tree.step(stop)


def regions_of(root: Ascent, count: int | None = None, stop: Callable[[], bool] = bool) -> Regions | None:
    """Regions around the sites that are open in part. None if those are too few, the regions too large, or `stop()`."""
    distances, lp_values = root.distances, root.lp_values
    partial = np.flatnonzero((lp_values > WHOLE) & (lp_values < 1 - WHOLE))
    count = min(count or round(float(lp_values[partial].sum()) / PADS), MOST_REGIONS, len(partial))
    if count < 2 or distances.table is None or not root.latest.price:
        return None
    doubt = (lp_values * (1 - lp_values)).astype(np.float64)
    partial = partial[np.argsort(-doubt[partial], kind="stable")[:CANDIDATES]]
    apart = distances.table[np.ix_(partial, distances.homes[partial])]
    rows = distances.table[partial[_centres(doubt[partial] * apart.astype(np.float64) ** 2, count)]]
    region = (rows[:, distances.ends[:, 0]] + rows[:, distances.ends[:, 1]]).argmin(axis=0)
    count_work(CELLS, 20 * count * len(region) + 4 * STARTS * MOVES * apart.size)
    shipments = [np.flatnonzero(region == number) for number in np.unique(region)]
    stops = sum(np.count_nonzero(np.bincount(distances.ends[some].ravel())) for some in shipments)
    if stops * len(lp_values) > MOST_CELLS:
        return None
    parts = [_part(root, some) for some in shipments if not stop()]
    return Regions(root, parts) if len(parts) == len(shipments) else None


def _centres(losses: Float64s, count: int) -> Int64s:
    """The rows whose least entries have a low sum: the best of some runs of k-medoids."""
    random, found = np.random.default_rng(0), []
    for _ in range(STARTS):
        centres = random.choice(len(losses), count, replace=False)
        for _ in range(MOVES):
            nearest = losses[centres].argmin(axis=0)
            centres = np.array([losses[:, nearest == number].sum(axis=1).argmin() for number in range(count)])
        found.append(centres)
    return min(found, key=lambda centres: losses[centres].min(axis=0).sum())


def _part(root: Ascent, shipments: Int64s) -> _Part:
    """The problem of these shipments alone. No multiplier may pass a site that is left out, so none of those earns."""
    whole = root.distances
    stops, ends = np.unique(whole.ends[shipments], return_inverse=True)
    table = np.full((len(whole.sites), len(empty_reach(len(stops)))), np.inf, dtype=np.float32)
    table[:, : len(stops)] = np.take(root.source.table, stops, axis=1)
    count_work(CELLS, 10 * table.size)
    distances = replace(
        whole,
        stops=whole.stops[stops],
        ends=ends.reshape(-1, 2).astype(np.int32),
        weights=whole.weights[shipments],
        direct=whole.direct[shipments],
        table=table,
        arrives=None if whole.arrives is None else whole.arrives[stops],
    )
    multipliers = part_of(root.multipliers, distances, shipments, stops)
    groups, every = regroup(multipliers), np.arange(len(table), dtype=np.int32)
    source = Source(table=table, cells_per_site=len(stops))
    profits = profits_of(source, groups, every, exact=True)
    groups.value[:] *= STRETCH
    groups.reach[:] *= STRETCH
    stretched = profits_of(source, groups, every, exact=True)
    kept = stretched > 0
    kept[0] |= not kept.any()  # a stage needs a site
    horizon = np.minimum(root.source.horizon[stops], table[~kept, : len(stops)].min(axis=0, initial=np.inf))
    distances = replace(distances, sites=whole.sites[kept], table=table[kept])
    source = Source(table=distances.table, horizon=horizon, cells_per_site=len(stops))
    return _Part(distances, source, multipliers, every[kept], (profits, stretched - profits + 1e-30 * kept))


class _RegionTree:
    """Best-first branching that keeps every node, since it knows no answer. `open[0]` has the lowest bound."""

    def __init__(self, root: Ascent, memory: int) -> None:
        self._root, self._memory, self._steps = root, memory, 0
        self.open = [Node(root.proof().lower_bound, 0, root.branch, root, 0)]

    def step(self, stop: Callable[[], bool]) -> None:
        node = self.open[0]
        ascent = node.ascent.fork(node.branch, ROUNDS, None if node.stages else STEP_SIZE)
        if not ascent.run_stage(stop):
            return
        ascent.free_memory()
        self._steps += 1
        count_work(STEPS, 200)
        branch, bound = node.branch, max(node.bound, ascent.proof().lower_bound)
        node = Node(bound, -2 * self._steps, branch, ascent, node.stages + 1)
        partial = branch.free & (ascent.lp_values > WHOLE) & (ascent.lp_values < 1 - WHOLE)
        if partial.any():
            site = np.arange(len(partial)) == np.argmax(np.where(partial, doubts(ascent), -1))
            shut = replace(branch, free=branch.free & ~site)
            heapq.heapreplace(self.open, node._replace(branch=shut, stages=0))
            opened = replace(shut, forced=branch.forced | site)
            heapq.heappush(self.open, Node(bound, node.number - 1, opened, ascent, 0))
        else:
            heapq.heapreplace(self.open, node)
        forget(self.open, self._root, self._memory, self._steps)
