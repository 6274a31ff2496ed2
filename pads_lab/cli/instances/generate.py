"""`generate`: a generated instance, in the contest format."""

import sys

from pads_lab.cli.arguments import parse_arguments
from pads_lab.errors import InputError

USAGE = """
usage: pads-lab generate instance=FAMILY [seed=N] [--answer] [KEY=VALUE ...]

Writes a generated instance to standard output, in the contest format. `pads-lab list` shows the choices.
  pads-lab generate instance=grid demand=local costs=unit instance.intersections=8000 instance.pads=20 seed=3

  demand=NAME       uniform (the default), zipf, local, corridors or teams
  costs=NAME        narrow (the default), unit, wide or tied
  instance.KEY=N    intersections, roads, sites, shipments, pads (the budget, in average pads), or a family's own key
  budget=AMOUNT     the budget itself, in place of instance.pads
  --answer          write the optimal answer instead of the instance, where it is planted
"""


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, USAGE, flags=["--answer"])

    from pads_lab.api.instances import generate_with_optimum
    from pads_lab.formats.contest import write_contest

    instance, optimum = generate_with_optimum(parsed.overrides, parsed.config_dirs)
    if "--answer" not in parsed.flags:
        sys.stdout.write(write_contest(instance))
    elif optimum is None:
        raise InputError("--answer: the optimum is known only where it is planted, with its own budget")
    else:
        print(len(optimum), *optimum, sep="\n")
    return 0
