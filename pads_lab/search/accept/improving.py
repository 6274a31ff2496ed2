"""Descent."""

from pads_lab.search.state import State


class Improving:
    """Descent: no move may make things worse.

    limit = current
    """

    def limit(self, state: State) -> float:
        return state.current
