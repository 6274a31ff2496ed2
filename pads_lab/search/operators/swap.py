"""The best swap for a promising site."""

from pads_lab.search.hooks import draw_site
from pads_lab.search.operators.base import Weighted
from pads_lab.search.prices import try_swap
from pads_lab.search.state import State


class Swap(Weighted):
    """Opens a drawn site, and closes the pad (or none) that gives the least value (Resende and Werneck, 2007)."""

    def move(self, state: State) -> None:
        try_swap(state, draw_site(state))
