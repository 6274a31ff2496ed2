"""A random answer."""

import random

from pads_lab.search.rng import below
from pads_lab.search.state import State
from pads_lab.search.tools import first_fit


class Random:
    """Takes the sites in random order, each if it still fits."""

    def build(self, state: State) -> list[int]:
        order = list(range(state.site_count))
        random.Random(below(state, 2**52)).shuffle(order)
        return first_fit(state, order)
