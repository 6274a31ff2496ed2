"""The best swap for a promising site."""

from pads_lab.search.hooks import draw_site
from pads_lab.search.operators.base import Weighted
from pads_lab.search.prices import try_swap
from pads_lab.search.state import State


class Swap(Weighted):
    """Fast interchange: opens a drawn site, and closes the pad (or none) that gives the least value.

        price = objective - gain(site) + loss(pad) - relief(site, pad) + charge(the new spending)

    Args:
        weight: How often it is chosen, relative to the other operators.

    References:
        Resende and Werneck (2007). A fast swap-based local search procedure for location problems. Annals of
        Operations Research 150.
    """

    def move(self, state: State) -> None:
        try_swap(state, draw_site(state))
