"""Randomised greedy construction."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_integer, require_number
from pads_lab.search.state import State
from pads_lab.search.tools import anneal_by_flips, fill_by_sampling, open_pads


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
        return anneal_by_flips(state, self.flips) if self.flips else open_pads(state)
