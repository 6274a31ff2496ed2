"""The trials of a study, which any number of processes fill to an exact total, whichever of them get killed.

Each trial takes the training runs one by one, until it has had them all or is clearly losing.

Optuna's heartbeat would take a grace period to notice a killed trial, and would miss one killed before its first beat.
Here each process holds a lock while it lives and signs its trials with the lock's name.
"""

import copy
import itertools
import math
import time
from collections.abc import Callable, Container, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import optuna
from optuna.trial import FrozenTrial, TrialState

from pads_lab.lab.build import build_component
from pads_lab.lab.comparing.pairs import cause_of
from pads_lab.lab.config.values import setting
from pads_lab.lab.store.store import Row
from pads_lab.lab.tuning.database import Database
from pads_lab.lab.tuning.evaluation import Candidate, Evaluator, Normaliser, Task
from pads_lab.lab.tuning.guards import raise_if_interrupted
from pads_lab.lab.tuning.pruner import ElitistPruner, estimated_value
from pads_lab.lab.tuning.sampler import EliteSampler, first_trials, screening_trial
from pads_lab.lab.tuning.spaces.grid import grid_points
from pads_lab.lab.tuning.spaces.space import Space
from pads_lab.lab.tuning.surrogate import DRAW_TRIALS, Fit, Surrogate

PRUNED = "dropped"  # the user attribute of a pruned trial, as stored studies have it
_SPARED = "spared"  # that of a trial which is never pruned
UNLIMITED = 10**6  # trials
_POLL_SECONDS = 0.3
_INSISTING = 10  # forbidden draws, after which one of Optuna's samplers gives way to chance
_GENERAL = 0.2  # the share of a portfolio's later trials that still race on all tasks
# Given a tie, SciPy's signed-rank test tries every assignment of signs, which takes a second at 13 runs. So reported
# values are jittered by this much, which gives a tie the lowest rank and a random sign.
_JITTER = 1e-9


class _SamplersView(optuna.Study):
    """The study as Optuna's samplers see it."""

    def stop(self) -> None:
        """A sampler with nothing left to try calls this, which Optuna allows only inside `optimize`."""
        self.set_user_attr("exhausted", True)

    def _get_trials(
        self, deepcopy: bool = True, states: Container[TrialState] | None = None, use_cache: bool = False
    ) -> list[FrozenTrial]:
        """Samplers skip failed trials, so a region that fails would look unexplored. Here those are the worst.

        The database is read again only after a trial begins or ends, since a pruner asks after every run.
        """
        trials = list(super()._get_trials(deepcopy, None, use_cache=True))
        worst = min((trial.value for trial in trials if trial.value is not None), default=0.0) - 1
        for at, trial in enumerate(trials):
            if trial.state == TrialState.FAIL and trial.user_attrs.keys() & {"error", "forbidden"}:
                trials[at] = trial = copy.copy(trial)
                trial.state, trial.value = TrialState.COMPLETE, worst
        return [trial for trial in trials if states is None or trial.state in states]


