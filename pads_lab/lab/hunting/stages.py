"""The three stages of a hunt: search, finals and confirmation. No two share an instance or a seed.

The largest of many noisy losses overstates its kind, so only the last stage's figure is reported. Nothing but runs is
stored: the sampler is seeded, so repeating a hunt replays its trials from the recorded runs, and goes on from there.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import optuna
from optuna.trial import TrialState

from pads_lab.errors import InputError, PadsError, PluginError
from pads_lab.lab.comparing.draws import Draw
from pads_lab.lab.comparing.pairs import cause_of, plan_pair
from pads_lab.lab.hunting.space import KindSpace
from pads_lab.lab.planning.instances import instance_configs
from pads_lab.lab.planning.suites import Entry
from pads_lab.lab.planning.variants import Resolved
from pads_lab.lab.runner import Runner
from pads_lab.lab.store.store import Row
from pads_lab.lab.tuning.guards import quiet_optuna
from pads_lab.problem.arguments import require_integer
from pads_lab.problem.arrays import Float64s

PURPOSE = "hunt"  # these instances are picked for their result, so their runs must stay out of leaderboards
_BATCH = 4  # trials at a time. It does not follow `workers`, so that any number of them replays the same hunt
_STARTS = 20
_FINALISTS, _FINAL_PAIRS = 5, 5
_KEPT_KINDS, _SUITE_SIZE = 3, 15
# Where each stage's seeds start. The suite's lie above those of the packaged suites, and below their stride.
_SUITE_SEED, _FINAL_SEED, _TRIAL_SEED, _SEEDS_PER_HUNT = 901, 10**4, 10**5, 10**7


class Duel:
    """Measures what the first variant loses to the second. Runs that are recorded already are not made again.

    Attributes:
        failures: Why each pair that gave no result failed.
        latest: The rows of the pairs that gave one in the last call of `losses`, A's and then B's.
    """

    def __init__(self, runner: Runner, first: Resolved, second: Resolved, on_pair: Callable[[], None]) -> None:
        self._runner, self._on_pair = runner, on_pair
        self._variants = first, second
        self._checked = self._measured = False
        self.failures: list[str] = []
        self.latest: list[Row] = []

    def losses(self, kinds: Sequence[Entry], seeds: Sequence[int]) -> Float64s:
        """Run a pair for each kind, with its seed picking the instance and seeding both searches.

        Returns:
            The second variant's score minus the first's, or NaN where the generator or a run failed.

        Raises:
            PadsError: If no pair at all has given a result so far.
        """
        pairs = [self._submit(kind, seed) for kind, seed in zip(kinds, seeds, strict=True)]
        self.latest = []
        losses = np.array([self._loss(pair) for pair in pairs])
        self._measured |= not np.isnan(losses).all()
        if not self._measured:
            raise pairs[0] if isinstance(pairs[0], PadsError) else PadsError(self.failures[0])
        return losses

    def _submit(self, kind: Entry, seed: int) -> list[Future[Row]] | PadsError:
        (instance,) = instance_configs({"suite": {"instances": [kind | {"seed": seed}]}})
        try:
            runs = plan_pair(self._runner, self._variants, Draw(instance, seed), PURPOSE)
        except (InputError, PluginError) as error:  # ranges that are each valid may not fit together
            return error
        if not self._checked:
            self._runner.check([run for run in runs if not self._runner.finished([run])])
            self._checked = True
        return self._runner.submit_all(runs)

    def _loss(self, pair: list[Future[Row]] | PadsError) -> float:
        if isinstance(pair, PadsError):
            rows, causes = [], [str(pair)]
        else:
            rows = [future.result() for future in pair]
            failed = [row for row in rows if row["status"] != "ok"]
            causes = [
                f"{row['algo']} failed on {row['instance']} (run {row['run_id']}): {cause_of(row)}" for row in failed
            ]
        self.failures += causes[:1]
        self.latest += [] if causes else rows
        self._on_pair()
        return math.nan if causes else float(rows[1]["score"] - rows[0]["score"])


class Findings(NamedTuple):
    """The entries of the suite, the loss on each (NaN if its pair failed), and the study that led to them."""

    entries: list[Entry]
    losses: Float64s
    study: optuna.Study


@dataclass(frozen=True)
class Stages:
    """The size of a hunt.

    Args:
        trials: How many kinds of instance are tried.
        seeds: How many instances of its kind a trial runs.
        seed: Another one gives another hunt.

    Raises:
        InputError: If one is out of range.
    """

    trials: int
    seeds: int
    seed: int

    def __post_init__(self) -> None:
        require_integer("trials", self.trials, 1, 10**4)
        require_integer("seeds", self.seeds, 1, 100)
        require_integer("seed", self.seed, 0, 2**32 - 1)

    @property
    def pairs(self) -> int:
        """How many pairs of runs the hunt takes at most."""
        return self.trials * self.seeds + min(self.trials, _FINALISTS) * _FINAL_PAIRS + _SUITE_SIZE

    def run(self, space: KindSpace, duel: Duel) -> Findings:
        """Hunt.

        Raises:
            PadsError: If no pair of the search, or none of the confirmation, gives a result.
        """
        study = self._search(space, duel)
        kinds = list(itertools.islice(itertools.cycle(self._finals(study, duel)), _SUITE_SIZE))
        seeds = self._seeds(_SUITE_SEED, _SUITE_SIZE)
        if np.isnan(losses := duel.losses(kinds, seeds)).all():
            raise PadsError(f"no loss can be confirmed: {duel.failures[-1]}")
        return Findings([kind | {"seed": seed} for kind, seed in zip(kinds, seeds, strict=True)], losses, study)

    def _search(self, space: KindSpace, duel: Duel) -> optuna.Study:
        """After the space's starting points, a tree-structured Parzen estimator samples where losses were large."""
        with quiet_optuna(optuna.logging.ERROR):
            sampler = optuna.samplers.TPESampler(
                n_startup_trials=_STARTS // 2, seed=self.seed, multivariate=True, group=True, constant_liar=True
            )
            study = optuna.create_study(direction="maximize", sampler=sampler)
        for params in space.starts(_STARTS, np.random.RandomState(self.seed))[: self.trials]:
            study.enqueue_trial(params)
        for first in range(0, self.trials, _BATCH):
            trials = []
            for _ in range(min(_BATCH, self.trials - first)):
                trials.append(study.ask())
                trials[-1].set_user_attr("kind", space.suggest(trials[-1]))
            kinds = [trial.user_attrs["kind"] for trial in trials]
            rows = self._repeated(duel, kinds, self.seeds, _TRIAL_SEED + first * self.seeds)
            with quiet_optuna(optuna.logging.ERROR):
                for trial, losses in zip(trials, rows, strict=True):
                    study.tell(trial, *((losses.mean(),) if len(losses) else (None, TrialState.FAIL)))
        return study

    def _finals(self, study: optuna.Study, duel: Duel) -> list[Entry]:
        """The kinds whose loss holds up best on more instances: up to three that are nearly as good, or else one."""
        trials = sorted(study.get_trials(states=[TrialState.COMPLETE]), key=lambda trial: -trial.values[0])
        kinds = [trial.user_attrs["kind"] for trial in trials]
        kinds = [kind for index, kind in enumerate(kinds) if kind not in kinds[:index]][:_FINALISTS]
        sure = [_cautious_mean(losses) for losses in self._repeated(duel, kinds, _FINAL_PAIRS, _FINAL_SEED)]
        best, *others = np.argsort(np.negative(sure), kind="stable")[:_KEPT_KINDS]
        return [kinds[best], *(kinds[index] for index in others if sure[index] > max(0, sure[best] / 3))]

    def _repeated(self, duel: Duel, kinds: list[Entry], count: int, first_seed: int) -> list[Float64s]:
        """For each kind, the losses on those of `count` instances that gave one."""
        repeated = [kind for kind in kinds for _ in range(count)]
        losses = duel.losses(repeated, self._seeds(first_seed, len(repeated)))
        return [row[~np.isnan(row)] for row in losses.reshape(-1, count)]

    def _seeds(self, first: int, count: int) -> list[int]:
        return [_SEEDS_PER_HUNT * self.seed + first + step for step in range(count)]


def _cautious_mean(losses: Float64s) -> float:
    """The mean less its standard error, so that a steady loss beats one that comes from a single bad run."""
    return float(losses.mean() - losses.std(ddof=1) / np.sqrt(len(losses))) if len(losses) > 1 else -np.inf
