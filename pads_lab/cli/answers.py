"""The verbs about one answer to one instance. The time limit of `solve` and `bound` covers the whole process."""

from __future__ import annotations

import json
import re
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from pads_lab.api.pictures import picture_path, save_picture
from pads_lab.cli.arguments import Arguments, note_idle_keys, notify, parse_arguments, take_key
from pads_lab.cli.process import PROCESS, CtrlC, handling
from pads_lab.errors import InfeasibleError, InputError
from pads_lab.files import write_file
from pads_lab.lab.config.compose import compose
from pads_lab.lab.config.overrides import value_of
from pads_lab.lab.config.values import DATA_KEYS, READING_KEYS, setting
from pads_lab.native.clock import process_time

if TYPE_CHECKING:
    from pads_lab.problem.instance import Instance
    from pads_lab.problem.solution import Solution

_EXIT_SECONDS = 0.17  # kept back for printing, for leaving, and for a busy machine
_READING = """\
  budget=AMOUNT     replaces the instance's budget
  toll=LENGTH       the driving that each jump costs, in the input's units
  read.KEY=VALUE    how the file is read, such as read.count=volume, or read.directed=true for one-way roads
  medians=P         for a table of distances or TSPLIB points: how many sites are chosen
  rounding=WAY      rounds the distances of TSPLIB points: nearest, down or up"""

SOLVE = f"""
usage: pads-lab solve [FILE] [--json] [KEY=VALUE ...]

Answers one instance, from standard input if there is no FILE. Only the answer goes to standard output.
Ctrl-C prints the best answer so far.

  +algo=NAME        the algorithm (default: default); its components swap as in accept=late_acceptance
  time_limit=4      seconds for the whole process, start-up and reading included
  work=W            replaces the clock by a count of effort, and makes the answer repeatable; 1 is about a second
  iterations=N      the same by a count of the algorithm's own steps
  seed=0            seeds the search
  threads=1         threads for distances and search
{_READING}
  log=true          sample the search, print remarks on it, and write results/plots/NAME-log.png and .csv
  tables=FOLDER     also write the answer as pads.csv and shipments.csv
  instance=FAMILY   a generated instance, in place of FILE
  --json            print the answer and its totals as JSON, in the input's names and units
"""


def solve(arguments: list[str]) -> int:
    parsed, ctrl_c = parse_arguments(arguments, SOLVE, files=["[FILE]"], flags=["--json"]), CtrlC()
    tables = take_key(parsed, "tables")
    with handling(signal.SIGINT, ctrl_c):
        try:
            instance, solution = _answer(parsed, "solve", ctrl_c)
        except BaseException:
            if not ctrl_c.event.is_set():  # a library that is interrupted may raise anything
                raise
            notify("interrupted before the search had an answer, so this one builds no pads")
            print(json.dumps({"sites": [], "pads": [], "cost": 0, "score": 0}) if parsed.flags else 0)
            return 0
        from pads_lab.formats.answer import describe, write_answer

        sys.stdout.write(f"{json.dumps(describe(instance, solution))}\n" if parsed.flags else write_answer(solution))
        sys.stdout.flush()
        _report_quality(instance, solution, ctrl_c.event.is_set())
    _save_tables(instance, solution, tables)
    _save_log(instance, solution, parsed)
    return 0


BOUND = f"""
usage: pads-lab bound FILE [--json] [KEY=VALUE ...]

Finds an answer, then proves an upper bound on the score of every answer. Prints `score` and `score_bound`.
It ends early once the answer is proven optimal, and Ctrl-C prints what is proven so far.

  time_limit=4      seconds for the whole process; more time gives a tighter bound
  work=W            replaces the clock by a count of effort, and makes the result repeatable
  iterations=N      replaces the clock: N for the search, and a node of the proof for every 1000
  +algo=NAME        the algorithm that finds the answer (default: default)
  seed=0            seeds the search
  threads=1         threads for distances and search
{_READING}
  tables=FOLDER     also write the answer as pads.csv and shipments.csv
  --json            print the answer, its totals and the bound as JSON
"""


