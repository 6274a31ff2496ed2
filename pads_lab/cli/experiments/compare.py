"""`compare`: run two variants in pairs until it is clear which is better."""

import json

from pads_lab.cli.arguments import parse_arguments

USAGE = """
usage: pads-lab compare A B [--json] [KEY=VALUE ...]

Runs A and B in pairs, each pair on a fresh instance and a common seed, until it can say that A is better,
worse or equal. A and B are algorithms, variants such as 'sa(accept=threshold)', or programs such as ./mine.
Repeating a command resumes it.

  suite=hard        where the instances come from; or instance=FAMILY, a file or a folder
  time_limit=0.2    seconds for one run; or work=W, which is as fair and is repeatable; or iterations=N
  margin=20         the gain, in points, up to which the two are equal
  max_runs=200      give up after this many pairs; there is no verdict before 64, or before every file has run
  min_runs=N        go on for this many pairs, to learn more of the families
  workers=N         make N runs at a time
  --json            print the verdict and its figures as an object
"""


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, USAGE, files=["A", "B"], flags=["--json"])

    from pads_lab.api.comparing import compare

    a, b = parsed.files
    comparison = compare(a, b, *parsed.overrides, config_dir=parsed.config_dirs)
    if parsed.flags:
        print(json.dumps(comparison.as_dict(), allow_nan=False))
    else:
        comparison.show()
    return 0
