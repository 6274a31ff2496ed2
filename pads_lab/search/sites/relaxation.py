"""Sites that the Lagrangian relaxation favours."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_positive
from pads_lab.search.relax import by_share, relaxation_for
from pads_lab.search.rng import uniform
from pads_lab.search.state import State


@dataclass
class Relaxed:
    """Ranks the sites by how much the relaxation opens them, and draws rank `width` * pads * u / (1 - u) for uniform u.

    The relaxation gets `share` of the run's budget, unless the construction has already computed it. The run also gets
    a proven bound.
    """

    share: float = 0.15
    width: float = 2.0

    def __post_init__(self) -> None:
        require_positive("share", self.share, 0.9)
        require_positive("width", self.width)

    def prepare(self, state: State) -> None:
        self.ranked = by_share(relaxation_for(state, self.share))

    def draw(self, state: State) -> int:
        chance = uniform(state)
        rank = self.width * (state.pad_count + 1) * chance / (1 - chance)
        return self.ranked[int(rank % state.site_count)]
