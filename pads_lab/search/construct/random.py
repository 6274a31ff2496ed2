"""A random answer."""

import random

from pads_lab.search.construct.fill import first_fit
from pads_lab.search.rng import below
from pads_lab.search.state import State


class Random:
    """Takes the sites in random order, each if it still fits."""

    def build(self, state: State) -> list[int]:
        order = list(range(state.site_count))
        random.Random(below(state, 2**52)).shuffle(order)
        return first_fit(state, order)