def bound(arguments: list[str]) -> int:
    parsed, ctrl_c = parse_arguments(arguments, BOUND, files=["FILE"], flags=["--json"]), CtrlC()
    tables = take_key(parsed, "tables")
    with handling(signal.SIGINT, ctrl_c):
        instance, solution = _answer(parsed, "bound", ctrl_c)
    from pads_lab.formats.answer import describe

    description = describe(instance, solution)
    if parsed.flags:
        print(json.dumps(description))
    else:
        for key in ("score", "score_bound", "objective", "objective_bound", "baseline", "optimal"):
            print(f"{key}: {json.dumps(description[key])}")
    _report_quality(instance, solution, ctrl_c.event.is_set())
    _save_tables(instance, solution, tables)
    _save_log(instance, solution, parsed)
    return 0


def _answer(parsed: Arguments, verb: str, ctrl_c: CtrlC) -> tuple[Instance, Solution]:
    started = PROCESS.started()
    note_idle_keys(parsed.overrides, verb)
    with PROCESS.starting_up():
        from pads_lab.api.instances import read_as_set
        from pads_lab.api.solving import Solver
        from pads_lab.lab.execute import Control
        from pads_lab.lab.settings import solve_settings

        settings = solve_settings(parsed.overrides, parsed.config_dirs)
        solver = Solver(settings, notify)
        if settings["instances"]:
            from pads_lab.lab.planning.instances import load_instance

            if parsed.files:
                raise InputError("give FILE or instance=, not both; `generate` writes an instance to a file")
            instance = load_instance(settings["instances"][0], notify)
        else:
            source = parsed.files[0] if parsed.files else "-"
            if typed := source == "-" and sys.stdin is not None and sys.stdin.isatty():
                notify("reading the instance from standard input")
            instance = read_as_set(source, settings, notify)
            started = process_time() if typed else started
    reserve = _EXIT_SECONDS if verb == "solve" else 0.0
    control = Control(notify, started, reserve, ctrl_c.event, on_search=ctrl_c.begin_search)
    return instance, solver.answer(instance, control, proves=verb == "bound")


CHECK = f"""
usage: pads-lab check FILE ANSWER [--json] [KEY=VALUE ...]

Checks an answer and scores it exactly. Exits with 1 and the reason if it is infeasible.
FILE or ANSWER may be - for standard input.

  oracle=NAME       how distances are found; oracle=scipy shares no code with the fast ones
{_READING}
  tables=FOLDER     also write the answer as pads.csv and shipments.csv
  --json            print JSON, in the input's names and units
"""


def check(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, CHECK, files=["FILE", "ANSWER"], flags=["--json"])
    if parsed.files == ["-", "-"]:
        raise InputError("only one of FILE and ANSWER can be standard input")
    note_idle_keys(parsed.overrides, "check")
    tables = take_key(parsed, "tables")
    with PROCESS.starting_up():
        from pads_lab.api.instances import read_as_set
        from pads_lab.formats.answer import describe, read_answer, tell_left_out
        from pads_lab.lab.measuring import measure
        from pads_lab.lab.settings import solve_settings
        from pads_lab.problem.solution import feasible_sites

        settings = solve_settings(parsed.overrides, parsed.config_dirs)
        instance = read_as_set(parsed.files[0], settings, notify)
    try:
        sites = feasible_sites(instance, read_answer(parsed.files[1]))
    except InfeasibleError as error:
        print(json.dumps({"feasible": False, "reason": str(error), "score": 0}) if parsed.flags else "infeasible")
        notify(f"the answer is infeasible: {error}")
        return 1
    solution = measure(settings, instance, settings["threads"], notify).exact.evaluate(sites)
    totals = describe(instance, solution)
    tell_left_out(solution, notify)
    if parsed.flags:
        print(json.dumps({"feasible": True, **totals}))
    else:
        print("feasible")
        for key, value in (totals | {"pads": len(sites)}).items():
            if key not in ("sites", "unserved"):
                print(f"{key:10}{value}")
    _save_tables(instance, solution, tables)
    return 0


