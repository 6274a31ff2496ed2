"""Annealing by single flips, as a construction."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_integer, require_positive
from pads_lab.search.flipping import END, HOT_START, WIDEST
from pads_lab.search.state import State
from pads_lab.search.tools import anneal_by_flips, fill_by_sampling


@dataclass
class Flips:
    """Anneals from a randomised greedy answer, by opening or closing one site at a time.

        change = -+ worth(site) +- cost(site) * (price + stiffness * excess spending)

    Every site's worth is kept up to date, so a rejected flip costs under a nanosecond. The budget's price adapts, and
    the temperature is steered by the measured rate of flips. It suits instances where pads help in pairs or many moves
    are equal.

    Args:
        share: How much of what is left of the run's limit it takes.
        start: The flips per pad and sweep at first. The rate falls geometrically.
        end: That rate at the end.
        width: How many of its nearest sites a stop considers, at most 61. Beyond them it is taken to find a pad. At 0
            it is 2.5 times the sites per pad.

    References:
        Johnson, Aragon, McGeoch and Schevon (1989). Optimization by simulated annealing: an experimental evaluation;
        part I, graph partitioning. Operations Research 37.
    """

    share: float = 0.5
    start: float = HOT_START
    end: float = END
    width: int = 0

    def __post_init__(self) -> None:
        require_positive("share", self.share, 1)
        require_positive("start", self.start, 10)
        require_positive("end", self.end, 10)
        require_integer("width", self.width, 0, WIDEST)

    def build(self, state: State) -> list[int]:
        fill_by_sampling(state, 16)
        return anneal_by_flips(state, self.share, self.start, self.end, self.width)
