"""Annealing by single flips, as a construction."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_positive
from pads_lab.search.construct.sampled import fill_by_sampling
from pads_lab.search.flips.annealing import END, START, Annealer, suits_flips
from pads_lab.search.state import State


@dataclass
class Flips:
    """Anneals from a randomised greedy answer, by opening or closing one site at a time.

        change = -+ worth(site) +- cost(site) * (price + stiffness * excess spending)

    Every site's worth is kept up to date, so a rejected flip costs under a nanosecond. The budget's price adapts, and
    the temperature is steered by the measured rate of flips. It pays where pads help in pairs or many moves are equal.
    Where pads are so few that a stop has over 60 sites to choose from, it gives the greedy answer at once.

    Args:
        share: How much of what is left of the run's limit it takes.
        start: The flips per pad and sweep at first. The rate falls geometrically.
        end: That rate at the end.

    References:
        Johnson, Aragon, McGeoch and Schevon (1989). Optimization by simulated annealing: an experimental evaluation;
        part I, graph partitioning. Operations Research 37.
    """

    share: float = 0.5
    start: float = START
    end: float = END

    def __post_init__(self) -> None:
        require_positive("share", self.share, 1)
        require_positive("start", self.start, 10)
        require_positive("end", self.end, 10)

    def build(self, state: State) -> list[int]:
        fill_by_sampling(state, 16)
        search, run = state.search, state.search.run
        if not suits_flips(search.model, state.pad_count):
            return list(search.pads.tolist())
        until = run.used + self.share * (1 - run.used)
        return list(Annealer(search.model, search.pads).anneal(run, search.pads, until, self.start, self.end).tolist())
