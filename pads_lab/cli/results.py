"""The verbs that look after recorded runs."""

import json
from pathlib import Path

import pads_lab
from pads_lab.cli.arguments import parse_arguments
from pads_lab.lab.config.overrides import value_of

SHOW = """
usage: pads-lab show [RUN_ID] [KEY=VALUE ...] [--json]

Prints a run's answer or the cause of its failure, its config and the command that repeats it, and draws the answer.
Of a run made with log=true it also prints the remarks, and draws the log in a file whose name ends in -log.
RUN_ID may be cut short. The filters of forget, such as algo=sa seed=3 status=failed, may stand in for it: if several
runs pass, their ids are listed.

  results=FOLDER    where the run is (default: results)
  output=PATH       a .png, .svg or .pdf file (default: results/plots/RUN_ID.png)
  picture=false     draw nothing
  file=PATH         where the instance's file is now, if the folder has no copy of it
  --json            print the row, with `repeat`, `picture` and `notes`
"""

MERGE = """
usage: pads-lab merge FOLDER ... [results=OUT]

Adds the runs of other results folders to one, with their traces, logs, instances, sources and tuned configs.
The folders are only read, and a repeat changes nothing. Studies stay where they are.

  results=OUT       the folder to add to (default: results)
"""

FORGET = """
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

REPRODUCE = """
usage: pads-lab reproduce [FOLDER] [KEY=VALUE ...] [--json]

Makes recorded runs again from the results folder alone, and says which came out the same. It changes no row.
It RUNS THE CODE that is stored in the folder's sources/, with your rights: read a stranger's first.
Timed runs, programs and Python objects are only scored again. The filters of forget choose among the runs.
Exits with 1 if a run differs.

  results=FOLDER    where the runs are (default: results)
  sample=N          only N runs, evenly from the variants
  workers=N         runs at a time; timeout and setup_timeout are as in a sweep too
  log=true          add the log of each run that comes out the same
  --json            print the counts, the versions that differ and each run's verdict
"""


def show(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, SHOW, files=["[RUN_ID]"], flags=["--json"])
    shown = pads_lab.show(next(iter(parsed.files), None), *parsed.overrides, config_dir=parsed.config_dirs)
    as_json = "--json" in parsed.flags
    if not as_json:
        print(shown, flush=True)  # first, as the folder may be read-only
    files = list(map(str, shown.pictures(output := value_of("output", parsed.overrides))))
    if files and not output:
        shown.save()
    if as_json:
        extras = {
            "config": shown.config,
            "repeat": shown.command,
            "picture": next(iter(files), None),
            "notes": shown.notes,
        }
        print(json.dumps(shown.row | extras, default=str))
    elif files:
        print(f"\nPicture: {' and '.join(files)}")
    return 0


def reproduce(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, REPRODUCE, files=["[FOLDER]"], flags=["--json"])
    found = pads_lab.reproduce(*map(Path, parsed.files), *parsed.overrides, config_dir=parsed.config_dirs)
    fields = {name: value for name, value in vars(found).items() if name != "lines"}
    print(json.dumps(fields | {"table": found.table.to_dict("records")}) if parsed.flags else found)
    return int(found.different > 0)


def merge(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, MERGE, files=["FOLDER", *["[FOLDER]"] * len(arguments)])
    print(pads_lab.merge(*map(Path, parsed.files), *parsed.overrides))
    return 0


def forget(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, FORGET)
    print(pads_lab.forget(*parsed.overrides))
    return 0
