"""Descent."""

from pads_lab.search.state import State


class Improving:
    """limit = current: no move may make things worse."""

    def limit(self, state: State) -> float:
        return state.current
