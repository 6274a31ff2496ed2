"""Sites that have lately come close to being opened."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_number
from pads_lab.search.rng import below, uniform
from pads_lab.search.state import NONE, State

LARGEST_TOURNAMENT = 64


@dataclass
class Learned:
    """A tournament: draws the closed site with the least regret among k random ones.

        k = 1 + min(64, focus * sites / (pads + 1)) ^ u, for u uniform in (0, 1)

    Pricing a swap updates a site's regret. Since k varies, some draws explore and some insist.

    Args:
        focus: The higher, the more the draws keep to sites that were nearly worth opening.
    """

    focus: float = 1.0

    def __post_init__(self) -> None:
        require_number("focus", self.focus, 0)

    def draw(self, state: State) -> int:
        largest = min(self.focus * state.site_count / (state.pad_count + 1), LARGEST_TOURNAMENT)
        choice = NONE
        for _ in range(1 + int(largest ** uniform(state))):
            site = below(state, state.site_count)
            if state.slot[site] == NONE and (choice == NONE or state.regret[site] < state.regret[choice]):
                choice = site
        return choice
