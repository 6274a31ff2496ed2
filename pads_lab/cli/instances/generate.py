"""`generate`: a generated instance, in the contest format."""

import sys
from collections.abc import Sequence

from pads_lab.cli.arguments import parse_arguments
from pads_lab.errors import InputError
from pads_lab.lab.config.compose import compose, find_folders
from pads_lab.lab.config.overrides import Override, unknown, value_of

USAGE = """
usage: pads-lab generate instance=FAMILY [seed=N] [--answer] [KEY=VALUE ...]

Writes a generated instance to standard output, in the contest format. `pads-lab list` shows the choices.
  pads-lab generate instance=grid demand=local costs=unit instance.intersections=8000 instance.pads=20 seed=3

  demand=NAME       uniform (the default), zipf, local or corridors
  costs=NAME        narrow (the default), unit, wide or tied
  instance.KEY=N    intersections, roads, sites, shipments, pads (the budget, in average pads), or a family's own key
  budget=AMOUNT     the budget itself, in place of instance.pads
  --answer          write the optimal answer instead of the instance (instance=planted)
"""


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, USAGE, flags=["--answer"])
    overrides = instance_overrides("generate", parsed.overrides)
    if value_of("instance", overrides) in (None, "null"):
        families = set(find_folders(overrides, parsed.config_dirs).options("instance")) - {"file"}
        raise InputError(f"generate needs instance=FAMILY. Choose from: {', '.join(sorted(families))}.")

    from pads_lab.formats.contest import write_contest
    from pads_lab.lab.planning.instances import generate_instance, instance_configs

    (config,) = instance_configs(compose(overrides, parsed.config_dirs))
    if "path" in config:
        raise InputError("generate takes a family, not a file; for a file, see pads-lab convert")
    instance, optimum = generate_instance(config)
    if "--answer" not in parsed.flags:
        sys.stdout.write(write_contest(instance))
    elif optimum is None:
        raise InputError("--answer: the optimum is known only for instance=planted, with its own budget")
    else:
        print(len(optimum), *optimum, sep="\n")
    return 0


def instance_overrides(verb: str, overrides: Sequence[str], extra_keys: Sequence[str] = ()) -> list[str]:
    """The overrides of a verb that does not search: `seed` picks the instance, and keys of no effect are refused."""
    keys = ("instance", "demand", "costs", "seed", "budget", "results", *extra_keys)
    for item in map(Override.parse, overrides):
        if item.key.partition(".")[0] not in keys:
            raise unknown(f"key for {verb}", item.key, keys)
    seed = value_of("seed", overrides)
    if seed is not None and value_of("instance.seed", overrides) not in (None, seed):
        raise InputError(f"for {verb}, seed and instance.seed are the same setting: give one of them")
    return ["algo=null", *overrides, *([] if seed is None else [f"++instance.seed={seed}"])]
