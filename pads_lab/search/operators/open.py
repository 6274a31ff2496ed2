"""Open one pad."""

from pads_lab.search.hooks import draw_site
from pads_lab.search.moves import open_pad
from pads_lab.search.operators.base import Weighted
from pads_lab.search.prices import charge, gain_of, worth_trying
from pads_lab.search.state import NONE, State


class Open(Weighted):
    """The add move: opens a drawn site.

    Args:
        weight: How often it is chosen, relative to the other operators.

    References:
        Kuehn and Hamburger (1963). A heuristic program for locating warehouses. Management Science 9.
    """

    def move(self, state: State) -> None:
        site = draw_site(state)
        if site == NONE:
            return
        if worth_trying(state, state.objective - gain_of(state, site) + charge(state, state.spent + state.costs[site])):
            open_pad(state, site)
