"""A cool walk on all sites."""

from dataclasses import dataclass

import numpy as np

from pads_lab.problem.arguments import require_positive
from pads_lab.search.engines.methods.base import Method
from pads_lab.search.engines.search_run import SearchRun


@dataclass
class Polish(Method):
    """A cool walk on all sites from the best answer, which finds what the core leaves out.

    Args:
        heat: The factor on the scale of temperatures.
        effort: The most proposals for each site in a turn. It doubles whenever the core widens.
    """

    relaxed = True

    heat: float = 0.15
    effort: float = 100

    def __post_init__(self) -> None:
        require_positive("heat", self.heat)
        require_positive("effort", self.effort, 10**6)

    def search(self, run: SearchRun) -> None:
        state = run.start()
        state.scale *= self.heat
        state.regret[:] = np.maximum(run.relaxation().reduced_costs, 0)
        run.walk(state, iterations=1 + int(self.effort * 2 ** min(run.core().widenings, 30) * state.site_count))
