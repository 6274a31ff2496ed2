"""A random walk."""

import math

from pads_lab.search.state import State


class Always:
    """limit = infinity: every move is kept."""

    def limit(self, state: State) -> float:
        return math.inf
