"""One study from end to end.

After the trials, the best few race again, the winner meets the default on unseen instances, and is taken apart.
"""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np
import optuna
from optuna.trial import FrozenTrial

from pads_lab.errors import InputError, PadsError
from pads_lab.lab.comparing.pairs import cause_of
from pads_lab.lab.comparing.sequential import FEWEST_PAIRS, estimate
from pads_lab.lab.config.overrides import unknown
from pads_lab.lab.config.values import plain
from pads_lab.lab.tuning.database import Database
from pads_lab.lab.tuning.evaluation import DEFAULT, Candidate, Evaluator, Normaliser
from pads_lab.lab.tuning.importance import importances
from pads_lab.lab.tuning.spaces.parameter import label
from pads_lab.lab.tuning.suites import Instances, Suites
from pads_lab.lab.tuning.trials import PRUNED, Race, SharedStudy, pairs_by_task
from pads_lab.problem.arguments import require_integer

_NORMALISER = "yardstick"  # the user attribute, as stored studies have it
_ABLATION_STEPS = 6

Rows = list[dict[str, Any]]


class Seeds(NamedTuple):
    """No stage that judges shares a seed with a stage that chose."""

    trials: range
    default: range
    final: range
    ablation: range
    test: range

    @classmethod
    def starting_at(cls, first: int, count: int) -> "Seeds":
        default = range(first, first + max(count, 3))
        final = range(default.stop, default.stop + max(count, 2))
        ablation = range(final.stop, final.stop + count)
        test = range(ablation.stop, ablation.stop + max(count, 3))
        return cls(range(first, first + count), default, final, ablation, test)


