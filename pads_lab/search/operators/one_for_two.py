"""Replace two pads by one."""

from pads_lab.search.hooks import draw_site
from pads_lab.search.moves import close_pad, open_pad
from pads_lab.search.operators.base import Weighted
from pads_lab.search.prices import charge, gain_of, worth_trying
from pads_lab.search.state import NONE, State


class OneForTwo(Weighted):
    """Opens a drawn site, and closes the two neighbours that it leaves with the least loss - fine * cost.

    With `TwoForOne` it is the exchange of unequal numbers of items, known from knapsack local search.

    Args:
        weight: How often it is chosen, relative to the other operators.
    """

    def move(self, state: State) -> None:
        site = draw_site(state)
        if site == NONE:
            return
        objective = state.objective - gain_of(state, site)
        first, second, least, next_least = NONE, NONE, 1e300, 1e300
        for pad in state.relieved[: state.relieved_count]:
            if pad != NONE:
                net = state.loss[pad] - state.relief[pad] - state.fine * state.costs[pad]
                if net < least:
                    first, second, least, next_least = pad, first, net, least
                elif net < next_least:
                    second, next_least = pad, net
        if second == NONE:
            return
        freed = state.costs[first] + state.costs[second]
        objective += least + next_least + state.fine * freed
        if worth_trying(state, objective + charge(state, state.spent + state.costs[site] - freed)):
            open_pad(state, site)
            close_pad(state, first)
            close_pad(state, second)
