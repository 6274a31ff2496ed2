"""What one `tune` command does: a study, or one a family with each winner tried on the others."""

import shlex
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import optuna

from pads_lab.errors import InputError
from pads_lab.lab.config.compose import compose, find_folders
from pads_lab.lab.config.folders import ROLES
from pads_lab.lab.config.overrides import Override, value_of
from pads_lab.lab.runner import Runner
from pads_lab.lab.tuning.database import open_database
from pads_lab.lab.tuning.evaluation import DEFAULT, Candidate, Evaluator, Progress
from pads_lab.lab.tuning.finals import Seeds
from pads_lab.lab.tuning.space import compose_space
from pads_lab.lab.tuning.study import Study
from pads_lab.lab.tuning.suites import choose_suites, family_of, named_families
from pads_lab.lab.tuning.winner import winner_file
from pads_lab.problem.arguments import require_choice

_IN_A_RUN = ("algo", *ROLES, "oracle", "iterations", "patience", "target_score", "threads", "results")


class Session:
    """Checks all that it is given before anything runs. `suites` and `files` go by the names of the winners."""

    def __init__(self, overrides: Sequence[str], config_dirs: Sequence[str] = ()) -> None:
        # The URL stays out of the config, and so out of all that is saved or shown.
        self._url = value_of("storage", overrides)
        items = [item for item in map(Override.parse, overrides) if item.key != "storage"]
        if any(item.key in ("experiment", "variants") for item in items):
            raise InputError("tune takes one algorithm, not an experiment: use +algo=NAME, with suite= or families=")
        overrides = [str(item) for item in items]
        default_suite = [] if any(item.key in ("instance", "suite") for item in items) else ["suite=train"]
        # The space decides which component an override is meant for.
        general = [str(item) for item in items if "." not in item.key or item.key.partition(".")[0] not in ROLES]
        self.cfg = cfg = compose([*default_suite, *general], config_dirs, "tune")
        for key in ("per_family", "pin"):
            require_choice(key, cfg[key], (True, False))
        self.space = compose_space([*default_suite, *overrides], config_dirs, cfg.pin)
        self.results = Path(cfg.results)
        self.name = str(cfg.name or f"{self.space.algo.rpartition('/')[2]}_tuned")
        families = named_families(cfg)
        self.suites = {self.name: choose_suites(cfg, config_dirs, families)}
        if cfg.per_family:
            families = families or list(dict.fromkeys(map(family_of, self.suites[self.name].train)))
            self.suites = {f"{self.name}_{family}": choose_suites(cfg, config_dirs, [family]) for family in families}
        folders = find_folders(overrides, config_dirs)
        self.files = {name: winner_file(name, self.results, folders) for name in self.suites}
        self._places = [word for folder in config_dirs for word in ("--config-dir", folder)]
        self._arguments = [*self._places, f"time_limit={cfg.time_limit}"] + [
            str(item) for item in items if item.key.partition(".")[0] in _IN_A_RUN and ".space." not in item.key
        ]
        self._command = shlex.join(["pads-lab", "tune", *self._places, *overrides])

    @contextmanager
    def running(self, progress: Progress, notify: Callable[[str], None] | None = None) -> Iterator[None]:
        """Start the workers and open the database, which the methods below need."""
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        warnings.filterwarnings("ignore", category=optuna.exceptions.ExperimentalWarning)
        with Runner(self.cfg, notify) as runner:
            runner.store.require_writable()
            self._evaluator = Evaluator(runner, self.space, self.cfg, self._arguments, progress)
            with open_database(None if self._url == "null" else self._url, self.results) as self._database:
                yield

    def study(self, name: str) -> Study:
        return Study(name, self._evaluator, self._database, self.suites[name], self.cfg)

    def record(self, name: str) -> dict[str, Any]:
        """A finished study's record, with the commands that repeat it and that run its winner."""
        record = self.study(name).record()
        results = [] if self.cfg.results == "results" else [f"results={self.cfg.results}"]
        storage = f" {shlex.quote(f'storage={self._database.place}')}" if self._url else ""
        use = shlex.join(["pads-lab", *self._places, f"+algo={name}", *results])
        return record | {"command": self._command + storage, "use": use, "config": str(self.files[name])}

    def transfer(self, records: Sequence[dict[str, Any]]) -> dict[str, dict[str, float]]:
        """Each winner's mean gain over the default on each family's test instances, with the first test seed."""
        candidates = [Candidate(record["name"], record["params"]) for record in records]
        gains: dict[str, dict[str, float]] = {candidate.mark: {} for candidate in candidates}
        seeds = Seeds.starting_at(self.cfg.seed, self.cfg.seeds).test[:1]
        for suites in self.suites.values():
            family = family_of(suites.test[0])
            scores = self._evaluator.scores(f"winners on {family}", [DEFAULT, *candidates], suites.test, seeds)
            default, *means = np.nan_to_num(scores).mean(axis=(1, 2)).tolist()
            for candidate, mean in zip(candidates, means, strict=True):
                gains[candidate.mark][family] = mean - default
        return gains
