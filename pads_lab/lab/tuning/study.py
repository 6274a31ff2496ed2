"""One study from end to end.

After the trials, the best few race again, the winner is taken apart and trimmed, and meets the default on unseen
instances.
"""

import hashlib
import json
import math
import time
from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np
import optuna
from optuna.trial import FrozenTrial

from pads_lab.errors import InputError, PadsError
from pads_lab.lab.comparing.pairs import cause_of
from pads_lab.lab.comparing.sequential import FEWEST_PAIRS, estimate
from pads_lab.lab.config.objects import objects_in
from pads_lab.lab.config.overrides import unknown
from pads_lab.lab.config.values import plain, setting
from pads_lab.lab.tuning.database import Database
from pads_lab.lab.tuning.evaluation import DEFAULT, Candidate, Clock, Evaluator, Normaliser
from pads_lab.lab.tuning.finals import Finals, Rows, shuffled
from pads_lab.lab.tuning.importance import importances
from pads_lab.lab.tuning.pruner import ElitistPruner
from pads_lab.lab.tuning.rule import grow_rule
from pads_lab.lab.tuning.spaces.parameter import label
from pads_lab.lab.tuning.spaces.winner import Branch
from pads_lab.lab.tuning.suites import Instances, Suites
from pads_lab.lab.tuning.surrogate import DRAW_TRIALS
from pads_lab.lab.tuning.trials import PRUNED, UNLIMITED, Draw, Race, SharedStudy, pairs_by_task
from pads_lab.problem.arguments import require_integer

