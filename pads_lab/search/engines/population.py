"""The engine of memetic search."""

from collections.abc import Mapping

import numpy as np

from pads_lab.problem.arguments import require_integer, require_positive
from pads_lab.search.engines.base import SearchEngine
from pads_lab.search.engines.crossover import cross
from pads_lab.search.engines.walk import walk
from pads_lab.search.parts import Construction, Criterion, Operator, Selector, SiteSource
from pads_lab.search.search import Parts, Search


class Population(SearchEngine):
    """Breeds `children` from `size` constructed answers, and improves every one by a short walk (Moscato, 1989).

    A child has one parent's pads within some distance of a random pad, and the other's beyond it. It replaces the
    worst member if it is better and new. The scale of temperatures falls to `cooling` times its first value over the
    run. An iteration is one proposal.
    """

    def __init__(
        self,
        construct: Construction,
        operators: Mapping[str, Operator],
        accept: Criterion,
        select: Selector,
        sites: SiteSource,
        reward: float = 0.6,
        size: int = 4,
        children: int = 12,
        cooling: float = 0.2,
    ) -> None:
        super().__init__(construct, Parts(operators, accept, select, sites, reward))
        require_integer("size", size, 2, 10**4)
        require_integer("children", children, 1, 10**6)
        require_positive("cooling", cooling, 1)
        self.size, self.children, self.cooling = size, children, cooling

    def improve(self, search: Search) -> None:
        run, state, total = search.run, search.state, self.size + self.children
        members: dict[tuple[int, ...], float] = {}
        for born in range(total):
            if born >= self.size and len(members) > 1:
                parents = run.random.sample(sorted(members), 2)
                mother, father = (np.array(parent, dtype=np.int32) for parent in parents)
                search.start(cross(search, mother, father))
                search.guide_towards(father)
                state.scale *= self.cooling ** (1 / self.children)
            elif born:
                search.construct(self.construct)
            planned = (born + 1) / total
            search.advance(walk, until=search.end_of_start(planned) if born < self.size else planned)
            if run.stopped_by:
                return
            members[tuple(sorted(search.best_pads.tolist()))] = state.best_objective
            if len(members) > self.size:
                del members[max(members, key=members.__getitem__)]
