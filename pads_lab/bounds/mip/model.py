"""The problem as a mixed integer program, in numbers that a floating-point solver can be trusted with.

A *client* is a shipment's end, or all ends at one stop whose shipments are sure to teleport. Each client uses one open
site, unless its shipment drives directly. Whatever has to be rounded is rounded so that the model's optimum can only
fall, and so a lower bound on the model is one under the problem.
"""

import math
from dataclasses import dataclass

import numpy as np

from pads_lab.bounds.lagrangian.multipliers import WHOLE_BELOW
from pads_lab.bounds.space.branch import Branch
from pads_lab.oracles.distances import UNREACHED, Distances
from pads_lab.problem.arrays import Float64s, Int32s, Int64s

OBJECTIVE_STEPS, BUDGET_STEPS = 2**26, 2**20  # one step is far above the solver's tolerances


@dataclass(frozen=True)
class Model:
    """Minimise `prices @ x`, for x from 0 to 1, with `low <= A @ x <= high`; A is given by its nonzero entries.

    The first columns open `sites` and are whole. A model's value v stands for an objective of `constant + unit * v`.
    """

    sites: Int32s
    prices: Float64s
    rows: Int64s
    columns: Int64s
    entries: Float64s
    low: Float64s
    high: Float64s
    constant: int
    unit: int


def model_size(distances: Distances, site_count: int | None = None) -> int:
    """A ceiling on the number of variables, for a model of all sites or of this many."""
    sites = len(distances.sites) if site_count is None else site_count
    return (2 * len(distances.direct) + len(distances.stops)) * (sites + 1)


def build_model(distances: Distances, branch: Branch, cutoff: int, reach: Int64s | None = None) -> Model:
    """The model of the branch's answers whose objective is at most `cutoff`. Some site is free.

    With `reach`, it is smaller, and holds only the answers in which no end drives further than that to a pad.
    """
    sites = np.flatnonzero(branch.free).astype(np.int32)
    lengths = _lengths(distances, branch)
    nearest, farthest, weights, ends = lengths.min(axis=1), lengths[:, -1], distances.weights, distances.ends
    least = np.minimum(distances.direct, nearest[ends].sum(axis=1))
    constant = int(weights @ least) - distances.offset
    room, saving = max(0, cutoff - constant), distances.direct - least
    sure = (saving > 0) & ((farthest[ends].sum(axis=1) <= distances.direct) | (weights * saving > room))
    doubtful = np.flatnonzero((saving > 0) & ~sure)

    shared_weight = np.zeros(len(nearest), dtype=np.int64)
    np.add.at(shared_weight, ends[sure].ravel(), np.repeat(weights[sure], 2))
    shared = np.flatnonzero((shared_weight > 0) & (nearest < farthest))
    stop = np.concatenate([ends[doubtful].ravel(), shared])
    weight = np.concatenate([np.repeat(weights[doubtful], 2), shared_weight[shared]])
    longest = room // weight
    longest[: 2 * len(doubtful)] = np.minimum(longest[: 2 * len(doubtful)], np.repeat(saving[doubtful] - 1, 2))
    longest = np.minimum(longest, ((farthest if reach is None else np.minimum(farthest, reach)) - nearest)[stop])
    client, site = np.nonzero((lengths - nearest[:, None])[stop] <= longest[:, None])
    detours = weight[client] * (lengths[stop[client], site] - nearest[stop[client]])

    # Columns: sites, drives, uses. Rows: clients, the budget, and one for each use of a free site.
    drives, uses = len(sites) + np.arange(len(doubtful)), len(sites) + len(doubtful) + np.arange(len(client))
    tied = np.flatnonzero(site < len(sites))
    ties = len(stop) + 1 + np.arange(len(tied))
    costs = distances.costs[sites]
    coin = max(int(np.gcd.reduce(costs)), 1)
    coin *= math.ceil(branch.budget / coin / BUDGET_STEPS)
    parts = [
        (np.arange(2 * len(doubtful)), np.repeat(drives, 2), np.ones(2 * len(doubtful))),
        (client, uses, np.ones(len(client))),
        (np.full(len(sites), len(stop)), np.arange(len(sites)), costs // coin),
        (ties, uses[tied], np.ones(len(tied))),
        (ties, site[tied], -np.ones(len(tied))),
    ]
    rows, columns, entries = (np.concatenate(part) for part in zip(*parts, strict=True))
    unit = room // OBJECTIVE_STEPS + 1
    prices = np.concatenate([np.zeros(len(sites)), (weights * saving)[doubtful] / unit, detours / unit])
    low = np.concatenate([np.ones(len(stop)), np.full(1 + len(tied), -np.inf)])
    high = np.concatenate([np.ones(len(stop)), [branch.budget // coin], np.zeros(len(tied))])
    return Model(sites, prices, rows, columns, entries, low, high, constant, unit)


def _lengths(distances: Distances, branch: Branch) -> Int64s:
    """Lower bounds on each stop's distance to each free site and, last, its exact one to a forced or existing pad."""
    sites, stops = np.flatnonzero(branch.free).astype(np.int32), len(distances.stops)
    nearest = distances.nearest(len(sites), sites)
    rounded = nearest.distances.astype(np.int64)
    lengths = np.full((stops, len(sites) + 1), UNREACHED, dtype=np.int64)
    bounds = rounded - np.where(nearest.distances >= WHOLE_BELOW, rounded >> 24, 0)
    np.put_along_axis(lengths, np.searchsorted(sites, nearest.sites), bounds, axis=1)
    lengths[:, -1] = distances.to_pads(distances.places[branch.forced])
    return lengths
