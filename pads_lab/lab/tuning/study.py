"""One study from end to end."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
from optuna.trial import FrozenTrial

from pads_lab.errors import InputError, PadsError
from pads_lab.lab.config.compose import plain
from pads_lab.lab.tuning.arena import DEFAULT, Arena, Entrant, cause_of
from pads_lab.lab.tuning.database import Database
from pads_lab.lab.tuning.finals import Seeds, hold_finals
from pads_lab.lab.tuning.ledger import Ledger
from pads_lab.lab.tuning.parameter import label
from pads_lab.lab.tuning.race import Race
from pads_lab.lab.tuning.suites import Instances, Suites, family_of
from pads_lab.lab.tuning.yardstick import Yardstick
from pads_lab.problem.arguments import require_integer


class Study:
    """Opens the study of this space, code, suite and budget, or makes it if there is none."""

    def __init__(self, name: str, arena: Arena, database: Database, suites: Suites, cfg: Mapping[Any, Any]) -> None:
        for key, least, most in (
            ("trials", 1, 10**6),
            ("finalists", 1, 10**3),
            ("seed", 0, 2**62),
            ("seeds", 1, 10**4),
        ):
            require_integer(key, cfg[key], least, most)
        self.name, self.arena, self.suites = name, arena, suites
        self.seeds = Seeds.starting_at(cfg["seed"], cfg["seeds"])
        self._cfg, self._place, space = cfg, database.place, arena.space
        train, self._test = ([arena.spec(DEFAULT, item, 0).case.digest for item in suite] for suite in suites)
        if shared := set(train) & set(self._test):
            raise InputError(
                f"{len(shared)} of the test instances would be tuned on: choose another suite or test_suite"
            )
        # One entrant for each part, so that a wrong config, or a change in the code of any, is noticed now.
        samples = [Entrant("", {slot.key: label(option.name)}) for slot in space.slots for option in slot.options]
        specs = [arena.spec(entrant, suites.train[0], 0) for entrant in samples]
        arena.runner.check(specs)
        self._budget = specs[0].budget
        identity = [
            [spec.variant.digest for spec in specs],
            [asdict(parameter) for parameter in space.parameters.values()],
            [train, self._budget, cfg["seed"], cfg["seeds"], plain(cfg["sampler"]), plain(cfg["pruner"])],
        ]
        self._ledger = Ledger(database, f"{name}-{_digest(identity)}", space, cfg)

    def race(self) -> list[FrozenTrial]:
        """Run the trials that are still missing, and return all of them."""
        race = Race(self._ledger, self.arena, self.suites.train, self.seeds.trials, self._yardstick())
        race.run(self._cfg["trials"], self._cfg["workers"])
        return self._ledger.finished()

    def record(self) -> dict[str, Any]:
        """Finish the study, and return what reports are made from. docs/reference/tuning.md lists the keys."""
        trials, space, finalists = self.race(), self.arena.space, self._cfg["finalists"]
        finals = self._ledger.once(
            f"finals-{_digest([len(trials), finalists, self._test])}",
            lambda: hold_finals(self.arena, trials, finalists, self.suites, self.seeds, self._yardstick()),
        )
        winner = finals["finalists"][0]["params"] if finals["finalists"] else {}
        return {
            "name": self.name,
            "algo": space.algo,
            "study": self._ledger.study.study_name,
            "storage": self._place,
            "limit": str(self._budget),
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
        }

    def _yardstick(self) -> Yardstick:
        stored = self._ledger.once("yardstick", lambda: _measure(self.arena, self.suites.train, self.seeds.yardstick))
        return Yardstick(*stored)


def _measure(arena: Arena, instances: Instances, seeds: range) -> Yardstick:
    scores = arena.scores("default", [DEFAULT], instances, seeds)[0]
    for instance, own in zip(instances, scores, strict=True):
        if np.isnan(own).all():
            row = arena.submit(DEFAULT, instance, seeds[0]).result()
            cause = cause_of(row) if row["error"] else f"on {row['instance']}, though not every time"
            raise PadsError(f"nothing can be compared with the default, as it fails {cause}")
    return Yardstick.of(scores, [family_of(instance) for instance in instances])


def _summary(trial: FrozenTrial) -> dict[str, Any]:
    marks = trial.user_attrs
    return {
        "trial": trial.number,
        "default": "default" in marks,
        "state": "failed" if trial.value is None else "dropped" if "dropped" in marks else "complete",
        "merit": trial.value,
        "runs": len(trial.intermediate_values),
        "params": trial.params,
        "error": marks.get("error"),
    }


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:10]
