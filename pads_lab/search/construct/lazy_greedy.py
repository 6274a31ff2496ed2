"""Greedy on the p-median that results if every shipment must teleport."""

from pads_lab.search.prices import uncapped_gain_of
from pads_lab.search.state import State
from pads_lab.search.tools import fill_lazily, open_pads


class LazyGreedy:
    """Opens the site with the highest uncapped gain / cost, again and again.

        uncapped gain = sum over stops of mass * max(0, near - distance to the site)

    That only falls as pads open, so a site is priced again only when its old ratio leads.

    References:
        Minoux (1978). Accelerated greedy algorithms for maximizing submodular set functions. Optimization Techniques.
    """

    def build(self, state: State) -> list[int]:
        fill_lazily(state, uncapped_gain_of)
        return open_pads(state)
