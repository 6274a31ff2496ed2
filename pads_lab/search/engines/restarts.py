"""The engine of GRASP."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_integer
from pads_lab.search.engines.base import SearchEngine
from pads_lab.search.engines.search_run import SearchRun


@dataclass(eq=False)
class Restarts(SearchEngine):
    """Greedy randomised adaptive search: constructions, each followed by a walk.

    The `relink` operator is guided by the best answer of the earlier starts. An iteration is one proposal.

    Args:
        starts: How many constructions share the limit.

    References:
        Feo and Resende (1995). Greedy randomized adaptive search procedures. Journal of Global Optimization 6.
    """

    starts: int = 6

    def __post_init__(self) -> None:
        super().__post_init__()
        require_integer("starts", self.starts, 1, 10**6)

    def search(self, run: SearchRun) -> None:
        state = run.start()
        for start in range(1, self.starts + 1):
            run.walk(state, until=run.postponed(state, start / self.starts))
            if run.stopped_by:
                return
            run.guide(state, run.best)
            run.restart(state)