PLOT = f"""
usage: pads-lab plot FILE [ANSWER] [KEY=VALUE ...]

Draws the roads, the pads and the area that each serves, beside the demand, and prints the picture's path.
Without ANSWER it draws the instance alone. Without coordinates it lays the roads out from their distances.
FILE or ANSWER may be - for standard input.

  output=PATH       a .png, .svg or .pdf file (default: results/plots/NAME.png)
  instance=FAMILY   a generated instance with its coordinates, in place of FILE; its keys are those of generate
{_READING}
  oracle=NAME       how distances are found
"""


def plot(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, PLOT, files=["[FILE]", "[ANSWER]"])
    path = picture_path(output) if (output := take_key(parsed, "output")) else None
    if parsed.files == ["-", "-"]:
        raise InputError("only one of FILE and ANSWER can be standard input")

    from pads_lab.api.instances import instance_overrides

    overrides = instance_overrides("plot", parsed.overrides, ("output", "oracle", "threads", *READING_KEYS))
    cfg = compose(overrides, parsed.config_dirs)
    settings = {key: setting(cfg, key) for key in (*DATA_KEYS, "oracle", "threads", "results")}
    del settings["suite"]
    files = list(parsed.files)
    if value_of("instance", overrides) in (None, "null"):
        if not files:
            raise InputError(f"FILE is missing\n{PLOT.strip().splitlines()[0]}")
        if settings["instance"]:
            raise InputError("seed= is for generated instances, and FILE is not one")
        settings["instance"] = {"path": files.pop(0)}
    elif len(files) > 1:
        raise InputError("give FILE or instance=, not both")

    from pads_lab.api.plotting import plot_as_set
    from pads_lab.formats.answer import read_answer
    from pads_lab.lab.planning.instances import instance_configs, load_instance
    from pads_lab.problem.solution import feasible_sites

    instance = load_instance(instance_configs(settings)[0], notify)
    figure = plot_as_set(instance, feasible_sites(instance, read_answer(files[0]) if files else ()), settings)
    print(save_picture(figure, path or _plot_path(settings["results"], instance)))
    return 0


def _report_quality(instance: Instance, solution: Solution, interrupted: bool) -> None:
    """The score, or a p-median's objective, and how far from optimal it can be."""
    from pads_lab.formats.answer import describe

    totals = describe(instance, solution)
    line = f"score {solution.score}" if instance.points is None else f"objective {totals['objective']}"
    if solution.optimal:
        line += ", proven optimal"
    elif instance.points is not None and (bound := solution.objective_bound):
        line += (
            f", at most {solution.objective / bound - 1:.3%} above optimal (proven bound {totals['objective_bound']})"
        )
    elif instance.points is None and (bound := solution.score_bound) is not None:
        line += f", at most {bound - solution.score} points from optimal (proven bound {bound})"
    notify(f"interrupted: {line}" if interrupted else line)


def _save_tables(instance: Instance, solution: Solution, folder: str | None) -> None:
    """Write the answer's tables, if a folder was named."""
    if folder is not None:
        from pads_lab.api.tables import write_tables

        notify(f"wrote {' and '.join(map(str, write_tables(instance, solution, folder)))}")


def _save_log(instance: Instance, solution: Solution, parsed: Arguments) -> None:
    """Print the remarks on the search, and write its picture and its samples, if it was sampled."""
    if solution.samples:
        from pads_lab.api.plotting import diagnose, plot_log
        from pads_lab.report.text import spreadsheet_text

        for remark in diagnose(solution):
            notify(remark)
        path = _plot_path(value_of("results", parsed.overrides) or "results", instance, "-log")
        save_picture(plot_log(solution), path, "Choose another folder with results=FOLDER")
        write_file(path.with_suffix(".csv"), solution.log.rename(columns=spreadsheet_text).to_csv(index=False))
        notify(f"wrote {path} and {path.with_suffix('.csv')}")


def _plot_path(results: str, instance: Instance, ending: str = "") -> Path:
    name = re.sub(r"[^\w.-]|^\.", "_", instance.name)[:200]
    return Path(results, "plots", f"{name}{ending}.png").expanduser()
