"""What the verbs about one answer say besides the answer."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pads_lab.cli.arguments import notify

if TYPE_CHECKING:
    from pads_lab.problem.solution import Solution


def report_quality(solution: Solution, interrupted: bool) -> None:
    """The score, and how far from optimal it can be."""
    line = f"score {solution.score}"
    if solution.optimal:
        line += ", proven optimal"
    elif (bound := solution.score_bound) is not None:
        line += f", at most {bound - solution.score} points from optimal (proven bound {bound})"
    notify(f"interrupted: {line}" if interrupted else line)
