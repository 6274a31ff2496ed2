"""Annealing by single flips, as a construction."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_integer, require_positive
from pads_lab.search.construct.sampled import fill_by_sampling
from pads_lab.search.flips.annealing import END, START, Annealer, full_width
from pads_lab.search.flips.worth import WIDEST
from pads_lab.search.state import State


@dataclass
class Flips:
    """Anneals from a randomised greedy answer, by opening or closing one site at a time.

        change = -+ worth(site) +- cost(site) * (price + stiffness * excess spending)

    Every site's worth is kept up to date, so a rejected flip costs under a nanosecond. The budget's price adapts, and
    the temperature is steered by the measured rate of flips. It pays where pads help in pairs or many moves are equal.

    Args:
        share: How much of what is left of the run's limit it takes.
        start: The flips per pad and sweep at first. The rate falls geometrically.
        end: That rate at the end.
        width: How many of its nearest sites a stop considers, at most 61. Beyond them it is taken to find a pad. By
            default it is 2.5 times the sites per pad.

    References:
        Johnson, Aragon, McGeoch and Schevon (1989). Optimization by simulated annealing: an experimental evaluation;
        part I, graph partitioning. Operations Research 37.
    """

    share: float = 0.5
    start: float = START
    end: float = END
    width: int | None = None

    def __post_init__(self) -> None:
        require_positive("share", self.share, 1)
        require_positive("start", self.start, 10)
        require_positive("end", self.end, 10)
        if self.width is not None:
            require_integer("width", self.width, 1, WIDEST)

    def build(self, state: State) -> list[int]:
        fill_by_sampling(state, 16)
        search, run = state.search, state.search.run
        annealer = Annealer(search.model, search.pads, self.width or full_width(search.model, state.pad_count))
        until = run.used + self.share * (1 - run.used)
        return list(annealer.anneal(run, search.pads, until, self.start, self.end).tolist())
