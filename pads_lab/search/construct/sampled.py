"""Randomised greedy construction."""

from dataclasses import dataclass

from pads_lab.native.jit import kernel
from pads_lab.problem.arguments import require_integer, require_number
from pads_lab.search.flips.annealing import anneal_pads
from pads_lab.search.moves import open_pad
from pads_lab.search.prices import uncapped_gain_of
from pads_lab.search.rng import below, random_trip, site_near
from pads_lab.search.state import NONE, State


@dataclass
class RandomisedGreedy:
    """Again and again, opens the best of a random sample of sites by uncapped gain / cost.

    Its work hardly depends on the number of sites, so it is the quickest start on large instances.

    Args:
        sample: How many sites are drawn for each pad.
        flips: The share of the run's limit for which the answer is then annealed, as `construct=flips` does it.

    References:
        Resende and Werneck (2004). A hybrid heuristic for the p-median problem. Journal of Heuristics 10.
    """

    sample: int = 16
    flips: float = 0.0

    def __post_init__(self) -> None:
        require_integer("sample", self.sample, 1, 1000)
        require_number("flips", self.flips, 0, 1)

    def build(self, state: State) -> list[int]:
        fill_by_sampling(state, self.sample)
        return anneal_pads(state, self.flips) if self.flips else state.pads[: state.pad_count].tolist()


@kernel
def _propose(state: State, by_demand: int) -> int:
    """The cheapest closed site of a few, drawn near the end of a shipment or anywhere."""
    stop, choice = random_trip(state)[0] if by_demand else NONE, NONE
    for _ in range(1 + below(state, 6)):
        site = site_near(state, stop, 6) if by_demand else below(state, state.site_count)
        if state.slot[site] == NONE and (choice == NONE or state.costs[site] < state.costs[choice]):
            choice = site
    return choice


def fill_by_sampling(state: State, sample: int) -> None:
    """Spend the budget. If the run's time ends with many pads still to open, the samples shrink to two."""
    while _open_some(state, sample):
        if state.pad_count > 32 and state.search.run.out_of_time():
            sample = min(sample, 2)


@kernel
def _open_some(state: State, sample: int) -> bool:
    """Open a few pads, and say whether more may fit."""
    misses, goal = 0, state.pad_count + 1 + state.pad_count // 8
    while misses < 8 and state.pad_count < goal:
        choice, highest = NONE, 0.0
        for draw in range(sample):
            site = _propose(state, (draw + misses + state.pad_count) % 2)
            if site != NONE and state.spent + state.costs[site] <= state.budget:
                ratio = uncapped_gain_of(state, site) / state.costs[site]
                if ratio > highest:
                    choice, highest = site, ratio
        misses = misses + 1 if choice == NONE else 0
        if choice != NONE:
            open_pad(state, choice)
    return misses < 8
