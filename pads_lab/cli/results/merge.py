"""`merge`: add results folders to one."""

from pathlib import Path

from pads_lab.cli.arguments import parse_arguments

USAGE = """
usage: pads-lab merge FOLDER ... [results=OUT]

Adds the runs of other results folders to one, with their traces, instances, answers and tuned configs.
The folders are only read, and a repeat changes nothing. Studies stay where they are.

  results=OUT       the folder to add to (default: results)
"""


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, USAGE, files=["FOLDER", *["[FOLDER]"] * len(arguments)])

    from pads_lab.api.results import merge

    print(merge(*map(Path, parsed.files), *parsed.overrides))
    return 0
