"""A walk on the core."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_number, require_positive
from pads_lab.search.engines.methods.base import Method
from pads_lab.search.engines.search_run import SearchRun


@dataclass
class CoreWalk(Method):
    """Anneals on the core, from a random rounding of the relaxation. It roams far, which helps with few pads.

    Args:
        effort: The most proposals for each site in a turn. It doubles whenever the core widens.
        noise: At 1, a rounding draws sites in proportion to their LP values. At 0 it takes the largest.
    """

    relaxed = True

    effort: float = 100
    noise: float = 0.7

    def __post_init__(self) -> None:
        require_positive("effort", self.effort, 10**6)
        require_number("noise", self.noise, 0, 10)

    def search(self, run: SearchRun) -> None:
        run.walk(run.start_on_core(self.noise), iterations=self.proposals(run))

    def proposals(self, run: SearchRun) -> int:
        core = run.core()
        return 1 + int(self.effort * 2 ** min(core.widenings, 30) * len(core.sites))
