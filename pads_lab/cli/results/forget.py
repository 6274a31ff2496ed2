"""`forget`: set recorded runs aside, or bring them back."""

from pads_lab.cli.arguments import parse_arguments

USAGE = """
usage: pads-lab forget KEY=VALUE ...

Sets aside the runs that pass every filter. They leave the tables and the leaderboard, and a sweep makes them again.
Nothing is deleted: the same command with undo=true brings them back.

filters (each takes a value or a list such as [a,b]; names may hold * and ?):
  algo, name, experiment, family, instance, seed, time_limit, work, iterations and the leaderboard's others
  purpose           tuning or all; tuning runs are left alone by default
  run_id            ids, or their first letters
  status            ok or failed

options:
  everything=true   all runs, in place of a filter
  undo=true         bring back the forgotten runs that pass the filters
  batch=N           with undo=true: only those that one forget set aside, which printed its number
  dry_run=true      only say what would happen
  results=FOLDER    where the runs are (default: results)
"""


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, USAGE)

    from pads_lab.api.results import forget

    print(forget(*parsed.overrides))
    return 0
