"""The lazy greedy step that several constructions share."""

import heapq
from collections.abc import Callable

from pads_lab.search.moves import open_pad
from pads_lab.search.state import NONE, State
from pads_lab.search.tools import fill_by_sampling, first_fit, open_pads, out_of_time  # noqa: F401  (earlier releases had them here)


def fill_lazily(state: State, gain: Callable[[State, int], float], most_pads: int | None = None) -> None:
    """Open the site with the highest gain / cost that fits, until none gains or `most_pads` are open.

    A site is priced again only when its old ratio is the highest (Minoux, 1978). If the run's time ends first, the
    rest of the budget is spent by sampling.
    """
    costs, left = state.costs.tolist(), state.budget - state.spent
    queue = [(-float("inf"), site) for site in range(state.site_count) if state.slot[site] == NONE]
    priced = 0
    while queue and state.pad_count != most_pads:
        site = heapq.heappop(queue)[1]
        if costs[site] > left:
            continue
        priced += 1
        if priced % 8 == 0 and out_of_time(state):
            fill_by_sampling(state, 2)
            return
        ratio = gain(state, site) / costs[site]
        if queue and -ratio > queue[0][0]:
            heapq.heappush(queue, (-ratio, site))
        elif ratio > 0:
            open_pad(state, site)
            left -= costs[site]
