"""The engine of memetic search."""

from dataclasses import dataclass

import numpy as np

from pads_lab.problem.arguments import require_integer, require_positive
from pads_lab.problem.arrays import Int32s
from pads_lab.search.engines.base import SearchEngine
from pads_lab.search.engines.search_run import SearchRun
from pads_lab.search.state import State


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

    def search(self, run: SearchRun) -> None:
        state, total = run.start(), self.size + self.children
        members: dict[tuple[int, ...], float] = {}
        for born in range(total):
            if born >= self.size and len(members) > 1:
                parents = run.random.sample(sorted(members), 2)
                mother, father = (np.array(parent, dtype=np.int32) for parent in parents)
                run.restart(state, cross(run, state, mother, father), calibrate=False)
                run.guide(state, father)
                state.scale *= self.cooling ** (1 / self.children)
            elif born:
                run.restart(state)
            planned = (born + 1) / total
            run.walk(state, until=run.postponed(state, planned) if born < self.size else planned)
            if run.stopped_by:
                return
            members[tuple(sorted(state.best_pads[: state.best_count].tolist()))] = state.best_objective
            if len(members) > self.size:
                del members[max(members, key=members.__getitem__)]


def cross(run: SearchRun, state: State, mother: Int32s, father: Int32s) -> Int32s:
    """The mother's pads around a site on which the two differ, and the father's beyond. It may be over the budget."""
    differing, distances = np.setxor1d(mother, father), run.distances
    away = distances.near(distances.places[[run.random.choice(differing.tolist())]])[state.home]
    inside = away <= np.sort(away[differing])[int(len(differing) * run.random.uniform(0.2, 0.8))]
    return np.concatenate([mother[inside[mother]], father[~inside[father]]])
