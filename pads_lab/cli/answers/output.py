"""What the verbs about one answer say besides the answer."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pads_lab.cli.arguments import notify

if TYPE_CHECKING:
    from pads_lab.problem.instance import Instance
    from pads_lab.problem.solution import Solution


def report_quality(instance: Instance, solution: Solution, interrupted: bool) -> None:
    """The score, or a p-median's objective, and how far from optimal it can be."""
    line = f"score {solution.score}" if instance.points is None else f"objective {solution.objective}"
    if solution.optimal:
        line += ", proven optimal"
    elif instance.points is not None and (bound := solution.objective_bound):
        line += f", at most {solution.objective / bound - 1:.3%} above optimal (proven bound {bound})"
    elif instance.points is None and (bound := solution.score_bound) is not None:
        line += f", at most {bound - solution.score} points from optimal (proven bound {bound})"
    notify(f"interrupted: {line}" if interrupted else line)


def save_tables(instance: Instance, solution: Solution, folder: str | None) -> None:
    """Write the answer's tables, if a folder was named."""
    if folder is not None:
        from pads_lab.api.tables import write_tables

        notify(f"wrote {' and '.join(map(str, write_tables(instance, solution, folder)))}")
