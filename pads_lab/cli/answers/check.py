"""`check`: is an answer feasible, and what does it score?"""

import json

from pads_lab.cli.answers.output import save_tables
from pads_lab.cli.arguments import note_idle_keys, notify, parse_arguments, take_key
from pads_lab.cli.process import PROGRAM
from pads_lab.errors import InfeasibleError, InputError

USAGE = """
usage: pads-lab check FILE ANSWER [--json] [KEY=VALUE ...]

Checks an answer and scores it exactly. Exits with 1 and the reason if it is infeasible.
FILE or ANSWER may be - for standard input.

  budget=AMOUNT     replaces the instance's budget
  oracle=NAME       how distances are found; oracle=scipy shares no code with the fast ones
  read.KEY=VALUE    how the file is read, such as read.count=volume
  medians=P         for TSPLIB points: how many are chosen; rounding=nearest, down or up rounds their distances
  tables=FOLDER     also write the answer as pads.csv and shipments.csv
  --json            print JSON, in the input's names and units
"""


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, USAGE, files=["FILE", "ANSWER"], flags=["--json"])
    if parsed.files == ["-", "-"]:
        raise InputError("only one of FILE and ANSWER can be standard input")
    note_idle_keys(parsed.overrides, "check")
    tables = take_key(parsed, "tables")
    with PROGRAM.starting_up():
        from pads_lab.api.instances import read_as_set
        from pads_lab.formats.answer import describe, read_answer
        from pads_lab.lab.settings import solve_settings
        from pads_lab.lab.solver import find_distances
        from pads_lab.problem.solution import feasible_sites

        settings = solve_settings(parsed.overrides, parsed.config_dirs)
        instance = read_as_set(parsed.files[0], settings, notify)
    try:
        sites = feasible_sites(instance, read_answer(parsed.files[1]))
    except InfeasibleError as error:
        print(json.dumps({"feasible": False, "reason": str(error), "score": 0}) if parsed.flags else "infeasible")
        notify(f"the answer is infeasible: {error}")
        return 1
    solution = find_distances(settings, instance).evaluate(sites)
    totals = describe(instance, solution)
    if parsed.flags:
        print(json.dumps({"feasible": True, **totals}))
    else:
        print("feasible")
        for key, value in (totals | {"pads": len(sites)}).items():
            if key != "sites":
                print(f"{key:10}{value}")
    save_tables(instance, solution, tables)
    return 0
