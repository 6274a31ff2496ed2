"""Path relinking."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_integer
from pads_lab.search.moves import close_pad, open_pad
from pads_lab.search.operators.base import Weighted
from pads_lab.search.prices import best_swap, value
from pads_lab.search.rng import below
from pads_lab.search.state import NONE, State


@dataclass
class Relink(Weighted):
    """Path relinking: swaps in pads of a guiding answer, and stops at the first point that is acceptable.

    The guide is the engine's, or else the best answer so far.

    Args:
        weight: How often it is chosen, relative to the other operators.
        steps: The most swaps in one move.

    References:
        Glover (1997). Tabu search and adaptive memory programming. Interfaces in Computer Science and Operations
        Research.

        Resende and Werneck (2004). A hybrid heuristic for the p-median problem. Journal of Heuristics 10.
    """

    steps: int = 3

    def __post_init__(self) -> None:
        super().__post_init__()
        require_integer("steps", self.steps, 1, 1000)

    def move(self, state: State) -> None:
        guide = state.guide[: state.guide_count] if state.guide_count else state.best_pads[: state.best_count]
        start, left = below(state, len(guide)), self.steps
        for offset in range(len(guide)):
            site = guide[(start + offset) % len(guide)]
            if state.slot[site] != NONE or state.site_stamp[site] == state.move:
                continue
            pad = best_swap(state, site)[0]
            open_pad(state, site)
            if pad != NONE:
                close_pad(state, pad)
            left -= 1
            if not left or value(state) <= state.limit:
                return
