"""Raising the multipliers' bound, in stages that each work on a core of sites and end by pricing all of them."""

import copy
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from pads_lab.bounds.branch import Branch
from pads_lab.bounds.lagrangian.balls import Source, collect, empty_balls, empty_reach
from pads_lab.bounds.lagrangian.blocks import LANE_ENDS, blocks_of, write_back
from pads_lab.bounds.lagrangian.certificate import Certificate, certify, estimate
from pads_lab.bounds.lagrangian.multipliers import Groups, Multipliers, copy_of, first_multipliers, regroup
from pads_lab.bounds.lagrangian.primal_dual import Core, advance
from pads_lab.native.vectors import LANES
from pads_lab.native.work import ENTRIES, LAID_OUT, PRODUCTS, STEPS, count_work
from pads_lab.oracles.distances import Distances
from pads_lab.oracles.graph.locality import scatter
from pads_lab.problem.arrays import Float32s, Int32s

FIRST_ROUNDS, MOST_ROUNDS, GROWTH = 30, 200, 1.2  # of a stage
FIRST_STEP_SIZE, LOWEST_STEP_SIZE, HIGHEST_STEP_SIZE = 0.1, 1e-5, 0.2
BALANCE = 7.0  # the bound rises fastest when the multipliers move this many times as far as the LP values
DRIFT = 0.05  # while the price still changes this much in a stage, all multipliers have far to go
# If the bound falls meanwhile, they are swinging. The step size's cap then decreases, and increases with each stage.
CAP_DECREASE, CAP_INCREASE = 0.3, 1.2

MAX_ENTRIES = 4_000_000  # of the core's lists
ENTRIES_PER_CALL = 500_000  # ends and entries visited, which take a millisecond or two
EXTRA_SITES = 150  # in a core, besides those in proportion to the pads
THINNING = 30  # the higher this power of a fraction, the fewer sites of a crowd keep their lead
STEPS_AHEAD = 4  # how far a multiplier may rise in one stage


class Ascent:
    """The state of the primal-dual method. `latest` is the estimate after the last stage, and `best` the highest."""

    def __init__(
        self, distances: Distances, source: Source, branch: Branch, pads: Int32s, multipliers: Multipliers | None = None
    ) -> None:
        self.distances, self.source, self.branch = distances, source, branch
        self.multipliers = first_multipliers(distances, pads, source.horizon) if multipliers is None else multipliers
        self.lp_values = np.zeros(len(distances.sites), dtype=np.float32)
        self.lp_values[pads] = 1
        self.mean_lp_values = self.lp_values.astype(np.float64)
        self.latest = self.best = estimate(distances, source, self.groups, branch)
        self._best_groups: Groups | None = self.groups  # until `best` is a proof
        self.stages = 0
        self._price, self._step_size, self._stage_rounds = self.latest.price, FIRST_STEP_SIZE, FIRST_ROUNDS
        self._top_step_size = HIGHEST_STEP_SIZE
        self._stage: Stage | None = None

    @cached_property
    def groups(self) -> Groups:
        return regroup(self.multipliers)

    @property
    def stage_progress(self) -> float:
        """The share of the current stage's rounds that are done."""
        return self._stage.core.rounds / self._stage_rounds if self._stage else 0.0

    def run(self, rounds: int) -> int:
        """Take one short step: begin a stage, do at most this many rounds, or end the stage. Returns how many."""
        if self._stage is None:
            self._stage = Stage(
                self.source,
                self.multipliers,
                self.groups,
                self.latest,
                self.lp_values,
                self._price,
                self._step_size,
                self.stages,
            )
        elif self.stage_progress < 1:
            return self._stage.run(min(rounds, self._stage_rounds - self._stage.core.rounds))
        else:
            self.end_stage()
        return 0

    def run_stage(self, stop: Callable[[], bool] = bool) -> bool:
        """Go on to the end of a stage. Returns false if `stop()` came first."""
        stages = self.stages
        while self.stages == stages:
            if stop():
                return False
            self.run(2**30)
        return True

    def end_stage(self) -> None:
        """Take over the core's progress, adapt the step size to it, and price all sites. At least one round is done."""
        assert self._stage is not None
        stage, self._stage = self._stage, None
        shift, before = float(np.sqrt(np.clip(stage.finish() / BALANCE, 0.25, 4))), self.latest.lower_bound
        if drifting := self.stages >= 2 and abs(stage.core.price - self._price) > DRIFT * self._price:
            shift = 2.0
        self._price = stage.core.price
        self._stage_rounds = min(MOST_ROUNDS, int(self._stage_rounds * GROWTH))
        self.stages += 1
        self.lp_values = np.zeros_like(self.lp_values)
        self.lp_values[stage.sites] = stage.core.lp_values[:-1]
        fresh = 0.7 if self.stages > 1 else 1.0
        self.mean_lp_values = (1 - fresh) * self.mean_lp_values
        self.mean_lp_values[stage.sites] += fresh * stage.core.lp_value_sums[:-1] / stage.core.rounds
        self.groups = regroup(self.multipliers)
        self.latest = estimate(self.distances, self.source, self.groups, self.branch)
        if self.latest.lower_bound < before:
            shift = min(shift, 1.0)
            if drifting:
                self._top_step_size = CAP_DECREASE * self._step_size
        self._step_size = max(min(self._step_size * shift, self._top_step_size), LOWEST_STEP_SIZE)
        self._top_step_size = min(CAP_INCREASE * self._top_step_size, HIGHEST_STEP_SIZE)
        if self.latest.lower_bound > self.best.lower_bound:
            self.best, self._best_groups = self.latest, self.groups

    def proof(self) -> Certificate:
        """The best estimate, evaluated so that it is a proof."""
        if self._best_groups is not None:
            self.best, self._best_groups = certify(self.best, self.source, self._best_groups), None
        return self.best

    def fork(self, branch: Branch, rounds: int, step_size: float | None, proves: bool = True) -> "Ascent":
        """A copy that goes on in a part of this branch, and whose next stage has these rounds and step size."""
        if proves:
            self.proof()
        fork = copy.copy(self)
        fork.branch, fork.multipliers = branch, copy_of(self.multipliers)
        fork.latest, fork.best = replace(self.latest, branch=branch), replace(self.best, branch=branch)
        fork._stage, fork._stage_rounds, fork._step_size = None, rounds, step_size or self._step_size
        return fork

    def free_memory(self) -> None:
        """Between stages, free the memory of what can be computed again."""
        self.proof()
        self.__dict__.pop("groups", None)


