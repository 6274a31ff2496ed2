"""Instances with so few answers that all can be tried, in exact arithmetic."""

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.oracles.distances import Distances
from pads_lab.problem.arrays import Int32s, Int64s

EFFORT = 10**8  # answers times the shipments and stops that scoring one visits: about a tenth of a second
ARC_EFFORT = 20  # what one arc of Dijkstra's algorithm costs, in the same unit


def solve_tiny(distances: Distances) -> list[int] | None:
    """The sites of an optimal answer, or None if finding it would take long."""
    order = np.argsort(distances.costs, kind="stable")
    costs, budget = distances.costs[order], distances.instance.budget
    most = int(np.searchsorted(np.cumsum(costs), budget, side="right"))
    if most < 2 or distances.baseline == 0:  # one pad alone saves nothing
        return []
    if most == len(costs):
        return order.tolist()
    allowed = EFFORT // (len(distances.direct) + len(distances.stops))
    if 2**most > allowed or len(costs) * len(distances.graph.heads) * ARC_EFFORT > EFFORT:
        return None
    chosen, best = np.zeros((2, most + 1), dtype=np.int64)
    near = np.full((most + 1, len(distances.stops)), 2**61, dtype=np.int64)
    shipments = (distances.ends, distances.weights, distances.direct)
    if _try_all(costs, budget, allowed, near[:0], near, *shipments, chosen, best) < 0:
        return None
    rows = np.array([distances.near(distances.places[[site]]) for site in order])
    return order[best[: _try_all(costs, budget, allowed, rows, near, *shipments, chosen, best)]].tolist()


@kernel
def _try_all(
    costs: Int64s,
    left: int,
    allowed: int,
    rows: Int64s,
    near: Int64s,
    ends: Int32s,
    weights: Int64s,
    direct: Int64s,
    chosen: Int64s,
    best: Int64s,
) -> int:
    """Walk the subsets of ascending `costs` that fit. Return the size of `best`, or -1 if over `allowed` fit.

    Without `rows` it only counts. A subset is scored only if no later site fits, since more pads never hurt.
    """
    depth = site = best_size = 0
    least = 2**63 - 1
    while True:
        if site < len(costs) and costs[site] <= left:
            allowed -= 1
            if allowed < 0:
                return -1
            chosen[depth], left = site, left - costs[site]
            for stop in range(rows.shape[1] if len(rows) else 0):
                near[depth + 1, stop] = min(near[depth, stop], rows[site, stop])
            depth, site = depth + 1, site + 1
            if len(rows) and (site == len(costs) or costs[site] > left):
                objective = 0
                for i in range(len(direct)):
                    objective += weights[i] * min(direct[i], near[depth, ends[i, 0]] + near[depth, ends[i, 1]])
                if objective < least:
                    least, best_size = objective, depth
                    for i in range(depth):
                        best[i] = chosen[i]
        elif depth:
            depth -= 1
            left, site = left + costs[chosen[depth]], chosen[depth] + 1
        else:
            return best_size
