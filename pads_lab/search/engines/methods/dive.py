"""A dive from the relaxation."""

from dataclasses import dataclass

import numpy as np

from pads_lab.problem.arguments import require_positive
from pads_lab.search.driver.relax import dive_from
from pads_lab.search.engines.methods.base import Method
from pads_lab.search.engines.search_run import SearchRun
from pads_lab.search.tools import first_fit

DIVING = 0.9  # of the turn; the walk needs the rest


@dataclass
class Dive(Method):
    """Forces a few half-open sites open, solves the relaxation again and repeats. A short, cold walk ends it.

    Args:
        heat: The factor on the scale of that walk's temperatures.
        effort: Its proposals for each pad.
    """

    relaxed = alone = True
    turn = 3.0  # a dive that is cut short is worth little

    heat: float = 0.05
    effort: float = 20

    def __post_init__(self) -> None:
        require_positive("heat", self.heat)
        require_positive("effort", self.effort, 10**6)

    def suits(self, run: SearchRun) -> bool:
        return run.relaxation().is_quick

    def search(self, run: SearchRun) -> None:
        state, root = run.start(), run.relaxation()
        lp_values = dive_from(run._run, run._services.prover.relaxation, DIVING) + 1e-3 * root.lp_values
        run.restart(state, first_fit(state, np.argsort(-lp_values, kind="stable").tolist()))
        state.scale *= self.heat
        state.regret[:] = np.maximum(root.reduced_costs, 0)
        run.walk(state, iterations=1 + int(self.effort * state.pad_count))
