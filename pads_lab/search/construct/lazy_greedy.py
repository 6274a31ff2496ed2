"""Greedy on the p-median that results if every shipment must teleport."""

from pads_lab.search.construct.fill import fill_lazily, open_pads
from pads_lab.search.prices import uncapped_gain_of
from pads_lab.search.state import State


class LazyGreedy:
    """Opens the site with the highest uncapped gain / cost, which only falls as pads open (Minoux, 1978)."""

    def build(self, state: State) -> list[int]:
        fill_lazily(state, uncapped_gain_of)
        return open_pads(state)
