"""The strongest bound that a limit allows: the relaxation, then branching, and HiGHS if little is left."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from pads_lab.bounds.branching.tree import Tree
from pads_lab.bounds.mip.highs import run_highs
from pads_lab.bounds.mip.model import build_model, model_size
from pads_lab.bounds.relaxation import Relaxation
from pads_lab.bounds.shortlist import lists_fall_short, shortlist_bound
from pads_lab.bounds.space.branch import Branch, branch_of
from pads_lab.bounds.space.incumbent import Incumbent
from pads_lab.errors import InputError
from pads_lab.native.clock import search_time
from pads_lab.oracles.distances import Distances
from pads_lab.problem.arrays import Int32s

ROOT_ROUNDS, ROOT_LAPS = 200, 10  # the laps are limited only where the time is not
SETTLED = 0.01  # branching begins once those rounds move the bound by less than this share of the gap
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


class Prover:
    """A proof that can be put aside and taken up again. HiGHS gets its one turn after `highs_after` nodes."""

    def __init__(self, relaxation: Relaxation, highs_after: int = 300) -> None:
        self.relaxation, self._highs_after = relaxation, highs_after
        self._tree: Tree | None = None
        self._laps = self._highs_bound = 0

    def advance(self, seconds: float | None, stop: Callable[[], bool] | None = None, nodes: int | None = None) -> Proof:
        """Work until the best answer is proven optimal, the seconds or nodes are spent, or `stop()` is true.

        Without seconds, the result is repeatable. The proof's `nodes` are those of this call.
        """
        if seconds is not None and not seconds >= 0:
            raise InputError(f"seconds must be at least 0, not {seconds!r}")
        deadline = math.inf if seconds is None else search_time() + seconds
        relaxation, best, done = self.relaxation, self.relaxation.incumbent, 0

        def ended() -> bool:
            return search_time() >= deadline or (stop is not None and stop())

        while self._tree is None and not ended():
            before, self._laps = relaxation.ascent.latest.lower_bound, self._laps + 1
            rounds = relaxation.improve(None if seconds is None else deadline - search_time(), ROOT_ROUNDS, stop)
            moved, gap = abs(relaxation.ascent.latest.lower_bound - before), best.objective - relaxation.estimate
            if rounds < ROOT_ROUNDS and not relaxation.solved:
                break
            settled = relaxation.solved or (self._laps > 1 and moved <= SETTLED * gap)
            if settled or (seconds is None and self._laps >= ROOT_LAPS):
                self._tree = Tree(relaxation.ascent, best)
        if (tree := self._tree) is None:
            return Proof(best.sites, best.objective, min(best.objective, relaxation.bound()), 0)
        while max(self._highs_bound, tree.bound) < best.objective and not ended() and (nodes is None or done < nodes):
            if tree.steps == self._highs_after:
                left = None if nodes is None else (nodes - done + 1) // 2
                self._highs_bound, searched = _ask_highs(relaxation, (deadline - search_time()) / 2, left, ended)
                self._highs_after, done = -1, done + searched
            else:
                tree.step(ended)
                done += 1
        return Proof(best.sites, best.objective, min(best.objective, max(self._highs_bound, tree.bound)), done)


def prove(
    distances: Distances,
    incumbent: Iterable[int],
    seconds: float | None,
    stop: Callable[[], bool] | None = None,
    nodes: int | None = None,
    branch: Branch | None = None,
    highs_after: int = 300,
) -> Proof:
    """One turn of a new `Prover`, from any feasible answer. With `branch`, the bound is only for the answers in it."""
    incumbent, began = list(incumbent), search_time()
    if branch is None and distances.tabulator and lists_fall_short(distances):
        best, deadline = Incumbent(distances), began + (math.inf if seconds is None else seconds)
        best.offer(incumbent)
        if bound := shortlist_bound(
            distances, best.sites, seconds, lambda: search_time() > deadline or (stop or bool)()
        ):
            return Proof(best.sites, best.objective, min(bound, best.objective), 0)
    prover = Prover(Relaxation(distances, incumbent, branch), highs_after)
    return prover.advance(seconds and max(seconds - (search_time() - began), min(seconds, 0.0)), stop, nodes)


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
