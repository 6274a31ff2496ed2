"""An Optuna study that any number of processes fill together, to an exact total, whichever of them get killed.

Optuna's heartbeat would take a grace period to notice a killed trial, and would miss one killed before its first beat.
Here each process holds a lock while it lives and signs its trials with the lock's name.
"""

import itertools
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import optuna
from optuna.trial import FrozenTrial, TrialState

from pads_lab.lab.build import build_component
from pads_lab.lab.tuning.database import Database
from pads_lab.lab.tuning.spaces.grid import grid_points
from pads_lab.lab.tuning.spaces.space import Space

PRUNED = "dropped"  # the user attribute of a pruned trial, as stored studies have it


class _StoppableStudy(optuna.Study):
    """A sampler with nothing left to try calls `stop`, which Optuna allows only inside `optimize`."""

    def stop(self) -> None:
        self.set_user_attr("exhausted", True)


class SharedStudy:
    """For one thread. Trials are claimed inside `joined`."""

    def __init__(self, database: Database, name: str, space: Space, cfg: Mapping[Any, Any]) -> None:
        self._locks, self._name, self._space, self._cfg = database.locks, name, space, cfg
        self._owner = ""
        self._storage, self._exhausted = database.storage, False
        sampler, pruner = self._sampler(0), build_component(cfg["pruner"], "pruner")
        self._grid = grid_points(sampler, space, cfg["seed"])
        with self._locks.hold(name):
            optuna.create_study(storage=self._storage, study_name=name, direction="maximize", load_if_exists=True)
            # A grid's points are queued with all their values, so its study never asks the sampler.
            self.study = _StoppableStudy(name, self._storage, None if self._grid else sampler, pruner)
            if not self._trials():
                self.study.enqueue_trial(space.defaults, {"default": True})

    @contextmanager
    def joined(self) -> Iterator[None]:
        """Be counted among the living, which a process must be while it runs trials."""
        with self._locks.hold(self._name):
            signed = {trial.user_attrs.get("owner") for trial in self._trials(TrialState.RUNNING)}
            names = (f"{self._name}/{number}" for number in itertools.count())
            self._owner = next(name for name in names if name not in signed and not self._locks.is_held(name))
            presence = self._locks.hold(self._owner)
            presence.__enter__()
        try:
            yield
        finally:
            presence.__exit__(None, None, None)

    def once(self, key: str, compute: Callable[[], Any]) -> Any:
        """A value kept with the study. The first process to ask computes it, and the others wait."""
        with self._locks.hold(f"{self._name} {key}"):
            if key not in self.study.user_attrs:
                self.study.set_user_attr(key, compute())
            return self.study.user_attrs[key]

    def finished(self) -> list[FrozenTrial]:
        """The trials that have ended by themselves, well or not."""
        return [trial for trial in self._trials() if trial.state.is_finished() and "killed" not in trial.user_attrs]

    def is_done(self, total: int) -> bool:
        """Whether no trial is running, and there are `total` of them or the last `claim` found nothing left to try."""
        with self._locks.hold(self._name):
            self._revive()
            if self._trials(TrialState.RUNNING):
                return False
            return len(self.finished()) >= total or (self._exhausted and not self._trials(TrialState.WAITING))

    def loaded(self) -> optuna.Study:
        """The study as Optuna's own `load_study` gives it."""
        return optuna.load_study(study_name=self._name, storage=self._storage)

    def claim(self, total: int) -> tuple[optuna.Trial, dict[str, Any]] | None:
        """The next trial with its params, unless `total` have been started or the sampler has none left."""
        with self._locks.hold(self._name):
            self._revive()
            trials = self._trials()
            if sum(trial.state != TrialState.WAITING and "killed" not in trial.user_attrs for trial in trials) >= total:
                return None
            if not self._trials(TrialState.WAITING) and not self._offers_more(trials):
                self._exhausted = True
                return None
            if not self._grid:
                # A sampler that kept one seed would replay its first suggestions after a restart.
                self.study.sampler = self._sampler(sum("killed" not in trial.user_attrs for trial in trials))
            trial = self.study.ask()
            trial.set_user_attr("owner", self._owner)
            given = self._grid or "default" in trial.user_attrs
            only = _queued_params(self._trials()[trial.number]) if given else None
            return trial, self._space.suggest(trial, only)

    def _offers_more(self, trials: list[FrozenTrial]) -> bool:
        """Whether the sampler has more to try. A grid queues its next point whose settings no trial has had."""
        if not self._grid:
            return "exhausted" not in self.study.user_attrs
        tried = {tuple(self._space.completed(_queued_params(trial)).items()) for trial in trials}
        point = next((point for point in self._grid if tuple(point.items()) not in tried), None)
        if point is not None:
            self.study.enqueue_trial(point)
        return point is not None

    def _revive(self) -> None:
        """Queue again each trial whose process is gone. Being killed at any step of this loses nothing either."""
        for trial in self._trials(TrialState.RUNNING):
            owner = trial.user_attrs.get("owner")
            if owner != self._owner and (owner is None or not self._locks.is_held(owner)):
                self._storage.set_trial_user_attr(trial._trial_id, "killed", True)
                self.study.tell(trial.number, state=TrialState.FAIL)
        trials = self._trials()
        retried = {trial.user_attrs.get("retry_of") for trial in trials}
        for trial in trials:
            if "killed" in trial.user_attrs and trial.number not in retried:
                marks = {key: trial.user_attrs[key] for key in ("default",) if key in trial.user_attrs}
                self.study.enqueue_trial(_queued_params(trial), marks | {"retry_of": trial.number})

    def _sampler(self, draw: int) -> optuna.samplers.BaseSampler:
        seed = np.random.SeedSequence([self._cfg["seed"], draw]).generate_state(1)[0]
        return build_component(self._cfg["sampler"], "sampler", seed=int(seed))

    def _trials(self, *states: TrialState) -> list[FrozenTrial]:
        return self.study.get_trials(deepcopy=False, states=states or None)


def _queued_params(trial: FrozenTrial) -> dict[str, Any]:
    """A trial's params, with those that it was queued with but has not yet asked for."""
    return trial.system_attrs.get("fixed_params", {}) | trial.params
