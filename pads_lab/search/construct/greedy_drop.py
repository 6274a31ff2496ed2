"""Greedy from the other end."""

import heapq

import numpy as np

from pads_lab.search.moves import close_pad, open_pad
from pads_lab.search.prices import gain_of, loss_of
from pads_lab.search.state import State
from pads_lab.search.tools import fill_lazily, first_fit, open_pads, out_of_time


class GreedyDrop:
    """Opens every site, then closes the pad with the least loss / cost until the rest fit the budget.

    What the last closing leaves over is spent greedily.

    References:
        Feldman, Lehrer and Ray (1966). Warehouse location under continuous economies of scale. Management Science 12.
    """

    def build(self, state: State) -> list[int]:
        costs = state.costs.tolist()
        queue = [(0.0, site) for site in range(state.site_count)]
        for site in np.argsort(np.arange(state.site_count) * 0.618034 % 1).tolist():  # scattered, so few stops move
            if out_of_time(state):
                break
            open_pad(state, site)
        while state.spent > state.budget:
            if out_of_time(state):
                return first_fit(state, sorted(open_pads(state), key=lambda pad: -state.loss[pad] / costs[pad]))
            pad = heapq.heappop(queue)[1]
            ratio = loss_of(state, pad) / costs[pad]
            if queue and ratio > queue[0][0]:
                heapq.heappush(queue, (ratio, pad))
            else:
                close_pad(state, pad)
        fill_lazily(state, gain_of)
        return open_pads(state)