class SharedStudy:
    """For one thread. Trials are claimed inside `joined`."""

    def __init__(self, database: Database, name: str, space: Space, cfg: Mapping[Any, Any]) -> None:
        self._locks, self._name, self._space, self._cfg = database.locks, name, space, cfg
        self._owner = ""
        self._storage, self._exhausted = optuna.storages.get_storage(database.storage), False
        sampler, pruner = self._sampler(0), build_component(cfg["pruner"], "pruner")
        self._grid = grid_points(sampler, space, cfg["seed"])
        with self._locks.hold(name):
            optuna.create_study(storage=self._storage, study_name=name, direction="maximize", load_if_exists=True)
            # These points are queued with all their values, so the study never asks its own sampler.
            self._proposes = bool(self._grid) or isinstance(sampler, EliteSampler)
            self.study = _SamplersView(name, self._storage, None if self._proposes else sampler, pruner)
            if not self._trials():
                self.study.enqueue_trial(space.defaults, {"default": True})
        self._first = first_trials(space)
        self._surrogate = Surrogate(space, pairs_by_task(pruner))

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
        return [trial for trial in self._trials() if trial.state.is_finished() and _counts(trial)]

    def fit(self, tasks: list[int] | None = None) -> Fit:
        """The model of the finished trials, on some tasks or on all."""
        return self._surrogate.fit(self.finished(), tasks)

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

    def claim(
        self, total: int, tasks_at: Callable[[int], list[int] | None]
    ) -> tuple[optuna.Trial, dict[str, Any], int] | None:
        """The next trial with its params and its place, unless `total` have been started or the sampler has none left.

        Killed trials and forbidden draws have a number but no place. All that is random follows from the place, so a
        kill changes nothing. `tasks_at(place)` are the tasks of a trial that is not to have them all.
        """
        with self._locks.hold(self._name):
            self._revive()
            trials = self._trials()
            place = sum(trial.state != TrialState.WAITING and _counts(trial) for trial in trials)
            if place >= total:
                return None
            waits = any(trial.state == TrialState.WAITING for trial in trials)
            if not waits and not self._offers_more(trials, place, tasks_at):
                self._exhausted = True
                return None
            refused = sum(trial.user_attrs.get("forbidden") == place for trial in trials)
            for attempt in itertools.count(refused):
                if not self._proposes:
                    # A sampler that kept one seed would replay its first suggestions after a restart.
                    self.study.sampler = self._sampler(place, attempt)
                trial = self.study.ask()
                given = self._proposes or "default" in trial.user_attrs or place < len(self._first)
                queued = self._storage.get_trial(trial._trial_id)
                params = self._space.suggest(trial, _queued_params(queued) if given else None)
                if given or self._space.allows(params):
                    break
                trial.set_user_attr("forbidden", place)
                self.study.tell(trial, state=TrialState.FAIL)
                if attempt >= _INSISTING:
                    self._queue(EliteSampler(seed=self._seed(place)).propose(self._space, None, []), {})
            trial.set_user_attr("owner", self._owner)  # last, so that a signed trial has all its params
            return trial, params, place

    def _offers_more(self, trials: list[FrozenTrial], place: int, tasks_at: Callable[[int], list[int] | None]) -> bool:
        """Whether there is more to try. All but Optuna's samplers queue it, a grid the next point that no trial had."""
        tried = [_queued_params(trial) for trial in trials]
        if self._grid:
            known = {tuple(self._space.completed(params).items()) for params in tried}
            if (point := next((point for point in self._grid if tuple(point.items()) not in known), None)) is None:
                return False
            self.study.enqueue_trial(point)
        elif place < len(self._first):
            self._queue(self._first[place], {})
        elif isinstance(sampler := self._sampler(place), EliteSampler):
            tasks = tasks_at(place)
            fit = self.fit(tasks) if self.finished() else None
            if fit and self._space.is_any and not tasks and (point := screening_trial(self._space, fit, tried)):
                # An option that loses on most instances may be the very one that a portfolio needs for the rest.
                self._queue(point, {_SPARED: True} if (setting(self._cfg, "portfolio") or 1) > 1 else {})
            else:
                self._queue(sampler.propose(self._space, fit, tried), {"tasks": tasks} if tasks else {})
        return "exhausted" not in self.study.user_attrs

    def _queue(self, params: dict[str, Any], marks: dict[str, Any]) -> None:
        """With its distributions, so that it takes one transaction, and not one for each parameter."""
        ranges = {name: self._space.parameters[name].distribution for name in params}
        state = TrialState.WAITING
        self.study.add_trial(optuna.create_trial(state=state, params=params, distributions=ranges, user_attrs=marks))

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
            if "killed" in trial.user_attrs and trial.number not in retried and "forbidden" not in trial.user_attrs:
                marks = {key: mark for key, mark in trial.user_attrs.items() if key in ("default", "tasks", _SPARED)}
                # The sampler draws the same again only if it is asked for all params, and not just for the missing.
                is_whole = "owner" in trial.user_attrs or self._proposes or trial.params in self._first
                params = _queued_params(trial) if is_whole else trial.system_attrs.get("fixed_params", {})
                self.study.enqueue_trial(params, marks | {"retry_of": trial.number})

    def _seed(self, *draw: int) -> int:
        return int(np.random.SeedSequence([self._cfg["seed"], *draw]).generate_state(1)[0])

    def _sampler(self, *draw: int) -> Any:
        return build_component(self._cfg["sampler"], "sampler", seed=self._seed(*draw))

    def _trials(self, *states: TrialState) -> list[FrozenTrial]:
        return self._storage.get_all_trials(self.study._study_id, deepcopy=False, states=states or None)


def _counts(trial: FrozenTrial) -> bool:
    return not trial.user_attrs.keys() & {"killed", "forbidden"}


def _queued_params(trial: FrozenTrial) -> dict[str, Any]:
    """A trial's params, with those that it was queued with but has not yet asked for."""
    return trial.system_attrs.get("fixed_params", {}) | trial.params


def pairs_by_task(pruner: optuna.pruners.BasePruner) -> bool:
    """Whether it takes one value a task. Optuna's other pruners compare running means, step by step."""
    return isinstance(pruner, ElitistPruner | optuna.pruners.WilcoxonPruner)


