"""The main job: runs algorithms x instances x seeds, records the runs and prints a summary."""

import argparse
import threading
import warnings
from concurrent.futures import as_completed

from pads_lab.cli.arguments import notify, take_config_dirs
from pads_lab.errors import InputError
from pads_lab.lab.config.hydra_internals import HYDRA_ERRORS, Hydra, get_args_parser, own_hydra
from pads_lab.lab.config.overrides import unknown
from pads_lab.lab.config.sweep import Sweep
from pads_lab.lab.experiment import Plan, planned
from pads_lab.lab.launcher import launch, needs_launcher
from pads_lab.lab.planning.spec import RunSpec
from pads_lab.lab.store.store import Row, Store
from pads_lab.report.progress.runs import SweepProgress, show_plan, show_summary


def main(arguments: list[str]) -> int:
    arguments, config_dirs = take_config_dirs(arguments)
    parser = get_args_parser()
    parser.prog = "pads-lab"
    options, strange = parser.parse_known_intermixed_args(arguments)
    if strange:
        raise unknown("flag", strange[0], ["--multirun", "--cfg", "--config-dir", "--hydra-help", "--help"])
    if options.config_path or options.experimental_rerun:
        raise InputError("--config-path and --experimental-rerun are not supported; add a folder with --config-dir")
    primary = options.config_name or "config"
    if options.shell_completion:  # its overrides are Hydra's own, and no part of a config
        Hydra("pads_lab", Sweep([], config_dirs).loader).shell_completion(primary, options.overrides)
        return 0
    sweep = Sweep(options.overrides, config_dirs, primary)
    if options.cfg or options.info or options.hydra_help:
        _inspect(sweep, parser, options)
        return 0
    if options.resolve:
        raise InputError("--resolve goes with --cfg job")
    with planned(sweep, options.multirun, notify) as plan:
        return _run(sweep, plan)


@own_hydra()
def _inspect(sweep: Sweep, parser: argparse.ArgumentParser, options: argparse.Namespace) -> None:
    """Hydra's own views of the config; for a sweep, that of its first combination."""
    hydra = Hydra("pads_lab", sweep.loader)
    overrides = next(sweep.points(options.multirun)).overrides
    try:
        if options.hydra_help:
            hydra.hydra_help(sweep.primary, parser, argparse.Namespace(overrides=overrides))
        elif options.cfg:
            hydra.show_cfg(sweep.primary, overrides, options.cfg, options.package, options.resolve)
        else:
            hydra.show_info(options.info, sweep.primary, overrides)
    except BrokenPipeError:
        raise
    except HYDRA_ERRORS as error:
        raise InputError(str(error)) from None


def _run(sweep: Sweep, plan: Plan) -> int:
    wanted = plan.runs()
    specs = {spec.run_id: spec for spec in wanted}
    rows = plan.runner.finished(wanted)
    skipped = len(rows)
    pending = [spec for run_id, spec in specs.items() if run_id not in rows]
    show_plan(list(specs.values()), _names(wanted, plan.runner.store), skipped)
    if pending:
        plan.runner.check(pending)
        try:
            with SweepProgress(pending, plan.settings["workers"]) as progress:
                made = _launch(sweep, plan, progress) if needs_launcher(plan.cfg) else _make(plan, pending, progress)
        except KeyboardInterrupt:
            notify("the finished runs are kept, and the same command resumes from them")
            raise
        rows.update((row["run_id"], row) for row in made)
        if len(wanted) > len(specs):  # two experiments of this sweep share runs, which must count for both
            plan.runner.finished(wanted)
    show_summary([rows[run_id] for run_id in specs], skipped, plan.settings["results"])
    return int(any(row["status"] != "ok" for row in rows.values()))


def _names(specs: list[RunSpec], store: Store) -> list[str]:
    names = []
    for variant, spec in {spec.variant.digest: spec for spec in specs}.items():
        names.append(store.claim_name(variant, spec.purpose, spec.name))
        if names[-1].startswith(f"{spec.name}@"):
            warnings.warn(
                f"{spec.name} names another config or other code, so these runs are {names[-1]}", stacklevel=1
            )
    return names


def _make(plan: Plan, pending: list[RunSpec], progress: SweepProgress) -> list[Row]:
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