_NORMALISER = "yardstick"  # the user attribute, as stored studies have it
_TRIALS = 40  # unless `trials` or `tuning_time` says otherwise
_MOST_IMPORTANT = 12  # parameters of a large space whose importance is tested
# The shares of `tuning_time` that the default's first runs and then the trials take, each of what is left.
_SCALE_SHARE, _TRIALS_SHARE = 0.2, 0.66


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
        clock: Clock,
    ) -> None:
        most = setting(cfg, "portfolio")
        self._clock, self._most = clock, 1 if most is None else most
        self._total = (
            cfg["trials"] if cfg["trials"] is not None else _TRIALS if clock.after(1) == math.inf else UNLIMITED
        )
        require_integer("trials", self._total, 1, UNLIMITED)
        require_integer("portfolio", self._most, 1, 8)
        for key, least, most in (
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
        samples = [Candidate("", params) for params in space.samples()]
        runs = [evaluator.plan(candidate, suites.train[0], 0) for candidate in samples]
        evaluator.runner.check(runs)
        if self._most > 1 and any(run.variant.is_program or any(objects_in(run.variant.config)) for run in runs):
            raise InputError("a portfolio is a YAML file of engines: it can hold no program or object", key="portfolio")
        self._limit = runs[0].limits
        # Stored studies keep their names only if an unset `work` is left out.
        limit = [value for key, value in self._limit._asdict().items() if key != "work" or value is not None]
        identity = [
            [run.variant.digest for run in runs],
            [asdict(parameter) for parameter in space.parameters.values()],
            [self._train, limit, cfg["seed"], cfg["seeds"], plain(cfg["sampler"]), plain(cfg["pruner"])],
            [design.forbidden for design in space.designs.values()],
            [one.forbidden for design in space.designs.values() for slot in design.slots for one in slot.options],
            self._most,
        ]
        self._own_name, stored = f"{name}-{_digest(identity)}", optuna.get_all_study_names(database.storage)
        wanted = self._own_name if cfg["study"] is None else str(cfg["study"])
        if cfg["study"] is not None and wanted not in stored:
            raise unknown(f"study in {database.place}", wanted, stored)
        self._shared = SharedStudy(database, wanted, space, cfg)
        if self._most > 1 and not isinstance(self._shared.study.pruner, ElitistPruner):
            raise InputError("portfolio= needs pruner=elitist, which can race on some of the instances", key="pruner")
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
        space, normaliser = self.evaluator.space, self._draw(0).normaliser
        race = Race(self._shared, self.evaluator, self._draw, self.seeds.trials[0])
        race.run(self._total, self._cfg["workers"], self._clock.after(_TRIALS_SHARE))
        trials = self._shared.finished()
        strongest = (
            self._shared.fit().strongest()[:_MOST_IMPORTANT] if len(space.parameters) > 2 * _MOST_IMPORTANT else None
        )
        general = [trial for trial in trials if "tasks" not in trial.user_attrs]
        shares, unexplained = self._shared.once(f"importance-{len(trials)}", lambda: importances(general, strongest))
        finals = self._shared.once(
            f"design-{_digest([len(trials), self._cfg['finalists'], self._test, self._own_name])}",
            lambda: self._finals(normaliser),
        )
        # Of a portfolio, these keys describe the config that most instances get.
        main = max(finals["branches"], key=lambda branch: branch["share"])
        winner = main["params"]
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
            "ablation": main["ablation"],
            "strongest": strongest,
            "importance": shares,
            "unexplained": unexplained,
        }

    def further_test(self, record: Mapping[str, Any]) -> Rows:
        """More rows for the record's test, on fresh instances, until `compare`'s rule decides or `test_instances` ends.

        Instances come in whole passes over the test's recipes, so that each recipe weighs the same. There are none if
        the test has files, or the rule could not decide within the cap.
        """
        winner, tested, redrawn = _winner(record), record["test"], self.suites.redrawn
        passes = self._cfg["test_instances"] // len(tested)
        if redrawn is None or len(tested) < len(self._test) or passes * len(tested) < FEWEST_PAIRS:
            return []

        def run() -> Rows:
            rows, seen, took = list(tested), {*self._train, *self._test}, 0.0
            for number in range(1, passes):
                if self._clock.after(1) < time.monotonic() + took:
                    break
                self.evaluator.progress("further", len(rows), passes * len(tested), "")
                began = time.monotonic()
                drawn = self._meet_default(None, winner, redrawn(number), self.seeds.test[:1])
                took = time.monotonic() - began
                rows += [row for row in drawn if row["instance_digest"] not in seen]
                seen.update(row["instance_digest"] for row in drawn)
                if estimate([row["tuned"] - row["default"] for row in rows]).verdict != "undecided":
                    break
            self.evaluator.progress("further", len(rows), len(rows), "")
            return rows[len(tested) :] if len(rows) >= FEWEST_PAIRS else []

        return self._shared.once(f"further-{_digest([winner[1:], passes, self._test, self._own_name])}", run)

    def variant_names(self, record: Mapping[str, Any]) -> dict[str, str]:
        """What to call the default and the record's winner, by the column `variant` of their runs."""
        named = ((_winner(record), self.name), (DEFAULT, record["algo"]))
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
            if _summary(trial)["state"] == "complete" and set(trial.intermediate_values) != set(
                trial.user_attrs.get("tasks", steps)
            ):
                cause = cause or "it has another number of seeds, or another kind of pruner"
            for key, distribution in trial.distributions.items():
                if key not in known or not known[key].fits(distribution):
                    cause = cause or f"its parameter {key} is missing from this space, or of another kind"
        if cause:
            raise InputError(f"study={name} cannot be resumed, as {cause}: give the keys that it began with")

    def _draw(self, number: int) -> Draw:
        """Fresh instances keep a long study from fitting the luck of a few, and give files fresh seeds."""
        instances, shift = self.suites.draw(number), 1000 * number
        key = f"{_NORMALISER}-{number}" if number else _NORMALISER
        normaliser = Normaliser(*self._shared.once(key, lambda: self._measure(number)))
        niches = self._shared.once(f"niches-{number}", self._niches) if number else []
        return Draw([(item, seed + shift) for seed in self.seeds.trials for item in instances], normaliser, niches)

    def _measure(self, number: int) -> Normaliser:
        """The first draw sets the spread of each kind of instance. The later ones need only their centres."""
        instances, seeds = self.suites.draw(number), self.seeds.default[: 2 if number else None]
        tasks, stage = (
            [(item, seed + 1000 * number) for seed in seeds for item in instances],
            None if number else "default",
        )
        first = self.evaluator.scores(stage, [DEFAULT], tasks[: len(instances)])
        rest = self.evaluator.scores(stage, [DEFAULT], tasks[len(instances) :], self._clock.after(_SCALE_SHARE))
        missing = np.full(len(tasks) - first.size - rest.size, np.nan)
        scores = np.concatenate([first[0], rest[0], missing]).reshape(len(seeds), len(instances)).T
        for task, own in zip(tasks, scores, strict=False):
            if np.isnan(own).all():
                row = self.evaluator.submit(DEFAULT, *task).result()
                cause = f": {cause_of(row)}" if row["error"] else ", though not every time"
                raise PadsError(f"nothing can be compared with the default, as it fails on {row['instance']}{cause}")
        found = Normaliser.of(scores)
        if number:
            return self._draw(0).normaliser._replace(centre=found.centre)
        return found.towards_points() if self.evaluator.space.is_any or self._most > 1 else found

    def _niches(self) -> list[list[int]]:
        """The tasks of each leaf of the best rule so far, by what the model expects of each trial on each task."""
        if self._most == 1:
            return []
        tasks = [(item, seed) for seed in self.seeds.trials for item in self.suites.train]
        fits = [self._shared.fit([task]) for task in range(len(tasks))]
        overall = self._shared.fit()
        points = [trial.params for fit in (overall, *fits) for trial in fit.ranked[:5]]
        # One task's runs are few, so a third of the say goes to all of them.
        values = np.array([fit.predict(points) + overall.predict(points) / 2 for fit in fits]).T
        return [leaf.places for leaf in grow_rule(values, self.evaluator.features(tasks), self._most, 0)]

    def _finals(self, normaliser: Normaliser) -> dict[str, Any]:
        """The finalists, the winner's configs with their ablations, and the test's scores, as plain data."""
        finals = Finals(self._shared, self.evaluator, self.suites, normaliser, self._clock)
        niches = self._draw((len(self._shared.finished()) - 1) // DRAW_TRIALS).niches or self._niches()
        found = finals.choose(self._cfg["finalists"], self._most, niches, (self.seeds.final, self.seeds.ablation))
        return found | {"test": self._meet_default("test", _winner(found), self.suites.test, self.seeds.test)}

    def _meet_default(self, stage: str | None, winner: Candidate, instances: Instances, seeds: range) -> Rows:
        """One row an instance, with both mean scores and the best of any run. A failed run counts as a score of 0."""
        order, rows = shuffled(len(instances)), []
        tasks = [(instances[place], seed) for seed in seeds for place in order]
        scores = self.evaluator.scores(stage, [DEFAULT, winner], tasks, self._clock.after(0.9 if stage else 2))
        for place in sorted(order[: scores.shape[1]]):
            case, own = (
                self.evaluator.plan(DEFAULT, instances[place], 0).case,
                scores[:, order.index(place) :: len(order)],
            )
            default, tuned = np.nan_to_num(own).mean(axis=1).tolist()
            names = {"instance": case.name, "family": case.family, "instance_digest": case.digest}
            best, failed = float(np.nan_to_num(own).max()), int(np.isnan(own).sum())
            rows.append(names | {"default": default, "tuned": tuned, "best_known": best, "failed": failed})
        return rows


def branches_of(record: Mapping[str, Any]) -> list[Branch]:
    return [Branch(branch["when"], branch["params"]) for branch in record["branches"]]


def _winner(record: Mapping[str, Any]) -> Candidate:
    return Candidate("winner", {}, branches_of(record))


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
