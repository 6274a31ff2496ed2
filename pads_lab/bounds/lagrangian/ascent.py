"""Raising the multipliers' bound, in stages that each work on a core of sites and end by pricing all of them."""

import copy
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from pads_lab.bounds.lagrangian.balls import Source
from pads_lab.bounds.lagrangian.certificate import Certificate, certify, estimate
from pads_lab.bounds.lagrangian.multipliers import Groups, copy_of, regroup
from pads_lab.bounds.lagrangian.stage import Stage
from pads_lab.bounds.lagrangian.start import first_multipliers
from pads_lab.bounds.space.branch import Branch
from pads_lab.oracles.distances import Distances
from pads_lab.problem.arrays import Int32s

FIRST_ROUNDS, MOST_ROUNDS, GROWTH = 30, 200, 1.2  # of a stage
FIRST_STEP_SIZE, LOWEST_STEP_SIZE, HIGHEST_STEP_SIZE = 0.1, 1e-5, 0.2
BALANCE = 7.0  # the bound rises fastest when the multipliers move this many times as far as the openings
DRIFT = 0.05  # while the price still changes this much in a stage, all multipliers have far to go
BRAKE, RELEASE = (
    0.3,
    1.2,
)  # unless the bound falls too: then they are swinging, and the step size is held down for a while


class Ascent:
    """The state of the primal-dual method. `latest` is the estimate after the last stage, and `best` the highest."""

    def __init__(self, distances: Distances, source: Source, branch: Branch, pads: Int32s) -> None:
        self.distances, self.source, self.branch = distances, source, branch
        self.multipliers = first_multipliers(distances, pads, source.horizon)
        self.opening = np.zeros(len(distances.sites), dtype=np.float32)
        self.opening[pads] = 1
        self.mean_opening = self.opening.astype(np.float64)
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
                self.opening,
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
        self.opening = np.zeros_like(self.opening)
        self.opening[stage.sites] = stage.core.opening[:-1]
        fresh = 0.7 if self.stages > 1 else 1.0
        self.mean_opening = (1 - fresh) * self.mean_opening
        self.mean_opening[stage.sites] += fresh * stage.core.opening_sum[:-1] / stage.core.rounds
        self.groups = regroup(self.multipliers)
        self.latest = estimate(self.distances, self.source, self.groups, self.branch)
        if self.latest.lower_bound < before:
            shift = min(shift, 1.0)
            if drifting:
                self._top_step_size = BRAKE * self._step_size
        self._step_size = max(min(self._step_size * shift, self._top_step_size), LOWEST_STEP_SIZE)
        self._top_step_size = min(RELEASE * self._top_step_size, HIGHEST_STEP_SIZE)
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