class Study:
    """Opens the study of this space, code, suite and limit, or makes it if there is none. `study` names another."""

    def __init__(
        self,
        name: str,
        evaluator: Evaluator,
        database: Database,
        suites: Suites,
        cfg: Mapping[Any, Any],
        notify: Callable[[str], None],
    ) -> None:
        for key, least, most in (
            ("trials", 1, 10**6),
            ("finalists", 1, 10**3),
            ("test_instances", 0, 10**5),
            ("seed", 0, 2**62),
            ("seeds", 1, 10**4),
        ):
            require_integer(key, cfg[key], least, most)
        self.name, self.evaluator, self.suites = name, evaluator, suites
        self.seeds = Seeds.starting_at(cfg["seed"], cfg["seeds"])
        self._cfg, self._place, space = cfg, database.place, evaluator.space
        self._train, self._test = (
            [evaluator.plan(DEFAULT, item, 0).case.digest for item in suite] for suite in (suites.train, suites.test)
        )
        if shared := set(self._train) & set(self._test):
            raise InputError(
                f"{len(shared)} of the test instances would be tuned on: choose another suite or test_suite"
            )
        # One candidate for each component, so that a wrong config, or a change in the code of any, is noticed now.
        samples = [Candidate("", {slot.key: label(option.name)}) for slot in space.slots for option in slot.options]
        runs = [evaluator.plan(candidate, suites.train[0], 0) for candidate in samples]
        evaluator.runner.check(runs)
        self._limit = runs[0].limits
        # Stored studies keep their names only if an unset `work` is left out.
        limit = [value for key, value in self._limit._asdict().items() if key != "work" or value is not None]
        identity = [
            [run.variant.digest for run in runs],
            [asdict(parameter) for parameter in space.parameters.values()],
            [self._train, limit, cfg["seed"], cfg["seeds"], plain(cfg["sampler"]), plain(cfg["pruner"])],
        ]
        self._own_name, stored = f"{name}-{_digest(identity)}", optuna.get_all_study_names(database.storage)
        wanted = self._own_name if cfg["study"] is None else str(cfg["study"])
        if cfg["study"] is not None and wanted not in stored:
            raise unknown(f"study in {database.place}", wanted, stored)
        self._shared = SharedStudy(database, wanted, space, cfg)
        if wanted != self._own_name:
            self._require_fit(wanted)
            notify(f"warning: {wanted} began with other code or settings; its trials count with the values they had")
        elif wanted not in stored and (others := [other for other in stored if other.rpartition("-")[0] == name]):
            notify(
                f"a new study begins, as {others[-1]} had other code or settings; study={others[-1]} would resume it"
            )

    def loaded(self) -> optuna.Study:
        """The Optuna study. It stays usable after the database's context has ended."""
        return self._shared.loaded()

    def record(self) -> dict[str, Any]:
        """Finish the study, and return what reports are made from. docs/reference/tuning.md lists the keys."""
        normaliser, space = Normaliser(*self._shared.once(_NORMALISER, self._measure)), self.evaluator.space
        race = Race(self._shared, self.evaluator, self.suites.train, self.seeds.trials, normaliser)
        race.run(self._cfg["trials"], self._cfg["workers"])
        trials = self._shared.finished()
        shares, unexplained = self._shared.once(f"importance-{len(trials)}", lambda: importances(trials))
        finals = self._shared.once(
            f"finals-{_digest([len(trials), self._cfg['finalists'], self._test, self._own_name])}",
            lambda: self._finals(trials, normaliser, shares),
        )
        winner = _winner(finals["finalists"]).params
        return {
            "name": self.name,
            "algo": space.algo,
            "study": self._shared.study.study_name,
            "storage": self._place,
            "limit": str(self._limit),
            "runs_a_trial": len(self.suites.train) * len(self.seeds.trials),
            "parameters": [
                {"name": item.name, "default": label(item.default), "numeric": not item.choices, "log": item.log}
                for item in space.parameters.values()
            ],
            "pinned": list(space.pinned),
            "params": winner,
            "settings": {key: label(value) for key, value in space.settings(winner).items()},
            "trials": [_summary(trial) for trial in trials],
            **finals,
            "importance": shares,
            "unexplained": unexplained,
        }

    def further_test(self, record: Mapping[str, Any]) -> Rows:
        """More rows for the record's test, on fresh instances, until `compare`'s rule decides or `test_instances` ends.

        Instances come in whole passes over the test's recipes, so that each recipe weighs the same. There are none if
        the test has files, or the rule could not decide within the cap.
        """
        winner, tested, redrawn = _winner(record["finalists"]), record["test"], self.suites.redrawn
        passes = self._cfg["test_instances"] // len(tested)
        if redrawn is None or passes * len(tested) < FEWEST_PAIRS:
            return []

        def run() -> Rows:
            rows, seen = list(tested), {*self._train, *self._test}
            for number in range(1, passes):
                self.evaluator.progress("further", len(rows), passes * len(tested), "")
                drawn = self._meet_default(None, winner, redrawn(number), self.seeds.test[:1])
                rows += [row for row in drawn if row["instance_digest"] not in seen]
                seen.update(row["instance_digest"] for row in drawn)
                if estimate([row["tuned"] - row["default"] for row in rows]).verdict != "undecided":
                    break
            self.evaluator.progress("further", len(rows), len(rows), "")
            return rows[len(tested) :] if len(rows) >= FEWEST_PAIRS else []

        return self._shared.once(f"further-{_digest([winner.params, passes, self._test, self._own_name])}", run)

    def variant_names(self, record: Mapping[str, Any]) -> dict[str, str]:
        """What to call the default and the record's winner, by the column `variant` of their runs."""
        named = ((_winner(record["finalists"]), self.name), (DEFAULT, record["algo"]))
        return {self.evaluator.plan(each, self.suites.test[0], 0).variant.digest: name for each, name in named}

    def _require_fit(self, name: str) -> None:
        """Refuse to add trials to a study whose earlier ones could not be compared with them."""
        study, known = self._shared.study, self.evaluator.space.parameters
        instances, tasks = len(self.suites.train), len(self.suites.train) * len(self.seeds.trials)
        steps = set(range(tasks) if pairs_by_task(study.pruner) else range(1, tasks + 1))
        cause = None
        if _NORMALISER in study.user_attrs and len(study.user_attrs[_NORMALISER][0]) != instances:
            cause = "it has other training instances"
        for trial in study.get_trials(deepcopy=False):
            if _summary(trial)["state"] == "complete" and set(trial.intermediate_values) != steps:
                cause = cause or "it has another number of seeds, or another kind of pruner"
            for key, distribution in trial.distributions.items():
                if key not in known or not known[key].fits(distribution):
                    cause = cause or f"its parameter {key} is missing from this space, or of another kind"
        if cause:
            raise InputError(f"study={name} cannot be resumed, as {cause}: give the keys that it began with")

    def _measure(self) -> Normaliser:
        scores = self.evaluator.scores("default", [DEFAULT], self.suites.train, self.seeds.default)[0]
        for instance, own in zip(self.suites.train, scores, strict=True):
            if np.isnan(own).all():
                row = self.evaluator.submit(DEFAULT, instance, self.seeds.default[0]).result()
                cause = f": {cause_of(row)}" if row["error"] else ", though not every time"
                raise PadsError(f"nothing can be compared with the default, as it fails on {row['instance']}{cause}")
        return Normaliser.of(scores)

    def _finals(
        self, trials: Sequence[FrozenTrial], normaliser: Normaliser, shares: dict[str, float]
    ) -> dict[str, Any]:
        """The finalists, winner first, with the test's scores and the ablation, as plain data."""
        best = self._best_few(trials)
        candidates = [Candidate(str(trial.number), trial.params) for trial in best]
        values = map(
            normaliser.mean_value, self.evaluator.scores("final", candidates, self.suites.train, self.seeds.final)
        )
        finalists: list[dict[str, Any]] = [
            {"trial": trial.number, "value": trial.value, "final_value": value, "params": trial.params}
            for trial, value in zip(best, values, strict=True)
        ]
        finalists.sort(key=lambda finalist: -finalist["final_value"])
        test = self._meet_default("test", winner := _winner(finalists), self.suites.test, self.seeds.test)
        return {"finalists": finalists, "test": test, "ablation": self._ablation(winner, shares, normaliser)}

    def _best_few(self, trials: Sequence[FrozenTrial]) -> list[FrozenTrial]:
        """Distinct settings other than the default. A pruned trial ranks below those that lasted longer."""
        rated = [trial for trial in trials if trial.value is not None]
        distinct: dict[str, FrozenTrial] = {}
        for trial in sorted(rated, key=lambda trial: (len(trial.intermediate_values), trial.value), reverse=True):
            if changes := self.evaluator.space.changes(trial.params):
                distinct.setdefault(repr(changes), trial)
        return list(distinct.values())[: self._cfg["finalists"]]

    def _meet_default(self, stage: str | None, winner: Candidate, instances: Instances, seeds: range) -> Rows:
        """One row an instance, with both mean scores and the best of any run. A failed run counts as a score of 0."""
        scores, rows = self.evaluator.scores(stage, [DEFAULT, winner], instances, seeds), []
        for instance, own in zip(instances, scores.transpose(1, 0, 2), strict=True):
            case = self.evaluator.plan(DEFAULT, instance, 0).case
            default, tuned = np.nan_to_num(own).mean(axis=1).tolist()
            names = {"instance": case.name, "family": case.family, "instance_digest": case.digest}
            best, failed = float(np.nan_to_num(own).max()), int(np.isnan(own).sum())
            rows.append(names | {"default": default, "tuned": tuned, "best_known": best, "failed": failed})
        return rows

    def _ablation(self, winner: Candidate, shares: dict[str, float], normaliser: Normaliser) -> Rows:
        """The winner's changes, added to the default one at a time: choices of components first, then by importance."""
        components = {slot.key for slot in self.evaluator.space.slots}
        changes = self.evaluator.space.changes(winner.params)
        if not (names := sorted(changes, key=lambda name: (name not in components, -shares.get(name, 0)))):
            return []
        counts = [*range(min(len(names), _ABLATION_STEPS)), len(names)]
        between = [
            Candidate(f"{winner.mark}/{count}", {name: winner.params[name] for name in names[:count]})
            for count in counts[1:-1]
        ]
        scores = self.evaluator.scores("ablation", [DEFAULT, *between, winner], self.suites.train, self.seeds.ablation)
        return [
            {"changes": names[before:count], "value": normaliser.mean_value(own), "score": float(own.mean())}
            for before, count, own in zip([0, *counts], counts, np.nan_to_num(scores), strict=False)
        ]


def _winner(finalists: Rows) -> Candidate:
    return Candidate(str(finalists[0]["trial"]), finalists[0]["params"]) if finalists else DEFAULT


def _summary(trial: FrozenTrial) -> dict[str, Any]:
    marks = trial.user_attrs
    return {
        "trial": trial.number,
        "default": "default" in marks,
        "state": "failed" if trial.value is None else "pruned" if PRUNED in marks else "complete",
        "value": trial.value,
        "runs": len(trial.intermediate_values),
        "params": trial.params,
        "error": marks.get("error"),
    }


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:10]
