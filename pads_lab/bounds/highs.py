"""The problem as a mixed integer program, in numbers that HiGHS can be trusted with, and its solution.

A *client* is a shipment's end, or all ends at one stop whose shipments are sure to teleport. Each client uses one open
site, unless its shipment drives directly. Whatever has to be rounded is rounded so that the model's optimum can only
fall, and so a lower bound on the model is one under the problem.
"""

import contextvars
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from pads_lab.bounds.branch import Branch
from pads_lab.bounds.lagrangian.multipliers import WHOLE_BELOW
from pads_lab.errors import PadsError
from pads_lab.native.work import PIVOTS, SHIPMENTS, count_work, limit_time, work_is_clock
from pads_lab.oracles.distances import UNREACHED, Distances
from pads_lab.problem.arrays import Float64s, Int32s, Int64s

OBJECTIVE_STEPS, BUDGET_STEPS = 2**26, 2**20  # one step is far above the solver's tolerances

UNSOUND_VERSIONS = ("1.14.0",)  # of HiGHS: see its issues 2957 and 2995
_PIVOTS_PER_CALLBACK = 70  # a guess at its work so far: HiGHS gives the true count only when it ends
_DOUBT = 0.5  # of a step of the model's objective: what all the solver's tolerances together might be worth


@dataclass(frozen=True)
class Mip:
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
    return (2 * len(distances.caps) + len(distances.stops)) * (sites + 1)


def build_mip(distances: Distances, branch: Branch, cutoff: int, reach: Int64s | None = None) -> Mip:
    """The model of the branch's answers whose objective is at most `cutoff`. Some site is free.

    With `reach`, it is smaller, and holds only the answers in which no end drives further than that to a pad.
    """
    sites = np.flatnonzero(branch.free).astype(np.int32)
    lengths = _lengths(distances, branch)
    nearest, farthest, weights, ends = lengths.min(axis=1), lengths[:, -1], distances.weights, distances.ends
    least = distances.driven(nearest)
    constant = int(weights @ least) - distances.offset
    room, saving = max(0, cutoff - constant), distances.caps - least
    sure = (saving > 0) & ((farthest[ends].sum(axis=1) <= distances.caps) | (weights * saving > room))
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
    count_work(SHIPMENTS, 10 * len(weights) + (len(stop) + 4 * len(nearest)) * len(sites) // 4)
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
    return Mip(sites, prices, rows, columns, entries, low, high, constant, unit)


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


def run_highs(
    model: Mip, cutoff: int, seconds: float, nodes: int | None, stop: Callable[[], bool]
) -> tuple[Int32s | None, int, int]:
    """The best sites found, a lower bound on the objective that is at most `cutoff + 1`, and the nodes searched.

    The sites may overspend by the rounding of costs.

    Raises:
        PadsError: If HiGHS fails, or is a version whose proofs cannot be trusted.
    """
    import highspy

    solver, deadline = highspy.Highs(), limit_time() + seconds
    if (version := solver.version()) in UNSOUND_VERSIONS:
        raise PadsError(f"highspy {version} proves wrong optima: install another, as with pip install -U highspy")
    options = {
        "output_flag": False,
        "threads": 1,
        "time_limit": math.inf if work_is_clock() else max(0.0, seconds),
        "mip_rel_gap": 0.0,
        "mip_abs_gap": _DOUBT / 2,
        "mip_max_nodes": 2**31 - 1 if nodes is None else min(nodes, 2**31 - 1),
        "objective_bound": (cutoff - model.constant) / model.unit + 1.5 * _DOUBT,
    }
    for name, value in options.items():
        _require_success(solver.setOptionValue(name, value), f"set {name} to {value}")
    _require_success(_pass_model(solver, model), "read the model")

    guessed = 0

    def must_stop() -> bool:
        nonlocal guessed
        guessed += _PIVOTS_PER_CALLBACK
        count_work(PIVOTS, _PIVOTS_PER_CALLBACK)
        return stop() or limit_time() > deadline

    _require_success(_run_apart(solver, must_stop), "solve the model")

    info, status, statuses = solver.getInfo(), solver.getModelStatus(), highspy.HighsModelStatus
    count_work(PIVOTS, max(0, info.simplex_iteration_count - guessed))
    sites, bound = None, model.constant
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        sites = model.sites[np.array(solver.getSolution().col_value[: len(model.sites)]) > 0.5]
    if status in (statuses.kInfeasible, statuses.kObjectiveBound):
        bound = cutoff + 1
    elif status in (statuses.kOptimal, statuses.kTimeLimit, statuses.kSolutionLimit, statuses.kInterrupt):
        proven = info.mip_dual_bound - _DOUBT
        bound += math.ceil(proven * model.unit) if 0 < proven < math.inf else 0
    return sites, min(bound, cutoff + 1), max(0, info.mip_node_count)


def _run_apart(solver: Any, stop: Callable[[], bool]) -> Any:
    """On a thread of its own, since HiGHS fixes the number of its workers for each thread that calls it.

    Otherwise our use would fail after the caller's own with another number, and the caller's after ours.
    """
    from concurrent.futures import ThreadPoolExecutor

    abandoned = threading.Event()
    for callback in (solver.cbMipInterrupt, solver.cbSimplexInterrupt, solver.cbIpmInterrupt):
        callback.subscribe(lambda event: event.interrupt(abandoned.is_set() or stop()))
    with ThreadPoolExecutor(1) as pool:
        try:
            return pool.submit(contextvars.copy_context().run, solver.run).result()
        finally:
            abandoned.set()  # after Ctrl-C, the pool waits for the solver


def _require_success(status: Any, task: str) -> None:
    """A warning is success: it says that a limit was reached, or that a tiny coefficient was dropped."""
    if status.name == "kError":
        raise PadsError(f"HiGHS failed to {task}")


def _pass_model(solver: Any, model: Mip) -> Any:
    import highspy

    order, width = np.argsort(model.columns, kind="stable"), len(model.prices)
    starts = np.searchsorted(model.columns[order], np.arange(width)).astype(np.int32)
    whole = (np.arange(width) < len(model.sites)).astype(np.int32)
    shape = width, len(model.low), len(order), highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0.0
    limits = np.zeros(width), np.ones(width), model.low, model.high
    return solver.passModel(
        *shape, model.prices, *limits, starts, model.rows[order].astype(np.int32), model.entries[order], whole
    )
