"""The engine of memetic search."""

from dataclasses import dataclass

import numpy as np

from pads_lab.problem.arguments import require_integer, require_positive
from pads_lab.search.construct.crossover import cross
from pads_lab.search.driver.search import Search
from pads_lab.search.engines.base import SearchEngine
from pads_lab.search.engines.walk import walk


@dataclass(eq=False)
class Population(SearchEngine):
    """A memetic algorithm: breeds children by crossover, and improves every answer by a short walk.

    A child has one parent's pads within some distance of a random pad, and the other's beyond it. It replaces the
    worst member if it is better and new. An iteration is one proposal.

    Args:
        size: The size of the population.
        children: How many are bred over the run.
        cooling: The factor by which the scale of temperatures falls over the run.

    References:
        Moscato (1989). On evolution, search, optimization, genetic algorithms and martial arts. Caltech report C3P
        826.
    """

    size: int = 4
    children: int = 12
    cooling: float = 0.2

    def __post_init__(self) -> None:
        super().__post_init__()
        require_integer("size", self.size, 2, 10**4)
        require_integer("children", self.children, 1, 10**6)
        require_positive("cooling", self.cooling, 1)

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
