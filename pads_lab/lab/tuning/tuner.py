"""What one `tune` command does: a study, or one a family with each winner tried on the others."""

import math
import re
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from pads_lab.errors import InputError
from pads_lab.lab.config.overrides import Override, find_folders, value_of
from pads_lab.lab.config.values import plain, setting
from pads_lab.lab.planning.naming import command_line
from pads_lab.lab.runner import Runner
from pads_lab.lab.spec import RunLimits
from pads_lab.lab.tuning.database import open_database
from pads_lab.lab.tuning.evaluation import DEFAULT, Candidate, Clock, Evaluator, Progress
from pads_lab.lab.tuning.guards import heeding_interrupts, quiet_optuna
from pads_lab.lab.tuning.spaces.composing import compose_space
from pads_lab.lab.tuning.spaces.winner import winner_file
from pads_lab.lab.tuning.study import Seeds, Study, branches_of
from pads_lab.lab.tuning.suites import Instances, choose_suites, family_of, named_families
from pads_lab.problem.arguments import require_choice, require_integer, require_positive

_IN_A_RUN = ("patience", "target_score", "enumerate", "clock", "threads", "results")
_REPORT_SECONDS, _REPORT_SHARE = 4.0, 0.005  # of `tuning_time`, kept back for a study's report
_PASSES = 16  # a short `tuning_time` thins the training instances until it allows so many runs on each


class Tuner:
    """Checks all that it is given before anything runs. `suites` and `files` go by the names of the winners."""

    def __init__(self, overrides: Sequence[str], config_dirs: Sequence[str] = ()) -> None:
        began = time.monotonic()
        # The URL stays out of the config, and so out of all that is saved or shown.
        url = value_of("storage", overrides)
        self._url = None if url == "null" else url
        items = [item for item in map(Override, overrides) if item.key != "storage"]
        if any(item.key in ("experiment", "variants") for item in items):
            raise InputError("tune takes one algorithm, not an experiment: use +algo=NAME, with suite= or families=")
        self._typed = items
        default_suite = [] if any(item.key in ("instance", "suite") for item in items) else ["suite=train"]
        # The settings of `tpe` keep working without naming it, since it was once the default.
        own = {item.key.partition(".")[2] for item in items if item.group == "sampler"}
        tpe = ["sampler=tpe"] if own - {"elites", "candidates", "exploring"} and "" not in own else []
        self.space = compose_space([*default_suite, *tpe, *self._typed], config_dirs)
        self.cfg = cfg = self.space.design({}).cfg
        if (seconds := setting(cfg, "tuning_time")) is not None:
            require_positive("tuning_time", seconds)
        self._end = began + (math.inf if seconds is None else seconds * (1 - _REPORT_SHARE))
        for key in ("per_family", "pin"):
            require_choice(key, cfg[key], (True, False))
        if cfg.per_family and cfg.study is not None:
            raise InputError("study= names one study, and per_family=true makes several: use families=[NAME] for each")
        self.results = Path(cfg.results)
        self.name = str(cfg.name or _default_name("any" if self.space.is_any else self.space.algo))
        families = named_families(cfg)
        self.suites = {self.name: choose_suites(cfg, config_dirs, families)}
        if cfg.per_family:
            families = families or list(dict.fromkeys(map(family_of, self.suites[self.name].train)))
            self.suites = {f"{self.name}_{family}": choose_suites(cfg, config_dirs, [family]) for family in families}
        limits = RunLimits.of(cfg)
        if seconds and (each := limits.time_limit or limits.work):
            require_integer("workers", cfg.workers, 1, 4096)
            room = max(2, int(seconds * cfg.workers / (each * _PASSES * len(self.suites))))
            self.suites = {name: own._replace(train=_thinned(own.train, room)) for name, own in self.suites.items()}
        folders = find_folders(self._typed, config_dirs)
        self.files = {name: winner_file(name, self.results, folders) for name in self.suites}
        self._places = [word for folder in config_dirs for word in ("--config-dir", folder)]
        limit = f"{limits.key}={plain(cfg[limits.key])}"
        self._arguments = [*self._places, limit, *(item for item in items if item.key in _IN_A_RUN)]

    @contextmanager
    def running(self, progress: Progress, notify: Callable[[str], None]) -> Iterator[None]:
        """Start the workers and open the database, which the methods below need."""
        self._notify = notify
        with heeding_interrupts(), quiet_optuna(), Runner(self.cfg, notify) as runner:
            runner.store.require_writable()
            self._evaluator = Evaluator(runner, self.space, self.cfg, self._arguments, progress)
            with open_database(self._url, self.results) as self._database:
                yield

    def study(self, name: str) -> Study:
        """It gets an equal share of the time that is left. The table of transfers counts as half a study."""
        left = len(self.suites) - list(self.suites).index(name) + self.cfg.per_family / 2
        clock = Clock(Clock(self._end).after(1 / left) - _REPORT_SECONDS)
        return Study(name, self._evaluator, self._database, self.suites[name], self.cfg, self._notify, clock)

    def record(self, study: Study) -> dict[str, Any]:
        """A finished study's record, with the commands that repeat it and that run its winner, if any can."""
        record = study.record()
        results = [] if self.cfg.results == "results" else [f"results={self.cfg.results}"]
        storage = (
            [f"storage={self._url if self._url.startswith('sqlite') else self._database.place}"] if self._url else []
        )
        use = [f"algo={study.name}", *results]
        return record | {
            "test_suite": study.suites.test_name,
            "overrides": self.space.overrides(record["params"]) if len(record["branches"]) == 1 else use,
            "command": command_line(["tune", *self._places, *self._typed, *storage]),
            "use": command_line([*self._places, f"+algo={study.name}", *results]),
        }

    def transfer(self, records: Sequence[dict[str, Any]]) -> dict[str, dict[str, float]]:
        """Each winner's mean gain over the default on each family's test instances, with the first test seed."""
        candidates = [Candidate(record["name"], {}, branches_of(record)) for record in records]
        gains: dict[str, dict[str, float]] = {candidate.mark: {} for candidate in candidates}
        seed = Seeds.starting_at(self.cfg.seed, self.cfg.seeds).test[0]
        for at, suites in enumerate(self.suites.values()):
            family, tasks = family_of(suites.test[0]), [(item, seed) for item in suites.test]
            until = Clock(self._end).after(1 / (len(self.suites) - at))
            scores = self._evaluator.scores(f"winners on {family}", [DEFAULT, *candidates], tasks, until)
            default, *means = np.nan_to_num(scores).mean(axis=1).tolist()
            for candidate, mean in zip(candidates, means, strict=True):
                gains[candidate.mark][family] = mean - default
        return gains


def _thinned(instances: Instances, most: int) -> Instances:
    count = min(most, len(instances))
    return [instances[at * len(instances) // count] for at in range(count)]


def _default_name(algo: str) -> str:
    """A program's or an object's label may hold anything, and a config's name may not."""
    stem = re.sub(r"(?a)[^\w-]+", "_", re.split(r"[ (]", algo)[0].rpartition("/")[2]).strip("_-")
    return f"{stem if stem[:1].isalpha() else f'algo_{stem}'}_tuned"
