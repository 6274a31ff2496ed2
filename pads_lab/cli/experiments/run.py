"""The main job: runs algorithms x instances x seeds, records the runs and prints a summary."""

import argparse

from pads_lab.api.running import run_sweep
from pads_lab.cli.arguments import notify, take_config_dirs
from pads_lab.errors import InputError
from pads_lab.lab.config.hydra_internals import HYDRA_ERRORS, Hydra, get_args_parser, own_hydra
from pads_lab.lab.config.overrides import unknown
from pads_lab.lab.config.sweep import Sweep
from pads_lab.report.progress import show_summary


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
    rows, skipped, results = run_sweep(sweep, options.multirun, notify)
    show_summary(rows, skipped, results)
    return int(any(row["status"] != "ok" for row in rows))


@own_hydra()
def _inspect(sweep: Sweep, parser: argparse.ArgumentParser, options: argparse.Namespace) -> None:
    """Hydra's own views of the config; for a sweep, that of its first combination."""
    hydra = Hydra("pads_lab", sweep.loader)
    overrides = list(map(str, next(sweep.points(options.multirun)).overrides))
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
