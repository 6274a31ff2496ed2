"""`bound`: an answer, and a proof of how much better any answer can be."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import TYPE_CHECKING

from pads_lab.cli.answers.solve import _CtrlC, _quality
from pads_lab.cli.arguments import note_idle_keys, notify, parse_arguments
from pads_lab.cli.process import PROGRAM
from pads_lab.errors import InputError
from pads_lab.lab.config.compose import CONTEST_TIME_LIMIT
from pads_lab.native.clock import process_time

if TYPE_CHECKING:
    import threading
    from typing import Any

    from pads_lab.oracles.distances import Distances
    from pads_lab.problem.solution import Solution

USAGE = """
usage: pads-lab bound FILE [--json] [KEY=VALUE ...]

Finds an answer, then proves a ceiling on the score of every answer. Prints `score` and `score_bound`.
It ends early once the answer is proven optimal, and Ctrl-C prints what is proven so far.

  time_limit=4      seconds for the whole process; more time gives a tighter bound
  iterations=N      replaces the clock: N for the search, and a node of the proof for every 1000
  +algo=NAME        the algorithm that finds the answer (default: default)
  seed=0            seeds the search
  threads=1         threads for distances and search
  budget=AMOUNT     replaces the instance's budget
  --json            print the answer, its totals and the bound as JSON
"""

_ITERATIONS_A_NODE = 1000
_LEAST_SECONDS = 0.15  # for the proof, even if set-up has used up the limit
_EXIT_SECONDS, _SECONDS_A_SHIPMENT = 0.15, 2e-6  # kept back for the proof's last step, and for leaving


def main(arguments: list[str]) -> int:
    started = PROGRAM.started()
    parsed = parse_arguments(arguments, USAGE, files=["FILE"], flags=["--json"])
    note_idle_keys(parsed.overrides, "bound")
    with PROGRAM.starting_up():
        from pads_lab.formats.answer import describe
        from pads_lab.formats.read import read_instance
        from pads_lab.lab.config.cache import solve_settings
        from pads_lab.lab.solver import Solver, find_distances

        settings = solve_settings([CONTEST_TIME_LIMIT, *parsed.overrides], parsed.config_dirs)
        if settings["instances"]:
            raise InputError("bound reads FILE, not instance=; `generate` writes an instance to a file")
        Solver(settings)  # refuses a wrong setting before the input is read
        instance = read_instance(parsed.files[0], settings["budget"], notify)
    distances = find_distances(settings, instance)
    ctrl_c = _CtrlC()
    ctrl_c.searching = True
    with ctrl_c.installed():
        solution = _search_and_prove(settings, distances, started, ctrl_c.event)
    description = describe(instance, solution)
    if parsed.flags:
        print(json.dumps(description))
    else:
        for key in ("score", "score_bound", "objective", "objective_bound", "baseline", "optimal"):
            print(f"{key}: {json.dumps(description[key])}")
    notify(("interrupted: " if ctrl_c.event.is_set() else "") + _quality(solution))
    return 0


def _search_and_prove(
    settings: dict[str, Any], distances: Distances, started: float, interrupt: threading.Event
) -> Solution:
    from pads_lab.bounds.prove import prove
    from pads_lab.lab.build import build_limits
    from pads_lab.lab.solver import Solver

    limits, spent = build_limits(settings), process_time() - started
    if limits.time_limit is not None and (left := limits.time_limit - spent) > 0:
        settings = {**settings, "time_limit": spent + min(0.5 * left, 1.5 + 0.12 * left)}
    solution = Solver(settings).search(distances, started, notify, interrupt=interrupt)
    # The bound of an outside engine is only its own word.
    known = (solution.objective_bound or 0) if settings["algo"]["_target_"].startswith("pads_lab.") else 0
    if known >= solution.objective:
        return replace(solution, objective_bound=solution.objective)

    deadline = float("inf")
    if limits.time_limit is not None:
        reserve = _EXIT_SECONDS + _SECONDS_A_SHIPMENT * len(distances.direct)
        deadline = max(started + limits.time_limit - reserve, process_time() + _LEAST_SECONDS)
    proof = prove(
        distances,
        distances.sites_of(solution.sites),
        None if limits.time_limit is None else max(0.0, deadline - process_time()),
        stop=lambda: interrupt.is_set() or process_time() >= deadline,
        nodes=None if limits.iterations is None else limits.iterations // _ITERATIONS_A_NODE,
    )
    best = distances.evaluate(distances.numbers(proof.sites))
    return replace(best, objective_bound=max(known, proof.objective_bound))