class Draw(NamedTuple):
    """The tasks that some trials share, their scale, and for a portfolio the tasks of each of its niches."""

    tasks: list[Task]
    normaliser: Normaliser
    niches: list[list[int]]


@dataclass
class _Running:
    trial: optuna.Trial
    candidate: Candidate
    draw: Draw
    order: list[int]
    jitter: list[float]
    values: list[float] = field(default_factory=list)


class Race:
    """A *task* is one training recipe or file with one seed. `draws(n)` gives the tasks their instances."""

    def __init__(self, shared: SharedStudy, evaluator: Evaluator, draws: Callable[[int], Draw], seed: int) -> None:
        self._shared, self._evaluator, self._draws, self._seed = shared, evaluator, cache(draws), seed
        self._paired = pairs_by_task(shared.study.pruner)

    def run(self, total: int, width: int, until: float = math.inf) -> None:
        """Keep `width` trials going until the study has `total`, and wait for those of other processes.

        At `until`, on `time.monotonic`, the trials that are under way are left as if killed, but not trial 0.
        """
        running: dict[Future[Row], _Running] = {}
        wanted, self._began, self._until = True, time.monotonic(), until
        with self._shared.joined():
            self._show(total, "")
            while time.monotonic() < until or not self._shared.finished():
                while wanted and len(running) < width and (claim := self._shared.claim(total, self._tasks_at)):
                    entry = self._start(*claim)
                    running[self._submit(entry)] = entry
                wanted = not running
                if not running:
                    if self._shared.is_done(total):
                        break
                    time.sleep(_POLL_SECONDS)
                    self._show(total, "")
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    entry = running.pop(future)
                    if (ending := self._step(entry, future.result())) is None:
                        running[self._submit(entry)] = entry
                    else:
                        wanted = True
                        self._show(total, f"trial {entry.trial.number} {ending}")
            self._show(min(total, len(self._shared.finished())), "")

    def _tasks_at(self, place: int) -> list[int] | None:
        rng, draw = np.random.default_rng([self._seed, place, 1]), self._draws(place // DRAW_TRIALS)
        if len(draw.niches) < 2 or rng.random() < _GENERAL:
            return None
        return draw.niches[rng.integers(len(draw.niches))]

    def _start(self, trial: optuna.Trial, params: dict[str, object], place: int) -> _Running:
        # In one order for all, the first few tasks alone would decide who is pruned.
        rng, draw = np.random.default_rng([self._seed, place if self._paired else 0]), self._draws(place // DRAW_TRIALS)
        order = rng.permutation(trial.user_attrs.get("tasks") or len(draw.tasks)).tolist()
        jitter = rng.uniform(-_JITTER, _JITTER, len(draw.tasks)).tolist()
        return _Running(trial, Candidate(str(trial.number), params), draw, order, jitter)

    def _submit(self, entry: _Running) -> Future[Row]:
        return self._evaluator.submit(entry.candidate, *entry.draw.tasks[entry.order[len(entry.values)]])

    def _step(self, entry: _Running, row: Row) -> str | None:
        """Take in a run. If that ends the trial, say how."""
        trial, study, task = entry.trial, self._shared.study, entry.order[len(entry.values)]
        if row["status"] != "ok":
            trial.set_user_attr("error", error := f"on {row['instance']}: {cause_of(row)}")
            study.tell(trial, state=TrialState.FAIL)
            return f"failed {error}"
        normaliser = entry.draw.normaliser
        entry.values.append(normaliser.value(task % len(normaliser.centre), row["score"]))
        runs, mean = len(entry.values), float(np.mean(entry.values))
        trial.report(*((entry.values[-1] + entry.jitter[task], task) if self._paired else (mean, runs)))
        if runs == len(entry.order):
            study.tell(trial, mean)
            return f"has the value {mean:+.2f}"
        if trial.user_attrs.keys() & {"default", _SPARED} or not trial.should_prune():
            return None
        trial.set_user_attr(PRUNED, True)
        if self._paired:  # the sampler learns more from an estimate than from the mere fact of pruning
            own = dict(zip(entry.order, entry.values, strict=False))
            study.tell(trial, estimated_value(own, self._shared.finished(), trial.user_attrs.get("tasks")))
        else:
            study.tell(trial, state=TrialState.PRUNED)
        return f"was pruned after {runs} of {len(entry.order)} runs"

    def _show(self, total: int, remark: str) -> None:
        raise_if_interrupted()
        done = min(len(self._shared.finished()), total)
        if total == UNLIMITED and self._until < math.inf:  # the bar shows how many the time is likely to allow
            total = round(done * (self._until - self._began) / (time.monotonic() - self._began + 1e-6)) + 1
        self._evaluator.progress("trials", done, max(done, total), remark)
