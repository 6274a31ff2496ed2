"""Hands a plan's combinations to one of Hydra's launchers, such as joblib's."""

import os
import sys
import threading
import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.types import HydraContext
from omegaconf import DictConfig

from pads_lab.lab.config.hydra_internals import Callbacks, own_hydra
from pads_lab.lab.config.sweep import Sweep
from pads_lab.lab.executors.local import warn_if_crowded
from pads_lab.lab.experiment import Plan
from pads_lab.lab.measuring import available_cores
from pads_lab.lab.planning.runs import PlannedRun
from pads_lab.lab.runner import Runner
from pads_lab.lab.store.store import Row

# A launcher reuses its processes, and each keeps one runner, with its worker and distances, for all of its jobs.
_runners: dict[str, Runner] = {}


def needs_launcher(cfg: DictConfig) -> bool:
    """Hydra's basic launcher would only run one combination after another, so it is used just to serve callbacks."""
    return not cfg.hydra.launcher._target_.endswith(".BasicLauncher") or bool(cfg.hydra.callbacks)


@own_hydra()
def launch(sweep: Sweep, plan: Plan, pending: Collection[str]) -> list[Row]:
    """Make the runs with these ids, and return their rows."""
    jobs = [(overrides, [run for run in runs if run.run_id in pending]) for overrides, runs in plan.jobs]
    jobs = [job for job in jobs if job[1]]
    if (count := plan.cfg.hydra.launcher.get("n_jobs")) is not None:
        cores, threads = available_cores(), max(run.limits.threads for run in plan.runs())
        processes = min(len(jobs), count if count > 0 else cores + 1 + count)
        warn_if_crowded(processes * plan.settings["workers"], threads, cores)
    callbacks = Callbacks(plan.cfg)
    launcher = Plugins.instance().instantiate_launcher(
        hydra_context=HydraContext(config_loader=sweep.loader, callbacks=callbacks),
        task_function=_Task(plan.settings, [runs for _, runs in jobs], plan.runner.cases.configs, os.getpid()),
        config=plan.cfg,
    )
    try:
        callbacks.on_multirun_start(config=plan.cfg, config_name=sweep.primary)
        returns = launcher.launch([[str(text) for text in job if not _is_hydras(text)] for job, _ in jobs], 0)
        callbacks.on_multirun_end(config=plan.cfg, config_name=sweep.primary)
    finally:
        _close_runners()
    return [row for job in returns for row in job.return_value]


@dataclass(frozen=True)
class _Task:
    settings: dict[str, Any]
    jobs: list[list[PlannedRun]]
    instances: dict[str, Mapping[str, Any]]
    parent: int

    def __call__(self, _cfg: DictConfig) -> list[Row]:
        if (key := repr(self.settings)) not in _runners:
            _runners[key] = Runner(self.settings, partial(print, "pads-lab:", file=sys.stderr))
            if os.getppid() == self.parent:
                threading.Thread(target=_die_with, args=(self.parent,), daemon=True).start()
        _runners[key].cases.configs.update(self.instances)
        try:
            return [future.result() for future in _runners[key].submit_all(self.jobs[HydraConfig.get().job.num])]
        except BaseException:
            _close_runners()
            raise


def _is_hydras(override: str) -> bool:
    return override.lstrip("+~").startswith(("hydra.", "hydra/"))


def _close_runners() -> None:
    while _runners:
        _runners.popitem()[1].close()


def _die_with(parent: int) -> None:
    """joblib's processes would outlive a sweep that is killed."""
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)
