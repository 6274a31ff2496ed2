"""Close the pads at both ends of a shipment."""

from pads_lab.search.moves import close_pad, undo
from pads_lab.search.operators.base import Weighted
from pads_lab.search.prices import charge, loss_of, worth_trying
from pads_lab.search.rng import random_trip
from pads_lab.search.state import NONE, State


class ClosePair(Weighted):
    """Closes the two pads that a shipment drawn by weight is nearest to. It is the reverse of `Pair`.

    What two pads save together counts in the loss of each, so neither looks weak alone.

    Args:
        weight: How often it is chosen, relative to the other operators.
    """

    def move(self, state: State) -> None:
        start, end = random_trip(state)
        first, second = state.near_pad[start], state.near_pad[end]
        if min(first, second) == NONE or first == second:
            return
        left = charge(state, state.spent - state.costs[first] - state.costs[second])
        if not worth_trying(state, state.objective + max(state.loss[first], state.loss[second]) + left):
            return
        close_pad(state, first)
        if worth_trying(state, state.objective + loss_of(state, second) + left):
            close_pad(state, second)
        else:
            undo(state)
