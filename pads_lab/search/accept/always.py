"""A random walk."""

import math

from pads_lab.search.state import State


class Always:
    """A random walk: every move is kept.

    limit = infinity
    """

    def limit(self, state: State) -> float:
        return math.inf
