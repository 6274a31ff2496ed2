"""`leaderboard`: compare the recorded runs."""

import sys

from pads_lab.cli.arguments import notify, parse_arguments
from pads_lab.report.text import counted, printable

USAGE = """
usage: pads-lab leaderboard [--json] [KEY=VALUE ...]

Compare the recorded variants on the instances, seeds and limit that they share. Prints the
tables, and writes leaderboard.html in the results folder.

filters (each takes a value or a list such as [a,b]; names may hold * and ?):
  experiment, family, instance, seed, clock, processor
  algo              an algorithm with all its variants, or one variant's name
  name              these variants only
  purpose           tuning, comparison, hunt or all; by default the runs of sweeps
  time_limit, work, iterations, threads, limit
                    by default, the limit with the largest comparison

options:
  results=FOLDER    where the runs are (default: results)
  by=KEY            also split the standings by an instance's setting or feature, by budget or by limit
  baseline=NAME     also give the gaps to this variant
  labels=MAPPING    names to show, as in labels='{sa: Annealing}', or a YAML file of them
  export=FORMATS    also write some of md,csv,tex,json,pdf,ioh, or all
  output=FOLDER     where the page and the exports go (default: the results folder)
  min_shared=SHARE  set a variant aside rather than keep under this share of the instances (default: 0.5)
  --json            print a list of the variants, best first, instead of the tables
"""


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, USAGE, flags=["--json"])

    from pads_lab.api.ranking import rank

    board = rank(parsed.overrides, {})
    if parsed.flags:
        sys.stdout.write(board.as_json())
        for sentence in (board.verdict[0], *board.notes):
            notify(printable(sentence))
    else:
        board.show()
    sys.stdout.flush()
    page, *exports = board.save()
    notify(f"wrote {page}" + (f", and {counted(len(exports), 'more file')} beside it" if exports else ""))
    return 0
