"""Sites that the Lagrangian relaxation favours."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_positive
from pads_lab.search.rng import uniform
from pads_lab.search.state import State
from pads_lab.search.tools import ranked_by_relaxation


@dataclass
class Relaxed:
    """Draws sites by the rank of their LP value in the Lagrangian relaxation. The run also gets a proven lower bound.

        rank = width * (pads + 1) * u / (1 - u), for u uniform in (0, 1)

    Args:
        share: How much of the run's limit the relaxation gets, unless the construction has computed it.
        width: Half of the draws are among the first `width` sites per pad.

    References:
        Cornuéjols, Fisher and Nemhauser (1977). Location of bank accounts to optimize float. Management Science 23.
    """

    share: float = 0.15
    width: float = 2.0

    def __post_init__(self) -> None:
        require_positive("share", self.share, 0.9)
        require_positive("width", self.width)

    def prepare(self, state: State) -> None:
        self.ranked = ranked_by_relaxation(state, self.share)

    def draw(self, state: State) -> int:
        chance = uniform(state)
        rank = self.width * (state.pad_count + 1) * chance / (1 - chance)
        return self.ranked[int(rank % state.site_count)]
