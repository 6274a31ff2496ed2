"""The engine of GRASP."""

from collections.abc import Mapping

from pads_lab.problem.arguments import require_integer
from pads_lab.search.engines.base import SearchEngine
from pads_lab.search.engines.walk import walk
from pads_lab.search.parts import Construction, Criterion, Operator, Selector, SiteSource
from pads_lab.search.search import Parts, Search


class Restarts(SearchEngine):
    """Shares the budget among `starts` constructions, each followed by a walk (Feo and Resende, 1995).

    The `relink` operator is guided by the best answer of the earlier starts. An iteration is one proposal.
    """

    def __init__(
        self,
        construct: Construction,
        operators: Mapping[str, Operator],
        accept: Criterion,
        select: Selector,
        sites: SiteSource,
        reward: float = 0.6,
        starts: int = 6,
    ) -> None:
        super().__init__(construct, Parts(operators, accept, select, sites, reward))
        require_integer("starts", starts, 1, 10**6)
        self.starts = starts

    def improve(self, search: Search) -> None:
        for start in range(1, self.starts + 1):
            search.advance(walk, until=search.end_of_start(start / self.starts))
            if search.run.stopped_by:
                return
            search.guide_towards(search.distances.sites_of(search.run.best))
            search.construct(self.construct)
