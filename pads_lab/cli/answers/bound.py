"""`bound`: an answer, and a proof of how much better any answer can be."""

import json
import signal

from pads_lab.cli.answers.output import report_quality, save_tables
from pads_lab.cli.arguments import note_idle_keys, notify, parse_arguments, take_key
from pads_lab.cli.process import PROGRAM
from pads_lab.cli.signals import CtrlC, handling
from pads_lab.errors import InputError

USAGE = """
usage: pads-lab bound FILE [--json] [KEY=VALUE ...]

Finds an answer, then proves an upper bound on the score of every answer. Prints `score` and `score_bound`.
It ends early once the answer is proven optimal, and Ctrl-C prints what is proven so far.

  time_limit=4      seconds for the whole process; more time gives a tighter bound
  iterations=N      replaces the clock: N for the search, and a node of the proof for every 1000
  +algo=NAME        the algorithm that finds the answer (default: default)
  seed=0            seeds the search
  threads=1         threads for distances and search
  budget=AMOUNT     replaces the instance's budget
  read.KEY=VALUE    how the file is read, such as read.count=volume
  medians=P         for TSPLIB points: how many are chosen; rounding=nearest, down or up rounds their distances
  tables=FOLDER     also write the answer as pads.csv and shipments.csv
  --json            print the answer, its totals and the bound as JSON
"""


def main(arguments: list[str]) -> int:
    started = PROGRAM.started()
    parsed = parse_arguments(arguments, USAGE, files=["FILE"], flags=["--json"])
    note_idle_keys(parsed.overrides, "bound")
    tables = take_key(parsed, "tables")
    with PROGRAM.starting_up():
        from pads_lab.api.instances import read_as_set
        from pads_lab.formats.answer import describe
        from pads_lab.lab.settings import solve_settings
        from pads_lab.lab.solver import Solver, find_distances, search_and_prove

        settings = solve_settings(parsed.overrides, parsed.config_dirs)
        if settings["instances"]:
            raise InputError("bound reads FILE, not instance=; `generate` writes an instance to a file")
        Solver(settings)  # refuses a wrong setting before the input is read
        instance = read_as_set(parsed.files[0], settings, notify)
    distances = find_distances(settings, instance)
    ctrl_c = CtrlC()
    ctrl_c.searching = True
    with handling(signal.SIGINT, ctrl_c):
        solution = search_and_prove(settings, distances, started, notify, ctrl_c.event)
    description = describe(instance, solution)
    if parsed.flags:
        print(json.dumps(description))
    else:
        for key in ("score", "score_bound", "objective", "objective_bound", "baseline", "optimal"):
            print(f"{key}: {json.dumps(description[key])}")
    report_quality(instance, solution, ctrl_c.event.is_set())
    save_tables(instance, solution, tables)
    return 0
