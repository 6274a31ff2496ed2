"""`hunt`: search for instances on which one variant loses to another."""

import json

from pads_lab.cli.arguments import parse_arguments

USAGE = """
usage: pads-lab hunt A B [--json] [KEY=VALUE ...]

Searches the generators for instances on which A loses to B, measures the loss again on fresh ones, and writes
those as a suite. A and B are algorithms, programs, or variants as the leaderboard names them, such as
'sa(accept=threshold)'. Repeating a command resumes it.

  trials=30         how many kinds of instance to try
  seeds=2           instances per trial
  time_limit=0.2    seconds per run; or work=W or iterations=N, which make the hunt repeatable
  families=[star,grid]
                    keep to these families
  instance=star instance.intersections=500 demand=teams costs=unit
                    what you set is kept, and the rest is searched
  name=NAME         the suite's name (default: hunt_A_B)
  seed=N            another hunt
  workers=N, executor=dask, results=FOLDER
                    as in any run
  --json            print JSON: suite, loss, found and more
"""


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, USAGE, files=["A", "B"], flags=["--json"])

    from pads_lab.api.hunting import hunt

    first, second = parsed.files
    result = hunt(first, second, *parsed.overrides, config_dir=parsed.config_dirs)
    print(json.dumps(result.as_dict()) if parsed.flags else result)
    return 0
