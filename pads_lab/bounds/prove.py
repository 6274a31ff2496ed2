"""The strongest bound that a limit allows: the relaxation, then branching, and HiGHS if little is left."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from pads_lab.bounds.branching.tree import Tree
from pads_lab.bounds.mip.highs import run_highs
from pads_lab.bounds.mip.model import build_model, model_size
from pads_lab.bounds.relaxation import Relaxation
from pads_lab.bounds.space.branch import Branch, branch_of
from pads_lab.errors import InputError
from pads_lab.native.clock import search_time
from pads_lab.oracles.distances import Distances
from pads_lab.problem.arrays import Int32s

ROOT_ROUNDS, ROOT_LAPS = 200, 10
WORTH_BUILDING = 2_000_000  # by `model_size`
# On larger models HiGHS is far slower than the tree, and long steps of its own make it overrun a time limit.
HIGHS_VARIABLES = 4_000


@dataclass(frozen=True, eq=False)
class Proof:
    """The best answer known, as indices into `distances.sites`, its exact objective, and a proven bound."""

    sites: Int32s
    objective: int
    objective_bound: int
    nodes: int

    @property
    def optimal(self) -> bool:
        return self.objective_bound >= self.objective


def prove(
    distances: Distances,
    incumbent: Iterable[int],
    seconds: float | None,
    stop: Callable[[], bool] | None = None,
    nodes: int | None = None,
    branch: Branch | None = None,
    highs_after: int = 300,
) -> Proof:
    """Work until the best answer is proven optimal, the seconds or nodes are spent, or `stop()` is true.

    Without seconds, the result is repeatable. With `branch`, the bound is only for the answers in that. HiGHS gets its
    one turn, of half the seconds left, after `highs_after` nodes.
    """
    if seconds is not None and not seconds >= 0:
        raise InputError(f"seconds must be at least 0, not {seconds!r}")
    deadline = math.inf if seconds is None else search_time() + seconds

    def ended() -> bool:
        return search_time() >= deadline or (stop is not None and stop())

    relaxation = Relaxation(distances, incumbent, branch)
    best = relaxation.incumbent
    for lap in range(ROOT_LAPS):
        before = relaxation.estimate
        relaxation.improve(None if seconds is None else deadline - search_time(), ROOT_ROUNDS, stop)
        if ended() or (lap and relaxation.estimate - before <= 0.02 * (best.objective - relaxation.estimate)):
            break
    tree, lower_bound, highs_nodes = Tree(relaxation.ascent, best), 0, 0
    while max(lower_bound, tree.bound) < best.objective and not ended():
        if nodes is not None and tree.steps + highs_nodes >= nodes:
            break
        if tree.steps == highs_after:
            left = None if nodes is None else (nodes - tree.steps + 1) // 2
            lower_bound, highs_nodes = _ask_highs(relaxation, (deadline - search_time()) / 2, left, ended)
            highs_after = -1
        else:
            tree.step(ended)
    return Proof(
        best.sites, best.objective, min(best.objective, max(lower_bound, tree.bound)), tree.steps + highs_nodes
    )


def _ask_highs(relaxation: Relaxation, seconds: float, nodes: int | None, stop: Callable[[], bool]) -> tuple[int, int]:
    """Hand over the sites that fixing leaves, if their model is small. Returns a bound and the nodes searched."""
    distances, root, best = relaxation.ascent.distances, relaxation.ascent.branch, relaxation.incumbent
    cutoff = best.objective - 1
    must_open, must_stay_shut = relaxation.fixed(cutoff)
    branch = branch_of(distances, root.free & ~must_stay_shut, root.forced | must_open)
    if branch is None or not branch.free.any() or model_size(distances, int(branch.free.sum())) > WORTH_BUILDING:
        return 0, 0
    model = build_model(distances, branch, cutoff)
    if len(model.prices) > HIGHS_VARIABLES:
        return 0, 0
    sites, lower_bound, searched = run_highs(model, cutoff, seconds, nodes, stop)
    if sites is not None and distances.costs[sites].sum() <= branch.budget:
        best.offer([*sites, *np.flatnonzero(branch.forced)])
    return lower_bound, searched
