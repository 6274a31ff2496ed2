"""One study from end to end."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
from optuna.trial import FrozenTrial

from pads_lab.errors import InputError, PadsError
from pads_lab.lab.config import plain
from pads_lab.lab.tuning.arena import DEFAULT, Arena, Entrant, cause_of
from pads_lab.lab.tuning.database import Database
from pads_lab.lab.tuning.finals import Seeds, hold_finals
from pads_lab.lab.tuning.ledger import Ledger
from pads_lab.lab.tuning.parameter import label
from pads_lab.lab.tuning.race import Race
from pads_lab.lab.tuning.suites import Instances, Suites, family_of
from pads_lab.lab.tuning.yardstick import Yardstick
from pads_lab.problem.arguments import require_integer


def study_seeds(cfg: Mapping[Any, Any]) -> Seeds:
    require_integer("seed", cfg["seed"], 0, 2**62)
    require_integer("seeds", cfg["seeds"], 1, 10**4)
    return Seeds.starting_at(cfg["seed"], cfg["seeds"])


def run_study(name: str, arena: Arena, database: Database, suites: Suites, cfg: Mapping[Any, Any]) -> dict[str, Any]:
    """Run or resume the study, and return its record, from which reports are made. docs/tuning.md lists its keys."""
    require_integer("trials", cfg["trials"], 1)
    require_integer("finalists", cfg["finalists"], 1)
    seeds, space = study_seeds(cfg), arena.space
    train, test = ([arena.spec(DEFAULT, item, 0).case.digest for item in suite] for suite in suites)
    if shared := set(train) & set(test):
        raise InputError(f"{len(shared)} of the test instances would be tuned on: choose another suite or test_suite")
    # One entrant for each part, so that a wrong config, or a change in the code of any, is noticed now.
    samples = [Entrant("", {slot.key: label(option.name)}) for slot in space.slots for option in slot.options]
    specs = [arena.spec(entrant, suites.train[0], 0) for entrant in samples]
    arena.runner.check(specs)
    identity = [
        [spec.variant.digest for spec in specs],
        [asdict(parameter) for parameter in space.parameters.values()],
        [train, specs[0].budget, cfg["seed"], cfg["seeds"], plain(cfg["sampler"]), plain(cfg["pruner"])],
    ]
    ledger = Ledger(database, f"{name}-{_digest(identity)}", space, cfg)
    yardstick = Yardstick(*ledger.once("yardstick", lambda: _measure(arena, suites.train, seeds.yardstick)))
    Race(ledger, arena, suites.train, seeds.trials, yardstick).run(cfg["trials"], cfg["workers"])
    trials = ledger.finished()
    finals = ledger.once(
        f"finals-{_digest([len(trials), cfg['finalists'], test])}",
        lambda: hold_finals(arena, trials, cfg["finalists"], suites, seeds, yardstick),
    )
    winner = finals["finalists"][0]["params"] if finals["finalists"] else {}
    return {
        "name": name,
        "algo": space.algo,
        "study": ledger.study.study_name,
        "storage": database.place,
        "limit": str(specs[0].budget),
        "runs_a_trial": len(train) * len(seeds.trials),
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
