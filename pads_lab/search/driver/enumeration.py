"""Instances with so few answers worth trying that all can be tried, in exact arithmetic."""

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.struct import Struct
from pads_lab.native.work import PICOSECONDS, STATED, count_work
from pads_lab.oracles.distances import UNREACHED, Distances
from pads_lab.problem.arrays import Int32s, Int64s

EFFORT = 10**8  # visits to shipments and stops: about a tenth of a second
ARC_EFFORT = 20  # what one arc of Dijkstra's algorithm costs, in the same unit


class Subsets(Struct):
    budget: int
    costs: Int64s  # descending
    rest: Int64s  # the cost of each site and of all that follow it
    effort: int  # what is allowed
    effort_left: int
    chosen: Int64s
    best: Int64s


def solve_tiny(distances: Distances, enumerate: bool = True) -> list[int] | None:
    """The sites of an optimal answer, or None if finding it would take long.

    Without `enumerate`, only an instance that leaves nothing to search is answered.
    """
    if not enumerate:
        return None if len(distances.sites) and distances.baseline else []
    order = np.argsort(-distances.costs, kind="stable")
    costs, budget = distances.costs[order], distances.budget
    totals = np.cumsum(costs[::-1])
    most = int(np.searchsorted(totals, budget, side="right"))
    pads = most + (distances.existing.min() < UNREACHED)
    if not most or pads < 2 or distances.baseline == 0:  # one pad alone saves nothing
        return []
    if most == len(costs):
        return order.tolist()
    if len(costs) * max(len(distances.graph.heads), len(distances.stops)) * ARC_EFFORT > EFFORT:
        return None
    subsets = Subsets(budget=budget, costs=costs, rest=totals[::-1].copy(), effort=EFFORT)
    subsets.chosen, subsets.best = np.zeros((2, most), dtype=np.int64)
    near = np.tile(distances.existing, (most + 1, 1))
    shipments = (distances.ends, distances.weights, distances.caps)
    if _try_all(subsets, near[:0], near, *shipments) < 0:
        return None
    rows = np.array([distances.near(distances.places[[site]]) for site in order])
    count_work(STATED, (EFFORT - subsets.effort_left) * PICOSECONDS // (10 * EFFORT))
    return order[subsets.best[: _try_all(subsets, rows, near, *shipments)]].tolist()


@kernel
def _try_all(subsets: Subsets, rows: Int64s, near: Int64s, ends: Int32s, weights: Int64s, direct: Int64s) -> int:
    """Score the subsets to which no site can be added, since more pads never hurt. Return the size of the best.

    A site is left out only if it and all cheaper ones do not fit together, which gives exactly those subsets.
    Without `rows` it only counts the effort, and returns -1 if that is too much.
    """
    costs, chosen, left, effort = subsets.costs, subsets.chosen, subsets.budget, subsets.effort
    depth = site = best_size = 0
    least = 2**63 - 1
    while effort >= 0:
        if site < len(costs) and costs[-1] <= left:
            effort -= near.shape[1] + ARC_EFFORT
            if costs[site] <= left:
                for stop in range(rows.shape[1] if len(rows) else 0):
                    near[depth + 1, stop] = min(near[depth, stop], rows[site, stop])
                chosen[depth], left, depth = site, left - costs[site], depth + 1
            site += 1
            continue
        effort -= len(direct)
        objective = 0
        for i in range(len(direct) if len(rows) else 0):
            objective += weights[i] * min(direct[i], near[depth, ends[i, 0]] + near[depth, ends[i, 1]])
        if objective < least:
            least, best_size = objective, depth
            for i in range(depth):
                subsets.best[i] = chosen[i]
        while True:
            if not depth:
                subsets.effort_left = effort
                return best_size
            depth -= 1
            left, site = left + costs[chosen[depth]], chosen[depth] + 1
            if left < subsets.rest[chosen[depth]]:
                break
    return -1
