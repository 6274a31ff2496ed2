"""`features`: an instance described in numbers."""

import json

from pads_lab.cli.arguments import notify, parse_arguments, reading_keys
from pads_lab.lab.config.overrides import value_of

USAGE = """
usage: pads-lab features FILE [--json] [KEY=VALUE ...]

Describes an instance by sixteen numbers, without solving it.
FILE is anything that solve reads, or - for standard input.

  budget=AMOUNT     replaces the instance's budget; TNTP files and tables need it
  read.KEY=VALUE    how the file is read, such as read.count=volume
  --json            print one object of numbers
"""


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, USAGE, files=["FILE"], flags=["--json"])
    reading, budget = reading_keys("features", parsed.overrides, ["budget"]), value_of("budget", parsed.overrides)

    from pads_lab.api.features import features

    found = features(parsed.files[0], budget=None if budget == "null" else budget, notify=notify, **reading)
    print(json.dumps(found) if parsed.flags else found)
    return 0
