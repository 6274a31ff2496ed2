"""Raising the multipliers' floor, in stages that each work on a core of sites and end by pricing all of them."""

import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from pads_lab.bounds.branch import Branch
from pads_lab.bounds.lagrangian.balls import Source
from pads_lab.bounds.lagrangian.certificate import Certificate, certify, estimate
from pads_lab.bounds.lagrangian.multipliers import Groups, copy_of, regroup
from pads_lab.bounds.lagrangian.stage import Stage
from pads_lab.bounds.lagrangian.start import first_multipliers
from pads_lab.oracles.distances import Distances
from pads_lab.problem.arrays import Int32s

FIRST_ROUNDS, MOST_ROUNDS, GROWTH = 30, 200, 1.2  # of a stage
FIRST_GEAR, LOWEST_GEAR, HIGHEST_GEAR = 0.1, 1e-5, 0.2
BALANCE = 7.0  # the floor rises fastest when the multipliers move this many times as far as the shares
DRIFT = 0.05  # while the price still changes this much in a stage, all multipliers have far to go
BRAKE, RELEASE = 0.3, 1.2  # unless the floor falls too: then they are swinging, and the gear is held down for a while


class Ascent:
    """The state of the primal-dual method. `latest` is the estimate after the last stage, and `best` the highest."""

    def __init__(self, distances: Distances, source: Source, branch: Branch, pads: Int32s) -> None:
        self.distances, self.source, self.branch = distances, source, branch
        self.multipliers = first_multipliers(distances, pads, source.horizon)
        self.share = np.zeros(len(distances.sites), dtype=np.float32)
        self.share[pads] = 1
        self.mean_share = self.share.astype(np.float64)
        self.latest = self.best = estimate(distances, source, self.groups, branch)
        self._best_groups: Groups | None = self.groups  # until `best` is a proof
        self.stages = 0
        self._price, self._gear, self._stage_rounds = self.latest.price, FIRST_GEAR, FIRST_ROUNDS
        self._top_gear = HIGHEST_GEAR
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
                self.source, self.multipliers, self.groups, self.latest, self.share, self._price, self._gear
            )
        elif self.stage_progress < 1:
            return self._stage.run(min(rounds, self._stage_rounds - self._stage.core.rounds))
        else:
            self.end_stage()
        return 0

    def end_stage(self) -> None:
        """Take over the core's progress, adapt the gear to it, and price all sites. At least one round is done."""
        assert self._stage is not None
        stage, self._stage = self._stage, None
        shift, before = float(np.sqrt(np.clip(stage.finish() / BALANCE, 0.25, 4))), self.latest.floor
        if drifting := self.stages >= 2 and abs(stage.core.price - self._price) > DRIFT * self._price:
            shift = 2.0
        self._price = stage.core.price
        self._stage_rounds = min(MOST_ROUNDS, int(self._stage_rounds * GROWTH))
        self.stages += 1
        self.share = np.zeros_like(self.share)
        self.share[stage.sites] = stage.core.share[:-1]
        fresh = 0.7 if self.stages > 1 else 1.0
        self.mean_share = (1 - fresh) * self.mean_share
        self.mean_share[stage.sites] += fresh * stage.core.share_sum[:-1] / stage.core.rounds
        self.groups = regroup(self.multipliers)
        self.latest = estimate(self.distances, self.source, self.groups, self.branch)
        if self.latest.floor < before:
            shift = min(shift, 1.0)
            if drifting:
                self._top_gear = BRAKE * self._gear
        self._gear = max(min(self._gear * shift, self._top_gear), LOWEST_GEAR)
        self._top_gear = min(RELEASE * self._top_gear, HIGHEST_GEAR)
        if self.latest.floor > self.best.floor:
            self.best, self._best_groups = self.latest, self.groups

    def proof(self) -> Certificate:
        """The best estimate, evaluated so that it is a proof."""
        if self._best_groups is not None:
            self.best, self._best_groups = certify(self.best, self.source, self._best_groups), None
        return self.best

    def fork(self, branch: Branch, rounds: int, gear: float | None) -> "Ascent":
        """A copy that goes on in a part of this branch, and whose next stage has these rounds and gear."""
        self.proof()
        fork = copy.copy(self)
        fork.branch, fork.multipliers = branch, copy_of(self.multipliers)
        fork.latest, fork.best = replace(self.latest, branch=branch), replace(self.best, branch=branch)
        fork._stage, fork._stage_rounds, fork._gear = None, rounds, gear or self._gear
        return fork

    def shed(self) -> None:
        """Between stages, free the memory of what can be computed again."""
        self.proof()
        self.__dict__.pop("groups", None)
