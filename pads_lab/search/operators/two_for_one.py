"""Replace one pad by two."""

from pads_lab.search.moves import close_pad, open_pad, served, undo
from pads_lab.search.operators.base import Weighted
from pads_lab.search.prices import charge, gain_of, worth_trying
from pads_lab.search.rng import below, closed_site_near, random_pad
from pads_lab.search.state import NONE, State


class TwoForOne(Weighted):
    """Closes a random pad, and opens two sites near stops that it served. It is the reverse of `OneForTwo`.

    Args:
        weight: How often it is chosen, relative to the other operators.
    """

    def move(self, state: State) -> None:
        pad = random_pad(state)
        count = 0 if pad == NONE else served(state, pad)
        if not count:
            return
        first = closed_site_near(state, state.hits[below(state, count)], 16)
        second = closed_site_near(state, state.hits[below(state, count)], 16)
        if min(first, second) == NONE or first == second:
            return
        open_pad(state, first)
        objective = state.objective - gain_of(state, second) + state.loss[pad] - state.relief[pad]
        if worth_trying(state, objective + charge(state, state.spent + state.costs[second] - state.costs[pad])):
            open_pad(state, second)
            close_pad(state, pad)
        else:
            undo(state)
