"""The trials of a study. Each takes the training runs one by one, until it has had them all or is clearly losing."""

import time
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field

import numpy as np
import optuna
from optuna.trial import TrialState

from pads_lab.lab.store.store import Row
from pads_lab.lab.tuning.evaluation import Candidate, Evaluator, Normaliser, cause_of
from pads_lab.lab.tuning.pruner import ElitistPruner, estimated_value
from pads_lab.lab.tuning.shared_study import PRUNED, SharedStudy
from pads_lab.lab.tuning.suites import Instances

_POLL_SECONDS = 0.3
# Given a tie, SciPy's signed-rank test tries every assignment of signs, which takes a second at 13 runs. So reported
# values are shaken by this much, which gives a tie the lowest rank and a random sign.
_SHAKE = 1e-9


def pairs_by_task(pruner: optuna.pruners.BasePruner) -> bool:
    """Whether it takes one value a task. Optuna's other pruners compare running means, step by step."""
    return isinstance(pruner, ElitistPruner | optuna.pruners.WilcoxonPruner)


@dataclass
class _Running:
    trial: optuna.Trial
    candidate: Candidate
    order: list[int]
    shakes: list[float]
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

    def _start(self, trial: optuna.Trial, params: dict[str, object]) -> _Running:
        # In one order for all, the first few tasks alone would decide who is pruned.
        shuffle = trial.user_attrs.get("retry_of", trial.number) if self._paired else 0
        rng, tasks = np.random.default_rng([self._seed, shuffle]), len(self._tasks)
        order, shakes = rng.permutation(tasks).tolist(), rng.uniform(-_SHAKE, _SHAKE, tasks).tolist()
        return _Running(trial, Candidate(str(trial.number), params), order, shakes)

    def _submit(self, entry: _Running) -> Future[Row]:
        instance, seed = self._tasks[entry.order[len(entry.values)]]
        return self._evaluator.submit(entry.candidate, self._instances[instance], seed)

    def _step(self, entry: _Running, row: Row) -> str | None:
        """Take in a run. If that ends the trial, say how."""
        trial, study, task = entry.trial, self._shared.study, entry.order[len(entry.values)]
        if row["status"] != "ok":
            trial.set_user_attr("error", cause_of(row))
            study.tell(trial, state=TrialState.FAIL)
            return f"failed {cause_of(row)}"
        entry.values.append(self._normaliser.value(self._tasks[task][0], row["score"]))
        runs, mean = len(entry.values), float(np.mean(entry.values))
        trial.report(*((entry.values[-1] + entry.shakes[task], task) if self._paired else (mean, runs)))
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
        self._evaluator.progress("trials", min(len(self._shared.finished()), total), total, remark)
