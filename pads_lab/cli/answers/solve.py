"""`solve`: one instance in, one answer out, with the whole process inside the time limit."""

from __future__ import annotations

import json
import signal
import sys
from typing import TYPE_CHECKING

from pads_lab.cli.answers.output import report_quality, save_tables
from pads_lab.cli.arguments import Arguments, note_idle_keys, notify, parse_arguments, take_key
from pads_lab.cli.process import PROGRAM
from pads_lab.cli.signals import CtrlC, handling
from pads_lab.errors import InputError
from pads_lab.native.clock import process_time

if TYPE_CHECKING:
    from pads_lab.problem.instance import Instance
    from pads_lab.problem.solution import Solution

USAGE = """
usage: pads-lab solve [FILE] [--json] [KEY=VALUE ...]

Answers one instance, from standard input if there is no FILE. Only the answer goes to standard output.
Ctrl-C prints the best answer so far.

  +algo=NAME        the algorithm (default: default); its components swap as in accept=late_acceptance
  time_limit=4      seconds for the whole process, start-up and reading included
  iterations=N      replaces the clock and makes the answer repeatable
  seed=0            seeds the search
  threads=1         threads for distances and search
  budget=AMOUNT     replaces the instance's budget
  read.KEY=VALUE    how the file is read, such as read.count=volume
  medians=P         for TSPLIB points: how many are chosen; rounding=nearest, down or up rounds their distances
  tables=FOLDER     also write the answer as pads.csv and shipments.csv
  instance=FAMILY   a generated instance, in place of FILE
  --json            print the answer and its totals as JSON, in the input's names and units
"""

_EXIT_SECONDS = 0.17  # kept back for printing, for leaving, and for a busy machine


def main(arguments: list[str]) -> int:
    started = PROGRAM.started()
    parsed = parse_arguments(arguments, USAGE, files=["[FILE]"], flags=["--json"])
    note_idle_keys(parsed.overrides, "solve")
    tables = take_key(parsed, "tables")
    ctrl_c = CtrlC()
    with handling(signal.SIGINT, ctrl_c):
        try:
            instance, solution = _solve(parsed, started, ctrl_c)
        except BaseException:
            if not ctrl_c.event.is_set():  # a library that is interrupted may raise anything
                raise
            notify("interrupted before the search had an answer, so this one builds no pads")
            print(json.dumps({"sites": [], "pads": [], "cost": 0, "score": 0}) if parsed.flags else 0)
            return 0
        from pads_lab.formats.answer import describe, write_answer

        sys.stdout.write(f"{json.dumps(describe(instance, solution))}\n" if parsed.flags else write_answer(solution))
        sys.stdout.flush()
        report_quality(instance, solution, ctrl_c.event.is_set())
    save_tables(instance, solution, tables)
    return 0


def _solve(parsed: Arguments, started: float, ctrl_c: CtrlC) -> tuple[Instance, Solution]:
    with PROGRAM.starting_up():
        from pads_lab.api.instances import read_as_set
        from pads_lab.lab.settings import solve_settings
        from pads_lab.lab.solver import Solver, find_distances

        settings = solve_settings(parsed.overrides, parsed.config_dirs)
        solver = Solver(settings)
        if settings["instances"]:
            from pads_lab.lab.planning.instances import load_instance

            if parsed.files:
                raise InputError("give FILE or instance=, not both")
            instance = load_instance(settings["instances"][0], notify)
        else:
            source = parsed.files[0] if parsed.files else "-"
            if typed := source == "-" and sys.stdin is not None and sys.stdin.isatty():
                notify("reading the instance from standard input")
            instance = read_as_set(source, settings, notify)
            started = process_time() if typed else started
    distances = find_distances(settings, instance)
    ctrl_c.searching = True
    return instance, solver.search(distances, started, notify, _EXIT_SECONDS, ctrl_c.event)
