"""The main job: algorithms x instances x seeds, recorded in a results folder."""

import threading
from collections.abc import Callable
from concurrent.futures import as_completed
from typing import TYPE_CHECKING, Any, NamedTuple

from pads_lab.api.keys import ConfigDir, as_overrides, config_dirs
from pads_lab.api.notices import warn
from pads_lab.lab.config.origins import naming_files
from pads_lab.lab.config.sweep import Sweep
from pads_lab.lab.experiment import Plan, planned
from pads_lab.lab.launcher import launch, needs_launcher
from pads_lab.lab.planning.runs import PlannedRun
from pads_lab.lab.store import Store, as_frame
from pads_lab.lab.store.store import Row
from pads_lab.report.progress import SweepProgress, failures, resumable, say, show_plan

if TYPE_CHECKING:
    import pandas as pd


class Swept(NamedTuple):
    """A row for each run that was asked for, how many of them were already recorded, and where."""

    rows: list[Row]
    skipped: int
    results: str


@naming_files()
def run(*overrides: str, config_dir: ConfigDir = None, **keys: Any) -> "pd.DataFrame":
    """Run algorithms on instances and seeds, and record the runs. Those that are recorded already are not repeated.

    Args:
        overrides: Keys as on the command line, such as `"accept.start=0.05,0.1"`.
        config_dir: More folders of YAML files and modules, besides `./conf`.
        keys: Any key of the command line, such as `algo`, `suite`, `instance`, `seeds`, `time_limit`, `iterations`,
            `log`, `workers` and `results`. A list sweeps over its values; to sweep `operators`, give a list of lists. A
            role also takes a component that you built, `algo` an engine or a `Program`, and `instance` an `Instance`.

    Returns:
        A row for each run, with the columns of the results folder. A run that failed has the `status` "failed" and
        its cause in `error`, and gives a warning.

    Raises:
        InputError: If a key, a value or an instance is wrong. Nothing has been run then.
    """
    sweep = Sweep(as_overrides(overrides, keys, sweeps=True), config_dirs(config_dir))
    rows, _, results = run_sweep(sweep, True, say)
    for line in failures(rows):
        warn(line)
    return as_frame(rows, results)


def run_sweep(sweep: Sweep, multirun: bool, notify: Callable[[str], None]) -> Swept:
    """Make the runs of a sweep, showing its plan and its progress."""
    with planned(sweep, multirun, notify) as plan:
        wanted = plan.runs()
        runs = {one.run_id: one for one in wanted}
        rows = plan.runner.done(wanted)
        skipped = len(rows)
        show_plan(list(runs.values()), _names(wanted, plan.runner.store), skipped)
        if pending := [one for run_id, one in runs.items() if run_id not in rows]:
            plan.runner.check(pending)
            with resumable(notify), SweepProgress(pending, plan.settings["workers"]) as progress:
                made = _launch(sweep, plan, progress) if needs_launcher(plan.cfg) else _make(plan, pending, progress)
            rows.update((row["run_id"], row) for row in made)
            if len(wanted) > len(runs):  # two experiments of this sweep share runs, which must count for both
                plan.runner.finished(wanted)
        return Swept([rows[run_id] for run_id in runs], skipped, plan.settings["results"])


def _names(runs: list[PlannedRun], store: Store) -> list[str]:
    names = []
    for variant, one in {one.variant.digest: one for one in runs}.items():
        names.append(store.claim_name(variant, one.purpose, one.name))
        if names[-1].startswith(f"{one.name}@"):
            warn(f"{one.name} names another config or other code, so these runs are {names[-1]}")
    return names


def _make(plan: Plan, pending: list[PlannedRun], progress: SweepProgress) -> list[Row]:
    rows = []
    for future in as_completed(plan.runner.submit_all(pending)):
        rows.append(future.result())
        progress.advance(rows[-1])
    return rows


def _launch(sweep: Sweep, plan: Plan, progress: SweepProgress) -> list[Row]:
    """A launcher says nothing until its last job ends, so progress is read from the store."""
    plan.runner.close()
    over = threading.Event()

    def follow() -> None:
        while not over.wait(1):
            for row in plan.runner.store.finished(progress.waiting).values():
                progress.advance(row)

    follower = threading.Thread(target=follow, daemon=True)
    pending = set(progress.waiting)
    follower.start()
    try:
        rows = launch(sweep, plan, pending)
    finally:
        over.set()
        follower.join()
    for row in rows:
        progress.advance(row)
    return rows
