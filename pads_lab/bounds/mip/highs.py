"""Solving a model with HiGHS."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from pads_lab.bounds.mip.model import Model
from pads_lab.problem.arrays import Int32s

_DOUBT = 0.5  # of a step of the model's objective: what all the solver's tolerances together might be worth


def run_highs(
    model: Model, cutoff: int, seconds: float, nodes: int | None, stop: Callable[[], bool]
) -> tuple[Int32s | None, int, int]:
    """The best sites found, a lower bound on the objective that is at most `cutoff + 1`, and the nodes searched.

    The sites may overspend by the rounding of costs.
    """
    import highspy

    solver = highspy.Highs()
    options = {
        "output_flag": False,
        "threads": 1,
        "time_limit": max(0.0, seconds),
        "mip_rel_gap": 0.0,
        "mip_abs_gap": _DOUBT / 2,
        "mip_max_nodes": 2**31 - 1 if nodes is None else min(nodes, 2**31 - 1),
        "objective_bound": (cutoff - model.constant) / model.unit + 1.5 * _DOUBT,
    }
    for name, value in options.items():
        solver.setOptionValue(name, value)
    _pass_model(solver, model)
    for callback in (solver.cbMipInterrupt, solver.cbSimplexInterrupt, solver.cbIpmInterrupt):
        callback.subscribe(lambda event: event.interrupt(stop()))
    solver.run()

    info, status, statuses = solver.getInfo(), solver.getModelStatus(), highspy.HighsModelStatus
    sites, bound = None, model.constant
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        sites = model.sites[np.array(solver.getSolution().col_value[: len(model.sites)]) > 0.5]
    if status in (statuses.kInfeasible, statuses.kObjectiveBound):
        bound = cutoff + 1
    elif status in (statuses.kOptimal, statuses.kTimeLimit, statuses.kSolutionLimit, statuses.kInterrupt):
        proven = info.mip_dual_bound - _DOUBT
        bound += math.ceil(proven * model.unit) if 0 < proven < math.inf else 0
    return sites, min(bound, cutoff + 1), max(0, info.mip_node_count)


def _pass_model(solver: Any, model: Model) -> None:
    import highspy

    order, width = np.argsort(model.columns, kind="stable"), len(model.prices)
    starts = np.searchsorted(model.columns[order], np.arange(width)).astype(np.int32)
    whole = (np.arange(width) < len(model.sites)).astype(np.int32)
    shape = width, len(model.low), len(order), highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0.0
    limits = np.zeros(width), np.ones(width), model.low, model.high
    solver.passModel(
        *shape, model.prices, *limits, starts, model.rows[order].astype(np.int32), model.entries[order], whole
    )
