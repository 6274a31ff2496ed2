"""Fixed weights."""

from pads_lab.search.rng import spin
from pads_lab.search.state import State


class Fixed:
    """Chooses each operator with probability weight / total weight."""

    def choose(self, state: State) -> int:
        return spin(state, state.operator_weights)