class Stage:
    """`step_size` is a share of the multipliers' size, and `lp_values` and `price` are where the sites start.

    `number` counts the stages before this one.
    """

    def __init__(
        self,
        source: Source,
        multipliers: Multipliers,
        groups: Groups,
        priced: Certificate,
        lp_values: Float32s,
        price: float,
        step_size: float,
        number: int,
    ) -> None:
        self._multipliers, self._groups = multipliers, groups
        reach = groups.reach[: len(groups.count)]
        typical = reach.sum() / max(1, np.count_nonzero(reach))
        step = np.float32(step_size) * (0.6 * reach + np.float32(0.4 * typical + 0.5))
        cap = empty_reach(len(reach))
        cap[: len(reach)] = np.minimum(reach + STEPS_AHEAD * step, np.minimum(multipliers.longest, source.horizon))
        sites = _choose_core(priced, lp_values, number)
        balls = empty_balls(len(sites), min(MAX_ENTRIES, len(sites) * len(cap)) + len(cap))
        self.sites = sites = sites[: collect(source, sites, cap, balls)]
        balls.first = balls.first[: len(sites) + 1]
        self._blocks = blocks_of(multipliers, groups, balls, cap, step)
        self._entries = len(self._blocks.end) + len(self._blocks.site)
        self._products = (
            int(np.diff(self._blocks.first_end).astype(np.int64) @ np.diff(self._blocks.first_entry)) // LANES**2
        )
        count_work(LAID_OUT, self._entries + len(priced.profits))
        count_work(STEPS, 400)
        self._first_lp_values = lp_values[sites]
        costs, forced = priced.costs[sites], priced.branch.forced[sites]
        sums = ("lp_value_sums", "profit", "last_profit", "stiffness", "step", "target")
        self.core = Core(
            costs=costs.astype(np.float64),
            least=forced.astype(np.float64),
            lp_values=np.append(self._first_lp_values, np.float32(0)),
            scratch=np.empty(np.diff(self._blocks.first_entry).max(), dtype=np.float32),
            crowd=np.empty(LANE_ENDS * LANES, dtype=np.float32),
            budget=float(priced.branch.budget + int(costs[forced].sum())) if priced.branch.charges is None else np.inf,
            price=price,
            softest=float(step.mean()),
            **{name: np.zeros(len(sites) + 1) for name in sums},
        )

    def run(self, rounds: int) -> int:
        """Do at most this many rounds, and few enough to return soon. Returns how many."""
        rounds = min(rounds, ENTRIES_PER_CALL // self._entries + 1)
        count_work(ENTRIES, rounds * (self._entries + 8 * len(self.sites)))
        count_work(PRODUCTS, rounds * self._products)
        advance(self._blocks, self.core, rounds)
        return rounds

    def finish(self) -> float:
        """Update the multipliers. Returns how far they moved over how far the LP values did, each in its own steps."""
        dual = write_back(self._blocks, self._multipliers, self._groups)
        primal = ((self.core.lp_values[:-1] - self._first_lp_values) ** 2 / self.core.step[:-1]).sum()
        return float(np.sqrt((dual + 1e-30) / (primal + 1e-30)))


def _choose_core(priced: Certificate, lp_values: Float32s, number: int) -> Int32s:
    """The sites that are in use, and then the most profitable for their cost.

    Those that earn more than the sites in use crowd together, and a few from every crowd help more than all of one. So
    half of the places go to a scattered few of them, which differ from stage to stage.
    """
    branch = priced.branch
    rate = np.where(branch.free, priced.profits / priced.costs, -1.0)
    in_use = branch.forced | (branch.free & (lp_values > 0))
    usual = np.sort(rate[in_use & branch.free])
    level = usual[len(usual) // 2] if len(usual) else priced.price
    rate[in_use] = np.inf
    extra = int(1.5 * lp_values.sum()) + EXTRA_SITES
    size = int(np.count_nonzero(in_use)) + extra
    rest = np.argsort(-rate, kind="stable")[size - extra // 2 : np.count_nonzero(rate > level)]
    lead_kept = scatter(rest, shift=number * 0.4142135624) ** THINNING  # an irrational shift never repeats
    rate[rest] = level + (rate[rest] - level) * lead_kept
    return np.argsort(-rate, kind="stable")[: min(size, np.count_nonzero(rate >= 0))].astype(np.int32)
