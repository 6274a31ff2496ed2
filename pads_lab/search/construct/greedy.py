"""Greedy on the true objective."""

from pads_lab.search.prices import gain_of, uncapped_gain_of
from pads_lab.search.state import State
from pads_lab.search.tools import fill_lazily, open_pads


class Greedy:
    """Opens the site with the highest gain / cost (Kuehn and Hamburger, 1963).

    One pad alone gains nothing, so the first is chosen by uncapped gain. True gains can also grow as pads open, so
    all sites are priced afresh whenever the number of pads has grown fourfold.

    References:
        Kuehn and Hamburger (1963). A heuristic program for locating warehouses. Management Science 9.
    """

    def build(self, state: State) -> list[int]:
        fill_lazily(state, uncapped_gain_of, 1)
        count = 0
        while state.pad_count > count:
            count = state.pad_count
            fill_lazily(state, gain_of, 4 * count)
        return open_pads(state)
