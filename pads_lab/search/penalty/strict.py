"""The budget as a hard limit."""

from pads_lab.search.state import State


class Strict:
    """Keeps no move that ends over the budget. Unspent budget earns nothing, so the value is the objective."""

    def prepare(self, state: State) -> None:
        state.ceiling, state.reward = state.budget, 0.0

    def steer(self, state: State) -> None:
        """Nothing adapts."""
