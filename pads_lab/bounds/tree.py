"""Best-first branch and bound on the sites. Every bound in it is a proof, and every answer is scored exactly."""

import heapq
import itertools
import zlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pads_lab.bounds.branch import Branch, Incumbent, branch_of
from pads_lab.bounds.lagrangian.ascent import Ascent
from pads_lab.native.work import STEPS, count_work
from pads_lab.problem.arrays import Float64s

MEMORY = 300 * 2**20  # for the multipliers of open nodes
ROUNDS, STEP_SIZE = 20, 0.04  # of a node's stages
# Splitting early is quicker, since the parts go on converging. A node waits only while a stage moves much of its gap.
UNSETTLED, MOST_STAGES = 0.3, 5
BLUR = 1e-5  # a gap below this share of the objective may be due to float32 alone


class Node(NamedTuple):
    bound: float  # an integer, except in a region
    number: int  # of equal bounds, the newest comes first
    branch: Branch
    ascent: Ascent  # of this branch or of one that contains it
    stages: int  # spent on this branch


def doubts(ascent: Ascent) -> Float64s:
    """How much a split on each site promises."""
    return (ascent.lp_values * (1 - ascent.lp_values) + 1e-9) * np.sqrt(ascent.latest.profits + 1e-9)


def forget(nodes: list[Node], root: Ascent, memory: int, steps: int) -> None:
    """Bound the memory, every so many steps: the nodes that are needed last will start from the root's multipliers."""
    kept = memory // (4 * root.multipliers.value.nbytes + 64 * len(root.lp_values) + 8192) + 1
    if steps % kept == 0:
        nodes.sort()  # a sorted list is a heap
        nodes[kept:] = [node._replace(ascent=root) for node in nodes[kept:]]


class Tree:
    """Looks for answers better than `incumbent` in the branch of `root`, and improves the incumbent in place."""

    def __init__(self, root: Ascent, incumbent: Incumbent) -> None:
        self._root, self._incumbent, self._distances = root, incumbent, root.distances
        self._open: list[Node] = []
        self._numbers = itertools.count()
        self._tried: set[int] = set()
        self.steps = 0
        self._round(root)
        self._add(root.proof().bound, root.branch, root, 0)

    @property
    def bound(self) -> int:
        """No answer in the root's branch is lower than this, unless the incumbent is."""
        return min(int(self._open[0].bound), self._incumbent.objective) if self._open else self._incumbent.objective

    @property
    def finished(self) -> bool:
        return self.bound >= self._incumbent.objective

    def step(self, stop: Callable[[], bool]) -> None:
        """Spend one stage on the node with the lowest bound, and split it if that has stopped rising."""
        node = self._open[0]
        ascent = node.ascent.fork(node.branch, ROUNDS, None if node.stages else STEP_SIZE)
        before = ascent.latest.lower_bound
        if not ascent.run_stage(stop):
            return
        ascent.free_memory()
        self.steps += 1
        count_work(STEPS, 300)
        heapq.heappop(self._open)
        forget(self._open, self._root, MEMORY, self.steps)
        self._round(ascent)
        proof = ascent.proof()
        bound, gap = max(node.bound, proof.bound), self._incumbent.objective - proof.bound
        if gap <= 0 or (gap < BLUR * proof.paid and self._all_open(node.branch) >= self._incumbent.objective):
            return
        must_open, must_stay_shut = proof.fixed(self._incumbent.objective - 1)
        free, forced = node.branch.free & ~must_open & ~must_stay_shut, node.branch.forced | must_open
        unsettled = abs(ascent.latest.lower_bound - before) > UNSETTLED * gap and node.stages + 1 < MOST_STAGES
        if unsettled or not free.any():
            self._add(bound, branch_of(self._distances, free, forced), ascent, node.stages + 1)
            return
        site = np.arange(len(free)) == np.argmax(np.where(free, doubts(ascent), -1))
        self._add(bound, branch_of(self._distances, free & ~site, forced), ascent, 0)
        self._add(bound, branch_of(self._distances, free, forced | site), ascent, 0)

    def _add(self, bound: float, branch: Branch | None, ascent: Ascent, stages: int) -> None:
        if branch is None:
            return
        if self._distances.costs[branch.free].sum() <= branch.budget:  # another pad never hurts
            self._incumbent.offer(np.flatnonzero(branch.free | branch.forced))
            return
        heapq.heappush(self._open, Node(bound, -next(self._numbers), branch, ascent, stages))

    def _all_open(self, branch: Branch) -> int:
        """The objective if the budget were no object: a weak bound, but one that settles ties exactly."""
        distances = self._distances
        return distances.objective(distances.to_pads(distances.places[branch.free | branch.forced]))

    def _round(self, ascent: Ascent) -> None:
        """Try the answer that opens the sites in order of their LP value, while they fit."""
        branch, costs = ascent.branch, self._distances.costs
        free = np.flatnonzero(branch.free)
        order = free[np.lexsort((ascent.latest.reduced_costs[free], -ascent.lp_values[free]))]
        chosen, left = branch.forced.copy(), branch.budget
        while len(order := order[costs[order] <= left]):
            fitting = np.searchsorted(np.cumsum(costs[order]), left, side="right")
            chosen[order[:fitting]] = True
            left, order = left - int(costs[order[:fitting]].sum()), order[fitting:]
        if (key := zlib.crc32(chosen.tobytes())) not in self._tried:  # a collision costs only a guess
            self._tried.add(key)
            self._incumbent.offer(np.flatnonzero(chosen))
