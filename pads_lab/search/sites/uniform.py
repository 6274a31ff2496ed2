"""No preference among sites."""

from pads_lab.search.rng import below
from pads_lab.search.state import State


class Uniform:
    """Draws every site equally often."""

    def draw(self, state: State) -> int:
        return below(state, state.site_count)
