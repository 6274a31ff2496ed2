"""The engine of annealing, descent and large-neighbourhood search: propose a move, then keep it or undo it."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_integer
from pads_lab.search.engines.base import SearchEngine
from pads_lab.search.engines.search_run import SearchRun
from pads_lab.search.stepping import judge, walk  # noqa: F401  (earlier releases had them here)


@dataclass(eq=False)
class Walk(SearchEngine):
    """Proposes one move after another, and keeps those that the criterion accepts. An iteration is one proposal.

    The components make it annealing, descent or adaptive large-neighbourhood search.

    Args:
        stall: Ends the run after this many proposals per site without a new best.

    References:
        Kirkpatrick, Gelatt and Vecchi (1983). Optimization by simulated annealing. Science 220.

        Ropke and Pisinger (2006). An adaptive large neighborhood search heuristic for the pickup and delivery problem
        with time windows. Transportation Science 40.
    """

    stall: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.stall is not None:
            require_integer("stall", self.stall, 1, 10**9)

    def search(self, run: SearchRun) -> None:
        state = run.start()
        run.walk(state, patience=self.stall and self.stall * state.site_count)
