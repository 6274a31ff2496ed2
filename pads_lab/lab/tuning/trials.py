"""The trials of a study, which any number of processes fill to an exact total, whichever of them get killed.

Each trial takes the training runs one by one, until it has had them all or is clearly losing.

Optuna's heartbeat would take a grace period to notice a killed trial, and would miss one killed before its first beat.
Here each process holds a lock while it lives and signs its trials with the lock's name.
"""

import itertools
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import optuna
from optuna.trial import FrozenTrial, TrialState

from pads_lab.lab.build import build_component
from pads_lab.lab.comparing.pairs import cause_of
from pads_lab.lab.store.store import Row
from pads_lab.lab.tuning.database import Database
from pads_lab.lab.tuning.evaluation import Candidate, Evaluator, Normaliser
from pads_lab.lab.tuning.guards import raise_if_interrupted
from pads_lab.lab.tuning.pruner import ElitistPruner, estimated_value
from pads_lab.lab.tuning.spaces.grid import grid_points
from pads_lab.lab.tuning.spaces.space import Space
from pads_lab.lab.tuning.suites import Instances

PRUNED = "dropped"  # the user attribute of a pruned trial, as stored studies have it
_POLL_SECONDS = 0.3
# Given a tie, SciPy's signed-rank test tries every assignment of signs, which takes a second at 13 runs. So reported
# values are jittered by this much, which gives a tie the lowest rank and a random sign.
_JITTER = 1e-9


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

    def claim(self, total: int) -> tuple[optuna.Trial, dict[str, Any], int] | None:
        """The next trial with its params and its place, unless `total` have been started or the sampler has none left.

        Killed trials have a number but no place. All that is random follows from the place, so a kill changes nothing.
        """
        with self._locks.hold(self._name):
            self._revive()
            trials = self._trials()
            place = sum(trial.state != TrialState.WAITING and "killed" not in trial.user_attrs for trial in trials)
            if place >= total:
                return None
            if not self._trials(TrialState.WAITING) and not self._offers_more(trials):
                self._exhausted = True
                return None
            if not self._grid:
                # A sampler that kept one seed would replay its first suggestions after a restart.
                self.study.sampler = self._sampler(place)
            trial = self.study.ask()
            given = self._grid or "default" in trial.user_attrs
            params = self._space.suggest(trial, _queued_params(self._trials()[trial.number]) if given else None)
            trial.set_user_attr("owner", self._owner)  # last, so that a signed trial has all its params
            return trial, params, place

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
                # The sampler draws the same again only if it is asked for all params, and not just for the missing.
                is_whole = "owner" in trial.user_attrs
                params = _queued_params(trial) if is_whole else trial.system_attrs.get("fixed_params", {})
                self.study.enqueue_trial(params, marks | {"retry_of": trial.number})

    def _sampler(self, draw: int) -> optuna.samplers.BaseSampler:
        seed = np.random.SeedSequence([self._cfg["seed"], draw]).generate_state(1)[0]
        return build_component(self._cfg["sampler"], "sampler", seed=int(seed))

    def _trials(self, *states: TrialState) -> list[FrozenTrial]:
        return self.study.get_trials(deepcopy=False, states=states or None)


def _queued_params(trial: FrozenTrial) -> dict[str, Any]:
    """A trial's params, with those that it was queued with but has not yet asked for."""
    return trial.system_attrs.get("fixed_params", {}) | trial.params


def pairs_by_task(pruner: optuna.pruners.BasePruner) -> bool:
    """Whether it takes one value a task. Optuna's other pruners compare running means, step by step."""
    return isinstance(pruner, ElitistPruner | optuna.pruners.WilcoxonPruner)


@dataclass
class _Running:
    trial: optuna.Trial
    candidate: Candidate
    order: list[int]
    jitter: list[float]
    values: list[float] = field(default_factory=list)


class Race:
    """A *task* is one training instance with one seed. Every trial has the same tasks."""

    def __init__(
        self, shared: SharedStudy, evaluator: Evaluator, instances: Instances, seeds: range, normaliser: Normaliser
    ) -> None:
        self._shared, self._evaluator, self._instances, self._normaliser = shared, evaluator, instances, normaliser
        self._tasks = [(instance, seed) for seed in seeds for instance in range(len(instances))]
        self._seed = seeds[0]
        self._paired = pairs_by_task(shared.study.pruner)

    def run(self, total: int, width: int) -> None:
        """Keep `width` trials going until the study has `total`, and wait for those of other processes."""
        running: dict[Future[Row], _Running] = {}
        wanted = True
        with self._shared.joined():
            self._show(total, "")
            while True:
                while wanted and len(running) < width and (claim := self._shared.claim(total)):
                    entry = self._start(*claim)
                    running[self._submit(entry)] = entry
                wanted = not running
                if not running:
                    if self._shared.is_done(total):
                        self._show(min(total, len(self._shared.finished())), "")
                        return
                    time.sleep(_POLL_SECONDS)
                    self._show(total, "")
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    entry = running.pop(future)
                    if (ending := self._step(entry, future.result())) is None:
                        running[self._submit(entry)] = entry
                    else:
                        wanted = True
                        self._show(total, f"trial {entry.trial.number} {ending}")

    def _start(self, trial: optuna.Trial, params: dict[str, object], place: int) -> _Running:
        # In one order for all, the first few tasks alone would decide who is pruned.
        rng, tasks = np.random.default_rng([self._seed, place if self._paired else 0]), len(self._tasks)
        order, jitter = rng.permutation(tasks).tolist(), rng.uniform(-_JITTER, _JITTER, tasks).tolist()
        return _Running(trial, Candidate(str(trial.number), params), order, jitter)

    def _submit(self, entry: _Running) -> Future[Row]:
        instance, seed = self._tasks[entry.order[len(entry.values)]]
        return self._evaluator.submit(entry.candidate, self._instances[instance], seed)

    def _step(self, entry: _Running, row: Row) -> str | None:
        """Take in a run. If that ends the trial, say how."""
        trial, study, task = entry.trial, self._shared.study, entry.order[len(entry.values)]
        if row["status"] != "ok":
            trial.set_user_attr("error", error := f"on {row['instance']}: {cause_of(row)}")
            study.tell(trial, state=TrialState.FAIL)
            return f"failed {error}"
        entry.values.append(self._normaliser.value(self._tasks[task][0], row["score"]))
        runs, mean = len(entry.values), float(np.mean(entry.values))
        trial.report(*((entry.values[-1] + entry.jitter[task], task) if self._paired else (mean, runs)))
        if runs == len(self._tasks):
            study.tell(trial, mean)
            return f"has the value {mean:+.2f}"
        if "default" in trial.user_attrs or not trial.should_prune():
            return None
        trial.set_user_attr(PRUNED, True)
        if self._paired:  # the sampler learns more from an estimate than from the mere fact of pruning
            own = dict(zip(entry.order, entry.values, strict=False))
            study.tell(trial, estimated_value(own, self._shared.finished()))
        else:
            study.tell(trial, state=TrialState.PRUNED)
        return f"was pruned after {runs} of {len(self._tasks)} runs"

    def _show(self, total: int, remark: str) -> None:
        raise_if_interrupted()
        self._evaluator.progress("trials", min(len(self._shared.finished()), total), total, remark)
