"""`show`: look at one recorded run."""

import json

from pads_lab.cli.arguments import parse_arguments
from pads_lab.lab.config.overrides import value_of

USAGE = """
usage: pads-lab show [RUN_ID] [KEY=VALUE ...] [--json]

Prints a run's answer or the cause of its failure, its config and the command that repeats it, and draws the answer.
RUN_ID may be cut short. The filters of forget, such as algo=sa seed=3 status=failed, may stand in for it: if several
runs pass, their ids are listed.

  results=FOLDER    where the run is (default: results)
  output=PATH       a .png, .svg or .pdf file (default: results/plots/RUN_ID.png)
  picture=false     draw nothing
  file=PATH         where the instance's file is now, if the folder has no copy of it
  --json            print the row, with `repeat`, `picture` and `notes`
"""


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, USAGE, files=["[RUN_ID]"], flags=["--json"])

    from pads_lab.api.results import show

    shown = show(next(iter(parsed.files), None), *parsed.overrides, config_dir=parsed.config_dirs)
    as_json = "--json" in parsed.flags
    if not as_json:
        print(shown, flush=True)  # first, as the folder may be read-only
    picture = value_of("output", parsed.overrides) or (shown.figure and str(shown.save()))
    if as_json:
        extras = {"config": shown.config, "repeat": shown.command, "picture": picture, "notes": shown.notes}
        print(json.dumps(shown.row | extras, default=str))
    elif picture:
        print(f"\nPicture: {picture}")
    return 0
