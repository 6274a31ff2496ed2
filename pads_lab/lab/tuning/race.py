"""The trials of a study. Each takes the training runs one by one, until it has had them all or is clearly losing."""

import time
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field

import numpy as np
import optuna
from optuna.trial import TrialState

from pads_lab.lab.store.store import Row
from pads_lab.lab.tuning.evaluation import Candidate, Evaluator, Normaliser, cause_of
from pads_lab.lab.tuning.shared_study import SharedStudy
from pads_lab.lab.tuning.suites import Instances

_POLL_SECONDS = 0.3
# Given a tie, SciPy's signed-rank test tries every assignment of signs, which takes a second at 13 runs. So reported
# values are shaken by this much, which gives a tie the lowest rank and a random sign.
_SHAKE = 1e-9


@dataclass
class _Lane:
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
        # Wilcoxon's test pairs results by task. Optuna's other pruners compare running means, step by step.
        self._paired = isinstance(shared.study.pruner, optuna.pruners.WilcoxonPruner)

    def run(self, total: int, width: int) -> None:
        """Keep `width` trials going until the study has `total`, and wait for those of other processes."""
        lanes: dict[Future[Row], _Lane] = {}
        wanted = True
        with self._shared.joined():
            self._show(total, "")
            while True:
                while wanted and len(lanes) < width and (claim := self._shared.claim(total)):
                    lane = self._lane(*claim)
                    lanes[self._submit(lane)] = lane
                wanted = not lanes
                if not lanes:
                    if self._shared.is_done(total):
                        self._show(min(total, len(self._shared.finished())), "")
                        return
                    time.sleep(_POLL_SECONDS)
                    self._show(total, "")
                for future in wait(lanes, return_when=FIRST_COMPLETED).done:
                    lane = lanes.pop(future)
                    if (ending := self._step(lane, future.result())) is None:
                        lanes[self._submit(lane)] = lane
                    else:
                        wanted = True
                        self._show(total, f"trial {lane.trial.number} {ending}")

    def _lane(self, trial: optuna.Trial, params: dict[str, object]) -> _Lane:
        # In one order for all, the first few tasks alone would decide who is pruned.
        shuffle = trial.user_attrs.get("retry_of", trial.number) if self._paired else 0
        rng, tasks = np.random.default_rng([self._seed, shuffle]), len(self._tasks)
        order, shakes = rng.permutation(tasks).tolist(), rng.uniform(-_SHAKE, _SHAKE, tasks).tolist()
        return _Lane(trial, Candidate(str(trial.number), params), order, shakes)

    def _submit(self, lane: _Lane) -> Future[Row]:
        instance, seed = self._tasks[lane.order[len(lane.values)]]
        return self._evaluator.submit(lane.candidate, self._instances[instance], seed)

    def _step(self, lane: _Lane, row: Row) -> str | None:
        """Take in a run. If that ends the trial, say how."""
        trial, study, task = lane.trial, self._shared.study, lane.order[len(lane.values)]
        if row["status"] != "ok":
            trial.set_user_attr("error", cause_of(row))
            study.tell(trial, state=TrialState.FAIL)
            return f"failed {cause_of(row)}"
        lane.values.append(self._normaliser.value(self._tasks[task][0], row["score"]))
        runs, mean = len(lane.values), float(np.mean(lane.values))
        trial.report(*((lane.values[-1] + lane.shakes[task], task) if self._paired else (mean, runs)))
        if runs == len(self._tasks):
            study.tell(trial, mean)
            return f"has the value {mean:+.2f}"
        if "default" in trial.user_attrs or not trial.should_prune():
            return None
        trial.set_user_attr("dropped", True)  # the key that stored studies have for a pruned trial
        if self._paired:  # the sampler learns more from a partial mean than from the mere fact of pruning
            study.tell(trial, mean)
        else:
            study.tell(trial, state=TrialState.PRUNED)
        return f"was pruned after {runs} of {len(self._tasks)} runs"

    def _show(self, total: int, remark: str) -> None:
        self._evaluator.progress("trials", min(len(self._shared.finished()), total), total, remark)
