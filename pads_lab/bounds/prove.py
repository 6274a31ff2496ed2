"""The strongest bound that a limit allows: the relaxation, then branching, and HiGHS if little is left."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from pads_lab.bounds.branch import Branch, Incumbent, branch_of
from pads_lab.bounds.highs import build_mip, model_size, run_highs
from pads_lab.bounds.regions import Regions, regions_of
from pads_lab.bounds.relaxation import Relaxation
from pads_lab.bounds.shortlist import lists_fall_short, shortlist_bound
from pads_lab.bounds.tree import Tree
from pads_lab.errors import InputError
from pads_lab.native.work import limit_time
from pads_lab.oracles.distances import Distances
from pads_lab.problem.arrays import Bools, Int32s

ROOT_ROUNDS, ROOT_LAPS = 200, 10  # the laps are limited only where the time is not
SETTLED = 0.01  # branching begins once those rounds move the bound by less than this share of the gap
REGIONS_TRIAL = 8  # nodes, after which the regions are given up as soon as the tree's bound reaches theirs
WORTH_BUILDING = 2_000_000  # by `model_size`
# On larger models HiGHS is far slower than the tree, and long steps of its own make it overrun a time limit.
HIGHS_VARIABLES = 4_000

MAX_MODEL_SIZE = 20_000_000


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
    """A proof that can be put aside and taken up again. HiGHS gets its one turn after `highs_after` nodes.

    With `by_region`, each node also takes a step in every region. That narrows a wide gap, but finds no answers.
    """

    def __init__(self, relaxation: Relaxation, highs_after: int = 300, by_region: bool = False) -> None:
        self.relaxation, self._highs_after, self._by_region = relaxation, highs_after, by_region
        self._regions: Regions | None = None
        self._tree: Tree | None = None
        self._laps = self._other_bound = 0

    def advance(self, seconds: float | None, stop: Callable[[], bool] | None = None, nodes: int | None = None) -> Proof:
        """Work until the best answer is proven optimal, the seconds or nodes are spent, or `stop()` is true.

        Without seconds, the result is repeatable. The proof's `nodes` are those of this call.
        """
        if seconds is not None and not seconds >= 0:
            raise InputError(f"seconds must be at least 0, not {seconds!r}")
        deadline = math.inf if seconds is None else limit_time() + seconds
        relaxation, best, done = self.relaxation, self.relaxation.incumbent, 0

        def ended() -> bool:
            return limit_time() >= deadline or (stop is not None and stop())

        while self._tree is None and not ended():
            before, self._laps = relaxation.ascent.latest.lower_bound, self._laps + 1
            rounds = relaxation.improve(None if seconds is None else deadline - limit_time(), ROOT_ROUNDS, stop)
            moved, gap = abs(relaxation.ascent.latest.lower_bound - before), best.objective - relaxation.estimate
            if rounds < ROOT_ROUNDS and not relaxation.solved:
                break
            settled = relaxation.solved or (self._laps > 1 and moved <= SETTLED * gap)
            if settled or (seconds is None and self._laps >= ROOT_LAPS):
                self._tree = Tree(relaxation.ascent, best)
        if (tree := self._tree) is None:
            return Proof(best.sites, best.objective, min(best.objective, relaxation.bound()), 0)
        while max(self._other_bound, tree.bound) < best.objective and not ended() and (nodes is None or done < nodes):
            if tree.steps == self._highs_after:
                left = None if nodes is None else (nodes - done + 1) // 2
                bound, searched = _ask_highs(relaxation, (deadline - limit_time()) / 2, left, ended)
                self._highs_after, done = -1, done + searched
                self._other_bound = max(self._other_bound, bound)
            else:
                tree.step(ended)
                self._step_regions(tree, ended)
                done += 1
        return Proof(best.sites, best.objective, min(best.objective, max(self._other_bound, tree.bound)), done)

    def _step_regions(self, tree: Tree, stop: Callable[[], bool]) -> None:
        if self._by_region and not tree.finished and not stop():
            self._regions, self._by_region = regions_of(self.relaxation.ascent, stop=stop), False
        if self._regions is not None:
            self._regions.step(stop)
            self._other_bound = max(self._other_bound, self._regions.bound)
            if tree.steps >= REGIONS_TRIAL and tree.bound >= self._other_bound:
                self._regions = None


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
    incumbent, began = list(incumbent), limit_time()
    if branch is None and distances.tabulator and lists_fall_short(distances):
        best, deadline = Incumbent(distances), began + (math.inf if seconds is None else seconds)
        best.offer(incumbent)
        if bound := shortlist_bound(
            distances, best.sites, seconds, lambda: limit_time() > deadline or (stop or bool)()
        ):
            return Proof(best.sites, best.objective, min(bound, best.objective), 0)
    prover = Prover(Relaxation(distances, incumbent, branch), highs_after, by_region=branch is None)
    return prover.advance(seconds and max(seconds - (limit_time() - began), min(seconds, 0.0)), stop, nodes)


def _ask_highs(relaxation: Relaxation, seconds: float, nodes: int | None, stop: Callable[[], bool]) -> tuple[int, int]:
    """Hand over the sites that fixing leaves, if their model is small. Returns a bound and the nodes searched."""
    distances, root, best = relaxation.ascent.distances, relaxation.ascent.branch, relaxation.incumbent
    cutoff = best.objective - 1
    must_open, must_stay_shut = relaxation.fixed(cutoff)
    branch = branch_of(distances, root.free & ~must_stay_shut, root.forced | must_open)
    if branch is None or not branch.free.any() or model_size(distances, int(branch.free.sum())) > WORTH_BUILDING:
        return 0, 0
    model = build_mip(distances, branch, cutoff)
    if len(model.prices) > HIGHS_VARIABLES:
        return 0, 0
    sites, lower_bound, searched = run_highs(model, cutoff, seconds, nodes, stop)
    if sites is not None and distances.costs[sites].sum() <= branch.budget:
        best.offer([*sites, *np.flatnonzero(branch.forced)])
    return lower_bound, searched


def require_small(distances: Distances, site_count: int | None = None) -> None:
    """Refuse a model, of all sites or of this many, that is too large. Takes no time."""
    if (size := model_size(distances, site_count)) > MAX_MODEL_SIZE:
        raise InputError(
            f"the exact model is too large: it could have {size:,} variables, and the limit is {MAX_MODEL_SIZE:,}. "
            "Use fewer sites or shipments, or use `bound` for a proven gap at any size"
        )


def solve_mip(
    distances: Distances,
    incumbent: Iterable[int],
    seconds: float | None,
    stop: Callable[[], bool] | None = None,
    allowed: Bools | None = None,
    forced: Bools | None = None,
    nodes: int | None = None,
) -> Proof:
    """Solve the mixed integer program, starting from any feasible answer. Sites are indices into `distances.sites`.

    The relaxation fixes sites, HiGHS solves what is left, and exact branching takes over where that model is large or
    needs more precision than HiGHS has. The search and its bound cover the answers that open every `forced` site and
    otherwise only `allowed` ones; the incumbent comes back if none of those is better. Under `nodes` without `seconds`,
    the result is repeatable.
    """
    branch = branch_of(distances, allowed, forced)
    if branch is None:
        raise InputError("the forced sites cost more than the budget")
    if distances.costs[branch.free].sum() > branch.budget:  # otherwise there is nothing to choose
        require_small(distances, int(branch.free.sum()))
    return prove(distances, incumbent, seconds, stop, nodes, branch, highs_after=0)
